import csv
import fcntl
import itertools
import json
import math
import os
import re
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor

import dask
import distributed
import numpy as np
import psutil
import pytest

import semplan
from semplan._study import intervals

SIGMA = "robot_types.rover.sensors[0].sigma"


def study(mission, seeds, **more):
    return semplan.study(mission, seeds, **{"progress": False} | more)


def timeless(columns):
    return {key: repr(column.tolist()) for key, column in columns.items() if not key.startswith("seconds")}


def entries(journal):
    """Of the lines that are whole."""
    return [json.loads(line) for line in journal.read_text().split("\n")[1:-1]] if journal.exists() else []


def test_runs_are_those_of_simulate_and_the_summary_is_theirs(first, capsys):
    results = semplan.study(first, 6, grid={SIGMA: np.array([0.1, 0.4]), "max_steps": [39, 1000]}, processes=2)
    assert "24/24" in capsys.readouterr().err
    runs, summary = results.runs, results.summary
    assert runs["seed"].tolist() == [1, 2, 3, 4, 5, 6] * 4
    for i, seed in enumerate(runs["seed"]):
        mission = first.replace({SIGMA: runs[SIGMA][i]})
        run = semplan.simulate(mission, seed=seed, max_steps=runs["max_steps"][i], deadline=math.inf)
        assert (runs["status"][i], runs["cost"][i], runs["replans"][i]) == (run.status, run.cost, len(run.replans))
    assert (summary[SIGMA].tolist(), summary["max_steps"].tolist()) == ([0.1, 0.1, 0.4, 0.4], [39, 1000] * 2)
    success, cost = runs["success"].reshape(4, 6), runs["cost"].reshape(4, 6)
    assert 0 < success.mean() < 1
    assert summary["success"] == pytest.approx(success.mean(axis=1))
    assert summary["cost"][1] == pytest.approx(cost[1][success[1]].mean())
    assert summary["cost_low"][1] < summary["cost"][1] < summary["cost_high"][1]
    assert len(str(results).splitlines()) == 6


def test_intervals_are_the_textbooks():
    assert intervals.rate(81, 263, 0.95)[1:] == pytest.approx((0.2553, 0.3662), abs=1e-4)
    assert intervals.rate(0, 20, 0.95) == pytest.approx((0, 0, 1.96**2 / (20 + 1.96**2)), abs=1e-4)
    half = 2.7764 * math.sqrt(2.5 / 5)
    assert intervals.mean(np.arange(1.0, 6.0), 0.95) == pytest.approx((3, 3 - half, 3 + half), abs=1e-4)
    assert intervals.mean(np.array([2.0]), 0.95) == pytest.approx((2, math.nan, math.nan), nan_ok=True)


def test_a_study_of_plans_and_its_files(keys, tmp_path):
    name = '=HYPERLINK("x"), <b>'
    keys["robots"] = {name: keys["robots"]["scout"], "scout": {"type": "rover", "start": [1, 6]}}
    mission = semplan.Mission(keys)
    grid = {"predicates.found.robot": [name], "task": ["F found", "F found & G !found"], "cost": [{"per_second": 1}]}
    results = study(mission, [7], grid=grid, action="plan", options={"iterations": 300})
    plan = semplan.plan(mission.replace({key: values[0] for key, values in grid.items()}), seed=7, iterations=300)
    assert results.runs["status"].tolist() == ["solved", "infeasible"]
    assert results.runs["cost"] == pytest.approx([plan.cost, math.nan], nan_ok=True)
    assert "<b>" not in results._repr_html_()
    for save in results.save_runs, results.save_summary:
        save(tmp_path / "table.csv")
        solved, refused = csv.DictReader((tmp_path / "table.csv").read_text().splitlines())
        assert (solved["predicates.found.robot"], solved["grid.cost"]) == ("'" + name, '{"per_second": 1}')
        assert (float(solved["cost"]), refused["cost"]) == (plan.cost, "")


def test_a_journal_is_extended_and_mended(first, tmp_path):
    journal = tmp_path / "journal.jsonl"
    before = study(first, 3, grid={SIGMA: [0.2]}, journal=journal)
    torn = entries(journal)[-1]["seed"]
    journal.write_bytes(journal.read_bytes()[:-20])
    after = study(first, 4, grid={SIGMA: [0.2, 0.3]}, journal=journal)
    assert len(entries(journal)) == 8
    assert after.runs["cost"][:3].tolist() == before.runs["cost"].tolist()
    # A run that was done again would have taken another time.
    assert (after.runs["seconds"][:3] != before.runs["seconds"]).tolist() == [seed == torn for seed in (1, 2, 3)]


def test_a_journal_of_anything_else_is_refused_and_left_whole(keys, tmp_path):
    marks, journal = tmp_path / "marks.csv", tmp_path / "journal.jsonl"
    marks.write_text("name,x,y,sigma\npost,3,6,0.1\n")
    keys["landmarks_from"] = marks
    mission = semplan.Mission(keys)
    journal.write_text('{"format": 1, "stu')
    study(mission, 1, journal=journal)
    good = journal.read_text()

    def refused(message, mission=mission, text=good, **more):
        journal.write_text(text)
        with pytest.raises(semplan.InputError, match=message):
            study(mission, 1, journal=journal, **more)
        assert journal.read_text() == text

    refused("differs in its mission", mission.replace({"time_step": 1}))
    refused("differs in its options", options={"carry_on": True})
    refused("differs in its grid keys", grid={SIGMA: [1]})
    refused("differs in its action", action="plan", options={"iterations": 1})
    refused("not a journal", text="my notes, with no end of line")
    refused(r"jsonl:3: the line is damaged", text=good + "[]\n")
    with journal.open() as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        refused("a running study has it")
    marks.write_text("name,x,y,sigma\npost,3,7,0.1\n")
    refused("differs in its mission", semplan.Mission(keys))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"seeds": 0}, "seeds: it has none"),
        ({"seeds": [1, 2, 1]}, "seeds: 1 is repeated"),
        ({"seeds": [1.5]}, "seeds: found 1.5"),
        ({"seeds": 10**4, "grid": {SIGMA: range(10**4)}}, "100,000,000 runs"),
        ({"grid": {SIGMA: 0.1}}, f"grid['{SIGMA}']: found 0.1; give a list"),
        ({"grid": {"task": "F home"}}, "grid['task']: found 'F home'; give a list"),
        ({"grid": {SIGMA: [0.1, -1]}}, f'grid, at {{"{SIGMA}": -1}}: {SIGMA}: found'),
        ({"grid": {"timestep": [1]}}, "did you mean 'time_step'"),
        ({"grid": {"max_steps": [-1]}}, "max_steps: found -1"),
        ({"options": {"deadline": 1}}, "options['deadline']: it would make the results depend"),
        ({"options": {"first": True}}, "options['first']: unknown option; simulate takes drift_tolerance, carry_on"),
        ({"action": "plan"}, "needs a budget"),
        ({"action": "fly"}, "action: found 'fly'"),
        ({"processes": 0}, "processes: found 0"),
        ({"confidence": 95}, "confidence: found 95"),
        ({"journal": "."}, "not a plain file"),
    ],
)
def test_bad_arguments_are_named(first, arguments, message):
    with pytest.raises(semplan.InputError, match=re.escape(message)):
        study(first, **{"seeds": 1} | arguments)


@pytest.mark.parametrize("how", ["kill", "ctrl-c", "worker"])
def test_a_study_goes_on_after_it_is_stopped(first, examples, start, wait_for, tmp_path, how):
    journal = tmp_path / "journal.jsonl"
    script = f"""if True:
        import signal, semplan
        signal.signal(signal.SIGINT, signal.default_int_handler)
        mission = semplan.Mission.load({str(examples / "first.yaml")!r})
        semplan.study(mission, 200_000, journal="journal.jsonl", processes=2, progress=False)"""
    process = start("-c", script, stderr=subprocess.PIPE)
    wait_for(lambda: entries(journal))
    family = psutil.Process(process.pid).children()
    if how == "kill":
        process.kill()
    elif how == "ctrl-c":
        os.killpg(process.pid, signal.SIGINT)
    else:
        next(child for child in family if "LokyProcess" in " ".join(child.cmdline())).kill()
    # The workers share the pipe, so it ends only when they have all gone too.
    complaint = process.communicate(timeout=120)[1]
    assert {"kill": "", "ctrl-c": "\nKeyboardInterrupt", "worker": "a worker process died"}[how] in complaint

    kept = entries(journal)
    count = max(entry["seed"] for entry in kept) + 20
    resumed = study(first, count, journal=journal)
    assert entries(journal)[: len(kept)] == kept
    assert sorted(entry["seed"] for entry in entries(journal)) == list(range(1, count + 1))
    assert timeless(resumed.runs) == timeless(study(first, count).runs)


def test_the_example(examples, start, tmp_path):
    process = start(examples / "study.py", 3, stdout=subprocess.PIPE)
    assert "confidence intervals" in process.communicate(timeout=120)[0]
    assert len((tmp_path / "sensors.csv").read_text().splitlines()) == 5


class Cluster:
    """A Dask scheduler and its workers, each a process that listens on loopback only."""

    def __init__(self, start, wait_for, folder):
        self.start = start
        contact = folder / "scheduler.json"
        flags = ["--port", 0, "--dashboard-address", "127.0.0.1:0", "--scheduler-file", contact]
        self.scheduler = self.launch("scheduler", *flags)
        wait_for(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        self.address = json.loads(contact.read_text())["address"]

    def launch(self, role, *flags):
        return self.start(
            "-m", "dask", role, "--host", "127.0.0.1", "--no-dashboard", *flags, stderr=subprocess.DEVNULL
        )

    def add_worker(self, name):
        flags = ["--no-nanny", "--nthreads", 1, "--dashboard-address", "127.0.0.1:0", "--local-directory", name]
        return self.launch("worker", self.address, "--name", name, *flags)


@pytest.fixture
def cluster(start, wait_for, tmp_path):
    return Cluster(start, wait_for, tmp_path)


def test_a_cluster_that_loses_a_worker_gives_the_local_results(first, cluster, wait_for, tmp_path):
    journal, grid, seeds = tmp_path / "journal.jsonl", {SIGMA: [0.1, 0.4]}, 200
    victim = cluster.add_worker("victim")
    cluster.add_worker("survivor")
    with distributed.Client(cluster.address, set_as_default=False) as client, ThreadPoolExecutor(1) as thread:
        client.wait_for_workers(2, timeout=120)
        (address,) = (key for key, worker in client.scheduler_info()["workers"].items() if worker["name"] == "victim")
        running = thread.submit(study, first, seeds, grid=grid, journal=journal, cluster=cluster.address)
        try:
            # Frozen, it keeps the runs that it has been given, so that the kill is sure to cut some short.
            wait_for(lambda: entries(journal))
            victim.send_signal(signal.SIGSTOP)
            wait_for(lambda: client.processing()[address])
            assert len(entries(journal)) < 2 * seeds
        finally:
            victim.kill()
        remote = running.result(timeout=120)
        assert len(client.scheduler_info()["workers"]) == 1
    done = sorted((entry["point"][SIGMA], entry["seed"]) for entry in entries(journal))
    assert done == list(itertools.product(grid[SIGMA], range(1, seeds + 1)))
    local = study(first, seeds, grid=grid)
    assert timeless(remote.runs) == timeless(local.runs)
    assert timeless(remote.summary) == timeless(local.summary)


def test_a_lost_scheduler_is_an_error(first, cluster, wait_for, tmp_path):
    journal = tmp_path / "journal.jsonl"
    cluster.add_worker("only")
    with ThreadPoolExecutor(1) as thread, dask.config.set({"distributed.comm.timeouts.connect": "2s"}):
        running = thread.submit(study, first, 20_000, journal=journal, cluster=cluster.address)
        try:
            wait_for(lambda: entries(journal) or running.done())
        finally:
            cluster.scheduler.kill()
        with pytest.raises(RuntimeError, match="is gone; run the study again"):
            running.result(timeout=120)
        with pytest.raises(semplan.InputError, match="cluster: no Dask scheduler answers"):
            study(first, 1, cluster=cluster.address)
