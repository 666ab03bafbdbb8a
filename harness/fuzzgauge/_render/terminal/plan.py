"""A plan in words."""

from __future__ import annotations

from ..._figures.planning import Plan, PlannedGoal
from ..._wording import counted, rate, rough, rough_percent
from .. import words
from ..words import estimate, times
from .layout import say, section
from .screen import Console

_MOST_CRITERIA = 8  # without `--all`


def _cost(plan: Plan, goal: PlannedGoal, show_exactly: bool) -> str:
    """The sentence on what is still to do, with a space before it. Empty if it would add nothing."""
    if goal.more_tests is None or not (plan.tests_so_far or goal.seconds):
        return ""
    if not goal.more_tests:
        return " The tests so far are enough."
    more = f"{goal.more_tests:,}" if show_exactly else rough(goal.more_tests)
    parts = [f"{more} more"] if goal.more_tests != goal.tests else []
    if goal.seconds and plan.speed:
        usages = round(goal.seconds * plan.speed / goal.more_tests)  # each needs that many tests
        for_all = f" for all {usages} usages," if usages > 1 else ""
        parts.append(f"{words.duration(goal.seconds)}{for_all} at {rough(plan.speed)} tests a second")
    in_field = f", or {rough(goal.calls)} calls in the field" if goal.calls else ""
    return f" That is {', '.join(parts)}{in_field}." if parts else ""


def _sentence(plan: Plan, name: str, goal: PlannedGoal) -> str:
    if goal.factor is None:
        aim = f"To show that fewer than {rate(goal.goal)} calls fail, with {100 * plan.confidence:g}% confidence"
        return f"{aim}: {goal.tests:,} use tests without a failure.{_cost(plan, goal, show_exactly=True)}"
    aim = (
        f"To divide the failure rate by {goal.goal:g}"
        if name == "gain"
        else f"To bring the faults left to {goal.goal:g}"
    )
    if goal.factor.value is None:
        return f"{aim}: unknown."
    total = f", or {rough(goal.tests)} in all" if goal.tests else ""
    return f"{aim}: {estimate(goal.factor, times)} the use tests so far{total}.{_cost(plan, goal, show_exactly=False)}"


def _print_w(console: Console, plan: Plan, whole: bool) -> None:
    assert plan.w_needed and plan.fault_coverage and plan.reachable_coverage
    aim, figure = f"To find {100 * plan.fault_coverage:g}% of the faults", plan.w_needed
    if plan.w:
        w = estimate(figure, lambda n: f"{n:,.0f}" if n < 1e9 else rough(n), least=1)
        say(console, f"{aim}: w = {w} distinct tests for each criterion, {words.source(figure)}.")
    else:
        reachable = estimate(plan.reachable_coverage, rough_percent)
        say(
            console,
            f"{aim}: out of reach. The most that can be promised is {reachable}, with w = {plan.reachable_w} distinct "
            f"tests for each criterion, {words.source(figure)}. Beyond that, stronger checks and a longer search help.",
        )
    met = [row for row in plan.short_criteria if row.use_tests_needed]
    shown = plan.short_criteria if whole else met[:_MOST_CRITERIA]
    rows = [
        (
            row.where,
            f"{row.distinct} of {row.w}",
            f"{row.use_tests_needed:,}" if row.use_tests_needed else "never met in use",
            words.duration(row.seconds) if row.seconds else "",
            row.what,
        )
        for row in shown
    ]
    section(console, "Criteria short of w", rows, ("where", "distinct", "use tests needed", "time", ""), (1, 2, 3))
    if rest := len(plan.short_criteria) - len(shown):
        never = len(plan.short_criteria) - len(met)
        unmet = f"; no use test has met {never:,} of them" if never else ""
        say(console, f"--all lists {rest:,} further criteria that lack tests{unmet}.", "dim")


def print_plan(console: Console, plan: Plan, whole: bool = False) -> None:
    for name, goal in plan.goals.items():
        say(console, _sentence(plan, name, goal))
        if goal.note:
            say(console, f"  {goal.note}", "yellow")
    if plan.new_faults and plan.goals.keys() & {"gain", "faults_left"}:
        say(console, f"Ten times the use tests so far will show {words.count_range(plan.new_faults)} more faults.")
    if plan.w_needed:
        _print_w(console, plan, whole)
    section(
        console,
        f"Releases, each after {rough(plan.calls)} calls in the field",
        ((str(r.number), estimate(r.faults_left), estimate(r.failure_rate, rate)) for r in plan.releases),
        ("release", "faults left", "failure rate"),
    )
    if plan.releases:
        fixed = f"{100 * plan.fix_probability:g}% of the failures in the field lead to a fix"
        say(console, f"Assumed: {fixed}, and each fix adds {plan.new_per_fix:g} faults.", "dim")
    if plan.releases or any(goal.factor for goal in plan.goals.values()):
        so_far = f", after {counted(plan.tests_so_far, 'use test')}" if plan.tests_so_far else ""
        basis = f"K = {words.k_estimate(plan.k)}, {words.source(plan.k)}{so_far}"
        caveat = (
            "This is the ideal case, with each fault fixed when found. With few faults, the gain is often far less."
        )
        say(console, f"{basis}. {caveat}", "dim")
    for notice in plan.notices:
        say(console, notice, "yellow")
