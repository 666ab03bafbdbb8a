"""Makes a schema stand alone, in the words of draft 2020-12. Nothing is ever fetched from an address."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from ..._files.text import read_text
from ..document import read_document

DEFINITION = "#/$defs/"
_ONE = (
    *("items", "not", "if", "then", "else", "contains", "additionalProperties", "propertyNames"),
    *("unevaluatedItems", "unevaluatedProperties"),
)
_SEVERAL = ("allOf", "anyOf", "oneOf", "prefixItems")
_NAMED = ("properties", "patternProperties", "dependentSchemas")
_DROPPED = ("$defs", "definitions", "$id", "$schema", "$anchor", "components", "example", "description", "title")


class Unsupported(Exception):
    """A schema is wrong, or cannot be drawn from. The message names the part."""


def load(path: Path) -> Any:
    """JSON or YAML."""
    try:
        return json.loads(read_text(path))
    except (ValueError, RecursionError):
        return read_document(path).data()  # which also tells the line of a mistake


def _parts(node: Any) -> Iterator[Any]:
    if isinstance(node, dict | list):
        yield node
        for part in node.values() if isinstance(node, dict) else node:
            yield from _parts(part)


def pointed(document: Any, pointer: str) -> Any:
    if pointer and pointer[0] != "/":
        marked = (each for each in _parts(document) if isinstance(each, dict))
        found = next(
            (each for each in marked if pointer == each.get("$anchor") or each.get("$id") == f"#{pointer}"), None
        )
    else:
        found = document
        for step in (unquote(each).replace("~1", "/").replace("~0", "~") for each in pointer.split("/")[1:]):
            by_step = found if isinstance(found, dict) else dict(enumerate(found)) if isinstance(found, list) else {}
            found = next((part for key, part in by_step.items() if str(key) == step), None)
    if found is None:
        raise Unsupported(f"the reference `#{pointer}` leads nowhere")
    return found


def _modern(schema: dict[str, Any]) -> dict[str, Any]:
    """OpenAPI 3.0 and the earlier drafts have other words for some things."""
    schema = {key: part for key, part in schema.items() if key not in _DROPPED}
    for bound, exclusive in ("minimum", "exclusiveMinimum"), ("maximum", "exclusiveMaximum"):
        if isinstance(schema.get(exclusive), bool) and schema.pop(exclusive) and bound in schema:
            schema[exclusive] = schema.pop(bound)
    if isinstance(schema.get("items"), list):
        schema["prefixItems"], schema["items"] = schema["items"], schema.pop("additionalItems", True)
    for name, needs in schema.pop("dependencies", {}).items():
        schema.setdefault("dependentRequired" if isinstance(needs, list) else "dependentSchemas", {})[name] = needs
    return {"anyOf": [schema, {"type": "null"}]} if schema.pop("nullable", False) is True else schema


class Bundler:
    """`definitions` gathers what the schemas refer to, each under a plain name."""

    def __init__(self, document: Any, folder: Path | None = None, on_read: Callable[[Any], object] = id) -> None:
        self._documents: dict[Path | None, Any] = {None: document}
        self._folder, self._on_read = folder, on_read
        self._names: dict[tuple[Path | None, str], str] = {}
        self.definitions: dict[str, Any] = {}

    def rewritten(self, schema: Any, file: Path | None = None) -> Any:
        if isinstance(schema, bool):
            return schema
        if not isinstance(schema, dict):
            raise Unsupported(f"a schema has to be a mapping, and `{schema!r:.40}` is none")
        for key in schema.keys() & {"$dynamicRef", "$recursiveRef"}:
            raise Unsupported(f"`{key}` is not supported")
        new = _modern(schema)
        try:
            new |= {key: self.rewritten(new[key], file) for key in _ONE if key in new}
            new |= {key: [self.rewritten(each, file) for each in new[key]] for key in _SEVERAL if key in new}
            for key in filter(new.__contains__, _NAMED):
                new[key] = {str(name): self.rewritten(each, file) for name, each in new[key].items()}
        except (TypeError, AttributeError):
            raise Unsupported(f"this is no valid schema: {schema!r:.100}") from None
        return new | {"$ref": DEFINITION + self._name(str(new["$ref"]), file)} if "$ref" in new else new

    def _name(self, reference: str, file: Path | None) -> str:
        place, _, pointer = reference.partition("#")
        own = self._documents[file]
        if place and not (isinstance(own, dict) and place == own.get("$id")):
            if re.match(r"[a-zA-Z][\w+.-]*:|//", place) or self._folder is None:
                raise Unsupported(
                    f"the reference `{reference}` is not supported, since nothing is fetched; name a file"
                )
            file = ((file.parent if file else self._folder) / unquote(place)).resolve()
            if file not in self._documents:
                self._documents[file] = load(file)
                self._on_read(self._documents[file])
        if (file, pointer) not in self._names:
            word = re.sub(r"\W", "", pointer.rpartition("/")[2], flags=re.ASCII)
            name = self._names[file, pointer] = f"{word}_{len(self._names)}"
            self.definitions[name] = self.rewritten(pointed(self._documents[file], pointer), file)
        return self._names[file, pointer]

    def alone(self, rewritten: Any) -> Any:
        """With the definitions that it needs."""
        needed, waiting = dict[str, Any](), [rewritten]
        while waiting:
            for part in _parts(waiting.pop()):
                name = str(part.get("$ref", "")).removeprefix(DEFINITION) if isinstance(part, dict) else ""
                if name in self.definitions and name not in needed:
                    needed[name] = self.definitions[name]
                    waiting.append(needed[name])
        return rewritten | {"$defs": needed} if needed else rewritten
