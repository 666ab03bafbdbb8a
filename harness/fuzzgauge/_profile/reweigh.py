"""Writes weights into the text of a profile, and leaves every other character as it is."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import yaml

from .._errors import SetupError
from . import yaml12
from .document import Item, parse_document

Edit = tuple[int, int, str]  # the start and end of a stretch of the text, and what replaces it


@dataclass
class _Node:
    event: Any
    pairs: list[tuple[_Node, _Node]] = field(default_factory=list)

    def get(self, name: str) -> _Node | None:
        return next((node for key, node in self.pairs if _named(key.event) == name), None)

    def replaced(self, text: str) -> Edit:
        anchor = f"&{self.event.anchor} " if isinstance(self.event, yaml.ScalarEvent) and self.event.anchor else ""
        start, end = self.event.start_mark.index, self.event.end_mark.index
        gap = " " if start == end else ""  # an empty value stands right after its colon
        return start, end, gap + anchor + text


def _named(event: Any) -> str | None:
    """A key's name as the profile's loader sees it: the key `1.50` names the class 1.5."""
    if not isinstance(event, yaml.ScalarEvent):
        return None
    if event.style or (event.value.isalpha() and event.value.lower() not in ("true", "false", "null")):
        return str(event.value)
    return next(iter(parse_document(f"{event.value}: 0" if event.value != "<<" else "'<': 0", "").named("")))


def _tree(event: Any, events: Iterator[Any]) -> _Node:
    children = []
    if isinstance(event, yaml.CollectionStartEvent):
        while not isinstance(inner := next(events), yaml.CollectionEndEvent):
            children.append(_tree(inner, events))
    return _Node(event, list(zip(children[::2], children[1::2])) if isinstance(event, yaml.MappingStartEvent) else [])


def _set(node: _Node, values: Mapping[str, int], newline: str) -> list[Edit]:
    """Gives these keys of a mapping these values."""
    edits = [old.replaced(str(value)) for key, value in values.items() if (old := node.get(key))]
    new = [
        f"{key if re.fullmatch('[a-z_]+', key) else json.dumps(key)}: {value}"
        for key, value in values.items()
        if not node.get(key)
    ]
    if not new:
        return edits
    if isinstance(node.event, yaml.AliasEvent):
        return [node.replaced(f"{{<<: *{node.event.anchor}, {', '.join(new)}}}")]
    if isinstance(node.event, yaml.ScalarEvent):
        return [node.replaced(f"{{{', '.join(new)}}}")]
    if not node.pairs:
        return [(node.event.end_mark.index, node.event.end_mark.index, ", ".join(new))]
    first = node.pairs[0][0].event.start_mark
    gap = ", " if node.event.flow_style else newline + " " * first.column
    return [(first.index, first.index, "".join(pair + gap for pair in new)), *edits]


def _meaning(root: Item, usage: str) -> tuple[dict[str, Any], str]:
    """The weights of the usage, and the rest of the profile in a form that can be compared."""
    data = root.data()
    if usage != "default":
        weights = next(data["profiles"].pop(name) for name in list(data["profiles"]) if str(name) == usage)
    else:
        data["classes"] = {name: kind or {} for name, kind in data["classes"].items()}
        weights = {name: kind.pop("weight", None) for name, kind in data["classes"].items()}
    return {str(name): weight for name, weight in weights.items()}, repr(data)


def reweighed(text: str, file: str, usage: str, weights: Mapping[str, int]) -> str:
    """The profile's text with these weights for the usage. Raises SetupError if that would change anything else."""
    events = yaml12.events(text)
    root = _tree(next(event for event in events if isinstance(event, yaml.MappingStartEvent)), events)
    newline = next(iter(re.findall("\r\n?|\n", text)), "\n")
    section = root.get("classes" if usage == "default" else "profiles")
    changes = {name: {"weight": n} for name, n in weights.items()} if usage == "default" else {usage: {**weights}}
    nodes = [(section and section.get(name), values) for name, values in changes.items()]
    edits = [edit for node, values in nodes if node for edit in _set(node, values, newline)]
    edited = text
    for start, end, new in sorted(edits, reverse=True):
        edited = edited[:start] + new + edited[end:]
    new_weights, new_rest = _meaning(parse_document(edited, file), usage)
    _, old_rest = _meaning(parse_document(text, file), usage)
    if new_weights != weights or new_rest != old_rest:
        listed = ", ".join(f"{name}: {n}" for name, n in weights.items())
        raise SetupError(
            f"an anchor shares the weights with other values, so the file was left as it is; write them in: {listed}",
            file,
        )
    return edited
