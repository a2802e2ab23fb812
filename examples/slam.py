"""A landmark SLAM result from GTSAM becomes the belief of a mission. Needs the `gtsam` extra.

A scout drives a lap with noisy odometry, and takes ranges and bearings of the objects that it passes. Here the log is
made up; yours would come from a robot.
"""

from pathlib import Path
from typing import Any

import gtsam
import numpy as np

import semplan

TRUTH = {"figure": np.array([8.2, 1.8]), "shape": np.array([6.4, 5.2])}
CLASSES = {"figure": {"person": 0.99}, "shape": {"pole": 0.9}}  # From a detector: SLAM knows only places.
ODOMETRY_SIGMAS = np.array([0.03, 0.01, 0.005])  # Forward, left and turn, for one metre.
SIGHTING_SIGMAS = np.array([0.03, 0.2])  # Bearing and range.
SIGHT = 4.0


def survey(random: np.random.Generator) -> tuple[Any, Any, dict[str, int]]:
    """The lap's factor graph, a first guess by dead reckoning, and the key of each landmark that was seen."""
    odometry_noise = gtsam.noiseModel.Diagonal.Sigmas(ODOMETRY_SIGMAS)
    sighting_noise = gtsam.noiseModel.Diagonal.Sigmas(SIGHTING_SIGMAS)
    graph, guess, keys = gtsam.NonlinearFactorGraph(), gtsam.Values(), dict[str, int]()
    # This prior puts GTSAM's map in the mission's frame.
    pose = gtsam.Pose2(1, 1, np.pi / 2)
    graph.add(gtsam.PriorFactorPose2(0, pose, gtsam.noiseModel.Isotropic.Sigma(3, 1e-3)))
    guess.insert(0, pose)
    turns = [turn for side in (6, 8, 6) for turn in [0.0] * (side - 1) + [-np.pi / 2]]
    for step, turn in enumerate(turns, 1):
        move = gtsam.Pose2(1, 0, turn)
        pose = pose.compose(move)
        odometry = move.retract(random.normal(0, ODOMETRY_SIGMAS))
        graph.add(gtsam.BetweenFactorPose2(step - 1, step, odometry, odometry_noise))
        guess.insert(step, guess.atPose2(step - 1).compose(odometry))
        for name, point in TRUTH.items():
            if pose.range(point) > SIGHT:
                continue
            bearing, distance = random.normal([pose.bearing(point).theta(), pose.range(point)], SIGHTING_SIGMAS)
            if name not in keys:
                keys[name] = gtsam.symbol("l", len(keys))
                offset = distance * np.array([np.cos(bearing), np.sin(bearing)])
                guess.insert(keys[name], guess.atPose2(step).transformFrom(offset))
            graph.add(gtsam.BearingRangeFactor2D(step, keys[name], gtsam.Rot2(bearing), distance, sighting_noise))
    return graph, guess, keys


def estimate(seed: int) -> list[semplan.LandmarkBelief]:
    """Each landmark's marginal. semplan takes landmarks as independent, so their correlations are dropped."""
    graph, guess, keys = survey(np.random.default_rng(seed))
    solution = gtsam.LevenbergMarquardtOptimizer(graph, guess).optimize()
    marginals = gtsam.Marginals(graph, solution)
    return [
        semplan.LandmarkBelief(name, solution.atPoint2(key), marginals.marginalCovariance(key), classes=CLASSES[name])
        for name, key in keys.items()
    ]


def main() -> None:
    belief = estimate(seed=1)
    for landmark in belief:
        print(f"{landmark.name}: {landmark.mean.round(2)} ± {np.sqrt(landmark.covariance.diagonal()).round(2)} m")
    # While a mission is under way, give the same list to the executive: Observation(poses, belief=belief).
    mission = semplan.Mission.load(Path(__file__).with_name("first.yaml")).replace({"landmarks": belief})
    plan = semplan.plan(mission)
    print(plan)
    for goal in semplan.check(mission, plan).achievements:
        print(f"{goal.predicate} after {goal.seconds} s, at {plan.states['scout'][goal.step, :2].round(2)}")


if __name__ == "__main__":
    main()
