"""The text of a first profile for a web application."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .._files.access_log import AccessLog
from .._profile.document import MOST_BYTES
from .._profile.routes import BODY, FORM, Route, Service
from .._wording import counted
from .template import HEADING, comment, flow, pairs
from .traffic import Counted, Router, Traffic, count_traffic

_MOST_REQUESTS = 6000  # different ones in all
_LEFT_OUT = {"default": True}
_OPTIONAL = """\
# headers: {Authorization: "Bearer ${TOKEN}"}  # or module:function, which signs in and gives them
# reset: myapp.testing:empty_database          # called before each test
"""


def _choice(weights: dict[str, float], spec_of: Callable[[Any], Any]) -> Any:
    """The keys are JSON."""
    ordered = sorted(weights.items(), key=lambda pair: (-pair[1], pair[0]))
    specs = [spec_of(json.loads(text)) for text, _ in ordered]
    numbers = [int(weight) if weight == int(weight) else round(weight, 3) for _, weight in ordered]
    return {"choice": specs, "weights": numbers} if specs[1:] else specs[0]


def _spec(value: Any) -> Any:
    return _LEFT_OUT if value is None else {"const": value} if isinstance(value, list | dict) else value


def _inputs(router: Router, route: Route, traffic: Traffic, most: int, withheld: set[str]) -> dict[str, Any]:
    """Parameters that vary are drawn together, since a failure may need two values at once."""
    requests: dict[str, float] = defaultdict(float)
    for sample in traffic.failed, traffic.others:
        for target, weight in sample.weights(most).items():
            requests[json.dumps(router.fields(route, target, withheld), sort_keys=True)] += weight
    columns: dict[str, dict[str, float]] = {
        label: defaultdict(float) for text in requests for label in json.loads(text)
    }
    varying = [label for label in columns if len({repr(json.loads(text).get(label)) for text in requests}) > 1]
    if varying[1:] or withheld:
        return {"together": _choice(requests, _spec)}
    for text, weight in requests.items():
        for label, column in columns.items():
            column[json.dumps(json.loads(text).get(label))] += weight
    return {label: _choice(column, _spec) for label, column in columns.items()}


def _logged(router: Router, found: Counted, most: int) -> tuple[list[str], list[str]]:
    lines, withheld = [], set[str]()
    for name, traffic in sorted(found.routes.items(), key=lambda pair: -pair[1].n):
        own, route = set[str](), router.routes[name]
        lines += [f"  {flow(name)}:", *pairs({"weight": traffic.n}, 4)]
        if traffic.with_status:
            lines += pairs({"observed_5xx": float(f"{traffic.failed.n / traffic.with_status:.6g}")}, 4)
        if inputs := _inputs(router, route, traffic, most, own):
            lines += ["    inputs:", *pairs(inputs, 6)]
        withheld |= own
    notices = []
    if bodies := [name for name in found.routes if router.routes[name].fields.keys() & {BODY, FORM}]:
        notices.append(
            f"The log has no bodies, so those of {', '.join(bodies)} are made up, and their rates are not of "
            "real use. Give `body` or `form` under their `inputs`."
        )
    if withheld:
        notices.append(
            f"These may hold credentials or addresses, so their values are drawn: {', '.join(sorted(withheld)[:20])}."
        )
    return lines, notices


def service_text(target: str, service: Service, log_path: Path | None, encoding: str | None) -> tuple[str, list[str]]:
    """With notices, which are in it as comments too."""
    head = [comment(HEADING)]
    head += [*pairs({"target": target}, 0), "", _OPTIONAL]
    if not log_path:
        classes = [f"  {flow(name)}: {{weight: 1}}" for name in service.routes]
        return "\n".join([*head, comment("Give each route its share of real use."), "classes:", *classes, ""]), []
    log, router = AccessLog(log_path, encoding), Router(service.routes.values())
    found = count_traffic(log, router)
    unseen = [f"  {flow(name)}: {{weight: 0}}" for name in service.routes if name not in found.routes]
    unseen[:0] = [comment("Not in the log, so these are only searched for bugs.", 2)] * bool(unseen)
    most = max(2, _MOST_REQUESTS // len(found.routes) // 2)
    while True:
        classes, notices = _logged(router, found, most)
        notices = [
            f"Read {counted(found.n, 'request')}. The log tells neither headers nor the state of the data.",
            *log.notices(),
            *notices,
        ]
        warning = comment("The values are real data: look them over before you share this file.")
        text = "\n".join([*head, *map(comment, notices), warning, "classes:", *classes, *unseen, ""])
        if len(text.encode(errors="replace")) < MOST_BYTES // 2 or most == 1:
            return text, notices
        most //= 2
