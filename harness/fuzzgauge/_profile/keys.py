"""Every key of the profile format. The loader takes its known keys from here, and so does the JSON Schema."""

from __future__ import annotations

from typing import Any

from .._stage_table import STAGES

Schema = dict[str, Any]

FORMAT = 1
EXPECTATIONS = ("accept", "reject", "either")

_SPEC: Schema = {"$ref": "#/$defs/spec"}
_TEXT: Schema = {"type": "string"}
_FLAG: Schema = {"type": "boolean"}
_NUMBER: Schema = {"type": ["number", "string"]}  # text for 70% and 2s
_SCALAR: Schema = {"type": ["number", "string", "boolean", "null"]}


def _list(item: Schema) -> Schema:
    return {"type": "array", "items": item}


def _several(item: Schema) -> Schema:
    return {"anyOf": [item, _list(item)]}


def _named(item: Schema) -> Schema:
    return {"type": "object", "additionalProperties": item}


def _object(keys: dict[str, Schema], *required: str) -> Schema:
    return {"type": "object", "properties": keys, "additionalProperties": False, "required": list(required)}


def _key(schema: Schema, description: str) -> Schema:
    return {**schema, "description": description}


_RANGE: Schema = {"anyOf": [_NUMBER, {**_list(_NUMBER), "minItems": 1, "maxItems": 2}]}
_ARGUMENTS: Schema = {"anyOf": [_named(_SPEC), _list(_SPEC)]}

OPTIONS: dict[str, Schema] = {
    "edges": _key({"type": "array"}, "Values to add to the boundaries."),
    "typos": _key(_NUMBER, "The chance that a string is mistyped or cut short."),
    "dist": _key({"enum": ["uniform", "log", "normal"]}, "The distribution; log is even in order of magnitude."),
    "mean": _key(_NUMBER, "The mean of dist: normal."),
    "sd": _key(_NUMBER, "The standard deviation of dist: normal."),
    "step": _key(_NUMBER, "The distance between values, counted from the lowest."),
    "nan": _key(_FLAG, "Whether NaN is in the space."),
    "places": _key(_NUMBER, "Digits after the point."),
    "p": _key(_several(_NUMBER), "The share of ones: a number, or a list from the lowest bit up."),
    "weights": _key(_list(_NUMBER), "Relative frequencies of the choices."),
    "alphabet": _key(_TEXT, "A class like '[0-9a-f]', or unicode, ascii or printable."),
    "tz": _key(
        _several({"type": ["string", "null"]}), "Time zones to choose from, by name or as +02:00; null is no zone."
    ),
    "length": _key(_RANGE, "The number of items; [0, 10] by default."),
    "optional": _key(_several(_SCALAR), "Keys that may be missing."),
    "as": _key(
        {"enum": ["text", "bytes", "int", "float"]}, "How to read each sample; `text` gives a date or time in ISO 8601."
    ),
    "column": _key(_SCALAR, "The column of a CSV or JSON Lines file."),
    "encoding": _key(_TEXT, "The file's code page, where it is not Unicode."),
    "depth": _key(_NUMBER, "The bound on recursion; 20 by default."),
    "args": _key(_ARGUMENTS, "The factory's arguments."),
    "may_refuse": _key(_FLAG, "Whether an exception from the factory discards the input; else it is a mistake."),
}

_DISTRIBUTION = ("dist", "mean", "sd")
ALTERNATIVE: dict[str, Schema] = {"weight": _NUMBER, "is": _SCALAR}
_RULE: Schema = {"anyOf": [_list({"anyOf": [_SCALAR, _object(ALTERNATIVE, "is")]}), _SPEC]}

# Each kind: what its own key takes, and its options besides `edges`.
KINDS: dict[str, tuple[Schema, tuple[str, ...]]] = {
    "const": (_key({}, "This value."), ("typos",)),
    "int": (_key(_RANGE, "A whole number from lowest to highest."), (*_DISTRIBUTION, "step")),
    "float": (_key(_RANGE, "A float from lowest to highest."), (*_DISTRIBUTION, "nan")),
    "decimal": (_key(_RANGE, "A decimal.Decimal from lowest to highest."), ("places", "dist")),
    "bool": (_key(_NUMBER, "True with this chance."), ()),
    "bits": (_key(_NUMBER, "A whole number of so many bits."), ("p",)),
    "choice": (_key(_list(_SPEC), "One of these."), ("weights", "typos")),
    "text": (_key(_RANGE, "A string of this length."), ("alphabet", "typos")),
    "bytes": (_key(_RANGE, "Bytes of this length."), ()),
    "regex": (_key(_SCALAR, "A string that matches in full."), ("typos",)),
    "date": (_key(_RANGE, "A date from first to last."), ("as",)),
    "datetime": (_key(_RANGE, "A datetime from first to last."), ("tz", "as")),
    "time": (_key(_RANGE, "A time of day from first to last."), ("tz", "as")),
    "timedelta": (_key(_RANGE, "A timedelta, in seconds or as 90m, 2h, 7d."), ("dist",)),
    "default": (_key({"const": True}, "The argument is left out."), ()),
    "list": (_key(_SPEC, "A list of these."), ("length",)),
    "set": (_key(_SPEC, "A set of these."), ("length",)),
    "tuple": (_key(_list(_SPEC), "A tuple of these."), ()),
    "dict": (_key(_named(_SPEC), "A dict with these keys."), ("optional",)),
    "map": (_key({**_list(_SPEC), "minItems": 2, "maxItems": 2}, "A dict: [keys, values]."), ("length",)),
    "join": (_key(_list(_SPEC), "Strings, bytes or lists, end to end."), ("typos",)),
    "samples": (
        _key({"type": ["string", "array"]}, "Recorded values: a file, a folder or a list."),
        ("as", "column", "encoding", "typos"),
    ),
    "grammar": (_key({**_named(_RULE), "required": ["start"]}, "A string derived from `start`."), ("depth", "typos")),
    "build": (_key(_TEXT, "What module:factory returns."), ("args", "may_refuse")),
    "strategy": (_key(_TEXT, "Values of the Hypothesis strategy module:name."), ()),
    "schema": (
        _key({"type": ["object", "string", "boolean"]}, "Values that fit this JSON Schema, or FILE#/POINTER."),
        (),
    ),
    "use": (_key(_TEXT, "A spec named under `define`."), ("typos",)),
}

CLASS: dict[str, Schema] = {
    "weight": _key(_NUMBER, "Relative frequency in real use."),
    "inputs": _key(_ARGUMENTS, "Specs for the arguments that differ from the top level."),
    "expect": _key({"enum": list(EXPECTATIONS)}, "Whether these inputs must be accepted or refused."),
    "when": _key(_TEXT, "A Python expression that narrows the class."),
    "cost": _key(_NUMBER, "Relative damage of a failure."),
    "call": _key(_TEXT, "With steps: the method to call. For a web application: the route."),
    "next": _key(_named(_NUMBER), "With steps: the weights of the following operation."),
    "observed_5xx": _key(_NUMBER, "For a web application: the share of 5xx answers in its access log."),
}
GOAL: dict[str, Schema] = {
    "failure_rate": _key(_NUMBER, "The rate to demonstrate."),
    "confidence": _key(_NUMBER, "95% by default."),
    "fault_coverage": _key(_NUMBER, "The share of faults to find, from which w follows."),
}
MODEL: dict[str, Schema] = {
    "k": _key(_NUMBER, "The shape factor."),
    "k_w": _key(_NUMBER, "The shape factor under targeted tests."),
    "ds": _key(_NUMBER, "The share of faults that one test per criterion finds."),
    "w": _key(_NUMBER, "Distinct tests wanted for each criterion."),
    "w_per_criterion": _key({"type": "boolean"}, "Give each criterion a w of its own, from the calibration."),
    "scaling": _key(_NUMBER, "Model faults' rates over real faults' rates."),
    "c": _key(_NUMBER, "Short for scaling."),
}
BOUNDARY: dict[str, Schema] = {
    "width": _key(_NUMBER, "Neighbours tried beside an edge."),
    "share": _key(_NUMBER, "How often an argument is put on an edge."),
}
COMPARE: dict[str, Schema] = {
    "tolerance": _key(_NUMBER, "By how much two floats may differ: as a share of their size, or outright."),
    "ignore": _key(_several(_TEXT), "Fields, keys and arguments that may differ."),
    "messages": _key(_FLAG, "Whether the messages of exceptions have to agree too."),
}
PROFILE: dict[str, Schema] = {
    "format": _key({"const": FORMAT}, "The version of this format."),
    "target": _key(_TEXT, "module:name, module:Class.method or path/file.py:name."),
    "raises": _key(_several(_TEXT), "Exceptions that refuse an input and are no failure."),
    "inputs": _key(_ARGUMENTS, "A spec for each argument; no stage tests outside them and the classes."),
    "argv": _key(_SPEC, "A list of words to put into sys.argv[1:], for a target that reads its command line."),
    "when": _key(_TEXT, "A Python expression that every input satisfies."),
    "define": _key(_named(_SPEC), "Named specs, for {use: NAME}."),
    "classes": _key(_named({"anyOf": [_object(CLASS), {"type": "null"}]}), "How the target is really used."),
    "profiles": _key(_named(_named(_NUMBER)), "Further usages: other weights for the same classes."),
    "steps": _key(_RANGE, "Operations in one test, for a target with memory."),
    "check": _key(_TEXT, "module:function, called as check(result, **inputs)."),
    "same_as": _key(_TEXT, "module:name of a reference that must agree."),
    "headers": _key(
        {"type": ["object", "string"]}, "For a web application: headers, or module:function that gives them."
    ),
    "reset": _key(_TEXT, "For a web application: module:function, called before each test."),
    "openapi": _key(_TEXT, "For a web application: a file with its OpenAPI document."),
    "compare": _key(_object(COMPARE), "What counts as a difference under --against."),
    "cover": _key(_several(_TEXT), "Packages or modules that get probes."),
    "corpus": _key(_TEXT, "A folder of given tests."),
    "dictionary": _key(_TEXT, "A file of words for the search, in libFuzzer's format."),
    "timeout": _key(_NUMBER, "The time limit for one test; 2s by default."),
    "memory": _key(_NUMBER, "The memory limit for one test; 2GiB by default."),
    "guard": _key(_FLAG, "Whether to stop tests that act outside a scratch folder."),
    "goal": _key(_object(GOAL), "What a run must demonstrate."),
    "model": _key(_object(MODEL), "Fixes what is otherwise estimated or assumed."),
    "stages": _key(_object(dict.fromkeys(STAGES[1:], _NUMBER)), "Shares of the budget."),
    "boundary": _key(_object(BOUNDARY), "The boundary weighting."),
    "weightings": _key(_named(_object(CLASS)), "Fault-oriented weightings, in the shape of a class."),
    "unclassified": _key({"enum": list(EXPECTATIONS)}, "The `expect` of inputs that no class holds."),
    "known": _key(_several(_TEXT), "Ids of findings that do not fail the run."),
}


def json_schema() -> Schema:
    kinds = [
        _object({kind: own, **{name: OPTIONS[name] for name in (*options, "edges")}}, kind)
        for kind, (own, options) in KINDS.items()
    ]
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "fuzzgauge profile",
        **_object(PROFILE, "target"),
        "$defs": {"spec": {"anyOf": [_SCALAR, *kinds]}},
    }
