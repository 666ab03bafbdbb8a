"""What a web application takes, as plain data."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import unquote

ROUTE = re.compile(r"(GET|POST|PUT|PATCH|DELETE|HEAD|OPTIONS) /\S*")
BODY, FORM = "body", "form"
WITHHELD = "(withheld)"  # in a profile, in place of a value from the log
NAMES_AN_ID = re.compile(r"(?i:(^|_)(id|uuid|pk|slug))$|[a-z]Id$")
_SECRET_NAME = re.compile(
    r"(?i)token|secret|pass(w|ph|c|k)|pwd|auth(?!ors?($|_))|credential|signature|sess(ion|id)|cookie|jwt|bearer|e.?mail"
    r"|(api|app|access|private|license).?key"
    r"|(^|[^a-z])(key|pass|pw|pin|[th]?otp|sig|sid|code|ip|ssn|cv[vc]|iban|[cx]srf|nonce|hmac|ticket)($|[^a-z])"
)
_SECRET_VALUE = re.compile(
    r"eyJ[\w-]{8,}|\b(sk|pk|ghp|gho|xox.|glpat)[_-][\w-]{8,}|AKIA\w{12,}|\b\d{1,3}(\.\d{1,3}){3}\b|[^@\s]@[^@\s]+\.\w"
    r"|://[^/]*@|(?i:bearer )|(?i:[0-9a-f]{1,4}:){4}|(?i:[0-9a-f]::[0-9a-f])"
)
_INNER_NAME = re.compile(r"([\w-]+)(?:=|\"\s*:)")  # in an address or JSON that is itself a value
_LONG_WORD = re.compile(r"[\w+=-]{16,}", re.ASCII)
_TURN = re.compile(r"(?=[a-z][A-Z]|[A-Za-z]\d|\d[A-Za-z])")
_SHORTEST_MASKED = 6  # to mask less would garble messages
_TURNS_OF_A_TOKEN = 4  # between digits, small letters and capitals. Words and slugs have fewer


def is_secret_name(name: str) -> bool:
    return bool(_SECRET_NAME.search(re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name))) or _is_random(name)


def _is_random(text: str) -> bool:
    return any(len(_TURN.findall(word)) >= _TURNS_OF_A_TOKEN for word in _LONG_WORD.findall(text))


def is_secret_value(value: str, is_id: bool = False) -> bool:
    """Also an address of a person or a machine. An id may look random."""
    value = unquote(unquote(value[:2000]))
    if _SECRET_VALUE.search(value) or any(map(is_secret_name, _INNER_NAME.findall(value))):
        return True
    return not is_id and _is_random(value.replace("/", "+"))


def credentials_in(headers: Mapping[str, str]) -> Iterator[str]:
    """The values of their `${NAME}`; else what follows `Bearer` or the name of a cookie."""
    for name, text in headers.items():
        variables = [os.environ.get(each, "") for each in re.findall(r"\$\{(\w+)\}", text)]
        words = re.findall(r"[^\s;=]+(?==*(?:;|$))", text) if is_secret_name(name) else []
        yield from (each for each in variables or words if len(each) >= _SHORTEST_MASKED)


def masked(text: str, secrets: Iterable[str]) -> str:
    for secret in secrets:
        text = text.replace(secret, "***")
    return text


def path_names(route: str) -> list[str]:
    return re.findall(r"\{([^{}]+)\}", route)


def query_label(route: str, name: str) -> str:
    """What a profile calls this query parameter."""
    return f"query:{name}" if name in (BODY, FORM, "together", *path_names(route)) or ":" in name else name


@dataclass
class Route:
    """Each field has a label: a name in the path or the query, `header:NAME`, `cookie:NAME`, `body` or `form`."""

    name: str  # such as "GET /items/{id}"
    fields: dict[str, Any] = field(default_factory=dict)  # their specs, as a profile would give them
    required: set[str] = field(default_factory=set)
    whole_numbers: set[str] = field(default_factory=set)
    patterns: dict[str, str] = field(default_factory=dict)  # of names in the path, where not any segment will do
    answers: dict[str, Any] = field(default_factory=dict)  # the schema of each status: "200", "4XX" or "default"
    is_declared: bool = False  # by OpenAPI


@dataclass
class Service:
    routes: dict[str, Route] = field(default_factory=dict)
    define: dict[str, Any] = field(default_factory=dict)
    headers: dict[str, str] = field(default_factory=dict)  # of every request
    notices: list[str] = field(default_factory=list)
