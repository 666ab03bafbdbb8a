"""What a web application takes, as plain data."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any

ROUTE = re.compile(r"(GET|POST|PUT|PATCH|DELETE|HEAD|OPTIONS) /\S*")
BODY, FORM = "body", "form"
_SECRET_NAME = re.compile(
    r"(?i)token|secret|passw|pwd|auth(?!ors?($|_))|credential|signature|session|cookie|api.?key|jwt|bearer|e.?mail"
    r"|(^|[^a-z])(key|pass|pin|otp|sig|sid|code|ip|ssn|csrf|nonce|hmac|ticket)($|[^a-z])"
)
_SECRET_VALUE = re.compile(
    r"eyJ[\w-]{8,}|\b(sk|pk|ghp|gho|xox.|glpat)[_-][\w-]{8,}|AKIA\w{12,}|\b\d{1,3}(\.\d{1,3}){3}\b|[^@\s]+@[^@\s]+\.\w"
    r"|(?=[\w+=]*\d)(?=[\w+=]*[A-Za-z])[A-Za-z0-9+=]{24,}|(?i:bearer |(token|secret|password|key)=)"
    r"|(?i:[0-9a-f]{1,4}:){4}|(?i:[0-9a-f]::[0-9a-f])"
)


def is_secret_name(name: str) -> bool:
    return bool(_SECRET_NAME.search(re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name)) or is_secret_value(name))


def is_secret_value(value: str) -> bool:
    """Also an address of a person or a machine."""
    return bool(_SECRET_VALUE.search(value[:2000]))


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
