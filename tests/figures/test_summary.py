from dataclasses import replace

from fuzzgauge._figures import summary
from fuzzgauge._figures.results import CriterionRow, GoalResult, StageResult
from made_reports import made


def row(name, kind, function, status):
    return CriterionRow(name, kind, "m.py:1", name, function, {}, 0, 0, status, None)


def test_criteria_that_need_tests_are_told_apart_by_where_they_lie():
    edge = row("edge", "boundary", "", "unreached")
    short = row("f:true", "branch", "f", "short")
    called = [row("f", "function", "f", "covered"), short, row("f:false", "branch", "f", "exhausted")]
    uncalled = [row("g", "function", "g", "unreached"), row("g:true", "branch", "g", "unreached")]
    criteria = replace(made().criteria, rows=[*called, *uncalled, edge, row("class:a", "class", "", "short")])
    assert summary.untested(criteria) == summary.Untested([edge], [short], 2)


def test_the_time_to_a_tenfold_gain_is_for_the_tests_still_lacking():
    report = made(stages={"use": StageResult(1000, 2.0, 2)})
    profile = report.profiles["default"]
    needed = replace(profile.tests_for_tenfold_gain, value=6000, low=None, high=None)
    profile = replace(profile, tests_for_tenfold_gain=needed)
    assert summary.seconds_to_tenfold_gain(report, profile) == 10
    assert summary.seconds_to_tenfold_gain(made(stages={}), profile) is None


def test_an_interval_exceeds_only_a_goal_below_its_upper_end():
    goals = [GoalResult(0.005, 0.95, 598, True), GoalResult(0.01, 0.95, 299, True), None]
    assert [summary.interval_exceeds_goal(made(goal=goal)) for goal in goals] == [True, False, False]


def test_a_stalled_branch_is_named_since_it_may_have_more_inputs():
    branch = row("f:true", "branch", "f", "stalled")
    criteria = replace(made().criteria, rows=[branch, row("edge", "boundary", "", "stalled")])
    assert summary.untested(criteria).in_called_functions == [branch]
