"""Sends the requests of one test, and judges the answers."""

from __future__ import annotations

import asyncio
import contextlib
import functools
import inspect
import os
import re
import sys
from collections.abc import Callable
from typing import Any

from .catching import CAUGHT, behind, watch_handlers
from .encoding import ORIGIN, OWN, Request, Step, cookies_of, headers_of, request_of
from .linking import id_among, ids_in, linked
from .schemas import SchemaViolation, validator_for

# Each word also in camelCase, but not `blog/index` or `authorId`.
_SIGN_IN = re.compile(r"(?i)(?-i:(?<![a-z])|(?=[A-Z]))(log.?(in|on)|sign.?in|sso|o?auth(?!ors?(?-i:(?![a-z]))))|token")


class ServerError(AssertionError):
    """A 5xx with no exception behind it."""


class SignInRefused(AssertionError):
    """A request that once failed no longer gets in, which shows no fix."""


class NoRequest(Exception):
    """The fields make no URL, so nothing was sent."""


def _parameters(app: Any) -> list[inspect.Parameter]:
    if sys.version_info >= (3, 14):  # it would evaluate hints whose names only a type checker has
        from annotationlib import Format

        return list(inspect.signature(app, annotation_format=Format.STRING).parameters.values())
    return list(inspect.signature(app).parameters.values())


def _parts_of(route: str) -> list[tuple[str, int, int, str]]:
    """Each part of its path, after what it must share with a rival: the method, the number of parts, and its place."""
    method, *parts = route.split("/")
    return [(method, len(parts), place, part) for place, part in enumerate(parts)]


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
        self._fixed_parts = {part for route in answers for part in _parts_of(route)}
        self.on_answer: Callable[[Step, int], object] = lambda _step, _status: None
        self.route, self.sent = "", 0  # of the latest request, and how many its test has had
        watch_handlers()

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
        try:
            url = self._httpx.URL(self._origin + request.target)
        except self._httpx.InvalidURL:
            raise NoRequest from None
        sent = self._httpx.Request(request.method, url, headers=headers, content=request.body)
        CAUGHT.clear()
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
        if CAUGHT:
            raise behind(CAUGHT[min(CAUGHT)])
        raise ServerError(f"the answer is {response.status_code}: {response.text:.200}")

    def is_routed(self, step: Step, status: int) -> bool:
        """False where a value in the path may lead elsewhere, as none does, or `me` beside `/users/me`."""
        for *place, part in _parts_of(step[0]) if "{" in step[0] else ():
            for name in re.findall(r"\{([^{}]+)\}", part):
                value = str(step[1].get(name, ""))
                if not value or (*place, value) in self._fixed_parts:
                    return False
                if "/" in value and (status in (404, 405) or self._has_rival(step[0], name)):
                    return False
        return True

    def _has_rival(self, route: str, name: str) -> bool:
        """Whether a longer route begins as this one does before that field, or a shorter one may take all paths."""
        start, parts = re.sub(r"\{[^{}]+\}", "{}", route.partition(f"{{{name}}}")[0]), route.count("/")
        for other in (re.sub(r"\{[^{}]+\}", "{}", other) for other in self._answers):
            is_parent = start.startswith(other)  # as /users/{id} is of /users/{id}/{file}
            takes_rest = other.endswith("{}") and start.startswith(other[:-2]) and not is_parent
            if (other.count("/") > parts and other.startswith(start)) or (other.count("/") < parts and takes_rest):
                return True
        return False

    def _check(self, step: Step, response: Any) -> None:
        route = step[0]
        schemas, status = self._answers.get(route, {}), str(response.status_code)
        key = next((key for key in (status, f"{status[0]}XX", "default") if key in schemas), "")
        if not schemas.get(key) or "json" not in response.headers.get("content-type", "") or not response.content:
            return
        if not self.is_routed(step, response.status_code):
            return
        if (route, key) not in self._validators:
            self._validators[route, key] = validator_for(schemas[key])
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
            step = linked(step, functools.partial(id_among, seen, step[0]))
            self.route, self.sent, request = step[0], number, request_of(step)
            response = self.send(request, headers_of(step, request, headers, cookies))
            status, place = response.status_code, response.headers.get("location", "")
            if status // 100 == 3 and _SIGN_IN.search(place.partition("?")[0]) and "next=" in place:
                status = 401  # a refusal, in the manner of a web site
            self.on_answer(step, status)
            if number == len(steps):
                self._check(step, response)
            elif status < 400:
                for text in response.headers.get_list("set-cookie"):
                    cookies |= cookies_of(text.partition(";")[0])
                if last := place.rstrip("/").rpartition("/")[2]:
                    seen.insert(0, (self.route, "id", last))
                with contextlib.suppress(ValueError, RecursionError):
                    seen[:0] = [(self.route, *pair) for pair in ids_in(response.json())]
        return status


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
