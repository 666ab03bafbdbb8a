"""Adds up the tallies of a batch before they travel, so that a long batch is no more work for the coordinator."""

from __future__ import annotations

from collections.abc import Iterable

from .batch import SIDE_STAGES
from .tally import Code, Failures, Tally


def folded(tallies: Iterable[Tally]) -> list[Tally]:
    """Fewer tallies that give the same campaign. The given ones are used up."""
    result: list[Tally] = []
    for tally in tallies:
        if result and _can_follow(result[-1], tally):
            _add(result[-1], tally)
        else:
            result.append(tally)
    return result


def _is_routine(tally: Tally) -> bool:
    """The others tell of some event, whose place among the tallies matters."""
    has_event = tally.stopped or tally.broken or tally.strays or tally.unresolved or tally.asides
    return tally.stage not in SIDE_STAGES and tally.stopped_at is None and not has_event


def _can_follow(first: Tally, second: Tally) -> bool:
    if first.last or first.worn or first.answer is not None or not (_is_routine(first) and _is_routine(second)):
        return False
    if (first.stage, first.usage, first.drawn[1]) != (second.stage, second.usage, second.drawn[0]):
        return False
    if any(name in second.distinct or name in second.near for name in first.stalled):  # a new input ends a stall
        return False
    # A test that kills its worker leaves no counters, and must not pass for one that has.
    shared = first.failures.keys() & second.failures.keys()
    return all(bool(first.failures[name].criteria) == bool(second.failures[name].criteria) for name in shared)


def _add_counts(total: dict[str, int], more: dict[str, int]) -> None:
    for name, n in more.items():
        total[name] = total.get(name, 0) + n


def _add_failures(total: Failures, more: Failures) -> None:
    total.hits += more.hits
    total.beside += more.beside
    total.examples += more.examples
    total.classes.update(more.classes)
    _add_counts(total.criteria, more.criteria)


def _add_code(total: Code, more: Code) -> None:
    total.criteria += more.criteria
    total.sources |= more.sources
    total.at_import |= more.at_import
    total.covered_files |= more.covered_files
    total.footprint = more.footprint | total.footprint


def _add(total: Tally, more: Tally) -> None:
    for name, failures in more.failures.items():
        if name in total.failures:
            _add_failures(total.failures[name], failures)
        else:
            failures.first += total.tests
            total.failures[name] = failures
    for name in ("tests", "discards", "refusals", "seconds", "slow", "lost"):
        setattr(total, name, getattr(total, name) + getattr(more, name))
    for name in ("kept", "weightings", "stalled", "stuck", "refused"):
        getattr(total, name).extend(getattr(more, name))
    for name in ("distinct", "near", "rare"):
        for criterion, items in getattr(more, name).items():
            getattr(total, name).setdefault(criterion, []).extend(items)
    _add_counts(total.counts, more.counts)
    _add_code(total.code, more.code)
    total.classes.update(more.classes)
    total.notices |= more.notices
    total.services |= more.services
    total.drawn = total.drawn[0], more.drawn[1]
    total.answer, total.last, total.worn = more.answer, more.last, more.worn
