"""The specs of requests: those that a route declares, invalid ones, and sequences that hand ids on."""

from __future__ import annotations

import re
from typing import Any

from ..._errors import suggestion
from ..._profile.document import Item
from ..._profile.draft import Draft, DraftClass
from ..._profile.routes import BODY, FORM, NAMES_AN_ID, ROUTE, WITHHELD, Route, Service, path_names
from ..._profile.schemas.scalars import mixed
from ..._values.choice import Choice
from ..._values.dice import Dice, Edge
from ..._values.lists import List
from ..._values.records import Dict, Tuple
from ..._values.spec import Const, Spec
from .client import EARLIER, MORE, OWN
from .tables import SEGMENT

TOGETHER = "together"  # among a class's inputs: a choice of several fields at once
_MOST_EARLIER = 5
_LEFT_OUT = {"default": True}
_LINKS = {"choice": [{"tuple": [EARLIER, 0]}, {"tuple": [EARLIER, 1]}], "weights": [3, 1]}
# Constants, since a spec for any JSON would add a hundred boundaries to each field.
_WRONG: dict[str, list[Any]] = {"choice": [None, True, 0, -1, 1.5, 10**30, "", "x", "\0", {"const": []}, {"const": {}}]}
_WRONG["choice"] += [{"const": [1, "x"]}, {"const": {"x": []}}]
_MORE = {"map": [{"text": [1, 20], "alphabet": "printable"}, {"text": [0, 20]}], "length": [0, 2]}


class _Earlier(List):
    """The requests before the last. Their own edges are those of other regions already."""

    def edges(self, dice: Dice) -> list[Edge]:
        return []


class _Last(Choice):
    """The last request. Where it takes no id, its edges are those of another region."""

    def edges(self, dice: Dice) -> list[Edge]:
        linked = [option for option in self.options if f"'{EARLIER}'" in repr(option.describe())]
        return Choice(linked).edges(dice) if linked else []


def route_of(kind: DraftClass) -> str:
    name = kind.keys["call"].string("a route") if "call" in kind.keys else kind.name
    if not ROUTE.fullmatch(name):
        raise kind.keys.get("call", kind.item).key_error(
            f"`{name}` is no route, such as `GET /items/{{id}}`; name one with `call`"
        )
    return name


class Requests:
    def __init__(self, draft: Draft, service: Service) -> None:
        self._reader, self._service, self._file = draft.reader, service, f"the routes of {draft.subject.target.text}"
        self._reader.alike = {}
        self.made_up: list[str] = []  # classes from a log, of which some part is drawn
        self._define(service.define | {f"{name} loose": self._loose(spec) for name, spec in service.define.items()})

    def _define(self, specs: dict[str, Any]) -> None:
        self._reader.define = self._reader.define | Item.of(specs, self._file).value

    def _read(self, fields: dict[str, Any]) -> dict[str, Spec]:
        return {label: self._reader.read(Item.of(spec, self._file)) for label, spec in fields.items()}

    def _request(self, route: Route, fields: dict[str, Any]) -> Spec:
        optional = [label for label in fields if label not in route.required]
        return Tuple([Const(route.name), Dict(self._read(fields), optional)], ["", f" {route.name}"])

    def valid(self, route: Route) -> Spec:
        return self._request(route, route.fields)

    def _loose(self, spec: Any, is_outermost: bool = True) -> Any:
        """Each part is mostly valid, so that a request gets past the other checks."""
        own, beyond = spec, []
        match spec:
            case {"use": name}:
                return {"use": f"{name} loose"}
            case {"default": True}:
                return spec
            case {"choice": options}:
                own = spec | {"choice": [self._loose(each, False) for each in options]}
            case {"dict": fields}:
                own = spec | {
                    "dict": {key: mixed([self._loose(each), _LEFT_OUT], [15, 1]) for key, each in fields.items()}
                }
            case {"list": item, "length": [_, most]}:
                own = {"list": self._loose(item), "length": [0, most + 1]}
            case {"int": [low, high]}:
                beyond = [low - 1, high + 1]
            case {"text": [shortest, longest]}:
                beyond = [{"text": [max(0, shortest - 1), longest + 1]}]
        others = [*beyond, *[_WRONG] * is_outermost]
        return mixed([own, *others], [12, *[1] * len(others)] if others else None)

    def invalid(self, route: Route) -> Spec:
        fields = {label: mixed([self._loose(spec), _LEFT_OUT], [15, 1]) for label, spec in route.fields.items()}
        return self._request(route, fields | ({} if route.is_declared else {MORE: _MORE}))

    def _linked(self, route: Route) -> Spec:
        def linked(fields: dict[str, Any], always: list[str]) -> dict[str, Any]:
            ids = [name for name in fields if name in always or NAMES_AN_ID.search(name)]
            return fields | {name: mixed([_LINKS, fields[name]], [4, 1]) for name in ids}

        fields = linked(route.fields, path_names(route.name))
        for label in fields.keys() & {BODY, FORM}:
            body = fields[label]
            body = self._service.define.get(body.get("use", ""), body) if isinstance(body, dict) else body
            if isinstance(body, dict) and "dict" in body:
                fields[label] = body | {"dict": linked(body["dict"], [])}
        return self._request(route, fields)

    def surroundings(self, routes: list[Route], with_valid: bool) -> list[Spec]:
        """Each is a whole input. The routes that begin alike get sequences of their own."""
        makers = [self.valid] * with_valid + [self.invalid]
        alone = [self.input(Choice([make(route) for route in routes])) for make in makers]
        writers = [route for route in routes if not route.name.startswith("GET")]
        if not writers:
            return alone
        linked, groups = {route.name: self._linked(route) for route in routes}, dict[str, list[Route]]()
        for route in routes:
            words = [word for word in route.name.split("/")[1:] if not re.fullmatch(r"api|v\d+", word)]
            groups.setdefault("".join(words[:1]), []).append(route)
        for own in groups.values():
            before = [route for route in routes if route in own or (route in writers and not path_names(route.name))]
            weights = [(3 if route in writers else 1) / (1 if route in own else len(before)) for route in before]
            earlier = _Earlier(Choice([linked[route.name] for route in before], weights), 0, _MOST_EARLIER)
            alone.append(self.input(_Last([linked[route.name] for route in own]), earlier))
        return alone

    def input(self, request: Spec, earlier: Spec | None = None) -> Spec:
        return Tuple([earlier or Const([]), request], ["earlier requests", "request"])

    def sequence(self, request: Spec, others: Spec, lengths: tuple[int, int]) -> Spec:
        return self.input(request, _Earlier(others, max(0, lengths[0] - 1), max(0, lengths[1] - 1)))

    def named(self, kind: DraftClass) -> Route:
        name, known = route_of(kind), self._service.routes
        if name not in known and "GET /{path}" not in known:
            advice = suggestion(name, known)
            self._service.notices.append(
                f"The application shows no route `{name}`{advice.rstrip('?') if 'mean' in advice else ''}."
            )
        return known.get(name) or Route(name, dict.fromkeys(path_names(name), SEGMENT), set(path_names(name)))

    def of_class(self, kind: DraftClass, route: Route) -> Spec:
        """What the class leaves out comes from the application if it is required, and is else not sent."""
        if kind.inputs.listed:
            raise kind.inputs.item.error("give the fields of a request by name")
        given = {str(label): spec for label, spec in kind.inputs.specs.items()}
        together = given.pop(TOGETHER, Const({}))
        options = together.options if isinstance(together, Choice) else [together]
        if not all(isinstance(each, Const) and isinstance(each.value, dict) for each in options):
            raise kind.inputs.items[TOGETHER].error("`together` takes a `choice` of `const` mappings")
        constants = [vars(each)["value"] for each in options]
        withheld = {label for own in constants for label, value in own.items() if value == WITHHELD}
        needed = [label for label in route.fields if label in route.required and label not in given]
        drawn = self._read({label: route.fields.get(label, SEGMENT) for label in [*needed, *sorted(withheld)]})
        fields = {label: drawn[label] for label in needed}
        fields |= {re.sub("^header:", OWN, label): spec for label, spec in given.items()}
        if "observed_5xx" in kind.keys and (withheld or any(set(needed) - own.keys() for own in constants)):
            self.made_up.append(kind.name)
        dicts = [
            Dict(fields | {label: drawn[label] if value == WITHHELD else Const(value) for label, value in own.items()})
            for own in constants
        ]
        chosen = Choice(dicts, together.weights) if isinstance(together, Choice) else dicts[0]
        return Tuple([Const(route.name), chosen], ["", f" {route.name}"])
