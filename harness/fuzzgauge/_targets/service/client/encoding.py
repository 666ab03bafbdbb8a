"""Turns a route and its fields into the bytes and headers of a request."""

from __future__ import annotations

import json
import re
from typing import Any, NamedTuple
from urllib.parse import quote, urlencode

ORIGIN, MORE = "http://localhost:8000", "(more)"  # the latter is the label of query parameters with drawn names
Step = tuple[str, dict[str, Any]]  # a route and its fields
OWN = "own-header:"  # begins the label of a header that a class gives, which goes before the shared ones


class Request(NamedTuple):
    method: str
    target: str  # the path and the query
    headers: dict[str, str]
    body: bytes


def _text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value)


def _encoded(fields: dict[str, Any]) -> str:
    pairs = [
        (name, _text(each))
        for name, value in fields.items()
        for each in (value if isinstance(value, list) else [value])
        if each is not None
    ]
    return urlencode(pairs, quote_via=quote, errors="surrogatepass")


def request_of(step: Step) -> Request:
    (method, _, path), fields = step[0].partition(" "), dict(step[1])
    for name in re.findall(r"\{([^{}]+)\}", path):
        value = quote(_text(fields.pop(name, "")), errors="surrogatepass")
        path = path.replace(f"{{{name}}}", re.sub(r"(^|(?<=/))\.(?=\.?(/|$))", "%2E", value))
    labels, body = [name for name in fields if name.startswith(("header:", OWN))], ""
    headers = {name.partition(":")[2]: _text(fields.pop(name)) for name in labels}
    headers = {name: re.sub(r"[^ -~]", "?", value).strip() for name, value in headers.items()}
    if cookies := {name[7:]: fields.pop(name) for name in list(fields) if name.startswith("cookie:")}:
        texts = (f"{name}={_text(value)}" for name, value in cookies.items() if value is not None)
        headers["Cookie"] = "; ".join(quote(text, safe="!#$%&'()*+/:<=>?@[]^`{|}", errors="replace") for text in texts)
    if "body" in fields:
        headers, body = {"Content-Type": "application/json"} | headers, json.dumps(fields.pop("body"))
    if "form" in fields:
        form = fields.pop("form")
        headers["Content-Type"] = "application/x-www-form-urlencoded"
        body = _encoded(form) if isinstance(form, dict) else quote(_text(form), errors="surrogatepass")
    query = _encoded(fields.pop(MORE, {}) | {name.removeprefix("query:"): value for name, value in fields.items()})
    return Request(method, quote(path, safe="/%:@!$&'()*+,;=") + f"?{query}" * bool(query), headers, body.encode())


def cookies_of(text: str) -> dict[str, str]:
    return {name.strip(): value for name, _, value in (each.partition("=") for each in text.split(";")) if name.strip()}


def headers_of(step: Step, request: Request, shared: dict[str, str], kept: dict[str, str]) -> dict[str, str]:
    own = {name.title(): text for name, text in request.headers.items()}
    given = {name: own[name] for label in step[1] if (name := label.removeprefix(OWN).title()) != label.title()}
    headers, jar = own | shared | given, cookies_of(own.get("Cookie", "")) | cookies_of(shared.get("Cookie", "")) | kept
    if "fuzzgauge" in headers.get("X-Csrftoken", ""):  # Django wants the two alike, also after a sign-in
        headers["X-Csrftoken"] = jar.setdefault("csrftoken", headers["X-Csrftoken"])
    return headers | ({"Cookie": "; ".join(f"{name}={value}" for name, value in jar.items())} if jar else {})
