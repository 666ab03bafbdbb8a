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
from decimal import Decimal
from typing import Any, NamedTuple
from urllib.parse import quote, urlencode

ORIGIN, MORE = "http://localhost:8000", "(more)"  # the latter is the label of query parameters with drawn names
EARLIER = "earlier"  # the value (EARLIER, n) stands for the nth latest fitting id in the answers so far
Step = tuple[str, dict[str, Any]]  # a route and its fields
_ID = re.compile(r"(?i:(^|_)(id|uuid|pk|slug|key))$|[a-z]Id$")
OWN = "own-header:"  # begins the label of a header that a class gives, which goes before the shared ones
_SIGN_IN = re.compile(r"(?i)log.?(in|on)|sign.?in|auth|token|/sso")
# The exceptions of the latest request, by rank: what reached the framework, what a 5xx was made for, what was logged.
_CAUGHT: dict[int, BaseException] = {}
# The frameworks make their answer to an exception while they handle it.
_ANSWERS = {"starlette.responses": "Response", "werkzeug.sansio.response": "Response"}
_ANSWERS |= {"django.http.response": "HttpResponseBase"}


def _parameters(app: Any) -> list[inspect.Parameter]:
    if sys.version_info >= (3, 14):  # it would evaluate hints whose names only a type checker has
        from annotationlib import Format

        return list(inspect.signature(app, annotation_format=Format.STRING).parameters.values())
    return list(inspect.signature(app).parameters.values())


class Request(NamedTuple):
    method: str
    target: str  # the path and the query
    headers: dict[str, str]
    body: bytes


class ServerError(AssertionError):
    """A 5xx with no exception behind it."""


class SignInRefused(AssertionError):
    """A request that once failed no longer gets in, which shows no fix."""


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


def _note(rank: int) -> None:
    if error := sys.exception():
        _CAUGHT[rank] = error


def _note_handled(owner: Any, name: str, rank: int) -> None:
    original = getattr(owner, name)

    @functools.wraps(original)
    def noting(self: Any, *args: Any, **named: Any) -> Any:
        if name != "__init__":
            _note(rank)
        result = original(self, *args, **named)
        if name == "__init__" and getattr(self, "status_code", 0) >= 500:
            _note(rank)
        return result

    setattr(owner, name, noting)


@functools.cache
def _watch_handlers() -> None:
    if "flask" in sys.modules:
        _note_handled(sys.modules["flask"].Flask, "handle_user_exception", 0)
    if "django.core.signals" in sys.modules:
        sys.modules["django.core.signals"].got_request_exception.connect(lambda **_: _note(0), weak=False)
    if hasattr(handling := sys.modules.get("starlette._exception_handler"), "_lookup_exception_handler"):
        _note_handled(handling, "_lookup_exception_handler", 0)  # the handler may run in another thread
    for module, name in _ANSWERS.items():
        if module in sys.modules:
            _note_handled(getattr(sys.modules[module], name), "__init__", 1)
    _note_handled(logging.Logger, "exception", 2)


def _validator(schema: dict[str, Any]) -> Any:
    """Reads three keywords as OpenAPI means them."""
    from jsonschema import Draft202012Validator, validators

    usual = Draft202012Validator.VALIDATORS

    def required(validator: Any, names: list[str], value: Any, own: Any) -> Any:
        parts = own.get("properties", {})
        sent = [name for name in names if not (isinstance(parts.get(name), dict) and parts[name].get("writeOnly"))]
        return usual["required"](validator, sent, value, own)

    def multiple(validator: Any, step: float, value: Any, own: Any) -> Any:
        with contextlib.suppress(ArithmeticError):  # as floats, 19.99 is no multiple of 0.01
            if type(value) in (int, float) and Decimal(str(value)) % Decimal(str(step)):
                yield from usual["multipleOf"](validator, step, value, own)

    def pattern(*args: Any) -> Any:
        with contextlib.suppress(re.error):  # one that only JavaScript can read
            yield from usual["pattern"](*args)

    extend: Any = validators.extend
    return extend(Draft202012Validator, {"required": required, "multipleOf": multiple, "pattern": pattern})(schema)


def _cookies(text: str) -> dict[str, str]:
    return {name.strip(): value for name, _, value in (each.partition("=") for each in text.split(";")) if name.strip()}


def _headers(step: Step, request: Request, shared: dict[str, str], kept: dict[str, str]) -> dict[str, str]:
    own = {name.title(): text for name, text in request.headers.items()}
    given = {name: own[name] for label in step[1] if (name := label.removeprefix(OWN).title()) != label.title()}
    headers, jar = own | shared | given, _cookies(own.get("Cookie", "")) | _cookies(shared.get("Cookie", "")) | kept
    if "fuzzgauge" in headers.get("X-Csrftoken", ""):  # Django wants the two alike, also after a sign-in
        headers["X-Csrftoken"] = jar.setdefault("csrftoken", headers["X-Csrftoken"])
    return headers | ({"Cookie": "; ".join(f"{name}={value}" for name, value in jar.items())} if jar else {})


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
        self._is_async = len(_parameters(app)) == 3
        self._run = run or asyncio.new_event_loop().run_until_complete
        self._transport: Any = httpx2.ASGITransport(self._with_state) if self._is_async else httpx2.WSGITransport(app)
        self._origin = ORIGIN
        self._state: dict[str, Any] = {}
        self._lifespan: Any = None
        self._validators: dict[tuple[str, str], Any] = {}
        self.on_answer: Callable[[Step, int], object] = lambda _step, _status: None
        self.route, self.sent = "", 0  # of the latest request, and how many its test has had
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
        headers = ({"Origin": self._origin} if self._origin != ORIGIN else {}) | headers
        sent = self._httpx.Request(request.method, self._origin + request.target, headers=headers, content=request.body)
        _CAUGHT.clear()
        if self._is_async:
            response = self._run(self._send_async(sent))
        else:
            with contextlib.closing(response := self._transport.handle_request(sent)):
                response.read()
        place = response.headers.get("location", "") if response.status_code // 100 == 3 else ""
        is_same_path = place.partition("?")[0].endswith(sent.url.path)
        if (
            self._origin == ORIGIN
            and place.startswith(f"https://{sent.headers['host'].partition(':')[0]}")
            and is_same_path
        ):
            self._origin = ORIGIN.replace("http", "https")  # it takes nothing else
            return self.send(request, headers)
        if response.status_code < 500:
            return response
        if _CAUGHT:
            raise _behind(_CAUGHT[min(_CAUGHT)])
        raise ServerError(f"the answer is {response.status_code}: {response.text:.200}")

    def _check(self, route: str, response: Any) -> None:
        schemas, status = self._answers.get(route, {}), str(response.status_code)
        key = next((key for key in (status, f"{status[0]}XX", "default") if key in schemas), "")
        if not schemas.get(key) or "json" not in response.headers.get("content-type", "") or not response.content:
            return
        if (route, key) not in self._validators:
            self._validators[route, key] = _validator(schemas[key])
        try:
            data = response.json(parse_constant=int)  # which refuses NaN, as JSON does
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
            self.route, self.sent, request = step[0], number, request_of(step)
            response = self.send(request, _headers(step, request, headers, cookies))
            status, place = response.status_code, response.headers.get("location", "")
            if status // 100 == 3 and _SIGN_IN.search(place.partition("?")[0]) and "next=" in place:
                status = 401  # a refusal, in the manner of a web site
            self.on_answer(step, status)
            if number == len(steps):
                self._check(self.route, response)
            elif status < 400:
                for text in response.headers.get_list("set-cookie"):
                    cookies |= _cookies(text.partition(";")[0])
                if last := place.rstrip("/").rpartition("/")[2]:
                    seen.insert(0, (self.route, "id", last))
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


def require_signed_in(step: Step, status: int, headers: dict[str, str]) -> None:
    """For a finding that is run again. Routes that sign in may well answer 401."""
    has_credentials = any("fuzzgauge" not in text for text in headers.values())
    if status == 401 and has_credentials and not _SIGN_IN.search(step[0]) and OWN not in "".join(step[1]):
        raise SignInRefused("the answer is now 401, so whether this is fixed is not known; are `headers` out of date?")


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
    is_factory = sum(each.default is each.empty for each in _parameters(app)) < 2
    client = Client(app() if is_factory else app, answers)
    client.announce("startup")
    try:
        if reset:
            client.call(reset)
        status = client.run(steps, headers := headers | (client.call(sign_in) if sign_in else {}))
        require_signed_in(steps[-1], status, headers)
    finally:
        client.announce("shutdown")
    if must_accept and status >= 400:
        raise AssertionError(f"ClientError: the answer is {status}")
