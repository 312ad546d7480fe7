"""Runs the code of the package's pages as it stands there."""

import re

import numpy as np
import pytest

import asyspa


@pytest.mark.parametrize(
    ("page", "blocks", "printed"), [("python.md", 3, "[]"), ("worst-case.md", 1, "2.2684")]
)
def test_the_code_of_a_page_runs(root, recorded, tmp_path, monkeypatch, capsys, page, blocks, printed):
    (tmp_path / "examples").symlink_to(recorded)
    monkeypatch.chdir(tmp_path)
    text = (root / "docs" / "guides" / page).read_text(encoding="utf-8")
    code = re.findall(r"```python\n(.*?)```", text, re.S)
    for block in code:
        exec(block, {"asyspa": asyspa, "np": np})
    assert len(code) == blocks
    assert printed in capsys.readouterr().out
