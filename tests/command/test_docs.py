"""What the manual points at exists."""

import re

import pytest
from conftest import ROOT


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))], ids=lambda page: page.name
)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_map_of_the_paper_names_real_files_and_tests():
    names = re.findall(r"`([^`]+)`", (ROOT / "docs" / "paper.md").read_text().partition("\n## ")[2])
    tests = "".join(file.read_text() for pattern in ("*.py", "*.cpp") for file in (ROOT / "tests").rglob(pattern))
    assert len(names) > 80
    for name in names:
        if "/" in name:
            assert (ROOT / "src" / name).exists()
        elif "." in name or name.startswith("test_"):
            assert f"({name.replace('.', ', ')})" in tests or f"def {name}(" in tests, name
