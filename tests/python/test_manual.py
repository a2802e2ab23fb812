import re

import pytest


@pytest.mark.parametrize(("page", "shown"), [("python.md", "accomplished"), ("studies.md", "confidence intervals")])
def test_the_manuals_code_runs(examples, tmp_path, monkeypatch, capsys, page, shown):
    (tmp_path / "examples").symlink_to(examples)
    monkeypatch.chdir(tmp_path)
    text = (examples.parent / "docs" / page).read_text()
    exec("".join(re.findall(r"^```python\n(.*?)^```", text, re.MULTILINE | re.DOTALL)), {"__name__": "__main__"})
    assert shown in capsys.readouterr().out
