import json
import os
import pty
import resource
import signal
import subprocess
from pathlib import Path

import pytest
import yaml
from scenarios import ROOK, SCENARIOS, kind, mission, spot

# It has no plan, and nothing proves that: the steps are too long to land on the goal.
UNSOLVED = mission("F a", regions={"a": spot(5.25, 5.25, 0.1)}, kinds=[kind(ROOK)])


def test_every_example_with_a_prior_is_solved(semplan, rescue):
    examples = [file for file in rescue.parent.glob("*.yaml") if file.stem not in ("unexplored", "inspection")]
    assert [semplan.plan(example)["status"] for example in examples] == ["solved"] * len(examples) != []


def test_the_account_says_who_meets_each_goal_and_how_surely(semplan, rescue):
    lines = semplan("plan", rescue).stdout.splitlines()
    assert lines[0].startswith("Solved in")
    (reached,) = (line for line in lines if "reached" in line)
    assert "by rover at figure, probability 0.9" in reached
    assert ["spotted", "by", "drone", "of", "figure"] in [line.split()[2:] for line in lines]


def test_standard_output_holds_the_plan_alone(semplan, rescue):
    result = semplan("plan", rescue, "--first", "-o", "-")
    plan = json.loads(result.stdout)
    assert (plan["format"], result.stderr) == (1, "")
    assert 0 < plan["stats"]["seconds_to_first_plan"] <= plan["stats"]["seconds"]


def test_a_stored_plan_of_format_1_still_opens(semplan):
    stored = Path(__file__).parents[1] / "stored"
    assert "The plan is valid" in semplan("check", stored / "mission-1.yaml", stored / "plan-1.json").stdout


@pytest.mark.parametrize("planner", ["guided", "paper"])
def test_the_same_seed_and_budget_give_the_same_plan(semplan, planner):
    def robots(seed, threads):
        flags = ("--planner", planner, "--iterations", 3000, "--seed", seed, "--threads", threads)
        return semplan.plan(SCENARIOS["revisit_region"](), *flags)["robots"]

    assert robots(1, 1) == robots(1, 3)
    assert any(robots(1, 1) != robots(seed, 1) for seed in range(2, 6))


def test_json_and_windows_files_give_the_same_plan(semplan, rescue):
    def robots(data):
        (semplan.folder / "copy").write_bytes(data)
        return json.loads(semplan("plan", "copy", "--first", "-o", "-").stdout)["robots"]

    text = rescue.read_text()
    copies = [json.dumps(yaml.safe_load(text), indent="\t").encode(), text.encode("utf-16")]
    copies.append(text.replace("\n", "\r\n").encode("utf-8-sig"))
    assert [robots(copy) for copy in copies] == [robots(text.encode())] * len(copies)


def test_names_stay_text(semplan):
    name = 'r "0" \\ </b> é \N{ROBOT FACE}'
    odd = mission("F a", regions={"a": spot(3, 3)})
    odd["robots"] = {name: odd["robots"]["r0"]}
    odd["predicates"] = {"a": {"robot": name, "inside": "a"}}
    plan = semplan.plan(odd, "--first")
    assert list(plan["robots"]) == [name]
    (semplan.folder / "escaped.json").write_text(json.dumps(plan))
    assert name in semplan("check", "mission.yaml", "escaped.json").stdout


@pytest.mark.parametrize("planner", ["guided", "paper", "uniform"])
def test_no_plan_exits_1_with_a_reason(semplan, planner):
    plan = semplan.plan(UNSOLVED, "--time-limit", 0.2, "--planner", planner, status=1)
    assert plan["status"] == "not_found"
    assert "time limit of 0.2 s" in plan["reason"]
    assert "status is not_found" in semplan("check", "mission.yaml", "plan.json", status=1).stderr


def test_the_time_limit_holds_while_an_automaton_is_built(semplan):
    plan = semplan.plan(SCENARIOS["many_unordered_goals_team"](), "--planner", "paper", "--time-limit", 0.05, status=1)
    assert "time limit" in plan["reason"]
    assert plan["stats"]["iterations"] == 0


@pytest.mark.parametrize(("solvable", "status", "word"), [(True, 0, "solved"), (False, 1, "cancelled")])
def test_ctrl_c_after_the_progress_line_keeps_the_best_plan(semplan, rescue, solvable, status, word):
    screen, terminal = pty.openpty()
    command = [
        semplan.program,
        "plan",
        rescue if solvable else semplan.write(UNSOLVED),
        "--time-limit",
        "600",
        "-o",
        "-",
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        while (b"best cost" if solvable else b"no plan yet") not in shown:
            shown += os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        output, _ = process.communicate(timeout=300)
    os.close(screen)
    assert (process.returncode, json.loads(output)["status"]) == (status, word)


def test_a_malformed_mission_exits_2_with_the_place(semplan, rescue):
    file = semplan.write(rescue.read_text().replace("sigma: 0.5", "sigam: 0.5"))
    line = next(i for i, text in enumerate(file.read_text().splitlines(), 1) if "sigam" in text)
    for command in ("plan", "check"):
        assert (
            f"mission.yaml:{line}: landmarks.crate.sigam: unknown key; did you mean 'sigma'?"
            in semplan(command, file, status=2).stderr
        )


@pytest.mark.parametrize(
    "flags",
    [
        "--planner best",
        "--seed -1",
        "--iterations 1e3",
        "--time-limit 0",
        "--time-limit nan",
        "--frist",
        "-o no/plan",
        "-o .",
    ],
)
def test_bad_usage_exits_2(semplan, rescue, flags):
    assert semplan("plan", rescue, *flags.split(), status=2).stderr


def test_missing_files_and_commands_exit_2(semplan, rescue):
    assert "nowhere.yaml: cannot read it" in semplan("plan", "nowhere.yaml", status=2).stderr
    assert "'status' is missing" in semplan("check", rescue, rescue, status=2).stderr
    assert "automaton" in semplan(status=2).stderr
    assert "overwrite" in semplan("plan", semplan.write(UNSOLVED), "-o", "mission.yaml", status=2).stderr


def test_check_rejects_a_tampered_plan_and_says_where(semplan, rescue):
    plan = semplan.plan(rescue, "--first")
    plan["robots"]["rover"]["states"][7][0] += 0.01
    (semplan.folder / "plan.json").write_text(json.dumps(plan))
    assert "robot 'rover', time 7" in semplan("check", rescue, "plan.json", status=1).stderr
    plan["robots"]["rover"]["controls"][3] = ["fast", 0]
    (semplan.folder / "plan.json").write_text(json.dumps(plan))
    assert "plan.json:1: robots.rover.controls[3][0]" in semplan("check", rescue, "plan.json", status=2).stderr


def test_a_failed_write_leaves_the_old_plan_whole(semplan, rescue):
    def limit_file_size():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    output = semplan.folder / "plan.json"
    output.write_text("old")
    command = [semplan.program, "plan", rescue, "--first", "-o", output]
    result = subprocess.run(command, preexec_fn=limit_file_size, capture_output=True, check=False)
    assert (result.returncode, output.read_text()) == (2, "old")
    assert list(semplan.folder.iterdir()) == [output]
