"""From Python 3.14 a hint may name, without quotes, what only a type checker imports."""

import runpy
import sys

import pytest

import fuzzgauge

pytestmark = pytest.mark.skipif(sys.version_info < (3, 14), reason="needs Python 3.14")

CODE = """
import dataclasses
from typing import TYPE_CHECKING, Literal, NamedTuple, NotRequired, TypedDict
if TYPE_CHECKING:
    from collections.abc import Sequence
    from decimal import Decimal

class Row(TypedDict):
    price: Decimal
    sizes: NotRequired[Sequence[int]]
    node: Node

@dataclasses.dataclass
class Node:
    marks: Sequence[Literal["x", "y"]]

class Pair(NamedTuple):
    left: Decimal | list[int]

type Prices[T] = dict[T, Decimal]

def f[N: Decimal](row: Row, pair: Pair, prices: Prices[bool], number: N) -> Decimal:
    from decimal import Decimal
    assert all(type(price) is Decimal for price in (row["price"], number, *prices.values()))
    assert all(type(size) is int for size in row.get("sizes", ())) and set(row["node"].marks) <= {"x", "y"}
    assert type(pair.left) in (Decimal, list) and set(prices) <= {False, True}
    if "sizes" not in row and type(pair.left) is list:
        raise KeyError
"""


def test_a_run_from_hints_finds_what_they_mean(project):
    project.write("subject.py", CODE)
    report = fuzzgauge.run("subject:f", tests=300, stages="use", seed=1, jobs=1)
    assert [finding.error for finding in report.findings] == ["KeyError"]


def test_such_a_function_can_be_recorded(project):
    from fuzzgauge._usage.recording import _places

    function = runpy.run_path(str(project.write("subject.py", CODE)))["f"]
    assert _places(function, 0) == ("row", "pair", "prices", "number")
