"""The routes in the tables of Flask, Django and Starlette. They are known by their modules, and never imported."""

from __future__ import annotations

import ast
import contextlib
import inspect
import re
import sys
from collections.abc import Iterator
from typing import Any, NamedTuple

from ..._loading.apps import framework_of
from ..._profile.hints.source import with_helpers
from ..._profile.routes import BODY, Route
from ..._profile.schemas.bundling import Unsupported
from ..._profile.schemas.scalars import FORMATS, integers, matches, numbers
from .serializers import body_of

METHODS = ("GET", "POST", "PUT", "PATCH", "DELETE")
SEGMENT = {"choice": [{"regex": "[a-z0-9]{1,8}"}, {"text": [1, 30]}, {"regex": "[1-9]"}], "weights": [3, 1, 1]}
_GROUP = re.compile(r"\(\?P<(\w+)>((?:[^()\\]|\\.|\((?:[^()\\]|\\.)*\))*)\)")


class Entry(NamedTuple):
    route: Route
    handlers: list[Any]


def _convert(route: Route, name: str, converter: Any) -> None:
    """Each framework names its converters alike, and gives them a `regex`."""
    kind, pattern = type(converter).__name__.lower(), getattr(converter, "regex", converter)
    bounds = {"minimum": None if getattr(converter, "signed", False) else 0}
    bounds |= {key: limit for key in ("minimum", "maximum") if (limit := getattr(converter, key[:3], None)) is not None}
    bounds = {key: limit for key, limit in bounds.items() if limit is not None}
    spec: Any = SEGMENT
    if kind.startswith("int") or pattern in ("[0-9]+", r"\d+"):
        spec = integers(bounds)
        route.whole_numbers.add(name)
    elif kind.startswith(("float", "uuid")):
        spec = numbers(bounds | {"maximum": 1e15}) if kind.startswith("float") else FORMATS["uuid"]
    elif isinstance(pattern, str) and not kind.startswith("path"):
        with contextlib.suppress(Unsupported):
            spec = SEGMENT if pattern.startswith("[^/]") else matches(pattern)
    route.fields[name] = spec
    route.required.add(name)
    if isinstance(pattern, str):
        route.patterns[name] = ".+" if kind.startswith("path") else re.sub(r"\((\?P<\w+>|(?!\?))", "(?:", pattern)


def _entries(methods: Any, path: str, converters: dict[str, Any], view: Any) -> Iterator[Entry]:
    owner = (
        getattr(view, "view_class", None) or getattr(view, "cls", None) or (view if isinstance(view, type) else None)
    )
    actions = getattr(view, "actions", None) or {}
    for method in METHODS:
        own = getattr(owner, actions.get(method.lower(), method.lower()), None)
        if method in methods if methods else own:
            route = Route(f"{method} {path}")
            for name, converter in converters.items():
                _convert(route, name, converter)
            if method in ("POST", "PUT", "PATCH") and (body := body_of(getattr(owner, "serializer_class", None))):
                route.fields[BODY] = body
                route.required.add(BODY)
            yield Entry(route, [each for each in [own or view] if callable(each)])


def _flask(app: Any, prefix: str) -> Iterator[Entry]:
    # There, a fixed path goes before a number, and that before a text.
    for rule in sorted(
        app.url_map.iter_rules(), key=lambda rule: sorted(each.weight for each in rule._converters.values())[::-1]
    ):
        if rule.endpoint.rpartition(".")[2] != "static":
            path = prefix + re.sub(r"<(?:[^<>]*:)?(\w+)>", r"{\1}", rule.rule)
            yield from _entries(rule.methods or METHODS, path, rule._converters, app.view_functions.get(rule.endpoint))


def starlette_routes(routes: Any) -> list[Any]:
    """A newer FastAPI keeps each included router as one entry."""
    return list(getattr(sys.modules.get("fastapi.routing"), "iter_route_contexts", iter)(routes))


def _starlette(routes: Any, prefix: str) -> Iterator[Entry]:
    for route in starlette_routes(routes):
        view = getattr(route, "endpoint", None)
        is_socket = "websocket" in type(getattr(route, "original_route", route)).__name__.lower()
        if view and not is_socket and not str(getattr(view, "__module__", "")).startswith("fastapi."):
            yield from _entries(route.methods, prefix + route.path_format, route.param_convertors, view)


def mounts_of(layer: Any) -> Iterator[tuple[str, Any]]:
    """The applications that it hands requests on to, by their paths."""
    frameworks = framework_of(layer)
    if "starlette" in frameworks:
        for route in starlette_routes(getattr(layer, "routes", ())):
            if not getattr(route, "endpoint", None) and hasattr(route, "app"):
                yield getattr(route, "path", None) or "", route.app
    elif "werkzeug" in frameworks:
        yield from getattr(layer, "mounts", {}).items()


def _methods_of_view(view: Any) -> list[str]:
    """A function view of Django gets any method, so its source has to tell."""
    if hasattr(view, "view_class") or hasattr(view, "cls"):
        return []
    try:
        source = inspect.getsource(inspect.unwrap(view)) + "".join(map(ast.unparse, with_helpers(view)))
    except (OSError, TypeError):
        return ["GET", "POST"]
    named = [method for method in METHODS[1:] if method in source]
    named = named or ["POST"] * bool(re.search(r"\.(body|method|FILES)\b", source))
    return named if "require_POST" in source else ["GET", *named]


def _django(patterns: Any, prefix: str, converters: dict[str, Any]) -> Iterator[Entry]:
    for each in patterns:
        text, own = str(each.pattern), dict(getattr(each.pattern, "converters", {}))
        if type(each.pattern).__name__ == "RegexPattern":
            own = dict(_GROUP.findall(text))
            text = re.sub(r"^\^|(\$|\\Z)$|\\(?=\W)|(?<=/)\?", "", _GROUP.sub(r"{\1}", text))
        path = prefix + re.sub(r"<(?:\w+:)?(\w+)>", r"{\1}", text)
        if hasattr(each, "url_patterns"):
            yield from _django(each.url_patterns if each.app_name != "admin" else (), path, converters | own)
        elif hasattr(each.callback, "cls") and re.search(r"drf_format_suffix|\\\.\(\?P<format>", str(each.pattern)):
            continue  # the REST framework repeats each route with a suffix such as `.json`
        elif not re.search(r"[(\[*+?|]", path):
            yield from _entries(_methods_of_view(each.callback), path, converters | own, each.callback)
        else:
            yield Entry(Route(f"? {path}"), [])


def entries_of(layer: Any, prefix: str) -> list[Entry]:
    """A route whose pattern cannot be read has `?` for its method."""
    frameworks = framework_of(layer)
    if frameworks & {"flask", "quart"} and hasattr(layer, "url_map"):
        return list(_flask(layer, prefix))
    if "starlette" in frameworks and hasattr(layer, "routes"):
        return list(_starlette(layer.routes, prefix))
    if "django" in frameworks:
        return list(_django(sys.modules["django.urls"].get_resolver().url_patterns, f"{prefix}/", {}))
    return []
