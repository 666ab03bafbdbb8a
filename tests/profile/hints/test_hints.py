import collections
import datetime as dt
import importlib
import itertools
import sys
import textwrap
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from uuid import UUID

import numpy as np
import pytest
import yaml

from fuzzgauge._errors import SetupError
from fuzzgauge._profile.document import Item
from fuzzgauge._profile.hints import inputs_from_hints
from fuzzgauge._profile.specs import SpecReader
from fuzzgauge._values.recipes import realise

PRELUDE = """
import abc, collections, enum, os, socket
from dataclasses import InitVar, dataclass, field
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace as Is
from typing import *
from uuid import UUID
"""
LEFT_OUT = {"default": True}
_numbers = itertools.count()


@pytest.fixture(params=["", "from __future__ import annotations"], ids=["evaluated", "quoted"])
def module(request, tmp_path, monkeypatch):
    """Imports source as the main module of a new package, with other files beside it."""

    def load(source, files=None):
        package = tmp_path / f"hinted{next(_numbers)}"
        package.mkdir()
        for name, text in {"__init__.py": "", "main.py": source, **(files or {})}.items():
            (package / name).write_text(request.param + PRELUDE + textwrap.dedent(text))
        monkeypatch.syspath_prepend(tmp_path)
        return importlib.import_module(f"{package.name}.main")

    yield load
    for name in [name for name in sys.modules if name.startswith("hinted")]:
        del sys.modules[name]


def drawn(function, argument="x"):
    inputs, define = inputs_from_hints(function)
    dumped = yaml.safe_dump([inputs, define])
    assert yaml.safe_load(dumped) == [inputs, define] and "&id" not in dumped
    reader = SpecReader(Path(), Item.of(define, "").value, lambda item: item.value)
    return [realise(value) for value in reader.read(Item.of(inputs[argument], "")).draw(np.random.default_rng(1), 100)]


TYPES = {
    **{kind.__name__: {kind} for kind in (int, float, bool, str, bytes, bytearray, complex, Decimal, Fraction, UUID)},
    **{kind.__name__: {kind} for kind in (dt.date, dt.datetime, dt.time, dt.timedelta, list, dict, tuple, frozenset)},
    "Optional[int]": {int, type(None)},
    "int | str": {int, str},
    "Union[int, Callable[[], int]]": {int, type(lambda: 0)},
    "NewType('Id', int)": {int},
    "TypeVar('T', bound=str)": {str},
    "AnyStr": {str},
    "Deque[int]": {collections.deque},
    "DefaultDict[str, int]": {collections.defaultdict},
    "Any": {type(None), bool, int, float, str, list, dict},
}


@pytest.mark.parametrize(("hint", "types"), TYPES.items(), ids=TYPES)
def test_types(module, hint, types):
    assert set(map(type, drawn(module(f"def f(x: {hint}): ...").f))) == types


HOLDS = {
    "Sequence[int]": lambda x: all(type(item) is int for item in x),
    "tuple[int, ...]": lambda x: type(x) is tuple and all(type(item) is int for item in x),
    "tuple[int, str]": lambda x: tuple(map(type, x)) == (int, str),
    "tuple[()]": lambda x: x == (),
    "Mapping[Sequence[int], Set[Any]]": lambda x: all((type(k), type(v)) == (tuple, set) for k, v in x.items()),
    "Literal['no', 1, b'b', None]": lambda x: x in ("no", 1, b"b", None),
    "str | os.PathLike[str]": lambda x: (
        Path(x).stem == "fuzzed" if Path(x).is_absolute() else str(x).startswith("fuzzed_")
    ),
    "Annotated[int, Is(gt=0, lt=20), Is(multiple_of=5)]": lambda x: x in (5, 10, 15),
    "Annotated[int | None, Is(metadata=[Is(ge=5000)])]": lambda x: x is None or x >= 5000,
    "Annotated[int, Is(lt=-5000)]": lambda x: x < -5000,
    "Annotated[float, Is(gt=0, le=1)]": lambda x: 0 < x <= 1,
    "Annotated[float, Is(ge=0, le=1, multiple_of=0.5)]": lambda x: x in (0, 0.5, 1),
    "Annotated[Decimal, Is(gt=0, lt=1, decimal_places=1)]": lambda x: 0 < x < 1 and x * 10 % 1 == 0,
    "Annotated[str, Is(min_length=2, max_length=3)]": lambda x: len(x) in (2, 3),
    "Annotated[list[str], Is(min_length=20)]": lambda x: len(x) >= 20 and min(map(len, x)) < 20,
    "Annotated[date, Is(gt=date(2200, 1, 1))]": lambda x: x > dt.date(2200, 1, 1),
    "Annotated[timedelta, Is(gt=timedelta(0))]": lambda x: x > dt.timedelta(0),
}


@pytest.mark.parametrize(("hint", "holds"), HOLDS.items(), ids=HOLDS)
def test_values_fit_the_hint(module, hint, holds):
    assert all(map(holds, drawn(module(f"def f(x: {hint}): ...").f)))


def test_defaults(module):
    f = module("def f(a: bool = True, width=8, b=None, c: Callable = len, d=object(), *args, e=(1, 2), **kw): ...").f
    inputs, define = inputs_from_hints(f)
    assert inputs["a"] == {"choice": [LEFT_OUT, {"bool": 0.5}]}
    assert inputs["width"] == {"choice": [LEFT_OUT, {"int": [0, 100]}]}
    assert inputs["b"] == inputs["c"] == inputs["d"] == LEFT_OUT
    assert len(inputs["e"]["choice"][1]["tuple"]) == 2
    assert (list(inputs), define) == (["a", "width", "b", "c", "d", "e"], {})


def test_mostly_everyday_magnitudes(module):
    f = module("def f(x: int, count: int, text: str): ...").f
    assert 80 < sum(abs(x) <= 1000 for x in drawn(f)) < 100
    assert all(0 <= count <= 100 for count in drawn(f, "count"))
    assert sum(len(text) <= 20 for text in drawn(f, "text")) > 80


def test_enums_and_flags(module):
    m = module("""
        class Colour(enum.Enum): RED = "r"; BLUE = 2
        class Planet(enum.Enum): EARTH = (1, 2); MARS = (3, 4)
        class Mode(enum.Flag): READ = 1; WRITE = 4
        def f(x: Colour, y: Planet, z: Mode, one: Literal[Colour.RED]): ...
    """)
    assert (set(drawn(m.f)), set(drawn(m.f, "y"))) == (set(m.Colour), set(m.Planet))
    assert {mode.value for mode in drawn(m.f, "z")} == {0, 1, 4, 5}
    assert set(drawn(m.f, "one")) == {m.Colour.RED}


def test_records(module):
    m = module("""
        T = TypeVar("T")
        class Point(NamedTuple):
            x: int
            y: bool = False
        class Options(TypedDict):
            at: Point
            note: NotRequired[str]
        @dataclass
        class Box(Generic[T]):
            item: T
            seed: InitVar[bool]
            tags: list[str] = field(default_factory=list)
            hidden: int = field(init=False, default=7)
        def f(x: Box[Options], y: Box[bytes]): ...
    """)
    boxes = drawn(m.f)
    assert {tuple(box.item) for box in boxes} == {("at",), ("at", "note")}
    assert {(type(box.item["at"]), box.hidden) for box in boxes} == {(m.Point, 7)}
    assert {type(box.item) for box in drawn(m.f, "y")} == {bytes}


def test_recursive_types(module):
    m = module("""
        Json = Union[None, int, list["Json"], dict[str, "Json"]]
        @dataclass
        class Node:
            next: Optional["Node"]
        def f(x: Node, y: Json): ...
    """)
    assert set(inputs_from_hints(m.f)[1]) == {"Node", "Json"}
    assert any(node.next and node.next.next for node in drawn(m.f))
    assert any(type(y) is list and dict in map(type, y) for y in drawn(m.f, "y"))


def test_aliases_written_as_text(module):
    m = module("""
        Atom: TypeAlias = "bool | Items"
        Items: TypeAlias = "list[Atom | None]"
        Number = Optional[int]
        def f(x: Items, y: Number, width: Number): ...
    """)
    assert len(repr(inputs_from_hints(m.f))) < 1000
    assert {type(item) for items in drawn(m.f) for item in items} == {bool, list, type(None)}
    assert min(filter(None, drawn(m.f, "y"))) < 0 < min(filter(None, drawn(m.f, "width")))


def test_self_and_constructors(module):
    m = module("""
        class Shape(abc.ABC):
            @abc.abstractmethod
            def area(self): ...
        class Square(Shape):
            def __init__(self, side: Literal[3], /): self.side = side
            def area(self): ...
            def join(self, x: Shape, y: Self): ...
    """)
    for name in ("self", "x", "y"):
        assert {square.side for square in drawn(m.Square.join, name)} == {3}
    assert list(inputs_from_hints(m.Square(3).join)[0]) == ["x", "y"]


def test_names_for_type_checkers_only(module):
    source = """
        if TYPE_CHECKING:
            import not_installed
            from .other import Pair, Unit
            Units = list[Unit]
        def f(x: "Units", y: "not_installed.Thing | bool", z: "Pair", bad: "no such )" = None): ...
    """
    m = module(source, {"other.py": "Pair = tuple['Unit', 'Late']\nclass Unit(enum.Enum): M = 1\nLate = bytes"})
    assert {unit.name for units in drawn(m.f) for unit in units} == {"M"}
    assert set(drawn(m.f, "y")) == {True, False}
    assert {type(pair[1]) for pair in drawn(m.f, "z")} == {bytes}
    assert inputs_from_hints(m.f)[0]["bad"] == LEFT_OUT


def test_stub_beside_the_source(module):
    m = module("def f(x): ...", {"main.pyi": "_Way: TypeAlias = Literal['up', 'down']\ndef f(x: _Way) -> None: ..."})
    assert set(drawn(m.f)) == {"up", "down"}


@pytest.mark.skipif(sys.version_info < (3, 12), reason="needs the type statement")
def test_type_statement(module):
    m = module("type Tree[T] = T | list[Tree[T]]\ndef f[S: bytes](x: Tree[bool], y: S): ...")
    assert set(map(type, drawn(m.f))) == {bool, list}
    assert set(map(type, drawn(m.f, "y"))) == {bytes}


@pytest.mark.parametrize(
    ("hint", "why"),
    [
        ("", "no type hint"),
        (": 'Absent'", "cannot be"),
        (": socket.socket", "no values are known for socket"),
        (": Annotated[int, Is(gt=1, lt=2)]", "leave no value"),
        (": Loop", "every Loop needs another"),
    ],
)
def test_required_argument_without_a_usable_hint(module, hint, why):
    f = module(f"@dataclass\nclass Loop: again: 'Loop'\ndef f(x{hint}, y: bool): ...").f
    with pytest.raises(SetupError, match=f"`x` .*{why}.*add a type hint.*`inputs`"):
        inputs_from_hints(f)
    assert inputs_from_hints(f, only=["y"]) == ({"y": {"bool": 0.5}}, {})
