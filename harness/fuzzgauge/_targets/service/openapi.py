"""The routes in an OpenAPI 3.0 or 3.1 document."""

from __future__ import annotations

from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from ..._errors import SetupError
from ..._profile.routes import BODY, FORM, Route, Service, path_names, query_label
from ..._profile.schemas.bundling import Bundler, Unsupported, pointed
from ..._profile.schemas.scalars import Empty
from ..._profile.schemas.translating import ANYTHING, Translator
from .tables import METHODS, SEGMENT


class _Reader:
    def __init__(self, document: Any, service: Service, folder: Path | None) -> None:
        self._document, self._service, self._bundler = document, service, Bundler(document, folder)
        self.translator = Translator(self._bundler.definitions, "openapi ", for_requests=True)

    def _followed(self, part: Any) -> Any:
        for _ in range(20):
            if "$ref" in part:
                part = pointed(self._document, part["$ref"].partition("#")[2])
        return part

    def _spec(self, route: Route, label: str, schema: Any) -> Any:
        try:
            spec = self.translator.spec(self._bundler.rewritten(schema))
        except (Unsupported, Empty) as error:
            self._service.notices.append(f"`{label}` of {route.name} gets any value: {str(error) or 'none fits it'}.")
            return ANYTHING
        known = schema if isinstance(schema, dict) else {}
        examples = [known[key] for key in ("default", "example") if known.get(key) is not None]
        examples += known["examples"] if isinstance(known.get("examples"), list) else []
        return {"choice": [spec, *({"const": each} for each in examples)]} if examples else spec

    def _parameter(self, route: Route, parameter: Any) -> None:
        name, place, schema = parameter["name"], parameter["in"], parameter.get("schema", {"type": "string"})
        label = {"path": name, "query": query_label(route.name, name)}.get(place, f"{place}:{name}")
        if place == "path" and schema.get("type") == "string":
            schema = {"minLength": 1} | schema
        route.fields[label] = self._spec(
            route, label, schema | {key: parameter[key] for key in parameter.keys() & {"example"}}
        )
        route.required |= {label} if parameter.get("required") or place == "path" else set()
        route.whole_numbers |= {label} if "'integer'" in repr(schema) else set()

    def _body(self, route: Route, body: Any) -> None:
        content = body.get("content", {})
        kinds = [(BODY, key) for key in content if "json" in key] + [(FORM, key) for key in content if "form" in key]
        for label, key in kinds[:1]:
            route.fields[label] = self._spec(route, label, content[key].get("schema", True))
            route.required.add(label)
        if content and (not kinds or kinds[0][1].startswith("multipart")):
            self._service.notices.append(f"{route.name} takes {', '.join(content)}, but no file is sent to it.")

    def _answer(self, route: Route, status: str, answer: Any) -> None:
        schemas = [each.get("schema") for key, each in answer.get("content", {}).items() if "json" in key]
        try:
            schema = self._bundler.rewritten(schemas[0]) if schemas and schemas[0] else {}
            route.answers[status if status == "default" else status.upper()] = self._bundler.alone(schema)
        except Unsupported as error:
            self._service.notices.append(f"The {status} answers of {route.name} are not checked: {error}.")

    def route(self, name: str, operation: Any, shared: list[Any]) -> Route:
        route = Route(name, dict.fromkeys(path_names(name), SEGMENT), set(path_names(name)), is_declared=True)
        for parameter in [*shared, *operation.get("parameters", ())]:
            self._parameter(route, self._followed(parameter))
        self._body(route, self._followed(operation.get("requestBody", {})))
        for status, answer in operation.get("responses", {}).items():
            self._answer(route, str(status), self._followed(answer))
        return route


def add_declared(service: Service, document: Any, file: Path | None = None, prefix: str = "") -> None:
    """Only a document from a `file` takes its prefix from `servers`. An application's own names its routes."""
    if not isinstance(document, dict) or not str(document.get("openapi", "")).startswith("3."):
        raise SetupError("this is no OpenAPI 3 document, which begins with `openapi: 3.0.3` or the like", file)
    reader, name = _Reader(document, service, file.parent if file else None), ""
    try:
        if file and document.get("servers"):
            prefix = urlsplit(document["servers"][0]["url"]).path.rstrip("/")
        for path, item in document.get("paths", {}).items():
            for method in (method for method in METHODS if method.lower() in item):
                name = f"{method} {prefix}{path}"
                service.routes[name] = reader.route(name, item[method.lower()], item.get("parameters", []))
    except (Unsupported, LookupError, TypeError, AttributeError, ValueError) as error:
        raise SetupError(
            f"the OpenAPI document cannot be read at `{name}`: {type(error).__name__}: {error}", file
        ) from None
    service.define |= reader.translator.define
    if formats := ", ".join(sorted(reader.translator.unknown_formats)):
        service.notices.append(f"These formats are not supported, so any text is sent for them: {formats}.")
