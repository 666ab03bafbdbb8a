"""What `measure` returns. The fields are the keys of the JSON."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

from .. import stats
from .._figures.results import Result
from .._profile.model import UNCLASSIFIED
from .counting import Count


@dataclass(frozen=True)
class MeasuredClass(Result):
    declared: float
    observed: float  # of all calls
    calls: int
    share: stats.Estimate  # `observed` with its interval
    differs: bool  # whether its share of the classified calls differs from `declared` beyond chance
    covered: bool | None  # whether the campaign has brought it to w; None without a campaign


@dataclass(frozen=True)
class UnclassifiedCall(Result):
    line: int
    call: str


@dataclass(frozen=True)
class Measurement(Result):
    calls: int
    profile_coverage: float | None  # None without a campaign
    classes: dict[str, MeasuredClass]
    differs: bool
    p_value: float
    unclassified_examples: list[UnclassifiedCall]
    updated: bool
    notices: list[str]


def _p_value(calls: int, total: int, declared: float) -> float:
    """The exact binomial test, two-sided."""
    from scipy.special import betainc

    at_least = betainc(calls, total - calls + 1, declared) if calls else 1.0
    at_most = betainc(total - calls, calls + 1, 1 - declared) if calls < total else 1.0
    return min(1.0, 2 * float(min(at_least, at_most)))


def measurement(
    count: Count, declared: dict[str, float], covered: Collection[str] | None, confidence: float
) -> Measurement:
    """Compares the counted calls with the declared shares. `covered` names the classes at w, or is None."""
    calls, total = count.classes, count.classes.total()
    # Bonferroni's correction, which holds however small a class is. Two classes are one comparison.
    comparisons = len(declared) if len(declared) > 2 else 1
    classified = total - calls[UNCLASSIFIED]
    p_values = {
        name: min(1.0, comparisons * _p_value(calls[name], classified, share)) for name, share in declared.items()
    }
    classes = {
        name: MeasuredClass(
            declared=share,
            observed=calls[name] / total,
            calls=calls[name],
            share=stats.share(calls[name], total, confidence),
            differs=p_values.get(name, 1) < 1 - confidence,
            covered=None if covered is None else name in covered,
        )
        for name, share in (declared | {UNCLASSIFIED: 0.0}).items()
    }
    notices = [
        f"{n:,} of the unclassified calls have a `{name}` that no class holds." for name, n in count.strays.items()
    ]
    notices += [
        f"{n:,} calls are counted in `{name}`, though it cannot be decided whether they belong there."
        for name, n in count.undecided.items()
    ]
    coverage = None
    if covered is not None:
        coverage = sum(calls[name] for name in declared if name in covered) / total
    return Measurement(
        calls=total,
        profile_coverage=coverage,
        classes=classes,
        differs=any(kind.differs for kind in classes.values()),
        p_value=min(p_values.values()),
        unclassified_examples=[UnclassifiedCall(line, call) for call, line in count.examples.items()],
        updated=False,
        notices=count.notices + notices,
    )
