"""Times the calls of `probe calls` from Python, and prints them as JSON: python_calls.py MISSION REPEATS.

Where a call returns arrays, its time includes getting them.
"""

import json
import sys
import time
from collections.abc import Callable

import semplan


def seconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def main(file: str, repeats: int) -> None:
    mission = semplan.Mission.load(file)
    found = semplan.plan(mission, first=True)
    start = semplan.World(mission).observe({name: robot.start for name, robot in mission.robots.items()}, at_start=True)

    def second_step() -> float:
        executive = semplan.Executive(mission)
        executive.step(start)
        poses = {name: states[1] for name, states in executive.plan().states.items()}
        return seconds(lambda: executive.step(semplan.Observation(poses)).controls)

    timers: dict[str, Callable[[], float]] = {
        "load": lambda: seconds(lambda: semplan.Mission.load(file)),
        "plan": lambda: seconds(lambda: semplan.plan(mission, first=True).controls),
        "check": lambda: seconds(lambda: semplan.check(mission, found)),
        "simulate": lambda: seconds(lambda: semplan.simulate(mission, max_steps=10).states),
        "step": second_step,
    }
    print(json.dumps({name: min(timer() for _ in range(repeats)) for name, timer in timers.items()}))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
