"""Reads a profile for the peers, and refuses one that uses anything their adapters do not understand."""

import re
from typing import ClassVar

import yaml

PROFILE_KEYS = {"target", "raises", "cover", "timeout", "inputs", "classes"}
CLASS_KEYS = {"weight", "expect", "inputs"}
OPTIONS_BY_KIND = {
    "const": set(),
    "int": {"dist"},
    "float": {"dist", "nan"},
    "bool": set(),
    "choice": {"weights"},
    "text": {"alphabet"},
    "regex": set(),
    "date": set(),
    "datetime": set(),
    "list": {"length"},
    "tuple": set(),
    "dict": {"optional"},
    "grammar": set(),
    "samples": {"typos"},
}


class Unsupported(Exception):
    """The adapters cannot give a peer the same task as fuzzgauge."""


class Yaml12(yaml.SafeLoader):
    """Profiles are YAML 1.2, in which `1e9` is a number, and `off`, `08:15` and dates are strings."""

    yaml_implicit_resolvers: ClassVar[dict] = {}


for tag, pattern in {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?[0-9]+|0x[0-9a-fA-F]+",
    "float": r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?|[-+]?\.inf|\.nan",
    "merge": r"<<",
}.items():
    Yaml12.add_implicit_resolver(f"tag:yaml.org,2002:{tag}", re.compile(f"({pattern})$"), None)
Yaml12.add_constructor("tag:yaml.org,2002:int", lambda _, node: int(node.value, 16 if "x" in node.value else 10))


def read(path):
    """The profile as plain data. Inputs that go by position get their numbers as names."""
    profile = yaml.load(path.read_text(encoding="utf-8"), Yaml12)
    _allow(profile, PROFILE_KEYS)
    if missing := {"inputs", "cover"} - set(profile):
        raise Unsupported(f"the adapters need `{min(missing)}`")
    space = _inputs(profile)
    classes = []
    for one in profile.get("classes", {"all": {}}).values():
        _allow(one, CLASS_KEYS)
        expect = one.get("expect", "either")
        _allow([expect], {"accept", "either"})
        weight = float(str(one.get("weight", 1)).rstrip("%"))
        classes.append({"expect": expect, "weight": weight, "inputs": space | _inputs(one)})
    return {
        "folder": str(path.parent),
        "target": profile["target"],
        "raises": profile.get("raises", []),
        "cover": profile["cover"],
        "timeout": _seconds(profile.get("timeout", "2s")),
        "by_position": isinstance(profile["inputs"], list),
        "space": {"expect": "either", "inputs": space},
        "classes": classes,
    }


def _allow(words, understood):
    if others := set(words) - understood:
        raise Unsupported(f"the adapters do not understand `{min(map(str, others))}`")


def _seconds(duration):
    if not (match := re.fullmatch(r"([\d.]+)(ms|s)", str(duration))):
        raise Unsupported(f"the adapters do not understand the timeout `{duration}`")
    return float(match[1]) / (1000 if match[2] == "ms" else 1)


def _inputs(holder):
    inputs = holder.get("inputs", {})
    specs = dict(enumerate(inputs)) if isinstance(inputs, list) else inputs
    for spec in specs.values():
        _check(spec)
    return specs


def _check(spec):
    if not isinstance(spec, dict):
        return
    kind = next((key for key in spec if key in OPTIONS_BY_KIND), None)
    _allow(spec, {kind, *OPTIONS_BY_KIND.get(kind, ())})
    _allow([spec.get("dist", "log")], {"log"})
    if not spec.get("alphabet", "[").startswith("["):
        raise Unsupported("the adapters understand only alphabets in brackets")
    if kind == "samples" and not isinstance(spec[kind], list):
        raise Unsupported("the adapters do not read samples from files")
    if kind == "list":
        _check(spec[kind])
    elif kind in ("choice", "tuple"):
        for part in spec[kind]:
            _check(part)
    elif kind in ("dict", "grammar"):
        for part in spec[kind].values():
            _check(part)
