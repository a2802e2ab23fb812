"""Measures semplan, and writes the results into docs/performance.md between the markers of each part."""

import argparse
import re
import tempfile
from pathlib import Path

import beyond
import files
from harness import Bench

import execution
import planning
import python

ROOT = Path(__file__).resolve().parent.parent
PARTS = {
    part.__name__: part
    for part in [
        *(planning.tables, planning.baselines, planning.quality, planning.real, planning.scale, planning.ompl),
        *(planning.optimisations, planning.memory, execution.loop, execution.promises, execution.studies),
        *(execution.endurance, execution.mrclam, beyond.space, beyond.noise, beyond.endless),
        *(files.reading, files.pages, python.python),
    ]
}


def record(page: Path, name: str, text: str) -> None:
    between = re.compile(f"(<!-- {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    draft = page.with_suffix(".tmp")
    draft.write_text(between.sub(lambda match: f"{match[1]}\n{text}\n\n{match[2]}", page.read_text()))
    draft.replace(page)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"all by default: {', '.join(PARTS)}")
    parser.add_argument("--reference", type=Path, default=ROOT.parent / "shared", help="the reference material")
    parser.add_argument("--build", type=Path, default=ROOT / "build")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--baseline-seconds", type=float, default=2, help="for each row of `paper` and `uniform`")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()}; the parts are {', '.join(PARTS)}")
    if not (arguments.reference / "tools" / "make_mission.py").exists():
        parser.error(f"{arguments.reference} does not hold the reference material; see docs/development.md")
    for name in arguments.parts or PARTS:
        with tempfile.TemporaryDirectory() as scratch:
            bench = Bench(
                arguments.build,
                arguments.reference,
                Path(scratch),
                range(1, arguments.seeds + 1),
                arguments.baseline_seconds,
            )
            text = PARTS[name](bench)
            print(f"{name}:\n{text}", flush=True)
            print(f"{bench.judge()} plans judged valid\n", flush=True)
            record(ROOT / "docs" / "performance.md", name, text)


if __name__ == "__main__":
    main()
