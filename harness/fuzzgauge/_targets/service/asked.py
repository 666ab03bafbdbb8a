"""The query, form and JSON keys that a handler's source asks its request for."""

from __future__ import annotations

import ast
from collections.abc import Iterable
from typing import Any

from ..._profile.hints.source import with_helpers
from ..._profile.routes import BODY, FORM, Route, is_secret_name, query_label
from ..._profile.schemas.scalars import integers, mixed, strings
from ..._profile.schemas.translating import ANYTHING

Place = tuple[str, ...]  # a part of the request, and the keys that lead into it
_PARTS = dict.fromkeys(("args", "GET", "query_params", "query", "values"), "query")
_PARTS |= {"form": FORM, "POST": FORM, "json": BODY, "get_json": BODY, "data": BODY, "body": BODY, "get_data": BODY}
_PARTS |= {"headers": "header", "cookies": "cookie", "COOKIES": "cookie"}
_GETTERS = ("get", "getlist", "pop", "getall")
_NUMBER, _TEXT = integers({}), strings({})
_SET_BY_CLIENT = ("content-type", "content-length", "host", "transfer-encoding")


def _is_request(node: ast.expr) -> bool:
    return (getattr(node, "id", None) or getattr(node, "attr", None)) in ("request", "req")


def _place(node: Any, aliases: dict[str, Place]) -> Place:
    """Empty if the expression is no part of the request."""
    match node:
        case ast.Name(name):
            return aliases.get(name, ())
        case ast.Await(inner) | ast.BoolOp(_, [inner, *_]) | ast.IfExp(_, inner) | ast.NamedExpr(_, inner):
            return _place(inner, aliases)
        case ast.Attribute(owner, name) if name in _PARTS and _is_request(owner):
            return (_PARTS[name],)
        case ast.Subscript(owner, ast.Constant(str() as key)) | ast.Compare(
            ast.Constant(str() as key), [ast.In() | ast.NotIn()], [owner]
        ):
            return (*outer, key) if (outer := _place(owner, aliases)) else ()
        case ast.Call(ast.Attribute(owner, name), [ast.Constant(str() as key), *_]) if name in _GETTERS:
            return (*outer, key) if (outer := _place(owner, aliases)) else ()
        case ast.Call(ast.Attribute(_, "loads") | ast.Name("dict" | "loads"), [inner, *_]):
            return _place(inner, aliases)
        case ast.Call(ast.Attribute(owner, "decode" | "to_dict" | "dict" | "copy")):
            return _place(owner, aliases)
        case ast.Call(ast.Attribute() as function):
            return _place(function, aliases)
    return ()


def _places(handlers: Iterable[Any]) -> dict[Place, bool]:
    """Each with whether it seems to hold a number."""
    found: dict[Place, bool] = {}
    for tree in (tree for handler in handlers for tree in with_helpers(handler)):
        aliases: dict[str, Place] = {}
        assignments = (node for node in ast.walk(tree) if isinstance(node, ast.Assign | ast.AnnAssign | ast.NamedExpr))
        for node in sorted(assignments, key=lambda node: node.lineno):
            target = node.targets[0] if isinstance(node, ast.Assign) else node.target
            if isinstance(target, ast.Name) and (place := _place(node.value, aliases)):
                aliases[target.id] = place
        for part in ast.walk(tree):
            if place := _place(part, aliases):
                words = {getattr(each, "id", None) for each in ast.walk(part)}
                found[place] = found.get(place, False) or (
                    isinstance(part, ast.Call) and bool(words & {"int", "float"})
                )
            match part:
                case ast.Call(ast.Name("int" | "float"), [inner, *_]) if place := _place(inner, aliases):
                    found[place] = True
    return found


def _value(place: Place, found: dict[Place, bool]) -> Any:
    keys = dict.fromkeys(other[len(place)] for other in found if other[: len(place)] == place and other != place)
    if keys and (len(place) == 1 or place[0] == BODY):
        return {"dict": {key: mixed([_value((*place, key), found), {"default": True}], [9, 1]) for key in keys}}
    if found.get(place):
        return _NUMBER
    if place[0] == BODY:
        return mixed([_TEXT, _NUMBER, ANYTHING], [2, 2, 1])
    if place[0] in ("header", "cookie"):
        return _TEXT
    return {"const": {}} if len(place) == 1 else mixed([_TEXT, _NUMBER], [3, 1])


def add_asked(route: Route, handlers: Iterable[Any]) -> None:
    """To the fields that the route does not have yet."""
    found, has_body = _places(handlers), not route.name.startswith("GET")
    for part, *keys in found:
        if part in (BODY, FORM):
            if has_body and route.fields.keys().isdisjoint({BODY, FORM}):
                route.fields[part] = _value((part,), found)
                route.required.add(part)
        elif keys and (part == "query" or not (is_secret_name(keys[0]) or keys[0].lower() in _SET_BY_CLIENT)):
            label = query_label(route.name, keys[0]) if part == "query" else f"{part}:{keys[0]}"
            route.fields.setdefault(label, _value((part, keys[0]), found))
            route.whole_numbers |= {label} if found.get((part, keys[0])) else set()
