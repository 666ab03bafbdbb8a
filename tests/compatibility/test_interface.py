"""A program written for a release keeps working. The lists in `released` are never written again."""

import runpy
from pathlib import Path

import pytest

HERE = Path(__file__).parent


@pytest.mark.parametrize("path", sorted(HERE.glob("released/*.txt")), ids=lambda path: path.stem)
def test_nothing_is_gone_and_nothing_more_is_needed(path):
    then, now = set(path.read_text().splitlines()), runpy.run_path(str(HERE / "interface.py"))["interface"]()
    assert {line for line in then - now if " needs " not in line} == set()
    assert {line for line in now - then if " needs " in line and line.split()[0] in then} == set()
