"""From bundled schemas to specs, as a profile would give them."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import Any

from . import scalars
from .bundling import DEFINITION
from .scalars import Empty, Schema, mixed

_SCALARS = [None, {"bool": 0.5}, scalars.integers({}), scalars.numbers({}), scalars.strings({})]
_SCALAR = {"choice": _SCALARS}
_KEY = {"text": [0, 12], "alphabet": "printable"}
ANYTHING = {"choice": [*_SCALARS, {"list": _SCALAR, "length": [0, 3]}, {"map": [_KEY, _SCALAR], "length": [0, 3]}]}
_DEEPEST, _USUAL_ITEMS, _MOST_ITEMS = 25, 4, 100
_TELLS_TYPE = {
    "object": {"properties", "required", "additionalProperties", "patternProperties", "minProperties"},
    "array": {"items", "prefixItems", "minItems", "maxItems", "contains", "uniqueItems"},
    "string": {"pattern", "minLength", "maxLength", "format"},
    "number": {"minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum", "multipleOf"},
}
# The spec may give more values than these allow.
_LOOSE = {"allOf", "oneOf", "not", "if", "contains", "uniqueItems", "multipleOf", "pattern", "propertyNames"}
_LOOSE |= {"patternProperties", "dependentRequired", "dependentSchemas", "minProperties", "maxProperties"}
_LOOSE |= {"unevaluatedProperties", "unevaluatedItems"}
_STRICTER = dict.fromkeys(("minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties"), max)
_STRICTER |= dict.fromkeys(("maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties"), min)


def _types(schema: Schema) -> list[str]:
    named = schema.get("type") or [name for name, keys in _TELLS_TYPE.items() if keys & schema.keys()][:1]
    return [named] if isinstance(named, str) else list(named)


def _merged(first: Schema, second: Schema) -> Schema:
    """Holds all that both hold. Where two keywords cannot be joined, the first stands."""
    both = second | first
    for key in first.keys() & second.keys():
        a, b = first[key], second[key]
        if key in _STRICTER:
            both[key] = _STRICTER[key](a, b)
        elif key == "type":
            ours, theirs = ({*names, *["integer"] * ("number" in names)} for names in (_types(first), _types(second)))
            both[key] = sorted(ours & theirs)
        elif key == "enum":
            both[key] = [each for each in a if each in b]
        elif key in ("required", "allOf"):
            both[key] = [*a, *b]
        elif key == "properties":
            both[key] = b | a | {name: {"allOf": [a[name], b[name]]} for name in a.keys() & b.keys()}
        elif key == "items":
            both[key] = {"allOf": [a, b]}
    if both.get("type") == []:
        raise Empty
    return both


class Translator:
    """`define` gathers the named specs. Unless `is_exact`, they also give values that a validator has to sift out."""

    def __init__(self, definitions: dict[str, Any], prefix: str = "", for_requests: bool = False) -> None:
        self._definitions, self._prefix, self._for_requests = definitions, prefix, for_requests
        self.define: dict[str, Any] = {}
        self.is_exact, self.unknown_formats = True, set[str]()

    def spec(self, schema: Any, depth: int = 0) -> Any:
        """Raises Empty or Unsupported."""
        if schema is False or depth > _DEEPEST:
            raise Empty
        schema = {} if schema is True else schema
        self.is_exact &= _LOOSE.isdisjoint(schema)
        if len(schema.get("allOf", ())) == 1 and not _restricts(schema, "allOf"):
            return self.spec(schema["allOf"][0], depth + 1)
        if "$ref" in schema and not _restricts(schema, "$ref"):
            return self._named(schema["$ref"].removeprefix(DEFINITION))
        if schema.keys() & {"$ref", "allOf"}:
            self.is_exact = False
            return self.spec(self._flat(schema, depth), depth + 1)
        if branches := self._branches(schema):
            return mixed(list(self._possible(branches, depth)))
        if "const" in schema or "enum" in schema:
            self.is_exact &= not _restricts(schema, "const", "enum")
            return mixed([{"const": value} for value in ([schema["const"]] if "const" in schema else schema["enum"])])
        if len(types := _types(schema)) > 1:
            return mixed(list(self._possible([schema | {"type": name} for name in types], depth)))
        return self._of_type(types[0], schema, depth) if types else ANYTHING

    def _possible(self, schemas: list[Any], depth: int) -> Iterator[Any]:
        for schema in schemas:
            with contextlib.suppress(Empty):
                yield self.spec(schema, depth + 1)

    def _named(self, name: str) -> Any:
        if (key := self._prefix + name) not in self.define:
            self.define[key] = None  # so that a recursive use finds it
            try:
                self.define[key] = self.spec(self._definitions[name])
            except Exception:
                del self.define[key]
                raise
        return {"use": key}

    def _flat(self, schema: Any, depth: int) -> Schema:
        if schema is False or depth > _DEEPEST:
            raise Empty
        flat = {} if schema is True else dict(schema)
        parts = list(flat.pop("allOf", ()))
        parts += [self._definitions[flat.pop("$ref").removeprefix(DEFINITION)]] if "$ref" in flat else []
        for part in parts:
            flat = _merged(flat, self._flat(part, depth + 1))
        return flat

    def _branches(self, schema: Schema) -> list[Any]:
        for key in filter(schema.__contains__, ("anyOf", "oneOf", "if")):
            rest = {name: part for name, part in schema.items() if name not in (key, *["then", "else"] * (key == "if"))}
            if key == "if":
                ways = [{"allOf": [schema["if"], schema.get("then", True)]}, schema.get("else", True)]
            else:
                ways = schema[key]
            return [{"allOf": [way, rest]} if _restricts(rest) else way for way in ways] or [False]
        return []

    def _of_type(self, name: str, schema: Schema, depth: int) -> Any:
        if name == "string":
            form = schema.get("format", "")
            self.unknown_formats |= {form} - scalars.FORMATS.keys() - {*scalars.PLAIN_FORMATS}
            self.is_exact &= form not in scalars.FORMATS or schema.keys().isdisjoint({"minLength", "maxLength"})
            return scalars.strings(schema)
        if name in ("object", "array"):
            return self._object(schema, depth) if name == "object" else self._array(schema, depth)
        if name in ("integer", "number"):
            return scalars.integers(schema) if name == "integer" else scalars.numbers(schema)
        return {"bool": 0.5} if name == "boolean" else None

    def _array(self, schema: Schema, depth: int) -> Any:
        fewest = int(schema.get("minItems", 0))
        most = min(int(schema.get("maxItems", fewest + _USUAL_ITEMS)), fewest + _MOST_ITEMS)
        parts = [{"list": self.spec(each, depth + 1), "length": [1, 1]} for each in schema.get("prefixItems", ())][
            :most
        ]
        rest = schema.get("items", True)
        if "contains" in schema:
            parts.append({"list": self.spec({"allOf": [schema["contains"], rest]}, depth + 1), "length": [1, 1]})
        lengths = [max(0, fewest - len(parts)), max(0, most - len(parts))]
        parts += [{"list": item, "length": lengths} for item in self._possible([rest] * (fewest <= most), depth)]
        if lengths[0] and (not parts or parts[-1]["length"] is not lengths):
            raise Empty
        return {"join": parts} if len(parts) > 1 else parts[0] if parts else {"const": []}

    def _object(self, schema: Schema, depth: int) -> Any:
        others, required = schema.get("additionalProperties", True), list(schema.get("required", ()))
        named = dict.fromkeys(required, others) | schema.get("properties", {})
        if not named:
            return self._map(schema, others, depth)
        fields = {}
        for name, own in named.items():
            if self._for_requests and isinstance(own, dict) and own.get("readOnly"):
                continue
            if name in required:
                fields[name] = self.spec(own, depth + 1)
            else:
                fields.update((name, spec) for spec in self._possible([own], depth))
        optional = [name for name in fields if name not in required]
        return {"dict": fields} | ({"optional": optional} if optional else {})

    def _map(self, schema: Schema, others: Any, depth: int) -> Any:
        fewest = int(schema.get("minProperties", 0))
        lengths = [fewest, max(fewest, min(int(schema.get("maxProperties", _MOST_ITEMS)), fewest + _USUAL_ITEMS))]
        names = schema.get("propertyNames")
        keys = self.spec({"allOf": [{"type": "string"}, names]}, depth + 1) if names is not None else _KEY
        patterns = schema.get("patternProperties", {}).items()
        pairs = [(scalars.strings({"pattern": pattern}), own) for pattern, own in patterns] or [(keys, others)]
        maps: list[Any] = [
            {"map": [key, spec], "length": lengths} for key, own in pairs for spec in self._possible([own], depth)
        ]
        return mixed(maps or [{"const": {}}] * (not fewest))


_RESTRICTING = {
    "type",
    "enum",
    "const",
    "anyOf",
    "$ref",
    *_LOOSE,
    *_STRICTER,
    *(k for keys in _TELLS_TYPE.values() for k in keys),
}


def _restricts(schema: Schema, *apart_from: str) -> bool:
    return bool(schema.keys() & _RESTRICTING - {*apart_from})
