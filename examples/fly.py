"""Flies a mission in closed loop on RotorPy's quadrotor simulator, and reports the tracking error.

Every robot is an AscTec Hummingbird. The executive gets its simulated pose, and RotorPy's controller tracks the
minimum-snap trajectory of the executive's plan. docs/flying.md has the method and the figures.
"""

from __future__ import annotations

import argparse
import math
import sys
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from rotorpy.controllers.quadrotor_control import SE3Control
from rotorpy.vehicles.hummingbird_params import quad_params
from rotorpy.vehicles.multirotor import Multirotor
from scipy.spatial.transform import Rotation

import semplan

Array = NDArray[np.float64]

CONTROL_RATE = 100  # Hertz.
ALTITUDE = 10.0  # Metres, in a planar mission.
OUT_OF_CONTROL = 5.0  # Metres off the trajectory.
MOST_STEPS = 2000


def in_space(values: Array, height: float) -> Array:
    """The x, y and z of a pose or of its derivative."""
    return np.append(values[:-1], height)[:3]


class Drone:
    def __init__(self, start: Array) -> None:
        self.dimensions = len(start) - 1
        hover = math.sqrt(quad_params["mass"] * 9.81 / (4 * quad_params["k_eta"]))
        self.state = {
            "x": in_space(start, ALTITUDE),
            "v": np.zeros(3),
            "q": Rotation.from_euler("z", start[-1]).as_quat(),
            "w": np.zeros(3),
            "wind": np.zeros(3),
            "rotor_speeds": np.full(4, hover),
        }
        self.vehicle = Multirotor(quad_params, self.state)
        # The rotors have little torque about z. With the stock gain there, a quick turn saturates them.
        gains = {key: quad_params[key] * np.array([1, 1, share]) for key, share in (("kp_att", 0.1), ("kd_att", 0.25))}
        self.controller = SE3Control(quad_params | gains)

    def pose(self) -> Array:
        """The heading is the controller's: the one at right angles to the body's y axis."""
        left = Rotation.from_quat(self.state["q"]).as_matrix()[:, 1]
        return np.append(self.state["x"][: self.dimensions], math.atan2(-left[0], left[1]))

    def velocity(self) -> Array:
        return np.append(self.state["v"][: self.dimensions], self.state["w"][2])

    def track(self, reference: Array, lapse: float) -> list[float]:
        """Takes a pose and two derivatives for each tick and the end. Returns the distance off after each tick."""
        errors = []
        for (pose, velocity, acceleration), (due, _, _) in pairwise(reference):
            wanted = {
                "x": in_space(pose, ALTITUDE),
                "x_dot": in_space(velocity, 0),
                "x_ddot": in_space(acceleration, 0),
            }
            command = self.controller.update(0, self.state, wanted | {"yaw": pose[-1], "yaw_dot": velocity[-1]})
            self.state = self.vehicle.step(self.state, command, lapse)
            errors.append(math.dist(self.state["x"], in_space(due, ALTITUDE)))
        return errors


class Guidance:
    """The trajectories that the drones track. They stand until the executive changes its mind."""

    def __init__(self, mission: semplan.Mission) -> None:
        self.mission = mission
        self.curves: dict[str, semplan.Trajectory] = {}
        self.controls: dict[str, Array] = {}
        self.step = 0
        self.fits = 0

    def update(self, plan: semplan.Plan, replanned: bool, drones: dict[str, Drone], walls: list[Array]) -> None:
        self.step += 1
        same = all(np.array_equal(old[self.step :], plan.controls[name]) for name, old in self.controls.items())
        if self.curves and same and not replanned:
            return
        now = self.step * self.mission.time_step
        velocities = {name: drone.velocity() for name, drone in drones.items()}
        accelerations = {name: curve.at(now, 2) for name, curve in self.curves.items()}
        fit = partial(semplan.smooth, self.mission, plan, underway=True, obstacles=walls)
        try:
            self.curves = fit(velocities=velocities, accelerations=accelerations)
        except semplan.Mismatch:  # Some drone is heading into what it is next to, and has to brake.
            self.curves = fit()
        self.controls, self.step = plan.controls, 0
        self.fits += 1

    def reference(self, name: str, ticks: int) -> Array:
        times = (self.step + np.linspace(0, 1, ticks + 1)) * self.mission.time_step
        return np.stack([self.curves[name].at(times, order) for order in range(3)], axis=1)


@dataclass
class Flight:
    status: str = "gave_up"
    reason: str = f"it was still going after {MOST_STEPS} steps"
    replans: int = 0
    fits: int = 0
    poses: list[dict[str, Array]] = field(default_factory=list)  # What the executive was given at each step.
    errors: list[float] = field(default_factory=list)  # Metres, for each drone and tick.
    peak_speed: float = 0  # Of the references, as is the acceleration.
    peak_acceleration: float = 0


def fly(mission: semplan.Mission, seed: int = 1) -> Flight:
    # Simulated time stands still during a search, so there is no deadline.
    executive, world = semplan.Executive(mission, seed=seed, deadline=math.inf), semplan.World(mission, seed)
    drones = {name: Drone(robot.start) for name, robot in mission.robots.items()}
    guidance, flight, ticks = Guidance(mission), Flight(), math.ceil(mission.time_step * CONTROL_RATE)
    walls: list[Array] = []
    for step in range(MOST_STEPS):
        flight.poses.append({name: drone.pose() for name, drone in drones.items()})
        observation = world.observe(flight.poses[-1], at_start=step == 0)
        walls += observation.obstacles
        decision = executive.step(observation)
        flight.replans += decision.replan is not None
        if decision.finished:
            flight.status, flight.reason = decision.phase, decision.reason
            break
        try:
            guidance.update(executive.plan(), bool(decision.replan or observation.obstacles), drones, walls)
        except semplan.Mismatch as error:
            flight.reason = f"the plan made at step {step} cannot be flown: {error}"
            break
        for name, drone in drones.items():
            reference = guidance.reference(name, ticks)
            flight.errors += drone.track(reference, mission.time_step / ticks)
            _, speed, acceleration = np.linalg.norm(reference[..., :-1], axis=2).max(axis=0)
            flight.peak_speed = max(flight.peak_speed, speed)
            flight.peak_acceleration = max(flight.peak_acceleration, acceleration)
        if not np.max(flight.errors[-ticks * len(drones) :]) < OUT_OF_CONTROL:
            flight.reason = f"a drone lost control in step {step}; give the mission lower speeds or a longer time_step"
            break
    flight.fits = guidance.fits
    return flight


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mission", help="the mission file")
    parser.add_argument("--seed", type=int, default=1, help="of the world, its noise and the searches")
    options = parser.parse_args()
    try:
        mission = semplan.Mission.load(options.mission)
        flight = fly(mission, options.seed)
    except semplan.InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    seconds = (len(flight.poses) - 1) * mission.time_step
    print(f"{flight.status} after {seconds:g} s, {flight.replans} replans: {flight.reason}".removesuffix(": "))
    if flight.errors:
        rms = math.sqrt(np.mean(np.square(flight.errors)))
        print(f"tracking error: {rms:.3f} m RMS, {max(flight.errors):.3f} m at most, over {flight.fits} trajectories")
        print(f"peak speed {flight.peak_speed:.2f} m/s, peak acceleration {flight.peak_acceleration:.2f} m/s^2")
    return 0 if flight.status == "accomplished" else 1


if __name__ == "__main__":
    sys.exit(main())
