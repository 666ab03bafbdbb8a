"""The bodies that the Django REST framework's serializers take."""

from __future__ import annotations

import contextlib
import json
from typing import Any

from ..._profile.schemas.scalars import FORMATS, integers, numbers, strings
from ..._profile.schemas.translating import ANYTHING

_LIMITS = {"min_value": "minimum", "max_value": "maximum", "min_length": "minLength", "max_length": "maxLength"}
_FORMATS = {"Email": "email", "URL": "uri", "UUID": "uuid", "Date": "date", "DateTime": "date-time", "Time": "time"}


def body_of(serializer: Any) -> Any:
    """None where that cannot be told."""
    with contextlib.suppress(Exception):  # it may need a request to be made
        fields = {name: each for name, each in serializer().fields.items() if not each.read_only}
        specs = {name: _spec_of(each) for name, each in fields.items()}
        return {"dict": specs, "optional": [name for name, each in fields.items() if not each.required]}
    return None


def _spec_of(field: Any) -> Any:
    kinds = {base.__name__.removesuffix("Field") for base in type(field).__mro__}
    limits = {key: own for name, key in _LIMITS.items() if (own := getattr(field, name, None)) is not None}
    if "ListSerializer" in kinds or kinds & {"List", "ManyRelated"}:
        return {"list": _spec_of(getattr(field, "child", None) or field.child_relation), "length": [0, 3]}
    if "Serializer" in kinds:
        return body_of(type(field)) or ANYTHING
    if "Choice" in kinds and field.choices:
        return {"choice": [{"const": json.loads(json.dumps(each, default=str))} for each in field.choices]}
    for kind in kinds & _FORMATS.keys():
        return FORMATS[_FORMATS[kind]]
    if kinds & {"Integer", "Decimal", "Related"}:
        return integers(limits)
    if kinds & {"Float", "Boolean"}:
        return numbers(limits) if "Float" in kinds else {"bool": 0.5}
    return strings({"minLength": int(not field.allow_blank)} | limits) if "Char" in kinds else ANYTHING
