"""Counts the requests of an access log by route, in bounded memory."""

from __future__ import annotations

import random
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import parse_qsl, unquote

from .._errors import SetupError
from .._files.access_log import AccessLog
from .._profile.routes import NAMES_AN_ID, WITHHELD, Route, is_secret_name, is_secret_value, path_names, query_label

_KEPT = 1000  # different requests of one route and outcome; beyond that, a sample of so many
_LONGEST_KEPT = 2000
_PROGRESS_LINES = 2**16


class Sample:
    """Of the paths and queries of some requests."""

    def __init__(self, rng: random.Random) -> None:
        self.n, self._rng = 0, rng
        self._counts: Counter[str] | None = Counter()
        self._drawn: list[str] = []

    def add(self, target: str) -> None:
        self.n += 1
        if self._counts is not None:
            self._counts[target] += 1
            self._counts = self._counts if len(self._counts) <= _KEPT else None
        if self.n <= _KEPT:
            self._drawn.append(target)
        elif (place := int(self._rng.random() * self.n)) < _KEPT:
            self._drawn[place] = target

    def weights(self, most: int) -> dict[str, float]:
        """At most so many different ones. The weights add up to the number of requests."""
        if self._counts is not None and len(self._counts) <= most:
            return dict(self._counts)
        drawn = random.Random(0).sample(self._drawn, min(most, len(self._drawn)))
        return {target: n * self.n / len(drawn) for target, n in Counter(drawn).items()}


@dataclass
class Traffic:
    """Of one route. The failing requests are sampled apart, so that their share stays exact."""

    failed: Sample
    others: Sample
    with_status: int = 0

    @property
    def n(self) -> int:
        return self.failed.n + self.others.n


class Router:
    def __init__(self, routes: Iterable[Route]) -> None:
        self.routes = {route.name: route for route in routes}
        self._patterns = {name: re.compile(self._pattern(route, "({})")) for name, route in self.routes.items()}
        by_method: dict[str, list[Route]] = {}
        for route in self.routes.values():
            by_method.setdefault(route.name.partition(" ")[0], []).append(route)
        self._tables = {
            method: (re.compile("|".join(f"({self._pattern(route, '(?:{})')})" for route in own)).fullmatch, own)
            for method, own in by_method.items()
        }

    def _pattern(self, route: Route, group: str) -> str:
        parts = re.split(r"\{([^{}]+)\}", route.name.partition(" ")[2])
        return "".join(
            group.format(route.patterns.get(part, "[^/]+")) if odd % 2 else re.escape(part)
            for odd, part in enumerate(parts)
        )

    def route(self, method: str, target: str) -> Route | None:
        match_of, routes = self._tables.get(method) or (None, [])
        path = target.partition("?")[0]
        match = match_of and match_of(unquote(path) if "%" in path else path)
        return routes[match.lastindex - 1] if match and match.lastindex else None

    def fields(self, route: Route, target: str, withheld: set[str]) -> dict[str, Any]:
        """What looks like a credential or an address is withheld, and its label added to that set."""
        path, _, query = target.partition("?")
        match = self._patterns[route.name].fullmatch(unquote(path))
        pairs = list(zip(path_names(route.name), match.groups() if match else ()))
        pairs += [
            (query_label(route.name, name), text) for name, text in parse_qsl(query, keep_blank_values=True) if name
        ]
        found: dict[str, list[Any]] = {}
        for label, text in pairs:
            is_counter = label in route.whole_numbers and label in path_names(route.name)
            if is_secret_value(label):
                withheld.add("(a name that looks like one)")
            elif is_secret_value(text, bool(NAMES_AN_ID.search(label))) or (is_secret_name(label) and not is_counter):
                withheld.add(label)
                found[label] = [WITHHELD]
            else:
                is_whole = label in route.whole_numbers and re.fullmatch("0|-?[1-9][0-9]{0,30}", text)
                found.setdefault(label, []).append(int(text) if is_whole else text)
        return {label: values if values[1:] else values[0] for label, values in found.items()}


@dataclass
class Counted:
    routes: dict[str, Traffic] = field(default_factory=dict)

    @property
    def n(self) -> int:
        return sum(each.n for each in self.routes.values())


def routed(
    log: AccessLog, router: Router, progress: Callable[[int], object] | None = None
) -> Iterator[tuple[int, Route, str, int]]:
    """The line, route, target and status of each request. Raises SetupError at the end if none fitted a route."""
    has_any = False
    for line, method, target, status in log:
        if not (route := router.route(method, target)):
            log.skip("with a route that the application lacks", line)
            continue
        has_any = True
        yield line, route, target, status
        if progress and not line % _PROGRESS_LINES:
            progress(line)
    if not has_any:
        cause = "no request fits a route; a proxy may have changed the paths."
        raise SetupError(" ".join([cause, *log.notices()]), log.path)


def count_traffic(log: AccessLog, router: Router) -> Counted:
    counted, rng = Counted(), random.Random(0)
    for _, route, target, status in routed(log, router):
        own = counted.routes.get(route.name) or counted.routes.setdefault(route.name, Traffic(Sample(rng), Sample(rng)))
        (own.failed if status >= 500 else own.others).add(target[:_LONGEST_KEPT])
        own.with_status += bool(status)
    return counted
