"""Sends requests to an application in this process. Exported tests carry a copy, so it imports nothing of ours."""

from __future__ import annotations

import asyncio
import contextlib
import functools
import inspect
import json
import logging
import os
import re
import sys
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple
from urllib.parse import quote, urlencode

ORIGIN, MORE = "http://localhost:8000", "(more)"  # the latter is the label of query parameters with drawn names
EARLIER = "earlier"  # the value (EARLIER, n) stands for the nth latest fitting id in the answers so far
Step = tuple[str, dict[str, Any]]  # a route and its fields
_ID = re.compile(r"(?i)(^|_)(id|uuid|pk|slug|key)$|[a-z]Id$")
_CAUGHT: list[BaseException] = []
# The frameworks make their answer to an exception while they handle it.
_ANSWERS = {"starlette.responses": "Response", "werkzeug.sansio.response": "Response"}
_ANSWERS |= {"django.http.response": "HttpResponseBase"}


class Request(NamedTuple):
    method: str
    target: str  # the path and the query
    headers: dict[str, str]
    body: bytes


class ServerError(AssertionError):
    """A 5xx with no exception behind it."""


class SchemaViolation(AssertionError):
    """Its arguments are a message, and the rule that the answer breaks."""

    def __str__(self) -> str:
        return str(self.args[0])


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


def linked(step: Step, id_for: Callable[[str, int], Any]) -> Step:
    """With an id in place of each reference to an earlier answer."""

    def filled(fields: dict[str, Any], depth: int) -> dict[str, Any]:
        return {
            name: id_for(name, value[1])
            if type(value) is tuple
            else filled(value, 0)
            if depth and type(value) is dict
            else value
            for name, value in fields.items()
        }

    return step[0], filled(step[1], 1)


def request_of(step: Step) -> Request:
    (method, _, path), fields = step[0].partition(" "), dict(step[1])
    for name in re.findall(r"\{([^{}]+)\}", path):
        value = quote(_text(fields.pop(name, "")), errors="surrogatepass")
        path = path.replace(f"{{{name}}}", re.sub(r"(^|(?<=/))\.(?=\.?(/|$))", "%2E", value))
    headers, body = {name[7:]: _text(fields.pop(name)) for name in list(fields) if name.startswith("header:")}, ""
    headers = {name: re.sub(r"[^ -~]", "?", value).strip() for name, value in headers.items()}
    if cookies := {name[7:]: fields.pop(name) for name in list(fields) if name.startswith("cookie:")}:
        headers["Cookie"] = _encoded(cookies).replace("&", "; ")
    if "body" in fields:
        headers["Content-Type"], body = "application/json", json.dumps(fields.pop("body"))
    if "form" in fields:
        form = fields.pop("form")
        headers["Content-Type"] = "application/x-www-form-urlencoded"
        body = _encoded(form) if isinstance(form, dict) else quote(_text(form), errors="surrogatepass")
    query = _encoded(fields.pop(MORE, {}) | {name.removeprefix("query:"): value for name, value in fields.items()})
    return Request(method, quote(path, safe="/%:@!$&'()*+,;=") + f"?{query}" * bool(query), headers, body.encode())


def _note_handled(owner: Any, name: str) -> None:
    original = getattr(owner, name)

    @functools.wraps(original)
    def noting(*args: Any, **named: Any) -> Any:
        _CAUGHT.extend(filter(None, [sys.exception()]))
        return original(*args, **named)

    setattr(owner, name, noting)


@functools.cache
def _watch_handlers() -> None:
    for module, name in _ANSWERS.items():
        if module in sys.modules:
            _note_handled(getattr(sys.modules[module], name), "__init__")
    if "flask" in sys.modules:
        _note_handled(sys.modules["flask"].Flask, "handle_user_exception")
    if "django.core.signals" in sys.modules:  # it handles an error of its own while it makes the answer
        sys.modules["django.core.signals"].got_request_exception.connect(
            lambda **_: _CAUGHT.extend(filter(None, [sys.exception()])), weak=False
        )
    _note_handled(logging.Logger, "exception")


def _behind(error: BaseException) -> BaseException:
    """As where a handler turns what it has caught into `HTTPException(500)`."""
    is_answer = any(base.__name__ in ("HTTPException", "APIException") for base in type(error).__mro__)
    return (is_answer and (error.__cause__ or error.__context__)) or error


def _ids(data: Any, depth: int = 3) -> Iterator[tuple[str, Any]]:
    for key, value in data.items() if isinstance(data, dict) else enumerate(data[:5]) if isinstance(data, list) else ():
        if type(value) in (int, str) and isinstance(key, str):
            yield key, value
        elif depth:
            yield from _ids(value, depth - 1)


class Client:
    """`answers` has the schemas of each route's answers, by status."""

    def __init__(self, app: Any, answers: dict[str, dict[str, Any]], run: Callable[[Any], Any] | None = None) -> None:
        import httpx2

        self._httpx, self._app, self._answers = httpx2, app, answers
        self._is_async = len(inspect.signature(app).parameters) == 3
        self._run = run or asyncio.new_event_loop().run_until_complete
        self._transport: Any = httpx2.ASGITransport(self._with_state) if self._is_async else httpx2.WSGITransport(app)
        self._state: dict[str, Any] = {}
        self._lifespan: Any = None
        self._validators: dict[tuple[str, str], Any] = {}
        self.on_answer: Callable[[Step, int], object] = lambda _step, _status: None
        self.route = ""  # of the latest request
        _watch_handlers()

    async def _with_state(self, scope: Any, receive: Any, send: Any) -> None:
        await self._app({**scope, "state": dict(self._state)}, receive, send)

    async def _announce(self, event: str) -> None:
        if self._lifespan is None:
            queues: tuple[Any, Any] = asyncio.Queue(), asyncio.Queue()
            scope = {"type": "lifespan", "asgi": {"version": "3.0"}, "state": self._state}
            self._lifespan = asyncio.Task(self._app(scope, queues[0].get, queues[1].put)), *queues
        task, asked, answered = self._lifespan
        await asked.put({"type": f"lifespan.{event}"})
        await asyncio.wait([task, answer := asyncio.Task(answered.get())], return_when=asyncio.FIRST_COMPLETED)
        await asyncio.sleep(0)
        error = task.exception() if task.done() else None  # with no answer, that says that it has no lifespan
        if answer.done() and answer.result()["type"].endswith(".failed"):
            raise error or RuntimeError(answer.result().get("message", ""))
        answer.cancel()

    def announce(self, event: str) -> None:
        """Of the lifespan: `startup` or `shutdown`."""
        if self._is_async:
            self._run(self._announce(event))

    def call(self, function: Callable[[], Any]) -> Any:
        return self._run(result) if inspect.iscoroutine(result := function()) else result

    async def _send_async(self, request: Any) -> Any:
        response = await self._transport.handle_async_request(request)
        await response.aread()
        return response

    def send(self, request: Request, headers: dict[str, str]) -> Any:
        sent = self._httpx.Request(request.method, ORIGIN + request.target, headers=headers, content=request.body)
        _CAUGHT.clear()
        if self._is_async:
            response = self._run(self._send_async(sent))
        else:
            with contextlib.closing(response := self._transport.handle_request(sent)):
                response.read()
        if response.status_code < 500:
            return response
        if _CAUGHT:
            raise _behind(_CAUGHT[0])
        raise ServerError(f"the answer is {response.status_code}: {response.text:.200}")

    def _check(self, route: str, response: Any) -> None:
        schemas, status = self._answers.get(route, {}), str(response.status_code)
        key = next((key for key in (status, f"{status[0]}XX", "default") if key in schemas), "")
        if not schemas.get(key) or "json" not in response.headers.get("content-type", "") or not response.content:
            return
        if (route, key) not in self._validators:
            from jsonschema import Draft202012Validator

            self._validators[route, key] = Draft202012Validator(schemas[key])
        try:
            data = response.json()
        except ValueError:
            raise SchemaViolation(f"the {status} answer is no JSON: {response.text!r:.100}", "json") from None
        for error in self._validators[route, key].iter_errors(data):
            rule = f"{status} {'/'.join(map(str, error.schema_path))}"
            raise SchemaViolation(f"in the {status} answer, at {error.json_path}: {error.message:.200}", rule)

    def run(self, steps: list[Step], headers: dict[str, str]) -> int:
        """Gives the last status. Raises what lies behind a 5xx. `${NAME}` in a header is taken from the environment."""
        headers = {
            name.title(): re.sub(r"\$\{(\w+)\}", lambda m: os.environ[m[1]], text) for name, text in headers.items()
        }
        seen: list[tuple[str, str, Any]] = []  # the route, key and value, the latest first
        cookies, status = dict[str, str](), 0
        for number, step in enumerate(steps, 1):
            step = linked(step, functools.partial(_id_for, seen, step[0]))
            self.route, request = step[0], request_of(step)
            own = {name.title(): text for name, text in request.headers.items()}
            jar = "; ".join(filter(None, [own.get("Cookie"), headers.get("Cookie"), *cookies.values()]))
            response = self.send(request, own | headers | ({"Cookie": jar} if jar else {}))
            self.on_answer(step, status := response.status_code)
            self._check(self.route, response)
            if number < len(steps) and status < 400:
                set_now = (text.partition(";")[0] for text in response.headers.get_list("set-cookie"))
                cookies |= {text.partition("=")[0]: text for text in set_now}
                if place := response.headers.get("location", "").rstrip("/").rpartition("/")[2]:
                    seen.insert(0, (self.route, "id", place))
                with contextlib.suppress(ValueError, RecursionError):
                    seen[:0] = [(self.route, *pair) for pair in _ids(response.json())]
        return status


def _id_for(seen: list[tuple[str, str, Any]], route: str, name: str, nth: int) -> Any:
    """By its name; else an id from the route that the name or the path speaks of; else any id."""
    noun, above = _ID.sub("", name).lower(), route.partition(" ")[2].partition(f"/{{{name}}}")[0]
    ids = [(origin, value) for origin, key, value in seen if _ID.search(key) and "_" not in key]
    near = [value for origin, value in ids if origin.rstrip("/").endswith(above) or (noun and noun in origin.lower())]
    named = [value for _, key, value in seen if key == name and noun]
    found = list(dict.fromkeys(named or near or [value for _, value in ids] or [1]))
    return found[nth % len(found)]


def serve(
    app: Any,
    steps: list[Step],
    headers: dict[str, str],
    answers: dict[str, Any],
    reset: Any = None,
    sign_in: Any = None,
    must_accept: bool = False,
) -> None:
    """One test with a lifespan of its own."""
    is_factory = {"receive", "start_response"}.isdisjoint(inspect.signature(app).parameters)
    client = Client(app() if is_factory else app, answers)
    client.announce("startup")
    try:
        if reset:
            client.call(reset)
        status = client.run(steps, headers | (client.call(sign_in) if sign_in else {}))
    finally:
        client.announce("shutdown")
    if must_accept and status >= 400:
        raise AssertionError(f"ClientError: the answer is {status}")
