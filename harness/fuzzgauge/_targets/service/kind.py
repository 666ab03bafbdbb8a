"""How a web application's profile is read, and how its requests are shown and exported."""

from __future__ import annotations

import re
import shlex
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..._errors import SetupError
from ..._loading.load import Loaded
from ..._profile.draft import Draft
from ..._profile.model import Input, InputClass, Parameters, Profile
from ..._profile.routes import ROUTE, is_secret_name
from ..._profile.specs import lengths_of
from ..._profile.subject import Signature, Subject
from ..._values.choice import Choice
from ..._values.literal import literal
from ..._values.recipes import recipes_in
from ..._wording import some_of
from ..copying import as_function
from ..interface import Caller, TargetKind
from ..source import TestSource

LABELS = ("earlier", "request")
_OWN_KEYS = ("headers", "reset", "openapi")
_NO_PLACE = ("inputs", "argv", "when", "check", "same_as", "weightings", "unclassified")
_SHARES = {"use": 15.0, "boundary": 25.0, "search": 55.0, "weighted": 5.0}
_MOST_NAMED = 6


def suits_a_service(draft: Draft) -> bool:
    """A function's profile may look the same, so only the target can tell."""
    has_routes = all(ROUTE.fullmatch(kind.name) for kind in draft.classes)
    return has_routes and not draft.top.keys() & _NO_PLACE and "steps" not in draft.top and not draft.subject.discovery


def names_a_service(draft: Draft) -> bool:
    calls = (
        kind.keys["call"].text if "call" in kind.keys else kind.name * ("steps" in draft.top) for kind in draft.classes
    )
    is_logged = any("observed_5xx" in kind.keys for kind in draft.classes)
    return bool(draft.top.keys() & _OWN_KEYS) or is_logged or any(map(ROUTE.fullmatch, calls))


def _requests_in(values: Input) -> list[Any]:
    """With a word in capitals for each id that comes from an earlier answer."""
    from .client import linked, request_of

    def name_of(name: str, nth: int) -> str:
        return re.sub(r"\W", "_", name).upper() + "_BEFORE" * nth

    steps = [*values[0], values[1]]
    steps[0] = linked(steps[0], lambda *_: 1)  # no answer has come yet
    return [request_of(linked(step, name_of)) for step in steps]


class ServiceKind(TargetKind):
    key, unit, remembers = "headers", "request", True

    def claims(self, draft: Draft) -> bool:
        return names_a_service(draft)

    def subject(self, draft: Draft) -> Subject:
        top = draft.top
        for key in sorted(top.keys() & _NO_PLACE):
            raise top[key].key_error(f"`{key}` has no place in the profile of a web application")
        for kind in draft.classes:
            for key in sorted(kind.keys.keys() & {"when", "next"} | ({"expect"} if kind.expect == "reject" else set())):
                raise kind.keys[key].key_error(f"this `{key}` is not supported for a web application")
        reset = draft.code(top["reset"]) if "reset" in top else None
        sign_in = draft.code(top["headers"]) if "headers" in top and top["headers"].is_scalar else None
        openapi = str(draft.folder / top["openapi"].string("a file")) if "openapi" in top else ""
        makers = (*draft.subject.makers, *filter(None, (reset, sign_in)))
        return replace(
            draft.subject, bare=False, may_serve=True, openapi=openapi, reset=reset, sign_in=sign_in, makers=makers
        )

    def signature(self, subject: Subject, loaded: Loaded) -> Signature:
        from .survey import service_of

        if not loaded.is_service:
            raise SetupError(f"`{subject.target.text}` is no ASGI or WSGI application, nor a factory of one")
        if subject.against:
            raise SetupError("--against cannot compare a web application")
        return Signature(LABELS, 2, LABELS, service=service_of(subject, loaded.target))

    def assemble(self, draft: Draft, signature: Signature) -> Profile:
        from .requests import Requests

        assert signature.service
        service, top = signature.service, draft.top
        headers = {} if draft.subject.sign_in or "headers" not in top else top["headers"].named("the headers")
        shared = {f"header:{name.lower()}" for name in headers}
        for each in service.routes.values():
            each.fields = {label: spec for label, spec in each.fields.items() if label.lower() not in shared}
        requests, usages, every = Requests(draft, service), draft.usages, list(service.routes)
        if draft.classes:
            routes = [requests.named(kind) for kind in draft.classes]
            specs = [requests.of_class(kind, route) for kind, route in zip(draft.classes, routes)]
            names = [(kind.name, kind.expect, kind.cost) for kind in draft.classes]
        else:
            routes = list(service.routes.values())
            specs, names = list(map(requests.valid, routes)), [(name, "either", 1.0) for name in every]
            usages = {"default": [1 / len(routes)] * len(routes)}
        lengths, others = lengths_of(top["steps"]) if "steps" in top else None, Choice(specs, usages["default"])
        inputs = [requests.sequence(spec, others, lengths) if lengths else requests.input(spec) for spec in specs]
        classes = [InputClass(name, spec, *rest) for (name, *rest), spec in zip(names, inputs)]  # type: ignore[arg-type]
        own = {route.name: route for route in routes}
        if left := [name for name in every if name not in own and name != "GET /{path}"]:
            service.notices.append(
                f"No class names these routes, so they are not tested: {some_of(left, _MOST_NAMED)}."
            )
        if requests.made_up:
            service.notices.append(
                f"Bodies or other values that the log lacks are made up for {some_of(requests.made_up, _MOST_NAMED)}, "
                "so their rates are not those of real use."
            )
        logged = {kind.name: kind.keys["observed_5xx"] for kind in draft.classes if "observed_5xx" in kind.keys}
        settings: dict[str, Any] = {"stages": _SHARES} | draft.settings
        return Profile(
            name=draft.name,
            target=top["target"].text,
            subject=draft.subject,
            parameters=Parameters(LABELS, 2),
            labels=LABELS,
            classes=classes,
            usages=usages,
            counted=classes,
            counted_shares=usages,
            surroundings=requests.surroundings(list(own.values()), with_valid=bool(draft.classes)),
            fingerprint=draft.fingerprint(
                ([(route.name, route.fields, route.answers) for route in routes], service.define)
            ),
            assumed=not draft.classes,
            service=replace(
                service, routes=own, headers=service.headers | {name: item.text for name, item in headers.items()}
            ),
            observed_5xx={name: item.number("a share", 0, 1) for name, item in logged.items()},
            unit="sequence" if lengths else "",
            warnings=service.notices,
            **settings,
        )

    def misfit(self, profile: Profile, inputs: Mapping[str, Any]) -> str:
        steps = [*inputs["earlier"], inputs["request"]] if isinstance(inputs["earlier"], list) else [None]
        for step in steps:
            if type(step) is not tuple or tuple(map(type, step)) != (str, dict) or not ROUTE.fullmatch(step[0]):
                return f"{step!r:.60} is not a route with its fields"
            if profile.service and step[0] not in profile.service.routes:
                return f"the profile has no route `{step[0]}`"
        return ""

    def caller(self, profile: Profile, loaded: Loaded, signature: Signature) -> Caller:
        from .caller import ServiceCaller

        return ServiceCaller(profile, loaded)

    def show(self, profile: Profile, values: Input) -> str:
        if any(recipes_in(values)):
            return literal(values, set())
        lines = []
        for method, target, headers, body in _requests_in(values):
            own = "".join(f" [{name}: {text}]" for name, text in headers.items() if name != "Content-Type")
            lines.append(f"{method} {target}{own} {body.decode()}".rstrip())
        return "; ".join(lines)

    def curl(self, profile: Profile, values: Input) -> str:
        from .client import ORIGIN

        assert profile.service
        if any(recipes_in(values)):
            return ""
        lines, shared = [], profile.service.headers
        for method, target, headers, body in _requests_in(values):
            words = ["curl", *["-X", method] * (method != "GET"), ORIGIN + target]
            words += [word for name, text in headers.items() for word in ("-H", f"{name}: {text}")]
            line = shlex.join([*words, *["--data-raw", body.decode()] * ("Content-Type" in headers)])
            lines.append(line + "".join(f" -H {_header(name, text)}" for name, text in shared.items()))
        is_linked = "('earlier'," in repr(values)
        return "; ".join(lines) + "  # put ids from the earlier answers in place of the capitals" * is_linked

    def export(self, source: TestSource, values: Input) -> list[str]:
        profile, subject = source.profile, source.profile.subject
        assert profile.service
        steps = [*values[0], values[1]]
        answers = {name: own for name, _ in steps if (own := profile.service.routes[name].answers)}
        words = [source.named(subject.target), literal(steps, source.imports), repr(profile.service.headers), "answers"]
        words += [f"{key}={source.named(name)}" for key in ("reset", "sign_in") if (name := getattr(subject, key))]
        kinds = (kind for kind in profile.classes if kind.spec.is_sure_of(values))
        words += ["must_accept=True"] * (next((kind.expect for kind in kinds), "") == "accept")
        return [f"answers = {answers!r}", f"{source.free('rules')}.call(lambda: _serving()({', '.join(words)}))"]

    def enclose(self, source: TestSource, lines: list[str], folder: Path) -> tuple[list[str], str]:
        from . import client

        return lines, as_function("_serving", client, client.MODULES, "return serve")


def _header(name: str, text: str) -> str:
    """As a word of a shell line. A credential is left to a variable."""
    if is_secret_name(name) and "${" not in text and "fuzzgauge" not in text:
        text = "${" + re.sub(r"\W", "_", name).upper() + "}"
    parts = re.split(r"(\$\{\w+\})", f"{name}: {text}")
    return "".join(f'"{part}"' if odd % 2 else shlex.quote(part) for odd, part in enumerate(parts) if part)
