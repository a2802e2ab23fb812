"""The command line of `semplan-ros`. It works without ROS as far as saying that ROS is missing."""

from __future__ import annotations

import argparse
import math
import sys
from collections.abc import Sequence

from .. import Executive, InputError, Mission
from ._names import add_frame_option


def _seconds(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise argparse.ArgumentTypeError(f"write a number of seconds above 0, not {text!r}")
    return value


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="semplan-ros",
        description="Carries out a mission on robots that speak ROS 2.",
        epilog="Whatever follows --ros-args goes to ROS.",
    )
    parser.add_argument("mission", help="the mission file")
    add_frame_option(parser)
    parser.add_argument(
        "--odometry-timeout",
        type=_seconds,
        default=0.5,
        metavar="SECONDS",
        help="stop all robots while one's odometry is older than this (default: %(default)s)",
    )
    parser.add_argument("--stamped", action="store_true", help="send TwistStamped in place of Twist")
    parser.add_argument("--exit-when-finished", action="store_true", help="exit once the mission has ended")
    executive = parser.add_argument_group("the executive", argument_default=argparse.SUPPRESS)
    executive.add_argument("--seed", type=int, help="the seed of its searches")
    executive.add_argument("--deadline", type=_seconds, metavar="SECONDS", help="for the planning in one step")
    executive.add_argument(
        "--drift-tolerance", type=float, metavar="METRES", help="how far off its plan a robot may be"
    )
    executive.add_argument("--carry-on", action="store_true", help="do the rest of a task that has been violated")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs the node. Returns 0 if the mission was accomplished, 1 if it was not, and 2 for bad input."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    ros_from = words.index("--ros-args") if "--ros-args" in words else len(words)
    options = vars(_parser().parse_args(words[:ros_from]))
    file = options.pop("mission")
    settings = {key: options.pop(key) for key in ("frame", "odometry_timeout", "stamped", "exit_when_finished")}
    try:
        mission = Mission.load(file)
        executive = Executive(mission, **options)
        try:
            from ._node import Settings, run
        except ImportError as error:
            raise InputError(
                f"{error}; source a ROS 2 installation that has rclpy, nav_msgs, vision_msgs and visualization_msgs"
            ) from None
        return 0 if run(mission, executive, Settings(**settings), words[ros_from:]) else 1
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
