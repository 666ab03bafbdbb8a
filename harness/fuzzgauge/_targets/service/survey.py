"""What a loaded application says of its routes, and whether it starts and stops."""

from __future__ import annotations

import json
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from multiprocessing import Pipe
from pathlib import Path
from typing import Any

from ..._errors import SetupError
from ..._forking import unseen_fork
from ..._loading.apps import framework_of, layers
from ..._profile.routes import Route, Service, path_names
from ..._profile.schemas.bundling import load
from ..._profile.subject import Subject
from .asked import add_asked
from .client import Client, Request
from .openapi import add_declared
from .tables import SEGMENT, Entry, entries_of, mounts_of, starlette_routes

_LIFESPAN_SECONDS = 120
_LONGEST_PREFIX = 200  # ends an application that is mounted in itself
_DOCUMENTS = ("openapi.json", "swagger.json")
_CSRF = "fuzzgaugefuzzgaugefuzzgaugefuzzg"  # Django only asks that its cookie and its header agree


def _in_fork(work: Callable[[], Any]) -> Any:
    """So that the host stays as it was imported."""
    ours, theirs = Pipe()
    with unseen_fork() as pid:
        if not pid:
            try:
                signal.signal(signal.SIGALRM, signal.SIG_DFL)
                signal.alarm(_LIFESPAN_SECONDS)
                theirs.send(work())
            except BaseException as error:
                theirs.send(SetupError(f"starting and stopping the application raised {type(error).__name__}: {error}"))
            finally:
                os._exit(0)
        theirs.close()
        try:
            answer = ours.recv()
        except EOFError:
            answer = SetupError("starting and stopping the application hangs, or ends its process")
        os.waitpid(pid, 0)
    if isinstance(answer, SetupError):
        raise answer
    return answer


def _one_life(app: Any, paths: list[str]) -> Any:
    """Gives the OpenAPI document that it serves, if any."""
    client = Client(app, {})
    client.announce("startup")
    answers = [client.send(Request("GET", path, {}, b""), {}) for path in paths[:1]]
    client.announce("shutdown")
    return next(
        (json.loads(each.content) for each in answers if each.status_code == 200 and b'"paths"' in each.content), None
    )


def _add_from_tables(service: Service, entries: list[Entry]) -> None:
    for route, handlers in entries:
        if route.name.startswith("?"):
            service.notices.append(f"The pattern `{route.name[2:]}` cannot be read. A profile can name its routes.")
        elif not route.name.endswith(_DOCUMENTS):
            own = service.routes.setdefault(route.name, route)
            for name in path_names(route.name):
                own.fields.setdefault(name, SEGMENT)
            if own is route or own.is_declared:
                own.patterns = route.patterns
            else:  # two rules that differ in their converters alone
                own.fields |= {name: {"choice": [own.fields[name], spec]} for name, spec in route.fields.items()}
                own.patterns = {
                    name: f"(?:{own.patterns[name]}|{route.patterns[name]})"
                    for name in own.patterns.keys() & route.patterns.keys()
                }
            add_asked(own, handlers)


def _with_hidden_routes(app: Any) -> Any:
    """FastAPI's document, were no route left out of it."""
    routes = (getattr(each, "_effective_route", each) for each in starlette_routes(app.routes))
    hidden = [each for each in routes if hasattr(each, "dependant") and not getattr(each, "include_in_schema", True)]
    try:
        for route in hidden:
            route.include_in_schema = True
        from_routes = sys.modules["fastapi.openapi.utils"].get_openapi
        return from_routes(title="all", version="1", routes=app.routes) if hidden else None
    finally:
        for route in hidden:
            route.include_in_schema = False


def _add_fastapi(service: Service, app: Any, prefix: str) -> None:
    try:
        add_declared(service, app.openapi(), prefix=prefix)
    except SetupError:
        raise
    except Exception as error:
        raise SetupError(f"making its OpenAPI document raised {type(error).__name__}: {error}") from None
    try:
        if document := _with_hidden_routes(app):
            add_declared(service, document, prefix=prefix)
    except Exception as error:
        service.notices.append(f"The parameters of routes outside the OpenAPI document are not known: {error!r:.200}.")


def _applications(app: Any, prefix: str = "") -> Iterator[tuple[str, list[Any]]]:
    """It and those mounted in it, each with its path and its layers."""
    yield prefix, (every := list(layers(app)))
    for path, inner in {(path, id(inner)): (path, inner) for each in every for path, inner in mounts_of(each)}.values():
        if len(prefix) < _LONGEST_PREFIX and "Static" not in type(inner).__name__:
            yield from _applications(inner, prefix + path)


def service_of(subject: Subject, app: Any) -> Service:
    service, applications, entries = Service(), list(_applications(app)), list[Entry]()
    for prefix, every in applications:
        entries += (own := next(filter(None, (entries_of(each, prefix) for each in every)), []))
        if prefix and not own:
            service.notices.append(f"What is mounted at {prefix} shows no routes. A profile can name them.")
    served = [
        route.name[4:] for route, _ in entries if route.name.startswith("GET /") and route.name.endswith(_DOCUMENTS)
    ]
    may_fork = not subject.guard and threading.active_count() == 1
    document = _in_fork(lambda: _one_life(app, served)) if may_fork else None
    if subject.openapi:
        add_declared(service, load(Path(subject.openapi)), Path(subject.openapi))
    for prefix, every in applications:
        if api := next((each for each in every if "fastapi" in framework_of(each) and hasattr(each, "openapi")), None):
            _add_fastapi(service, api, prefix)
    if document:
        add_declared(service, document)
    _add_from_tables(service, entries)
    if not service.routes:
        service.routes["GET /{path}"] = Route("GET /{path}", {"path": SEGMENT}, {"path"}, patterns={"path": ".*"})
        service.notices.append(
            "The application shows no routes. Name them as the classes of a profile, or give `openapi`."
        )
    if any("django" in framework_of(each) for _, every in applications for each in every):
        service.headers = {"Cookie": f"csrftoken={_CSRF}", "X-CSRFToken": _CSRF}
    return service
