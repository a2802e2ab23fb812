"""Draws a plan on a polygon mission, for the README: draw_plan.py MISSION PLAN PICTURE. Needs Matplotlib and PyYAML."""

import json
import math
import sys
from pathlib import Path
from typing import Any

import yaml
from matplotlib import pyplot
from matplotlib.patches import Ellipse, Polygon

COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7"]


def draw_landmark(axes: Any, name: str, landmark: dict[str, Any]) -> None:
    variance = landmark.get("sigma", 0) ** 2
    (xx, xy), (_, yy) = landmark.get("covariance", [[variance, 0], [0, variance]])
    spread = math.hypot((xx - yy) / 2, xy)
    width, height = (4 * math.sqrt((xx + yy) / 2 + sign * spread) for sign in (1, -1))
    angle = math.degrees(math.atan2(2 * xy, xx - yy) / 2)
    axes.add_patch(Ellipse(landmark["mean"], width, height, angle=angle, color="#e69f00", alpha=0.3, linewidth=0))
    kind = max(landmark["class"], key=landmark["class"].get)
    x, y = landmark["mean"]
    label = f"{name}: {kind} {landmark['class'][kind]:.0%}"
    side = 1 if y > sum(axes.get_ylim()) / 2 else -1
    axes.text(x, y + side * (2 * math.sqrt(yy) + 0.35), label, ha="center", va="center", parse_math=False)


def main(mission_file: str, plan_file: str, picture: str) -> None:
    mission = yaml.safe_load(Path(mission_file).read_text())
    workspace = mission["workspace"]
    (left, bottom), (right, top) = workspace["bounds"]
    figure, axes = pyplot.subplots(figsize=(9, 5))
    axes.set(xlim=(left, right), ylim=(bottom, top), xticks=[], yticks=[], aspect="equal")
    for outline in workspace["obstacles"]:
        axes.add_patch(Polygon(outline, color="#555555"))
    for name, outline in workspace["regions"].items():
        axes.add_patch(Polygon(outline, color="#009e73", alpha=0.2, linewidth=0))
        axes.text(outline[0][0] + 0.1, outline[0][1] + 0.15, name, parse_math=False)
    for name, landmark in mission["landmarks"].items():
        draw_landmark(axes, name, landmark)
    for colour, (name, track) in zip(COLOURS, json.loads(Path(plan_file).read_text())["robots"].items(), strict=False):
        xs, ys, _ = zip(*track["states"], strict=True)
        axes.plot(xs, ys, ".-", color=colour, markersize=4)
        axes.text(xs[0], ys[0] - 0.3, name, color=colour, ha="center", va="top", parse_math=False)
    figure.savefig(picture, dpi=100, bbox_inches="tight")


if __name__ == "__main__":
    main(*sys.argv[1:])
