import datetime as dt
from decimal import Decimal
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

from fuzzgauge import SetupError
from fuzzgauge._profile.document import to_yaml
from fuzzgauge._profile.subject import Signature
from fuzzgauge._targets.kinds import assemble, read_draft
from fuzzgauge._usage.generalise import generalise
from fuzzgauge._usage.log import CallLog
from fuzzgauge._values.recipes import OMITTED, Built

SIGNATURE = Signature(names=("x", "y"), required=("y",), optional=("x",))
BERLIN = dt.datetime(2024, 7, 1, 12, tzinfo=ZoneInfo("Europe/Berlin"))


def profile_of(project, spec):
    return assemble(read_draft(project.write("p.yaml", f"target: m:f\ninputs:\n  y: 0\n  x: {spec}")), SIGNATURE)


def read(project, spec, name, text):
    project.write(name, text)
    return next(iter(CallLog(Path(name), None, profile_of(project, spec), SIGNATURE)))[1][0]


@pytest.mark.parametrize(
    ("spec", "cell", "value"),
    [
        ("{int: [0, 9]}", "7.0", 7),
        ("{int: [0, 9]}", "seven", "seven"),
        ("{int: [0, 9]}", "", OMITTED),
        ("{text: [0, 9]}", "007", "007"),
        ("{text: [0, 9]}", "", ""),
        ("{float: [0, 9]}", "3", 3.0),
        ("{float: [0, 9]}", "2,5", 2.5),
        ("{decimal: [0, 9], places: 20}", "0,12345678901234567891", Decimal("0.12345678901234567891")),
        ("{bool: 0.5}", "WAHR", True),
        ("{choice: [null, {int: [0, 9]}]}", "", None),
        ("{choice: [{int: [0, 9]}, {text: [0, 9]}]}", "12", "12"),
        ("{choice: [DE, AT]}", "DE ", "DE"),
        ("{date: [2024-01-01, 2025-01-01]}", "31.12.2024", dt.date(2024, 12, 31)),
        ("{datetime: [2024-01-01, 2025-01-01], tz: Europe/Berlin}", "2024-07-01T12:00+02:00", BERLIN),
        ("{time: [0:00, 23:00]}", "9:30", dt.time(9, 30)),
        ("{timedelta: [0, 7d]}", "1 day, 0:01:00", dt.timedelta(1, 60)),
        ("{bytes: [0, 9]}", "b'\\xff'", b"\xff"),
        ("{list: {float: [0, 9]}}", "[1, 2.5]", [1.0, 2.5]),
        ("{tuple: [{int: [0, 9]}, a]}", "(1, 'a')", (1, "a")),
        ("{list: 1}", "[print(1)]", "[print(1)]"),
        ("{build: 'm:Colour', args: [{choice: [red]}]}", "red", Built("m:Colour", ("red",))),
    ],
)
def test_a_cell_is_read_as_its_spec_wants(project, spec, cell, value):
    assert repr(read(project, spec, "c.csv", f"X;Y\n{cell};0\n")) == repr(value)


@pytest.mark.parametrize(
    ("spec", "cell", "value"),
    [
        ("{float: [0, 9]}", "3", 3.0),
        ("{choice: [{int: [0, 9]}, {text: [0, 9]}]}", '"3"', "3"),
        ("{map: [{int: [0, 9]}, {set: 1}]}", '{"2": [1]}', {2: {1}}),
        ("{dict: {on: {date: 2024-01-01}}}", '{"on": "2024-01-01"}', {"on": dt.date(2024, 1, 1)}),
        ("{build: 'm:P', args: {a: 1}}", '{"$object": ["m:P", {"a": 1}]}', Built("m:P", (1,), ("a",))),
    ],
)
def test_json_takes_the_shape_of_the_spec(project, spec, cell, value):
    assert repr(read(project, spec, "c.jsonl", f'{{"x": {cell}, "y": 0}}')) == repr(value)


def test_a_log_cannot_name_a_factory(project):
    made = read(project, "{build: 'm:P', args: [1]}", "c.jsonl", '{"x": {"$object": ["m:other", [1]]}, "y": 0}')
    assert repr(made) == "<m:other>"


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("c.csv", "x;y\n1,234;0\n", r"c.csv:2: '1,234' may be 1234 or 1.234"),
        ("c.csv", "x,yy\n1,0\n", "no column is named `y`; did you mean `yy`"),
        ("c.jsonl", '{"x": {"$date": "soon"}, "y": 0}', "c.jsonl:1: cannot read `x`: 'soon' is not a valid"),
    ],
)
def test_what_cannot_be_read_is_named(project, name, text, message):
    with pytest.raises(SetupError, match=message):
        read(project, "{float: [0, 9999]}", name, text)


@pytest.mark.parametrize(
    "values",
    [
        [*range(-900, -800), *range(800, 900, 3), None, OMITTED, True, False],
        [i / 7 for i in range(50)] + [float("nan"), float("inf")],
        [Decimal(i) / 4 for i in range(30)],
        [f"AB-{i}" for i in range(200)] + ["", "1e5", "no\n"],
        [f"{'é:# '[i % 4] * i}" for i in range(100)],
        [bytes(i) for i in range(20)],
        [b"\xff", b"a"] * 5,
        [BERLIN + dt.timedelta(i, 0, i) for i in range(20)] + [dt.datetime.fromisoformat("2024-01-01T00:00-03:30")],
        [dt.date(2024, 1, i) for i in range(1, 20)] + [dt.timedelta(i) for i in range(20)] + [dt.time(3)],
        [[1, 2], [], [(1, "a")], {"a": 1}, {"a": 2, "b": {3}}, {"a": {}}],
        [{i: str(i)} for i in range(30)],
    ],
)
def test_a_generalised_spec_holds_its_values(project, values):
    spec = profile_of(project, to_yaml([generalise(values)], flow=True).strip()[1:-1]).classes[0].spec
    assert [value for value in values if not spec.contains((value, 0))] == []


def test_a_cell_of_another_type_draws_a_notice(project):
    path = project.write("c.csv", "x,y\n45365,0\n45366,0\n")
    log = CallLog(path, None, profile_of(project, "{date: 2024-03-14}"), SIGNATURE)
    assert [values[0] for _, values in log] == ["45365", "45366"]
    assert [notice.partition(",")[0] for notice in log.notices] == ["Line 2: '45365' cannot be read as date for `x`"]
