"""Reports made without a campaign, for the tests of what prints them."""

from dataclasses import replace

from fuzzgauge import stats
from fuzzgauge._figures.results import ClassResult, Criteria, Finding, ProfileResult, Report, StageResult

NASTY = "\x1b[2J\x00\u202e\ud800 [red] <script>&amp;]]> ``` | *a* [b](c)"


def finding(**changes):
    traceback = 'Traceback (most recent call last):\n  File "m.py", line 3, in f\nKeyError: 7\n'
    usual = Finding(
        "f0000001",
        "exception",
        "KeyError",
        "m.py:3",
        "f(x=7)",
        "use",
        2,
        "confirmed",
        "7",
        traceback,
        "",
        "small",
        2,
        3,
        3,
        [],
        [],
    )
    return replace(usual, **changes)


def made(*findings, **changes):
    figures = stats.reliability(1000, [2])
    classes = {"small": ClassResult(0.75, 0.75, 750, 2, None), "large": ClassResult(0.25, 0.25, 250, 0, None)}
    usual = Report(
        format=1,
        target="m:f",
        seed=1,
        seconds=1.5,
        engine="builtin",
        ended="tests",
        verdict="Findings in m:f.",
        exit_code=int(any(each.fails_run for each in findings)),
        usage_assumed=False,
        per="call",
        stages={"use": StageResult(1000, 1.0, 2)},
        findings=list(findings),
        criteria=Criteria(10, 9, 8, 0, 64, figures.k, []),
        profiles={"default": ProfileResult(1000, 2, 0, 1.0, classes, cost_rate=figures.failure_rate, **vars(figures))},
        goal=None,
        release=1,
        releases=[],
        notices=[],
        folder="out",
    )
    return replace(usual, **changes)
