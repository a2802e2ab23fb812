"""Where one robot is and has lately been. Times are seconds on the node's clock."""

from __future__ import annotations

import math
from collections import deque
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from .. import Robot
from ._messages import NANOSECONDS, Array

LARGEST = 1e9  # The core takes no larger number.
_MEMORY = 10.0  # Seconds by which a detection may lag.
_NEAR_START = 0.5  # Metres.


def time_of(header: Any, unset: float) -> float:
    return float(header.stamp.sec + header.stamp.nanosec / NANOSECONDS) or unset


def frame_of(frame_id: str) -> str:
    """ROS 1 drivers put a slash in front."""
    return frame_id.lstrip("/")


def array_of(vector: Any) -> Array:
    return np.array([vector.x, vector.y, vector.z])


def is_sane(numbers: Array) -> bool:
    return bool((np.abs(numbers) < LARGEST).all())


@dataclass(frozen=True)
class Fix:
    time: float
    position: Array
    quaternion: Array
    velocity: Array  # In the robot's own frame, as is the spin.
    spin: Array

    def at(self, time: float) -> tuple[Array, Rotation]:
        """The position and attitude a moment earlier or later."""
        lapse = time - self.time
        attitude, half_turn = Rotation.from_quat(self.quaternion), Rotation.from_rotvec(self.spin * lapse / 2)
        return self.position + (attitude * half_turn).apply(self.velocity * lapse), attitude * half_turn * half_turn


class Odometer:
    def __init__(self, robot: Robot, frame: str, timeout: float) -> None:
        self.world_frames = {frame_of(frame), ""}
        self.body_frame = ""
        self._start = robot.start[:-1]
        self._timeout = timeout
        self._fixes: deque[Fix] = deque()
        self._refusal = ""

    def add(self, message: Any, now: float) -> None:
        """A message that cannot be used counts as none, so that the odometry goes stale."""
        pose, twist, frame = message.pose.pose, message.twist.twist, frame_of(message.header.frame_id)
        time, position = time_of(message.header, now), array_of(pose.position)
        quaternion = np.append(array_of(pose.orientation), pose.orientation.w)
        position[len(self._start) :] = np.nan_to_num(position[len(self._start) :])
        if self._fixes and self._fixes[-1].time > now + self._timeout:  # The clock was set back.
            self._fixes.clear()
        if not (is_sane(position) and is_sane(quaternion)):
            self._refusal = "its pose holds NaN or a huge number"
        elif np.linalg.norm(quaternion) < 0.5:
            self._refusal = "its orientation is not a unit quaternion"
        elif abs(now - time) > self._timeout:
            self._refusal = "its stamp is too far from the node's clock; synchronise the clocks, or set use_sim_time"
        elif frame not in self.world_frames and not self._is_at_start(position):
            self._refusal = (
                f"it is in the frame {frame!r}, and not at the robot's start; send it in the mission's frame, or name "
                "that frame with --frame"
            )
        elif not self._fixes or time > self._fixes[-1].time:
            rates = [rate if is_sane(rate) else np.zeros(3) for rate in map(array_of, (twist.linear, twist.angular))]
            self._fixes.append(Fix(time, position, quaternion, *rates))
            while self._fixes[0].time < time - _MEMORY:
                self._fixes.popleft()
            self.world_frames.add(frame)
            self.body_frame = frame_of(message.child_frame_id)
            self._refusal = ""

    def complaint(self, now: float) -> str:
        """Empty while the odometry is fresh."""
        if self._fixes and abs(now - self._fixes[-1].time) <= self._timeout:
            return ""
        if self._refusal:
            return f"cannot be used: {self._refusal}"
        return "is stale" if self._fixes else "has not arrived"

    def at(self, time: float) -> tuple[Array, Rotation] | None:
        """The position and attitude then, unless there was no odometry at about that time."""
        nearest = None
        for fix in reversed(self._fixes):
            if nearest and abs(fix.time - time) > abs(nearest.time - time):
                break
            nearest = fix
        return nearest.at(time) if nearest and abs(nearest.time - time) <= self._timeout else None

    def state(self, now: float) -> Array:
        """The pose as the mission has it. The odometry must be fresh."""
        position, attitude = self._fixes[-1].at(now)
        ahead = attitude.as_matrix()[:, 0]
        return np.append(position[: len(self._start)], math.atan2(ahead[1], ahead[0]))

    def _is_at_start(self, position: Array) -> bool:
        """Simulators give true poses in a frame of any name, whereas wheel odometry starts at 0."""
        return not self._fixes and math.dist(position[: len(self._start)], self._start) <= _NEAR_START
