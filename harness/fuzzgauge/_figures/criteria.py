"""How far each criterion has got towards w."""

from __future__ import annotations

import math

from .._probes.table import Criterion
from .._store.records import Campaign, Counts
from ..stats import Estimate
from .results import Criteria, CriterionRow

_NONE = Counts()


def where(campaign: Campaign, criterion: Criterion) -> str:
    source = campaign.sources.get(criterion.module)
    return f"{source.short}:{criterion.line}" if source else "profile"


def _is_exhausted(campaign: Campaign, criterion: Criterion, counts: Counts) -> bool:
    """Whether it has fewer than w possible inputs, and has had them."""
    setting, distinct, tests = campaign.release.setting, len(counts.distinct), counts.tests.total()
    size = setting.sizes.get(criterion.id.removeprefix("class:") if criterion.kind == "class" else "") or math.inf
    if criterion.kind == "boundary":
        return tests >= 8 * distinct + 20
    all_tests = sum(stage.tests for stage in campaign.release.stages.values())
    return counts.exhausted or (
        size < setting.w and (distinct >= size or (tests if criterion.kind == "class" else all_tests) >= 20 * size)
    )


def _row(campaign: Campaign, criterion: Criterion) -> CriterionRow:
    counts, w = campaign.counts.get(criterion.id, _NONE), campaign.release.setting.w
    if len(counts.distinct) >= w:
        status = "covered"
    else:
        status = (
            "unreached" if not counts.tests else "exhausted" if _is_exhausted(campaign, criterion, counts) else "short"
        )
    use = campaign.release.stages.get("use")
    needed = math.ceil(w * use.tests / counts.tests["use"]) if use and counts.tests["use"] else None
    distinct, near = min(w, len(counts.distinct)), min(w, len(counts.near))
    return CriterionRow(
        criterion.id,
        criterion.kind,
        where(campaign, criterion),
        criterion.what,
        criterion.function,
        dict(counts.tests),
        distinct,
        near,
        status,
        needed,
    )


def criteria_of(campaign: Campaign, w_needed: Estimate) -> Criteria:
    only_at_import = {function for function in campaign.release.at_import if function not in campaign.counts}
    criteria = sorted(campaign.criteria.values(), key=lambda c: (not c.module, c.module, c.line))
    rows = [_row(campaign, criterion) for criterion in criteria if criterion.function not in only_at_import]
    covered, exhausted, unreached = (
        sum(row.status == status for row in rows) for status in ("covered", "exhausted", "unreached")
    )
    return Criteria(len(rows), len(rows) - unreached, covered, exhausted, campaign.release.setting.w, w_needed, rows)
