"""Measures the planner on the paper's scalability tables, the city and the warehouse, and prints Markdown tables.

Every plan is judged by the reference checker, which shares no code with semplan.
"""

import argparse
import json
import math
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

# Robots, landmarks, time step, and the published minutes to the first plan.
ROWS = [
    *[(1, 15, 0.1, 0.66), (1, 30, 0.1, 0.88), (5, 15, 0.1, 1.94), (5, 30, 0.1, 2.68), (20, 15, 0.1, 8.74)],
    *[(20, 30, 0.1, 10.32), (40, 15, 0.1, 14.68), (40, 30, 0.1, 16.43), (100, 15, 0.1, 33.32), (100, 30, 0.1, 38.42)],
    *[(1, 15, 0.5, 0.12), (1, 30, 0.5, 0.21), (5, 15, 0.5, 0.48), (5, 30, 0.5, 0.58), (20, 15, 0.5, 2.33)],
    *[(20, 30, 0.5, 2.65), (40, 15, 0.5, 7.77), (40, 30, 0.5, 7.81), (100, 15, 0.5, 15.41), (100, 30, 0.5, 20.56)],
    *[(10, 10, 0.5, 0.94), (10, 45, 0.5, 2.98), (10, 60, 0.5, 3.94), (10, 75, 0.5, 5.41)],
]


@dataclass(frozen=True)
class Result:
    solved: bool
    first_plan: float  # seconds
    seconds: float
    distance: float
    megabytes: float
    reason: str


@dataclass(frozen=True)
class Bench:
    semplan: Path
    reference: Path
    scratch: Path

    def table_mission(self, robots: int, landmarks: int, step: float, seed: int) -> Path:
        mission = self.scratch / "mission.yaml"
        generator = self.reference / "tools" / "make_mission.py"
        command = [sys.executable, str(generator), str(robots), str(landmarks), str(step), "--seed", str(seed)]
        mission.write_bytes(subprocess.check_output(command))
        return mission

    def plan(self, mission: Path, *flags: str) -> Result:
        output, usage = self.scratch / "plan.json", self.scratch / "usage"
        output.unlink(missing_ok=True)
        command = [str(self.semplan), "plan", str(mission), "-o", str(output), *flags]
        subprocess.run(["time", "-q", "-f", "%M", "-o", str(usage), *command], capture_output=True, check=False)
        plan = json.loads(output.read_text())
        solved = plan["status"] == "solved"
        if solved:
            checker = self.reference / "tools" / "check_plan.py"
            subprocess.run([sys.executable, "-B", checker, mission, output], stdout=subprocess.DEVNULL, check=True)
        return Result(
            solved,
            plan["stats"].get("seconds_to_first_plan", math.inf),
            plan["stats"]["seconds"],
            plan.get("distance", math.inf),
            int(usage.read_text()) / 1024,
            plan.get("reason", ""),
        )


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*titles: str) -> None:
    print()
    print_row(*titles)
    print_row(*["---"] * len(titles))


def tables(bench: Bench, seeds: range) -> None:
    print_header(
        "robots", "landmarks", "step", "published", "solved", "median", "slowest", "speed-up", "least", "memory"
    )
    gains = []
    for robots, landmarks, step, minutes in ROWS:
        results = [bench.plan(bench.table_mission(robots, landmarks, step, seed), "--first") for seed in seeds]
        times = [result.first_plan for result in results]
        gains.append(60 * minutes / statistics.median(times))
        print_row(
            *(robots, landmarks, step, f"{60 * minutes:.1f} s", f"{sum(r.solved for r in results)}/{len(results)}"),
            *(f"{1000 * statistics.median(times):.2f} ms", f"{1000 * max(times):.2f} ms"),
            *(
                f"{gains[-1]:,.0f}x",
                f"{60 * minutes / max(times):,.0f}x",
                f"{max(r.megabytes for r in results):.0f} MB",
            ),
        )
    print(f"\nThe geometric mean of the speed-ups is {statistics.geometric_mean(gains):,.0f}x.")


def missions(bench: Bench, seeds: range) -> None:
    print_header("mission", "solved", "first plan", "slowest", "its distance", "default effort", "its distance")
    for name in ("city", "warehouse"):
        mission = bench.reference / "missions" / f"{name}.yaml"
        first = [bench.plan(mission, "--first", "--seed", str(seed)) for seed in seeds]
        improved = [bench.plan(mission, "--seed", str(seed)) for seed in seeds]
        print_row(
            *(name, f"{sum(result.solved for result in first)}/{len(first)}"),
            f"{1000 * statistics.median(result.first_plan for result in first):.1f} ms",
            f"{1000 * max(result.first_plan for result in first):.1f} ms",
            f"{statistics.median(result.distance for result in first):.1f} m",
            f"{1000 * statistics.median(result.seconds for result in improved):.0f} ms",
            f"{statistics.median(result.distance for result in improved):.1f} m",
        )


def baselines(bench: Bench, seeds: range) -> None:
    def outcome(mission: Path, planner: str) -> str:
        result = bench.plan(mission, "--first", "--planner", planner, "--time-limit", "60", "--memory-limit", "12000")
        if result.solved:
            return f"{result.first_plan:.1f} s"
        return f"out of memory after {result.seconds:.0f} s" if "memory" in result.reason else "no plan"

    print_header("robots", "landmarks", "step", "`paper`", "`uniform`")
    for robots, landmarks, step, _ in ROWS:
        mission = bench.table_mission(robots, landmarks, step, seeds[0])
        print_row(robots, landmarks, step, outcome(mission, "paper"), outcome(mission, "uniform"))


def main() -> None:
    parts = {"tables": tables, "missions": missions, "baselines": baselines}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--reference", type=Path, default=ROOT.parent / "shared", help="the reference material")
    parser.add_argument("--semplan", type=Path, default=ROOT / "build" / "semplan")
    parser.add_argument("--seeds", type=int, default=10)
    arguments = parser.parse_args()
    if not (arguments.reference / "tools" / "make_mission.py").exists():
        parser.error(f"{arguments.reference} does not hold the mission generator; see docs/performance.md")
    with tempfile.TemporaryDirectory() as scratch:
        for part in arguments.parts:
            parts[part](Bench(arguments.semplan, arguments.reference, Path(scratch)), range(1, arguments.seeds + 1))


if __name__ == "__main__":
    main()
