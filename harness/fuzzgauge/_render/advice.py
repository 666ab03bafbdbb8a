"""The one thing to do next, after a run."""

from __future__ import annotations

import re

from .._exit_codes import OUR_FAULT, WRONG_SETUP
from .._figures import summary
from .._figures.results import Report
from .._figures.verdict import shut_routes
from .._wording import rate, rough
from .words import duration


def next_step(report: Report) -> str:
    """Commands stand between backticks."""
    failing, lower = summary.failing(report), summary.next_rate(report)
    if report.exit_code == OUR_FAULT:
        return "This run is incomplete. Report the error in its errors.log, and run again."
    if report.ended == "stopped":
        return "Keep the inputs from leading there, or, if that is safe to do, run without the guard."
    if report.exit_code == WRONG_SETUP and report.not_use:
        return "Run it with plain pytest, and mend what that shows."
    if report.ended == "files":
        return "Fix it, and run the files again." if failing else "Run without the files to search."
    if report.comparison and failing:
        private = re.findall(r"\.(_\w+)", failing[0].path)
        ignore = f" If no caller sees `{private[0]}`, add `--ignore {private[0]}`." if private else ""
        return f"Undo {failing[0].id}; or, if it is meant, list that id under `known` in a profile.{ignore}"
    if report.comparison and not (report.goal and not report.goal.met):
        if report.comparison.gaps:
            return "See the notices for what could not be compared."
        if report.comparison.unreached:
            return "Read the changed lines that no test reached. A profile can allow the inputs that lead there."
        return "Run again to lower the bound."
    if failing:
        is_common = len(failing) > 1 and failing[0].rate and failing[0].rate.value
        first = f"Fix {failing[0].id}{' first, since it does the most harm in use' if is_common else ''}."
        check = "`fuzzgauge replay` checks the fix; then run" if failing[0].call else "Then run"
        return f"{first} {check} again."
    if shut_routes(report.criteria)[0]:
        return "Let requests into the routes that took none; the notices say how."
    if report.goal and not report.goal.met:
        if any(profile.failures for profile in report.profiles.values()):
            return "Fix the known findings that use meets, or the goal stays out of reach."
        if report.profiles and all(each.tests >= report.goal.tests_needed for each in report.profiles.values()):
            return "The goal has had its tests. The notices say what keeps it from being met."
        return "Run again without `--time` or `--tests` to finish the goal's tests."
    if report.not_use:
        return "Run again to search on from here. A profile of real use would give a failure rate."
    if report.usage_assumed:
        return "Say how the code is really used: `fuzzgauge init` drafts a profile."
    if lower is None:
        return "Run with the use stage, which measures the failure rate."
    if report.goal or any(profile.failures for profile in report.profiles.values()):
        return "See whether your checks would notice a wrong result: `fuzzgauge calibrate`."
    speed, tests = summary.use_speed(report), summary.tests_to_show(report, lower) * len(report.profiles)
    takes = f", in about {duration(max(1.0, tests / speed))}" if speed else ""
    return f"Run with `--stages use --until {rough(lower)}` to try to show a failure rate below {rate(lower)}{takes}."
