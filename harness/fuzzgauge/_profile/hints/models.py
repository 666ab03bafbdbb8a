"""What pydantic and attrs say of a record's fields, beyond their hints. Neither library is imported here."""

from __future__ import annotations

import enum
from collections.abc import Callable
from dataclasses import replace
from types import SimpleNamespace
from typing import Annotated, Any, Literal

from . import scalars
from .arguments import EMPTY, Argument
from .clues import Clues
from .scalars import build

_HOST = r"[a-z][a-z0-9]{0,8}\.example\.(com|org)"  # never a real one, which the target might call
_EMAIL = r"[a-z0-9]{1,8}([.+_-][a-z0-9]{1,6})?@" + _HOST
_REST = r"(:[1-9][0-9]{1,3})?(/[a-z0-9_.-]{0,8}){0,3}(\?[a-z]{1,4}=[a-z0-9]{0,4})?"
_SCHEMES = {
    **dict.fromkeys(("AnyUrl", "Url", "AnyHttpUrl", "HttpUrl"), "https?"),
    **dict.fromkeys(("AnyWebsocketUrl", "WebsocketUrl"), "wss?"),
    **{"FtpUrl": "ftp", "PostgresDsn": "postgresql", "CockroachDsn": "cockroachdb", "AmqpDsn": "amqp"},
    **{"RedisDsn": "redis", "MongoDsn": "mongodb", "KafkaDsn": "kafka", "NatsDsn": "nats", "MySQLDsn": "mysql"},
    **{"MariaDBDsn": "mariadb", "ClickHouseDsn": "clickhouse", "SnowflakeDsn": "snowflake"},
}
_PAST, _FUTURE = ["1950-01-01", "2020-12-31"], ["2100-01-01", "2150-12-31"]
_BOUND_NAMES = {"<": "lt", "<=": "le", ">=": "ge", ">": "gt"}


def _url(name: str, pattern: str) -> Callable[[Clues], Any]:
    return lambda _: build(f"pydantic:{name}", {"regex": pattern}) | {"may_refuse": True}


def _moments(days: list[str]) -> Callable[[Clues], Any]:
    return lambda _: {"datetime": [f"{day}T00:00:00" for day in days]}


TYPES: dict[str, Callable[[Clues], Any]] = {
    **{
        name: _url(name.replace("Url", "AnyUrl") if name == "Url" else name, f"{scheme}://{_HOST}{_REST}")
        for name, scheme in _SCHEMES.items()
    },
    "FileUrl": _url("FileUrl", r"file:///fuzzed_[a-z]{1,8}"),
    "EmailStr": lambda _: {"regex": _EMAIL},
    "NameEmail": lambda _: build("pydantic:NameEmail", {"regex": "[A-Z][a-z]{1,8}"}, {"regex": _EMAIL}),
    "SecretStr": lambda clues: build("pydantic:SecretStr", scalars.text(clues)),
    "SecretBytes": lambda clues: build("pydantic:SecretBytes", scalars.binary(clues)),
    "IPvAnyAddress": lambda _: {"choice": [scalars.address(4), scalars.address(6)]},
    "IPvAnyInterface": lambda _: {"choice": [scalars.network(4, "Interface"), scalars.network(6, "Interface")]},
    "IPvAnyNetwork": lambda _: {"choice": [scalars.network(4), scalars.network(6)]},
    "AwareDatetime": lambda clues: scalars.datetime(clues) | {"tz": ["UTC", "+05:30", "-08:00"]},
    "NaiveDatetime": scalars.datetime,
    "PastDate": lambda _: {"date": _PAST},
    "FutureDate": lambda _: {"date": _FUTURE},
    "PastDatetime": _moments(_PAST),
    "FutureDatetime": _moments(_FUTURE),
    "ByteSize": lambda _: build("pydantic:ByteSize", {"int": [0, 2**40], "dist": "log"}),
    "Json": lambda _: build("json:dumps", scalars.anything(False)),
    "PaymentCardNumber": lambda _: {"choice": ["4242424242424242", "5555555555554444", "378282246310005"]},
}


def with_marks(spec: Any, metadata: tuple[Any, ...]) -> Any:
    """The spec as pydantic's marks in `Annotated` want it, where the plain type would always be refused."""
    for mark in (inner for item in metadata for inner in (item, *getattr(item, "metadata", ()))):
        kind = mark if isinstance(mark, type) else type(mark)
        if not kind.__module__.startswith("pydantic"):
            continue
        if kind.__name__ == "Json":
            return build("json:dumps", spec) | {"may_refuse": True}
        if kind.__name__ == "PathType":
            return scalars.path({"file": "file", "dir": "folder"}.get(mark.path_type, "new"))
        if kind.__name__ == "UuidVersion":
            return build("uuid:UUID", {"regex": f"[0-9a-f]{{12}}{mark.uuid_version}[0-9a-f]{{3}}[89ab][0-9a-f]{{15}}"})
        if kind.__name__ in ("EncodedStr", "EncodedBytes"):
            encoded = build("base64:b64encode", build("builtins:str.encode", scalars.text(Clues())))
            return build("builtins:bytes.decode", encoded) if kind.__name__ == "EncodedStr" else encoded
    return spec


def _key_of(name: str, field: Any, config: Any) -> str:
    """What the constructor knows the field by. Its signature shows neither a keyword nor every `validation_alias`."""
    alias = getattr(field, "validation_alias", None) or getattr(field, "alias", None)
    choices = [getattr(choice, "path", [choice]) for choice in getattr(alias, "choices", [alias])]
    keys = [path[0] for path in choices if len(path) == 1 and isinstance(path[0], str)]
    return keys[0] if keys and config.get("validate_by_alias", True) else name


def _narrowed(hint: Any, validator: Any) -> Any:
    """The hint with what one of attrs' own validators allows."""
    for inner in getattr(validator, "_validators", ()):
        hint = _narrowed(hint, inner)
    if not type(validator).__module__.startswith("attr"):
        return hint
    options = getattr(validator, "options", None)
    if isinstance(options, list | tuple | set | frozenset) and options:
        return Literal[tuple(sorted(options, key=repr))]
    if hint is EMPTY or isinstance(options, enum.EnumType):
        return options if isinstance(options, enum.EnumType) else getattr(validator, "type", hint)
    bounds = {key: getattr(validator, key, None) for key in ("min_length", "max_length", "pattern")}
    bounds["must_match_whole"] = True if bounds["pattern"] else None
    if key := _BOUND_NAMES.get(getattr(validator, "compare_op", "")):
        bounds[key] = validator.bound
    return Annotated[hint, SimpleNamespace(**bounds)] if any(v is not None for v in bounds.values()) else hint


def as_fields(kind: type, given: list[Argument]) -> list[Argument]:
    """The arguments of a constructor, mended by what the class knows of its fields."""
    keys = {}
    config = getattr(kind, "model_config", None) or getattr(kind, "__pydantic_config__", {})
    for name, field in (getattr(kind, "__pydantic_fields__", None) or getattr(kind, "model_fields", {})).items():
        keys[name] = keys[getattr(field, "alias", None) or name] = _key_of(name, field, config)
    validators = {
        getattr(field, "alias", field.name): field.validator for field in getattr(kind, "__attrs_attrs__", ())
    }
    return [
        replace(each, key=keys.get(each.name, ""), hint=_narrowed(each.hint, validators.get(each.name)))
        for each in given
    ]


def validates(record: type) -> bool:
    """Whether making one may refuse values that the fields' hints allow."""
    if any(hasattr(record, name) for name in ("__post_init__", "__attrs_post_init__", "__pydantic_validator__")):
        return True
    if any(field.validator or field.converter for field in getattr(record, "__attrs_attrs__", ())):
        return True
    written = (getattr(getattr(record, name), "__code__", None) for name in ("__init__", "__new__", "__setattr__"))
    return any(
        code and not code.co_filename.startswith("<") and "attr" not in code.co_filename.split("/") for code in written
    )
