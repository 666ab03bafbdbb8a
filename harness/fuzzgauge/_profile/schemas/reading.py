"""The kind of value `schema`."""

from __future__ import annotations

from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from ..document import Item
from .bundling import Bundler, Unsupported, load, pointed
from .scalars import Empty
from .translating import Translator


class Validates:
    """A condition that can be sent to a worker."""

    def __init__(self, schema: Any) -> None:
        self.schema = schema

    def __getstate__(self) -> dict[str, Any]:
        return {"schema": self.schema}

    @cached_property
    def _validator(self) -> Any:
        from jsonschema import Draft202012Validator

        return Draft202012Validator(self.schema)

    def __call__(self, value: Any) -> bool:
        return bool(self._validator.is_valid(value))


class Read(NamedTuple):
    spec: Any
    define: dict[str, Any]
    condition: Validates | None  # that draws have to meet too
    sources: list[Any]  # all that was read


def read_schema(item: Item, folder: Path, prefix: str) -> Read:
    from jsonschema import Draft202012Validator, SchemaError

    file, _, pointer = item.value.partition("#") if isinstance(item.value, str) else ("", "", "")
    sources = [load(folder / file) if file else item.data()]
    bundler = Bundler(sources[0], (folder / file).parent if file else folder, sources.append)
    try:
        schema = bundler.rewritten(pointed(sources[0], pointer))
        Draft202012Validator.check_schema(whole := bundler.alone(schema))
        translator = Translator(bundler.definitions, prefix)
        spec = translator.spec(schema)
    except SchemaError as error:
        raise item.error(f"this is no valid JSON Schema: at {error.json_path}, {error.message:.200}") from None
    except Unsupported as error:
        raise item.error(f"schema: {error}") from None
    except (Empty, RecursionError):
        raise item.error("schema: no value fits it, as far as fuzzgauge can tell") from None
    for name in sorted(translator.unknown_formats):
        raise item.error(f"schema: the format `{name}` is not supported; give a `pattern` in its place")
    return Read(spec, translator.define, None if translator.is_exact else Validates(whole), sources)
