"""Holds an answer to the schema that the application declares."""

from __future__ import annotations

import contextlib
import re
from decimal import Decimal
from typing import Any


class SchemaViolation(AssertionError):
    """Its arguments are a message, and the rule that the answer breaks."""

    def __str__(self) -> str:
        return str(self.args[0])


def validator_for(schema: dict[str, Any]) -> Any:
    """Reads three keywords as OpenAPI means them."""
    from jsonschema import Draft202012Validator, validators

    usual = Draft202012Validator.VALIDATORS

    def required(validator: Any, names: list[str], value: Any, own: Any) -> Any:
        parts = own.get("properties", {})
        sent = [name for name in names if not (isinstance(parts.get(name), dict) and parts[name].get("writeOnly"))]
        return usual["required"](validator, sent, value, own)

    def multiple(validator: Any, step: float, value: Any, own: Any) -> Any:
        with contextlib.suppress(ArithmeticError):  # as floats, 19.99 is no multiple of 0.01
            if type(value) in (int, float) and Decimal(str(value)) % Decimal(str(step)):
                yield from usual["multipleOf"](validator, step, value, own)

    def pattern(*args: Any) -> Any:
        with contextlib.suppress(re.error):  # one that only JavaScript can read
            yield from usual["pattern"](*args)

    extend: Any = validators.extend
    return extend(Draft202012Validator, {"required": required, "multipleOf": multiple, "pattern": pattern})(schema)
