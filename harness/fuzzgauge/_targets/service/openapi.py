"""The routes in an OpenAPI 3.0, 3.1 or Swagger 2 document."""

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
        self.translator = Translator(self._bundler.definitions, f"openapi {len(service.define)} ", for_requests=True)

    def followed(self, part: Any) -> Any:
        for _ in range(20):
            if "$ref" in part:
                if not part["$ref"].startswith("#"):
                    raise Unsupported(f"only a schema may lie in another file, as `{part['$ref']}` does")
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
        is_repeated = place == "query" and parameter.get("style", "form") == "form" and parameter.get("explode", True)
        if (shape := self.followed(schema).get("type")) == "object" or (shape == "array" and not is_repeated):
            self._service.notices.append(
                f"`{label}` of {route.name} is not sent in its style. A profile can give its text."
            )
        route.required |= {label} if parameter.get("required") or place == "path" else set()
        route.whole_numbers |= {label} if "'integer'" in repr(schema) else set()

    def _body(self, route: Route, body: Any) -> None:
        content = body.get("content", {})
        kinds = [(BODY, key) for key in content if "json" in key] + [(FORM, key) for key in content if "form" in key]
        for label, key in kinds[:1]:
            route.fields[label] = self._spec(route, label, content[key].get("schema", True))
            route.required.add(label)
            if label == BODY and "application/json" not in content:
                route.fields["header:Content-Type"] = {"const": key}
                route.required.add("header:Content-Type")
        if content and (not kinds or kinds[0][1].startswith("multipart")):
            self._service.notices.append(f"{route.name} takes {', '.join(content)}, but no file is sent to it.")

    def _answer(self, route: Route, status: str, answer: Any) -> None:
        schemas = [each.get("schema") for key, each in answer.get("content", {}).items() if "json" in key]
        try:
            schema = self._bundler.rewritten(schemas[0]) if schemas and schemas[0] else {}
            route.answers[status if status == "default" else status.upper()] = self._bundler.alone(schema)
        except Unsupported as error:
            self._service.notices.append(f"The {status} answers of {route.name} are not checked: {error}.")

    def route(self, name: str, operation: Any) -> Route:
        route = Route(name, dict.fromkeys(path_names(name), SEGMENT), set(path_names(name)), is_declared=True)
        for parameter in operation["parameters"]:
            self._parameter(route, parameter)
        self._body(route, self.followed(operation.get("requestBody", {})))
        for status, answer in operation.get("responses", {}).items():
            self._answer(route, str(status), self.followed(answer))
        return route


def _from_swagger(operation: Any) -> Any:
    """In the words of version 3. Its answers are left out, since version 2 cannot say that a value may be null."""
    parameters, form, content = [], dict[str, Any](), dict[str, Any]()
    for each in operation["parameters"]:
        schema = {key: part for key, part in each.items() if key not in ("name", "in", "required")}
        if each["in"] == "body":
            content["application/json"] = {"schema": each.get("schema", True)}
        elif each["in"] == "formData":
            form[each["name"]] = schema
        else:
            parameters.append(each | {"schema": schema, "explode": each.get("collectionFormat") == "multi"})
    content |= {"application/x-www-form-urlencoded": {"schema": {"properties": form}}} if form else {}
    return {"parameters": parameters, "requestBody": {"content": content}}


def add_declared(service: Service, document: Any, file: Path | None = None, prefix: str = "") -> None:
    """Only a document from a `file` takes its prefix from `servers`. An application's own names its routes."""
    is_swagger = isinstance(document, dict) and str(document.get("swagger")).startswith("2")
    if not is_swagger and not (isinstance(document, dict) and str(document.get("openapi", "")).startswith("3.")):
        raise SetupError("this is no OpenAPI document, which begins with `openapi: 3.0.3` or the like", file)
    reader, name = _Reader(document, service, file.parent if file else None), ""
    try:
        if file and document.get("servers"):
            prefix = urlsplit(document["servers"][0]["url"]).path.rstrip("/")
        prefix += document.get("basePath", "").rstrip("/")
        for path, item in document.get("paths", {}).items():
            name, item = path, reader.followed(item) if path.startswith("/") else {}
            for method in (method for method in METHODS if method.lower() in item):
                name = f"{method} {prefix}{path}"
                if name not in service.routes:
                    operation = item[method.lower()]
                    parameters = [*item.get("parameters", []), *operation.get("parameters", [])]
                    operation = operation | {"parameters": list(map(reader.followed, parameters))}
                    service.routes[name] = reader.route(name, _from_swagger(operation) if is_swagger else operation)
    except (Unsupported, LookupError, TypeError, AttributeError, ValueError) as error:
        raise SetupError(
            f"the OpenAPI document cannot be read at `{name}`: {type(error).__name__}: {error}", file
        ) from None
    service.define |= reader.translator.define
    if formats := ", ".join(sorted(reader.translator.unknown_formats)):
        service.notices.append(f"These formats are not supported, so any text is sent for them: {formats}.")
