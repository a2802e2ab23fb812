import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import semplan

ROOT = Path(__file__).resolve().parents[2]
USE = """if True:
    import importlib.util, pathlib, sys, semplan
    package = pathlib.Path(semplan.__file__).parent
    assert package.is_relative_to(sys.prefix) and (package / "py.typed").exists() and (package / "_core.pyi").exists()
    assert not any(map(importlib.util.find_spec, ["distributed", "gtsam", "rotorpy", "rclpy", "mcap"]))
    mission = semplan.Mission.load("mission.yaml")
    assert semplan.study(mission, 2).runs["seed"].tolist() == [1, 2]
    print(semplan.plan(mission).to_json())"""


def test_the_stub_is_that_of_the_bindings(start, tmp_path):
    assert start(ROOT / "tools" / "write_stub.py", "fresh.pyi").wait() == 0
    stub = Path(semplan.__file__).with_name("_core.pyi")
    assert stub.read_text() == (tmp_path / "fresh.pyi").read_text(), "run tools/build-python"


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_a_clean_environment_gets_the_module_and_the_command(source, tmp_path, examples):
    """From git, pip takes the last commit, and not the files as they are now."""
    if "SEMPLAN_WHEEL" not in os.environ:
        pytest.skip("no wheel was built; run `make test-python`")
    if source == "git" and not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    # pip clones into TMPDIR. With these, ccache sees the paths that it saw in the checkout.
    cached = {"TMPDIR": str(tmp_path), "CCACHE_BASEDIR": str(tmp_path), "SKBUILD_BUILD_DIR": "build-wheel"}
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"} | cached

    def run(*command):
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True, timeout=1800)

    programs = tmp_path / "env" / "bin"
    run(sys.executable, "-m", "venv", "env")
    package = os.environ["SEMPLAN_WHEEL"] if source == "wheel" else f"git+{ROOT.as_uri()}"
    run(programs / "pip", "install", "--no-compile", package)
    (tmp_path / "mission.yaml").write_bytes((examples / "rescue.yaml").read_bytes())
    by_module = json.loads(run(programs / "python", "-c", USE))
    by_command = json.loads(run(programs / "semplan", "plan", "mission.yaml", "-o", "-"))
    assert by_module["status"] == "solved"
    assert by_module["robots"] == by_command["robots"]
    assert semplan.__version__ in run(programs / "semplan", "--version")
