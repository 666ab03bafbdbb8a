"""The work of `run`: one campaign, or several in turn."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from .._api.options import seconds, write_file
from .._api.report import page_of
from .._api.run import RunOptions, run_campaign
from .._errors import NotRun, SetupError
from .._exit_codes import INTERRUPTED, OUR_FAULT, PASSED, WRONG_SETUP
from .._figures.outcome import Outcome
from .._render.terminal.layout import say
from .._render.terminal.report import print_report
from .._wording import visible
from .common import apologise, complain, console, labelled, named, print_json
from .places import folder_under
from .progress import Display

_SHARED_SECONDS, _LEAST_SECONDS = 60.0, 1.0


def attempt(source: str, given: RunOptions, may_skip: bool = False) -> Outcome:
    """Runs one campaign. An error is printed at once and returned as the outcome, never raised."""
    try:
        with Display("importing the target") as display:
            report = run_campaign(source, given, display.campaign)
    except SetupError as error:
        if may_skip and isinstance(error, NotRun):
            return Outcome(source, PASSED, skipped=error.cause)
        complain(error)
        return Outcome(source, WRONG_SETUP, error=str(error))
    except KeyboardInterrupt:
        return Outcome(source, INTERRUPTED, error="interrupted")
    except Exception as error:
        apologise()
        return Outcome(source, OUR_FAULT, error=f"fuzzgauge itself failed: {type(error).__name__}: {error}")
    return Outcome(source, INTERRUPTED if report.ended == "interrupted" else report.exit_code, report)


def _page(outcome: Outcome) -> Path | None:
    return page_of(outcome.report) if outcome.report and os.path.isfile(page_of(outcome.report)) else None


def run_one(source: str, given: RunOptions, as_json: bool) -> Outcome:
    outcome = attempt(source, given)
    if outcome.report and as_json:
        print_json(outcome.report.to_json())
    elif outcome.report:
        print_report(console(), outcome.report, files=labelled(html=_page(outcome)), named=named(source))
    return outcome


def copy_page(outcome: Outcome, path: str) -> None:
    if page := _page(outcome):
        write_file(path, page.read_text(encoding="utf-8"))
    elif outcome.report:
        raise SetupError("the HTML report could not be made; the run's notice says why", path)


def _share(given: RunOptions, tests: int) -> RunOptions:
    """For one of so many Hypothesis tests."""
    if tests < 2 or (given.time is None and (given.tests or given.until or given.plateau)):
        return given
    return replace(given, time=max(_LEAST_SECONDS, (seconds(given.time, "--time") or _SHARED_SECONDS) / tests))


def run_several(
    sources: Sequence[str], given: RunOptions, root: Path, as_json: bool, sharing: Mapping[str, int]
) -> list[Outcome]:
    outcomes: list[Outcome] = []
    for number, source in enumerate(sources, 1):
        if outcomes and outcomes[-1].exit_code == INTERRUPTED:
            outcome = Outcome(source, INTERRUPTED, error="not run, since the command was interrupted")
        else:
            say(console(stderr=as_json), visible(f"[{number}/{len(sources)}] {source}"), "bold")
            own = replace(_share(given, sharing.get(source, 1)), out=folder_under(root, source, sources))
            outcome = attempt(source, own, may_skip=source in sharing)
            if not as_json:
                if outcome.skipped:
                    say(console(), visible(f"Not tested: {outcome.skipped}."), "yellow")
                if outcome.report:
                    print_report(console(), outcome.report, files=labelled(html=_page(outcome)), named=named(source))
                console().print()
        if as_json:
            print_json(outcome.to_json())
        outcomes.append(outcome)
    if all(outcome.skipped for outcome in outcomes):
        raise SetupError(f"no test ran: {outcomes[0].skipped}", sources[0])
    return outcomes
