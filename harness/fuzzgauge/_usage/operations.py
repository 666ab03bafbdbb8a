"""Counts the operations or requests of a log by class."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from .._errors import SetupError
from .._files.access_log import AccessLog
from .._files.tables import read_table
from .._profile.model import UNCLASSIFIED, InputClass, Profile
from .._profile.routes import WITHHELD, Service
from .._profile.space import arguments_of
from .._values.records import Dict
from .._wording import counted, rate
from .counting import Count
from .traffic import Router, routed

_EXAMPLES = 5
_NAMING = ("step", "operation", "call", "method")  # the column may have any of these names
_PROGRESS_LINES = 2**16
Progress = Callable[[int], object] | None


def _holds(kind: InputClass, fields: dict[str, Any]) -> bool:
    """As far as a log can tell."""
    spec = arguments_of(arguments_of(kind.spec).parts[1]).parts[1]
    options = (each for each in getattr(spec, "options", [spec]) if isinstance(each, Dict))
    return any(
        all(
            part.contains(fields[key])
            for key, part in zip(each.keys, each.inner.parts)
            if fields.get(key, WITHHELD) != WITHHELD
        )
        for each in options
    )


def count_requests(profile: Profile, service: Service, path: Path, encoding: str | None, progress: Progress) -> Count:
    """`service` has all of the application's routes."""
    assert profile.service
    log, router, count = AccessLog(path, encoding), Router((service.routes | profile.service.routes).values()), Count()
    classes: dict[str, list[InputClass]] = {}
    for kind in profile.classes:
        classes.setdefault(vars(arguments_of(arguments_of(kind.spec).parts[1]).parts[0])["value"], []).append(kind)
    statuses: Counter[bool] = Counter()
    for line, route, target, status in routed(log, router, progress):
        if len(own := classes.get(route.name, [])) > 1:
            fields = router.fields(route, target, set())
            own = [kind for kind in own if _holds(kind, fields)]
        count.classes[own[0].name if own else UNCLASSIFIED] += 1
        if not own and len(count.examples) < _EXAMPLES:
            count.examples.setdefault(route.name, line)  # its values may be secret
        statuses[status >= 500] += bool(status)
    count.notices = [*log.notices(), "Requests were sorted by their route, path and query; the log has no bodies."]
    count.notices += [f"5xx answers in the log: {rate(statuses[True] / statuses.total())}."] if statuses.total() else []
    return count


def _steps(path: Path, encoding: str | None) -> Iterator[tuple[int, Any, str]]:
    """The line, the sequence and the name of each."""
    table = read_table(path, [*_NAMING, "steps", "sequence"], encoding=encoding)
    if not (column := next((name for name in ("steps", *_NAMING) if name in table.columns), "")):
        raise SetupError("no column is named `step`, which has to name the operation of each row", path)
    for line, row in table:
        cell = row.get(column, "")
        if column != "steps":
            yield line, row.get("sequence"), str(cell).strip()
        for step in (cell if isinstance(cell, list) else str(cell).split()) if column == "steps" else ():
            yield line, line, str(step[0] if isinstance(step, list) and step else step)


def count_operations(profile: Profile, path: Path, encoding: str | None, progress: Progress) -> Count:
    """A row names its class, or the method where only one class calls that."""
    count, methods = Count(), Counter(kind.method for kind in profile.counted)
    names = {kind.method: kind.name for kind in profile.counted if methods[kind.method] == 1}
    names |= {kind.name: kind.name for kind in profile.counted}
    longest = vars(arguments_of(profile.classes[0].spec).parts[-1])["longest"]
    latest, length, too_long = None, 0, 0
    for line, sequence, name in _steps(path, encoding):
        count.classes[names.get(name, UNCLASSIFIED)] += 1
        if name not in names and len(count.examples) < _EXAMPLES:
            count.examples.setdefault(name[:100], line)
        latest, length = sequence, length + 1 if sequence == latest else 1
        too_long += sequence is not None and length == longest + 1
        if progress and not line % _PROGRESS_LINES:
            progress(line)
    count.notices = [
        "Steps were sorted by name alone. Those of one sequence are not independent, so the intervals are too narrow."
    ]
    count.notices += [f"{counted(too_long, 'sequence')} had more than the {longest} steps that `steps` allows."] * bool(
        too_long
    )
    return count
