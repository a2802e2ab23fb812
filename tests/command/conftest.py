import importlib
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml

ROOT = Path(__file__).resolve().parents[2]
REFERENCE = Path(os.environ.get("SEMPLAN_REFERENCE", ROOT.parent / "shared"))


class Semplan:
    """Runs the command in a scratch folder."""

    program = str(Path(os.environ.get("SEMPLAN", ROOT / "build" / "semplan")).resolve())

    def __init__(self, folder):
        self.folder = folder

    def __call__(self, *arguments, status=0):
        command = [self.program, *map(str, arguments)]
        result = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, timeout=600, check=False)
        assert result.returncode in ((0, 1) if status is None else np.atleast_1d(status)), result.stderr
        return result

    def write(self, mission):
        if isinstance(mission, Path):
            return mission
        file = self.folder / "mission.yaml"
        file.write_text(mission if isinstance(mission, str) else yaml.safe_dump(mission, sort_keys=False))
        return file

    def plan(self, mission, *flags, status=0):
        """A solved plan has also passed `semplan check`, and the reference checker if that is at hand."""
        file = self.write(mission)
        self("plan", file, "-o", "plan.json", *flags, status=status)
        plan = json.loads((self.folder / "plan.json").read_text())
        if status == 0:
            self("check", file, "plan.json")
            if REFERENCE.exists() and not is_beyond_the_reference(file.read_text(), plan):
                reference_tool("check_plan").check(file, plan)
        return plan

    def simulate(self, mission, *flags, status=0):
        """The deadline is lifted, so that the machine's speed decides nothing."""
        self("simulate", self.write(mission), "-o", "run.json", "--deadline", 1000, *flags, status=status)
        return json.loads((self.folder / "run.json").read_text())


def is_beyond_the_reference(text, plan):
    spatial = any(len(robot["states"][0]) > 3 for robot in plan["robots"].values())
    newer = r"\b(bias_sigma|robust|classified|between|endless):|localized: \w+,?\s+sigma"
    return spatial or re.search(newer, text)


def reference_tool(name):
    if str(REFERENCE / "tools") not in sys.path:
        sys.path.append(str(REFERENCE / "tools"))
    return importlib.import_module(name)


@pytest.fixture
def semplan(tmp_path):
    return Semplan(tmp_path)


@pytest.fixture
def reference():
    if not REFERENCE.exists():
        pytest.skip("the reference material is absent; see docs/development.md")
    return REFERENCE


@pytest.fixture
def make_table_mission(reference):
    return reference_tool("make_mission").make


@pytest.fixture
def examples():
    return ROOT / "examples"


@pytest.fixture
def rescue(examples):
    return examples / "rescue.yaml"
