"""Installs the build that SEMPLAN_BUILD names, and uses it as an outside project would."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from shapely.geometry import LineString, Point, box

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("SEMPLAN_BUILD", ROOT / "build")).resolve()


def run(*command):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=900, check=False)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def deb(tmp_path_factory):
    if not shutil.which("dpkg-deb"):
        pytest.skip("this is not Debian or Ubuntu")
    folder = tmp_path_factory.mktemp("deb")
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", folder)
    (file,) = folder.glob("semplan_*.deb")
    return file


@pytest.fixture(scope="module", params=["cmake --install", "deb"])
def prefix(request, tmp_path_factory):
    """It is moved after it is installed, so that no path to where it was can work."""
    folder = tmp_path_factory.mktemp("prefix")
    if request.param == "deb":
        run("dpkg-deb", "--extract", request.getfixturevalue("deb"), folder)
    else:
        run("cmake", "--install", BUILD, "--prefix", folder / "usr")
    return (folder / "usr").rename(folder / "moved here")


def test_the_command_plans_an_installed_example(prefix):
    assert "Solved" in run(prefix / "bin/semplan", "plan", prefix / "share/semplan/examples/rescue.yaml", "--first")
    schema = json.loads((prefix / "share/semplan/schema/mission.schema.json").read_text())
    assert schema == json.loads(run(prefix / "bin/semplan", "schema"))


def test_the_package_needs_nothing_but_itself(prefix):
    headers = sorted((prefix / "include/semplan").iterdir())
    assert [file.name for file in headers] == sorted(file.name for file in (ROOT / "include/semplan").iterdir())
    included = {name for file in headers for name in re.findall(r'#include [<"](.*)[>"]', file.read_text())}
    assert not {name for name in included if not re.fullmatch(r"semplan/\w+\.hpp|[a-z_]+", name)}
    config = "".join(file.read_text() for file in prefix.rglob("cmake/semplan/*.cmake"))
    assert re.findall(r"find_dependency\((\w+)", config) == ["Threads"]
    assert str(ROOT) not in config


def test_the_deb_depends_on_every_library_that_its_users_link(deb, tmp_path):
    run("dpkg-deb", "--extract", deb, tmp_path)
    (targets,) = tmp_path.rglob("semplan-targets.cmake")
    libraries = re.findall(r"/[^;\"]+/(lib[^;\"/]+\.so[.\d]*)", targets.read_text())
    depends = {entry.split()[0] for entry in run("dpkg-deb", "--field", deb, "Depends").split(",")}
    assert libraries
    for library in libraries:
        assert {line.partition(":")[0] for line in run("dpkg", "--search", f"*/{library}").splitlines()} & depends
    assert not [name for name in depends if name.endswith("-dev")]


def test_an_outside_program_plans_with_its_own_models(prefix, tmp_path):
    source = prefix / "share/semplan/examples/consumer"
    run("cmake", "-S", source, "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    assert f"semplan_DIR:PATH={prefix}" in (tmp_path / "CMakeCache.txt").read_text()
    run("cmake", "--build", tmp_path)
    run(tmp_path / "valet", source / "mission.yaml", tmp_path / "plan.json")
    plan = json.loads((tmp_path / "plan.json").read_text())
    states, (speeds, steering) = (
        np.array(plan["robots"]["car"]["states"]),
        np.array(plan["robots"]["car"]["controls"]).T,
    )

    # The same models, written again.
    turns = 0.5 * speeds * np.tan(steering) / 1.2
    headings = np.cumsum([0, *turns])
    chords = 0.5 * speeds * np.sinc(turns / (2 * np.pi)) * np.exp(1j * (headings[:-1] + turns / 2))
    places = np.cumsum([3 + 3j, *chords])
    assert states[:, 0] + 1j * states[:, 1] == pytest.approx(places, abs=1e-6)
    assert LineString(states[:, :2]).distance(box(10, 0, 11, 10)) > 0.55  # Chords cut the arcs by up to 4 cm.
    assert plan["cost"] == pytest.approx(0.5 * (np.abs(speeds).sum() + 0.1 * len(speeds) + np.abs(turns).sum()))

    information, margins = np.eye(2) / 0.6**2, []
    for place, heading in zip(places[1:], headings[1:], strict=True):
        sight = 19 + 4j - place
        if 0.5 <= abs(sight) <= 6 and abs(np.angle(sight / np.exp(1j * heading))) <= np.pi / 4:
            axes = np.array([[sight.real, -sight.imag], [sight.imag, sight.real]]) / abs(sight)
            information += axes / np.square([0.05 + 0.03 * abs(sight) ** 2, 0.02 * abs(sight)]) @ axes.T
        margins.append(0.5 - abs(sight - np.exp(1j * heading)) - 2 * np.sqrt(np.linalg.inv(information).trace()))
    assert max(margins) > -1e-9
    assert box(2, 12, 5, 15).distance(Point(states[-1, :2])) < 1e-9
