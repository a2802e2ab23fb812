"""Tasks on infinite traces."""

import json
import random
from itertools import pairwise

import numpy as np
import pytest
from scenarios import CAR, DRONE, LOCATOR, ROOK, ROVER, box, kind, mission, near, spot

PLACES = {"a": spot(2, 8, 0.6), "b": spot(8, 8, 0.6), "c": spot(5, 8, 0.6), "d": spot(8, 2, 0.6)}
PATROL = "G F a & G F b & G !c"


def endless(task, starts=((1, 1),), **rest):
    return mission(task, starts, **{"regions": PLACES, "endless": True} | rest)


def labels(states):
    inside = {
        name: np.all((states[:, :2] >= low) & (states[:, :2] <= high), axis=1)
        for name, (low, _, high, _) in PLACES.items()
    }
    return [",".join(name for name in PLACES if inside[name][time]) for time in range(len(states))]


LOOPS = {
    "rover": endless(PATROL),
    "drone": endless(PATROL, kinds=[kind(DRONE)]),
    "rook": endless(PATROL, kinds=[kind(ROOK)], endless={"within": 1e-6}),
    "car": endless(PATROL, [(2, 2)], kinds=[kind(CAR)], size=(11, 11)),
    "car_round_a_block": endless(
        "G F a & G F d", [(2, 2)], kinds=[kind(CAR, radius=0.2)], size=(11, 11), walls=[box(3.5, 3.5, 6.5, 6.5)]
    ),
    "car_that_stays": endless("F G e", [(2, 2)], kinds=[kind(CAR)], regions={"e": box(5, 5, 9.5, 9.5)}),
    "two_cars": endless(
        "G F a0 & G F b0 & G F d1 & G F c1", [(2, 2), (5, 2)], kinds=[kind(CAR, radius=0.2)], size=(12, 12)
    ),
    "coarse_turns": endless(PATROL, kinds=[kind(ROVER | {"turn_rates_deg": [-90, 0, 90]})]),
    "settle": endless("F G a"),
    "errand_then_patrol": endless("F d & G F a & G F b & (!a U d)"),
    "in_order": endless("G F (a & F (d & F b))"),
    "answer_each_other": endless("F a & G (a -> X F b) & G (b -> X F a)"),
    "alternate": endless("G F a & G (a -> (a U (!a U b)))"),
    "either_patrol": endless("(G F a & G F c) | (G F b & G F d)", walls=[box(3.9, 6.9, 6.1, 9.1)]),
    "in_and_out": endless("G F a & G F !a"),
    "keep_safe": endless("G !c"),
    "three_share_the_ground": endless(
        "G F a0 & G F d0 & G F b1 & G F a1 & G F d2 & G F b2", [(1, 1), (3, 1), (5, 1)], kinds=[kind(radius=0.25)]
    ),
    "sightings_first": endless(
        "G F n & G F a & G !h",
        kinds=[kind(sensors=[LOCATOR])],
        landmarks={"l": {"mean": [8, 3], "sigma": 0.6}, "p": {"mean": [5, 5], "sigma": 0.4}},
        predicates={"n": near("l", 0.4, 0.9), "h": near("p", 0.6, 0.05)},
    ),
}


@pytest.mark.parametrize("name", LOOPS)
def test_a_loop_closes_and_laps_are_run(semplan, name):
    task = LOOPS[name]
    for plan in (semplan.plan(task, "--iterations", 3000, "--first"), semplan.plan(task)):
        for track in plan["robots"].values():
            gap = np.subtract(track["states"][-1], track["states"][plan["loop_start"]])
            assert np.hypot(*gap[:2]) <= (1e-6 if name == "rook" else 0.125)
            assert np.cos(gap[2]) >= np.cos(np.radians(10)) - 1e-9
    assert semplan.simulate(task, "--laps", 6)["laps"] == 6


def test_a_patrol_comes_back_to_each_place_in_every_lap(semplan):
    states = np.array(semplan.simulate(LOOPS["rover"], "--laps", 40)["robots"]["r0"]["states"])
    seen = [label for label in labels(states) if label]
    assert "c" not in seen
    assert sum(before != after for before, after in pairwise(seen)) >= 40


@pytest.mark.parametrize("name", ["rover", "settle", "errand_then_patrol"])
def test_the_default_effort_improves_on_the_first_loop(semplan, name):
    def over_ten_laps(plan):
        steps = np.hypot(*np.diff(plan["robots"]["r0"]["states"], axis=0)[:, :2].T) + 0.1
        return steps[: plan["loop_start"]].sum() + 10 * steps[plan["loop_start"] :].sum()

    first, default = (
        sum(over_ten_laps(semplan.plan(LOOPS[name], "--seed", seed, *flags)) for seed in range(3))
        for flags in (["--first"], [])
    )
    assert default < first


def test_five_drones_patrol_the_city(semplan, examples):
    plan = semplan.plan(examples / "patrol.yaml", "--iterations", 200, "--threads", 1)
    assert semplan.plan(examples / "patrol.yaml", "--iterations", 200, "--threads", 2)["robots"] == plan["robots"]
    assert semplan.simulate(examples / "patrol.yaml", "--runs", 5)["accomplished"] == 5


@pytest.mark.parametrize("task", ["G F a & F G !a", "G F a & F G b", "G F a & G F c"])
def test_an_impossible_endless_task_is_infeasible(semplan, task):
    plan = semplan.plan(endless(task, walls=[box(3.9, 6.9, 6.1, 9.1)]), status=1)
    assert plan["status"] == "infeasible"


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda plan: plan.pop("loop_start"), "no loop_start"),
        (lambda plan: plan.update(loop_start=plan["horizon"]), "no steps"),
        (lambda plan: plan.update(loop_start=0), "does not close"),
    ],
)
def test_check_rejects_a_loop_that_is_not_one(semplan, change, fault):
    plan = semplan.plan(LOOPS["rover"])
    change(plan)
    (semplan.folder / "plan.json").write_text(json.dumps(plan))
    assert fault in semplan("check", "mission.yaml", "plan.json", status=1).stderr


def test_check_rejects_a_goal_that_only_the_prefix_meets(semplan):
    semplan.plan(endless("F d & G F a"))
    assert (
        "'G F d' does not hold"
        in semplan("check", semplan.write(endless("G F d & G F a")), "plan.json", status=1).stderr
    )


@pytest.mark.parametrize(("x", "task", "status"), [(5.2, "G F n", 0), (5.6, "G F n", 1), (5.6, "F n", 0)])
def test_check_follows_the_covariance_through_all_laps(semplan, x, task, status):
    """Just outside the disc, a vague belief gives some probability, and sightings take it away."""
    watch = endless(
        task,
        [(x, 5)],
        kinds=[kind(DRONE, [LOCATOR | {"sigma": 5}])],
        landmarks={"l": {"mean": [5, 5], "sigma": 0.3}},
        predicates={"n": near("l", 0.5, 0.1)},
    )
    track = {"states": [[x, 5, 0]] * 2, "controls": [[0, 0]]}
    plan = {"format": 1, "status": "solved", "horizon": 1, "loop_start": 0, "cost": 0.05, "robots": {"r0": track}}
    (semplan.folder / "plan.json").write_text(json.dumps(plan))
    assert ("later lap" in semplan("check", semplan.write(watch), "plan.json", status=status).stderr) == (status == 1)


def draw_formula(draw, depth, names="abd"):
    if depth == 0:
        return draw.choice(["", "", "!"]) + draw.choice(names)
    if draw.random() < 0.5:
        return f"{draw.choice(['F', 'G', 'G F', 'F G', 'X', '!'])} ({draw_formula(draw, depth - 1)})"
    operator = draw.choice(["&", "&", "|", "->", "<->", "U", "R", "W"])
    return f"({draw_formula(draw, depth - 1)}) {operator} ({draw_formula(draw, draw.randrange(depth))})"


def test_random_tasks_are_solved_or_refused_and_never_misjudged(semplan):
    draw, solved = random.Random(1), 0
    for _ in range(40):
        task = f"X X (F ({draw_formula(draw, 3)})) & G F ({draw_formula(draw, 1)})"
        semplan(
            "plan",
            semplan.write(endless(task, kinds=[kind(DRONE)])),
            "-o",
            "p.json",
            "--first",
            "--iterations",
            1000,
            status=None,
        )
        plan = json.loads((semplan.folder / "p.json").read_text())
        assert "replay rejected" not in plan.get("reason", ""), task
        if plan["status"] == "solved":
            trace, start = labels(np.array(plan["robots"]["r0"]["states"])), plan["loop_start"] + 1
            semplan("automaton", task, "--trace", ";".join(trace[:start]), "--loop", ";".join(trace[start:]))
            solved += 1
    assert solved >= 28
