"""What a report concludes: its verdict, its exit code, and the notices that qualify them."""

from __future__ import annotations

from .._exit_codes import FINDINGS, GOAL_MISSED, OUR_FAULT, PASSED, WRONG_SETUP
from .._store.records import Release, Setting
from .._wording import PERCENT_FROM, counted, rate, rough, some_of
from .results import Comparison, Criteria, Finding, GoalResult, ProfileResult

_STRAYS = "Something failed between two tests, so no number of passes meets the goal with this code."
_MOST_ROUTES = 8
_MOSTLY_REFUSED = 0.9  # the share of refused use tests above which a notice says so


def _found(target: str, findings: list[Finding]) -> str:
    new = sum(finding.fails_run for finding in findings)
    known = sum(finding.status == "known" for finding in findings)
    if not known:
        doubtful = sum(finding.status == "doubtful" for finding in findings)
        return f"{counted(new, 'finding') if new else 'No finding'} in {target}" + f" ({doubtful} doubtful)" * bool(
            doubtful
        )
    return f"{counted(new, 'finding') if new else 'No new finding'} in {target} ({known} known)"


def _share_that_differs(profiles: dict[str, ProfileResult], assumed: bool, per: str) -> str:
    if not profiles:
        return "no use test ran, so the share of use that changes is not known"
    return _highest_share(profiles, assumed, per, "change", "fewer than")


def _compared(setting: Setting, findings: list[Finding], comparison: Comparison, share: str) -> str:
    subject = f"{setting.target} against {comparison.against}"
    if comparison.gaps and not any(finding.fails_run for finding in findings):
        return f"The comparison of {subject} is incomplete. {comparison.gaps[0]}"
    fixed = [each for each in findings if each.status == "fixed" and each.kind != "difference" and each.hits]
    beside = f", apart from {counted(len(fixed), 'failure')} that the change fixes" if fixed else ""
    return f"{_found(subject, findings)}; {share}{beside}."


def _worst_rate(profiles: dict[str, ProfileResult], assumed: bool, per: str) -> str:
    if not profiles:
        return "no use test ran, so there is no failure rate"
    return _highest_share(profiles, assumed, per, "fail", "at most")


def _highest_share(profiles: dict[str, ProfileResult], assumed: bool, per: str, verb: str, bound: str) -> str:
    """`bound` goes before the figure where no test has failed."""
    name = max(profiles, key=lambda name: profiles[name].failure_rate.value or 0)
    usage = _usage(assumed) if assumed or len(profiles) == 1 else f"used as `{name}`"
    figure = profiles[name].failure_rate
    share = figure.value or figure.high or 1
    amount = f"{rate(share)} of {per}s {verb}" if share >= PERCENT_FROM else f"1 {per} in {rough(1 / share)} {verb}s"
    return f"{usage}, {'about' if figure.value else bound} {amount}"


def _usage(assumed: bool) -> str:
    return "with assumed usage" if assumed else "in declared use"


def _reliability(setting: Setting, profiles: dict[str, ProfileResult], goal: GoalResult | None, per: str) -> str:
    if setting.ended == "files":
        return "only the given files were run"
    if setting.not_use:
        alone = (
            f"; for them alone, the goal of {rate(goal.failure_rate)} is {'' if goal.met else 'not '}met"
            if goal
            else ""
        )
        return f"{setting.not_use} are not real use, so there is no failure rate{alone}"
    if goal and goal.met:
        # No rate is given: a goal is judged one-sided, and the two-sided interval can end a little above it.
        aim = f"at most 1 failure in {1 / goal.failure_rate:,.0f} {per}s"
        return f"{_usage(setting.assumed)}, the goal of {aim} is met"
    missed = f", and the goal of {rate(goal.failure_rate)} is not demonstrated" if goal else ""
    return _worst_rate(profiles, setting.assumed, per) + missed


def verdict(
    setting: Setting,
    findings: list[Finding],
    profiles: dict[str, ProfileResult],
    goal: GoalResult | None,
    per: str,
    criteria: Criteria,
    comparison: Comparison | None,
) -> str:
    """The sentence that heads every report. `per` is what a rate counts, such as a call or a request."""
    if setting.stopped:
        found = f" Before that: {counted(n, 'finding')}." if (n := sum(each.fails_run for each in findings)) else ""
        return f"{setting.target} was set aside: {setting.stopped}.{found}"
    if setting.unexplained:
        return f"No single example of {setting.target} failed, but plain pytest fails on it{setting.unexplained}"
    shut, routes = shut_routes(criteria)
    if _is_all_shut(criteria) and not any(finding.fails_run for finding in findings) and not setting.broken:
        which = f"{len(shut)} of {counted(routes, 'route')}"
        return f"No request to {setting.target} got through: {which} only refused or redirected."
    if comparison:
        share = _share_that_differs(profiles, setting.assumed, per)
        if goal:
            share += f", and the goal of {rate(goal.failure_rate)} is {'met' if goal.met else 'not demonstrated'}"
        sentence = _compared(setting, findings, comparison, share)
    else:
        sentence = f"{_found(setting.target, findings)}; {_reliability(setting, profiles, goal, per)}."
    if setting.broken:
        sentence += f" The run is incomplete: fuzzgauge itself failed in {' and '.join(setting.broken)}."
    if shut:
        sentence += f" But {len(shut)} of {counted(routes, 'route')} only refused or redirected."
    return sentence


def exit_code(
    setting: Setting,
    findings: list[Finding],
    goal: GoalResult | None,
    criteria: Criteria,
    comparison: Comparison | None,
) -> int:
    if setting.broken:
        return OUR_FAULT
    if setting.stopped or setting.unexplained:
        return WRONG_SETUP
    if any(finding.fails_run for finding in findings):
        return FINDINGS
    if comparison and comparison.gaps:
        return WRONG_SETUP
    if goal and not goal.met:
        return GOAL_MISSED
    return WRONG_SETUP if _is_all_shut(criteria) else PASSED


def shut_routes(criteria: Criteria) -> tuple[list[str], int]:
    """The routes that have only refused or redirected, and the number of all routes."""
    rows = [row for row in criteria.rows if row.kind == "answer"]
    return [row.id.removeprefix("answer:") for row in rows if not row.tests], len(rows)


def _is_all_shut(criteria: Criteria) -> bool:
    shut, routes = shut_routes(criteria)
    return 0 < len(shut) == routes


def unaccepted(criteria: Criteria) -> list[str]:
    routes, _ = shut_routes(criteria)
    names = some_of(routes, _MOST_ROUTES)
    advice = "They may need `headers` for signing in, a `body` or `openapi`, or data that a `reset` makes"
    return [f"These only refused or redirected, so little of their code may have run: {names}. {advice}."] * bool(
        routes
    )


def notices(release: Release, profiles: dict[str, ProfileResult], goal: GoalResult | None) -> list[str]:
    """The run's own notices, with warnings of figures that more often mean a wrong profile than wrong code."""
    found = [_STRAYS] if goal and release.strays else []
    found += release.setting.notices
    for name, profile in profiles.items():
        tests = f"the use tests of `{name}`" if len(profiles) > 1 else "the use tests"
        refused = profile.refusals / profile.tests
        if refused > _MOSTLY_REFUSED:
            found.append(
                f"The target refused {refused:.0%} of {tests}, so the figures say little about inputs that it accepts."
            )
        if profile.failures > profile.tests / 2 and not release.setting.against:
            found.append(
                f"Most of {tests} fail. Look at the inputs with `fuzzgauge sample`, at `raises`, and at your own check."
            )
    return found
