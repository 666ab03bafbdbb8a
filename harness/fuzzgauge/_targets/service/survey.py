"""What a loaded application says of its routes, and whether it starts and stops."""

from __future__ import annotations

import json
import os
import signal
import threading
from collections.abc import Callable
from multiprocessing import Pipe
from pathlib import Path
from typing import Any

from ..._errors import SetupError
from ..._loading.apps import framework_of, layers
from ..._profile.routes import Route, Service
from ..._profile.schemas.bundling import load
from ..._profile.subject import Subject
from .asked import add_asked
from .client import Client, Request
from .openapi import add_declared
from .tables import SEGMENT, Entry, entries_of

_LIFESPAN_SECONDS = 120
_CSRF = "fuzzgaugefuzzgaugefuzzgaugefuzzg"  # Django only asks that its cookie and its header agree


def _in_fork(work: Callable[[], Any]) -> Any:
    """So that the host stays as it was imported."""
    ours, theirs = Pipe()
    if not (pid := os.fork()):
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
        (json.loads(each.content) for each in answers if each.status_code == 200 and b'"openapi"' in each.content), None
    )


def _add_from_tables(service: Service, entries: list[Entry]) -> None:
    for route, handlers in entries:
        if route.name.startswith("?"):
            service.notices.append(f"The pattern `{route.name[2:]}` cannot be read. A profile can name its routes.")
        elif not route.name.endswith("openapi.json"):
            own = service.routes.setdefault(route.name, route)
            own.patterns = route.patterns
            add_asked(own, handlers)


def service_of(subject: Subject, app: Any) -> Service:
    service, every = Service(), list(layers(app))
    entries = next(filter(None, map(entries_of, every)), [])
    served = [
        route.name[4:] for route, _ in entries if route.name.startswith("GET /") and route.name.endswith("openapi.json")
    ]
    may_fork = not subject.guard and threading.active_count() == 1
    document = _in_fork(lambda: _one_life(app, served)) if may_fork else None
    own = next((each for each in every if "fastapi" in framework_of(each) and hasattr(each, "openapi")), None)
    if subject.openapi:
        add_declared(service, load(Path(subject.openapi)), Path(subject.openapi))
    elif own or document:
        try:
            document = own.openapi() if own else document
        except Exception as error:
            raise SetupError(f"making its OpenAPI document raised {type(error).__name__}: {error}") from None
        add_declared(service, document)
    _add_from_tables(service, entries)
    if not service.routes:
        service.routes["GET /{path}"] = Route("GET /{path}", {"path": SEGMENT}, {"path"}, patterns={"path": ".*"})
        service.notices.append(
            "The application shows no routes. Name them as the classes of a profile, or give `openapi`."
        )
    if any("django" in framework_of(each) for each in every):
        service.headers = {"Cookie": f"csrftoken={_CSRF}", "X-CSRFToken": _CSRF}
    return service
