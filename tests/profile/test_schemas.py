import json
from pathlib import Path

import jsonschema
import numpy as np
import pytest

from fuzzgauge import SetupError
from fuzzgauge._profile.document import Item
from fuzzgauge._profile.schemas.scalars import FORMATS
from fuzzgauge._profile.specs import SpecReader
from fuzzgauge._values.dice import Dice

INT, TEXT = {"type": "integer"}, {"type": "string"}
SCHEMAS = [
    True,
    INT | {"exclusiveMinimum": -7.5, "maximum": 10**30, "multipleOf": 4},
    INT | {"maximum": -(10**25)},
    {"type": "number", "exclusiveMinimum": 0, "exclusiveMaximum": 1},
    {"type": "number", "multipleOf": 0.25, "minimum": 3},
    {"type": ["string", "null"], "minLength": 2, "maxLength": 3},
    {"pattern": "^[a-c]+-\\d$", "maxLength": 5},
    {"enum": [1, "a", [None], {"b": 2}]},
    {"type": "array", "items": {"enum": [1, 2, 3]}, "uniqueItems": True, "minItems": 2},
    {"prefixItems": [INT, TEXT], "items": False},
    {"items": INT, "contains": {"const": 3}},
    {"additionalProperties": INT, "propertyNames": {"pattern": "^x\\d$"}, "minProperties": 1},
    {"patternProperties": {"^n_[a-z]$": INT}, "additionalProperties": False},
    {"properties": {"next": {"$ref": "#"}, "never": False, "all": {"items": {"$ref": "#"}}}, "required": ["all"]},
    {
        "$defs": {"a b": {"properties": {"n": INT}, "required": ["n"]}},
        "$ref": "#/$defs/a%20b",
        "properties": {"n": {"minimum": 5}},
    },
    {"allOf": [{"properties": {"a": INT}, "required": ["a"]}, {"properties": {"b": TEXT}, "required": ["b"]}]},
    {"oneOf": [INT | {"maximum": 5}, INT | {"minimum": 3}], "not": {"const": 1}},
    {
        "properties": {"a": {"type": "boolean"}},
        "required": ["a"],
        "if": {"properties": {"a": {"const": True}}},
        "then": {"required": ["b"]},
    },
    *(TEXT | {"format": name} for name in FORMATS),
]


def spec_of(schema, folder=Path()):
    return SpecReader(folder, {}, str).read(Item.of({"schema": schema}, "p.yaml"))


@pytest.mark.parametrize("schema", SCHEMAS, ids=json.dumps)
def test_draws_edges_mutants_and_shrunk_values_are_valid(schema):
    spec, dice = spec_of(schema), Dice(1)
    drawn = spec.draw(np.random.default_rng(1), 30)
    values = [*drawn, *(edge.place(drawn[0], dice) for edge in dice.edges(spec)[:40])]
    values += [*(spec.mutate(value, dice) for value in drawn), *(next(spec.shrink(value), value) for value in drawn)]
    validator = jsonschema.Draft202012Validator(schema, format_checker=jsonschema.Draft202012Validator.FORMAT_CHECKER)
    for value in values:
        validator.validate(json.loads(json.dumps(value)))
    assert len(set(map(repr, drawn))) > 1


def test_files_and_the_words_of_openapi(project):
    project.write("api/all.yaml", "parts: {Size: {$ref: 'size.json'}}")
    project.write(
        "api/size.json", json.dumps(INT | {"minimum": 1, "exclusiveMinimum": True, "maximum": 3, "nullable": True})
    )
    assert set(spec_of("api/all.yaml#/parts/Size", project.folder).draw(np.random.default_rng(1), 50)) == {2, 3, None}


@pytest.mark.parametrize(
    ("schema", "words"),
    [
        ({"$ref": "https://x.invalid/a.json"}, "nothing is fetched"),
        ({"$ref": "#/nowhere"}, "leads nowhere"),
        ({"$dynamicRef": "#a"}, "not supported"),
        ({"format": "isbn"}, "format `isbn`"),
        ({"pattern": "\\p{L}"}, "pattern"),
        ({"type": "text"}, "no valid JSON Schema"),
        (INT | {"minimum": 2, "maximum": 1}, "no value fits"),
    ],
)
def test_what_cannot_be_drawn_is_named(schema, words):
    with pytest.raises(SetupError, match=words):
        spec_of(schema)
