"""A mission with no plan says why, and is called infeasible only if it is."""

import random
import re

import numpy as np
import pytest
import yaml
from PIL import Image
from scenarios import DRONE, LOCATOR, ROOK, box, cage, kind, mission, near, spot

GOAL = {"a": spot(8, 5)}
DOOR = [box(4, 0, 5, 4.8), box(4, 5.2, 5, 10)]
CAGED = {"walls": cage(5, 5), "landmarks": {"l": {"mean": [5, 5], "sigma": 1}}}
KNOWN = {"known": {"localized": "l", "det": 0.01}}
SEEING = [kind(sensors=[LOCATOR])]


def fetch_a_doubtful_tool(**hazard):
    danger = {"robot": "r0", "near_class": "leak", "within": 1, "probability": 0.01} | hazard
    return mission(
        "F n & G !danger",
        classes=["tool", "leak"],
        landmarks={"l": {"mean": [5, 5], "sigma": 0.02, "class": {"tool": 0.96}}},
        predicates={"n": near("l"), "danger": {key: value for key, value in danger.items() if value is not None}},
    )


@pytest.mark.parametrize(
    ("task", "reason"),
    [
        (mission("F a", walls=cage(8, 5), regions=GOAL), "'a' is walled off from robot 'r0'; open a way"),
        (mission("F a", walls=cage(1.5, 1.5), regions=GOAL), "'a' is walled off"),
        (mission("F a", walls=[box(4, 0, 5, 10)], regions=GOAL, kinds=[kind(radius=0.1)]), "'a' is walled off"),
        (mission("F a", walls=DOOR, regions=GOAL, kinds=[kind(radius=0.3)]), "too narrow .* radius below 0.2 m"),
        (mission("F a", regions={"a": box(0, 9.9, 10, 10)}, kinds=[kind(radius=0.3)]), "radius below 0.1 m"),
        (mission("F a", walls=[box(7, 4, 9, 6)], regions=GOAL), "'a' lies inside an obstacle"),
        (mission("F a", regions=GOAL, kinds=[kind(DRONE | {"speeds": [0]})]), "cannot move"),
        (
            mission("F n", predicates={"n": near("l")}, **CAGED),
            "probability 0.8, but the best is 0.044, as no robot has",
        ),
        (mission("F known", predicates=KNOWN, **CAGED), "no robot has a sensor to localise 'l'"),
        (mission("F known", predicates=KNOWN, kinds=SEEING, **CAGED), "no robot can get to where it sees 'l'"),
        (mission("F (a & b)", regions=GOAL | {"b": spot(2, 2)}), "robot 'r0' at 'a' and at 'b' at once"),
        (
            fetch_a_doubtful_tool(),
            "'danger' holds wherever 'n' does, since landmark 'l' is a 'leak' with .* 0.04; give",
        ),
        (fetch_a_doubtful_tool(near_class=None, near="l", robust=True), "both are about landmark 'l'"),
        (mission("F a & G !a", regions=GOAL), "contradicts itself"),
        (mission("a U b", regions=GOAL | {"b": spot(2, 2)}), "broken at the start.*; move the robots"),
    ],
)
def test_an_impossible_mission_is_proved_so_with_its_mend(semplan, task, reason):
    plan = semplan.plan(task, "--iterations", 5000, status=1)
    assert (plan["status"], bool(re.search(reason, plan["reason"]))) == ("infeasible", True), plan["reason"]
    assert plan["stats"]["iterations"] <= 200


@pytest.mark.parametrize("mend", [{"probability": 0.05}, {"within": 0.1}])
def test_either_mend_of_a_hazard_round_the_goal_gives_a_plan(semplan, mend):
    assert semplan.plan(fetch_a_doubtful_tool(**mend), "--iterations", 5000)["status"] == "solved"


def test_a_gap_of_no_width_proves_nothing(semplan):
    """A point robot on the very edge of the bounds slides past a wall that ends there."""
    task = mission("F a", walls=[box(4, 0, 5, 10)], regions=GOAL, kinds=[kind(ROOK)])
    task["robots"]["r0"]["start"] = [1.1, 1.1]
    plan = semplan.plan(task, status=1)
    assert plan["status"] == "not_found"
    assert "unless a robot slips through a gap of no width" in plan["reason"]


def test_a_room_of_an_occupancy_map_is_proved_shut(semplan):
    cells = np.full((100, 100), 254, np.uint8)
    cells[:, 50] = 0
    cells[48:52, 50] = 254
    Image.fromarray(cells).save(semplan.folder / "m.pgm")
    legend = {"resolution": 0.1, "origin": [0, 0, 0], "negate": 0, "occupied_thresh": 0.65, "free_thresh": 0.196}
    (semplan.folder / "map.yaml").write_text(yaml.safe_dump({"image": "m.pgm", **legend}))
    task = mission("F a", regions=GOAL, kinds=[kind(radius=0.21)])
    task["workspace"] = {"map": "map.yaml", "regions": GOAL}
    assert "radius below 0.2 m" in semplan.plan(task, status=1)["reason"]


@pytest.mark.parametrize("radius", [0, 0.2, 0.45])
def test_infeasible_agrees_with_shapely_in_random_clutter(semplan, radius):
    """The uniform sampler gets no iterations to speak of, so the proof alone decides."""
    from shapely import geometry, ops

    verdicts = set()
    for seed in range(25):
        rng = random.Random(seed)
        lines = [[(rng.uniform(-2, 12), rng.uniform(-2, 12)) for _ in "ab"] for _ in range(4)]
        walls = [geometry.LineString(line).buffer(0.08, cap_style=2) for line in lines]
        room = geometry.box(0, 0, 10, 10).buffer(-radius).difference(ops.unary_union(walls).buffer(radius, 64))
        own = [part for part in getattr(room, "geoms", [room]) if part.contains(geometry.Point(1, 1))]
        if not own:
            continue
        rings = [[list(corner) for corner in wall.exterior.coords] for wall in walls]
        task = mission("F a", walls=rings, regions=GOAL, kinds=[kind(radius=radius)])
        status = semplan.plan(task, "--iterations", 1, "--planner", "uniform", status=1)["status"]
        assert (status == "infeasible") == own[0].disjoint(geometry.Polygon(GOAL["a"])), seed
        verdicts.add(status)
    assert verdicts == {"infeasible", "not_found"}
