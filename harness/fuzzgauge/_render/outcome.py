"""How one profile fared, in a command that may run several."""

from __future__ import annotations

import shlex
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from .._figures.results import FORMAT, Finding, Report
from . import words
from .gaps import NO_INPUT, OUR_FAULT

COLUMNS = ("Profile", "result", "tests", "failure rate")
# Gravest first. A broken set-up outranks findings, since it may hide more of them.
_STATES = {130: "interrupted", 70: "crashed", 2: "broken", 1: "with findings", 3: "short of the goal", 0: "passed"}


@dataclass(frozen=True)
class Outcome:
    profile: str  # as the user named it
    exit_code: int
    report: Report | None = None
    error: str = ""  # why there is no report

    def to_json(self) -> dict[str, Any]:
        data = self.report.to_json() if self.report else {"format": FORMAT, "error": self.error}
        return data | {"profile": self.profile, "exit_code": self.exit_code}

    def row(self) -> tuple[str, str, str, str]:
        """The cells under COLUMNS. The rate is that of the worst usage."""
        result = _STATES[self.exit_code]
        if not self.report:
            return self.profile, result, "", ""
        if self.exit_code == 1:
            result = words.counted(sum(finding.fails_run for finding in self.report.findings), "finding")
        elif self.exit_code == OUR_FAULT:
            failing = sum(finding.fails_run for finding in self.report.findings)
            result = f"incomplete, {words.counted(failing, 'finding')}" if failing else "incomplete"
        rates = [usage.failure_rate for usage in self.report.profiles.values()]
        rate = ""
        if rates:
            worst = max(rates, key=lambda figure: (figure.value or 0, figure.high or 1))
            rate = words.rate(worst.value) if worst.value else f"at most {words.rate(worst.high or 1)}"
        assumed = " (assumed usage)" * bool(rate and self.report.usage_assumed)
        return self.profile, result, f"{words.total_tests(self.report):,}", rate + assumed

    def replay_command(self, finding: Finding) -> str:
        assert self.report
        folder = words.near_path(self.report.folder)
        return shlex.join(["fuzzgauge", "replay", self.profile, finding.id, "--out", folder])


def account(finding: Finding, replay: str = "") -> str:
    """A finding's call, traceback and output as plain lines, with control characters escaped."""
    parts = [
        words.visible(finding.call) or NO_INPUT,
        finding.traceback.rstrip() or finding.message,
        f"Output:\n{finding.output.rstrip()}" * bool(finding.output),
        f"Replay: {words.visible(replay)}" * bool(replay and finding.call),
    ]
    return words.visible("\n\n".join(filter(None, parts)), "\n")


def exit_code(outcomes: Sequence[Outcome]) -> int:
    return min((outcome.exit_code for outcome in outcomes), key=list(_STATES).index)


def tally(outcomes: Sequence[Outcome]) -> str:
    counts = Counter(outcome.exit_code for outcome in outcomes)
    parts = ", ".join(f"{counts[code]} {state}" for code, state in _STATES.items() if counts[code])
    return f"{words.counted(len(outcomes), 'profile')}: {parts}."
