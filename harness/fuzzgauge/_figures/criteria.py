"""How far each criterion has got towards w."""

from __future__ import annotations

import math
from collections import Counter, defaultdict

from .._constants import OUTSIDE
from .._probes.table import Criterion
from .._store.records import Campaign, Counts, Release
from .reach import dead_functions_of
from .results import Criteria, CriterionRow, DeadFunction, OutOfReach
from .strength import Strength

_NO_TESTS = Counts()
# A boundary has stalled after so many tests for each distinct input that it has had, and so many more.
_BOUNDARY_REPEATS = 8
_BOUNDARY_SPARE_TESTS = 20
_DRAWS_PER_INPUT = 20  # after which a small space is taken to have given all that it can


def where(campaign: Campaign, criterion: Criterion) -> str:
    """The file and line of a criterion of the code, or "profile" for a class or a boundary."""
    source = campaign.sources.get(criterion.module)
    return f"{source.short}:{criterion.line}" if source else "profile"


def release_tests(release: Release) -> int:
    """The tests of all stages together."""
    return sum(stage.tests for stage in release.stages.values())


def use_tests_needed(w: int, use_tests: int, hits: int) -> int | None:
    """The use tests in all that bring a criterion to w, if `hits` of `use_tests` have met it. None without a hit."""
    return math.ceil(w * use_tests / hits) if hits else None


def _count_inside(hashes: set[int]) -> int:
    return sum(one < OUTSIDE for one in hashes)


def _has_had_all(campaign: Campaign) -> bool:
    """Whether the whole space is known to be small, and as many different inputs have run as it can hold."""
    size = campaign.release.setting.sizes.get("") or math.inf
    hashes = (counts.distinct | counts.near for counts in campaign.counts.values())
    return size < math.inf and _count_inside(set[int]().union(*hashes)) >= size


def _size_of(release: Release, criterion: Criterion) -> float:
    """The most inputs that can meet it."""
    space = criterion.id.removeprefix("class:") if criterion.kind == "class" else ""
    return release.setting.sizes.get(space) or math.inf


def _is_stalled(release: Release, criterion: Criterion, counts: Counts) -> bool:
    """Whether it seems to have fewer than w possible inputs, since no more turn up."""
    tests, size = counts.tests.total(), _size_of(release, criterion)
    if criterion.kind == "boundary":
        return tests >= _BOUNDARY_REPEATS * len(counts.distinct) + _BOUNDARY_SPARE_TESTS
    draws = tests if criterion.kind == "class" else release_tests(release)
    return counts.exhausted or (size < release.setting.w_of(criterion.id) and draws >= _DRAWS_PER_INPUT * size)


def _status(release: Release, criterion: Criterion, counts: Counts, has_had_all: bool) -> str:
    w = release.setting.w_of(criterion.id)
    if len(counts.distinct) >= w:
        return "covered"
    if not counts.tests:
        return "unreached"
    size = _size_of(release, criterion)
    if _count_inside(counts.distinct) >= size or (has_had_all and size < w):
        return "exhausted"
    return "stalled" if _is_stalled(release, criterion, counts) else "short"


def _row(campaign: Campaign, criterion: Criterion, has_had_all: bool) -> CriterionRow:
    counts = campaign.counts.get(criterion.id, _NO_TESTS)
    w = campaign.release.setting.w_of(criterion.id)
    use = campaign.release.stages.get("use")
    return CriterionRow(
        id=criterion.id,
        kind=criterion.kind,
        where=where(campaign, criterion),
        what=criterion.what,
        function=criterion.function,
        tests=dict(counts.tests),
        distinct=min(w, len(counts.distinct)),
        near_copies=min(w, len(counts.near)),
        status=_status(campaign.release, criterion, counts, has_had_all),
        use_tests_needed=use_tests_needed(w, use.tests, counts.tests["use"]) if use else None,
        w=w,
    )


def _out_of_reach(campaign: Campaign) -> tuple[OutOfReach, set[str]]:
    """With the ids of the criteria that lie there."""
    by_line = defaultdict(list)
    for criterion in campaign.criteria.values():
        by_line[criterion.module, criterion.line].append(criterion.id)
    functions, ids = [], set()
    for module, dead in sorted(dead_functions_of(campaign).items()):
        for function in sorted(dead, key=lambda function: function.first_line):
            lines = range(function.first_line, function.last_line + 1)
            if own := [name for line in lines for name in by_line.get((module, line), ())]:
                place = f"{campaign.sources[module].short}:{function.first_line}"
                functions.append(DeadFunction(function.qualified_name, place, len(own)))
                ids.update(own)
    return OutOfReach(functions, sorted(campaign.unimported)), ids


def criteria_of(campaign: Campaign, strength: Strength) -> Criteria:
    """The code's criteria by file and line, then the profile's.

    Functions that only run at import are left out, and so is the code that is out of reach.
    """
    out_of_reach, dead = _out_of_reach(campaign)
    only_at_import = {function for function in campaign.release.at_import if function not in campaign.counts}
    criteria = sorted(campaign.criteria.values(), key=lambda c: (not c.module, c.module, c.line))
    has_had_all = _has_had_all(campaign)
    rows = [_row(campaign, c, has_had_all) for c in criteria if c.function not in only_at_import and c.id not in dead]
    statuses = Counter(row.status for row in rows)
    return Criteria(
        total=len(rows),
        reached=len(rows) - statuses["unreached"],
        at_w=statuses["covered"],
        exhausted=statuses["exhausted"],
        stalled=statuses["stalled"],
        w=campaign.release.setting.w,
        w_needed=strength.w_needed(campaign.release.setting.fault_coverage),
        rows=rows,
        out_of_reach=out_of_reach,
        fault_coverage=strength.share(campaign.release.setting.w),
    )
