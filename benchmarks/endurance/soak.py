"""Many short campaigns on real libraries, to see whether fuzzgauge itself goes wrong.

    pip install -r benchmarks/endurance/requirements.txt
    python benchmarks/endurance/soak.py [--campaigns 1000] [--jobs 2] [--only yaml]

Exits with 1 if any campaign
  - has an internal error, or ends without a report;
  - runs over its budget by more than 20% or 2 s, whichever is more, confirming and shrinking apart;
  - takes over 10 s more by the clock than its report says, which is the room for starting and ending; or
  - has a finding, not marked flaky, whose call passes in plain Python (plain.py). Where that cannot read the call,
    as for a request, the finding has to fail under plain pytest, in the file that `export` writes.

A campaign's number fixes its target, seed and options, so `--first 417 --campaigns 1` repeats one.
The folder of each bad campaign is kept, with its commands and their output.
"""

from __future__ import annotations

import argparse
import json
import os
import random
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from catalog import TARGETS, Target, all_targets

HERE = Path(__file__).resolve().parent
STUCK_SECONDS = 120
UNREPORTED_SECONDS = 10
BUDGETS = {0.3: 30, 0.6: 80, 1.0: 80, 3.0: 10, 12.0: 1}  # seconds, and how often
OPTIONS = {  # and how often
    "": 8,
    "--engine builtin": 2,
    "--stages boundary": 1,
    "--stages search": 1,
    "--stages use,weighted": 2,
    "--stages search,weighted --save-weightings weightings.yaml": 1,
    "--tests 500": 1,
    "--until 1e-2": 1,
    "--plateau 200ms": 1,
    "--jobs 2": 1,
    "--junit junit.xml --markdown summary.md": 1,
}
NOT_FOR = {"package": ("--until", "--plateau", "--save-weightings"), "hypothesis": ("--save-weightings",)}
RESUMED = 0.04  # the share of campaigns that get a second run into the same folder
INTERNAL, LATE, FALSE = "internal error", "over budget", "false finding"


@dataclass
class Outcome:
    number: int
    target: str
    options: str
    budget: float
    tests: int = 0
    seconds: float = 0.0  # on the clock, with starting and confirming
    over: float = 0.0  # seconds beyond the budget
    unreported: float = 0.0  # seconds of a run that its report leaves out
    findings: Counter[str] = field(default_factory=Counter)  # by status
    violations: list[tuple[str, str]] = field(default_factory=list)


def execute(command: list[str], folder: Path, given: str = "", **variables: str) -> tuple[int, str, str]:
    """The exit code and both outputs, which also go into the folder."""
    environment = os.environ | {"XDG_CACHE_HOME": str(folder.parent / "cache")} | variables
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(
        command, cwd=folder, env=environment, text=True, errors="replace", start_new_session=True, **pipes
    ) as child:
        try:
            out, err = child.communicate(given, timeout=STUCK_SECONDS)
        except subprocess.TimeoutExpired:
            os.killpg(child.pid, signal.SIGKILL)
            out, err = child.communicate()
            err += f"\nkilled after {STUCK_SECONDS} s"
    with (folder / "output.txt").open("a") as file:
        print(f"$ {shlex.join(command)}", given, err, out, f"exit code {child.returncode}", sep="\n", file=file)
    return child.returncode, out, err


def last_line(text: str) -> str:
    return text.rstrip().rpartition("\n")[2][:300]


def internal_errors(code: int, err: str, report: dict[str, Any]) -> list[str]:
    """Trouble that a run has survived is trouble all the same."""
    errors = [notice for notice in report.get("notices", ()) if "please report" in notice.lower()]
    if not errors and (code not in (0, 1, 3) or not report or "Traceback (most recent call last)" in err):
        return [f"exit code {code}: {last_line(err)}"]
    return errors


def stands(finding: dict[str, Any], plain: dict[str, Any], profile: dict[str, Any]) -> bool:
    """Whether what the call did in plain Python is a failure."""
    expected = {kind.get("expect") for kind in profile.get("classes", {}).values()}
    if plain["ended"] == "refused":
        return "accept" in expected and plain["how"] == finding["error"].rpartition(".")[2]
    if plain["ended"] == "passed":
        return "reject" in expected and finding["error"] == "NotRefused"
    if plain["ended"] == "failed" and "inputs" not in profile and "classes" not in profile:
        # Hints may bring refusals that are not known here, so no other exception will do.
        return finding["kind"] != "exception" or plain["how"] == finding["error"].rpartition(".")[2]
    return plain["ended"] == "failed"


def passing_under_pytest(findings: list[dict[str, Any]], target: Target, folder: Path) -> list[str]:
    pytest = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", "-rA"]
    if target.kind == "hypothesis":  # the finding is in Hypothesis's database
        return [] if execute([*pytest, target.argument], folder)[0] == 1 else ["it passes under pytest"]
    if not findings:
        return []
    place = "exported" if target.kind == "package" else "test_exported.py"
    execute([sys.executable, "-m", "fuzzgauge", "export", target.argument, "--out", "campaign", "-o", place], folder)
    failed = "".join(re.findall("^FAILED .*", execute([*pytest, place], folder)[1], re.MULTILINE))
    return [
        f"{each['error']} from {each['call']:.200}: no exported test fails"
        for each in findings
        if each["id"] not in failed
    ]


def report_of(printed: str, target: Target) -> dict[str, Any]:
    """Empty if there is none. The lines of a package become one report."""
    try:
        lines = [json.loads(line) for line in printed.splitlines()]
    except ValueError:
        return {}
    if not lines or target.kind != "package":
        return lines[0] if lines and "findings" in lines[0] else {}
    failures = [f"{line['skipped']} (please report it)" for line in lines if "itself failed" in (line["skipped"] or "")]
    return {
        "findings": [finding for line in lines for finding in line["findings"]],
        "notices": [*failures, *(notice for line in lines for notice in line["notices"])],
        "stages": {(line["target"], name): each for line in lines for name, each in line.get("stages", {}).items()},
    }


def false_findings(report: dict[str, Any], target: Target, folder: Path) -> list[str]:
    findings = [finding for finding in report["findings"] if finding["status"] not in ("flaky", "fixed")]
    if not findings:
        return []
    if unexplained := [finding["id"] for finding in findings if not finding["call"]]:
        return [f"{name} has no call" for name in unexplained]
    if not target.profile:
        return passing_under_pytest([each for each in findings if each["status"] != "doubtful"], target, folder)
    calls = [finding["call"] for finding in findings]
    request = json.dumps({"profile": target.profile, "calls": calls}, default=str)  # a profile may hold dates
    path = os.pathsep.join(filter(None, (str(TARGETS), os.environ.get("PYTHONPATH"))))
    _, out, err = execute([sys.executable, str(HERE / "plain.py")], folder, request, PYTHONPATH=path)
    answers = [json.loads(line) for line in out.splitlines()]
    if len(answers) != len(findings):
        return [f"the findings could not be tried: {last_line(err)}"]
    return [
        f"{finding['error']} from {finding['call']:.200}; plainly: {plain['ended']} {plain['how']} "
        f"in {plain['seconds']:.2f} s"
        for finding, plain in zip(findings, answers)
        if not stands(finding, plain, target.profile)
    ]


def campaign(number: int, target: Target, out: Path) -> Outcome:
    chance, started = random.Random(number), time.monotonic()
    budget, options = (chance.choices(list(table), list(table.values()))[0] for table in (BUDGETS, OPTIONS))
    options = "" if any(flag in options for flag in NOT_FOR.get(target.kind, ())) else options
    outcome = Outcome(number, target.name, options, budget)
    folder = out / f"{number}-{target.name}"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    command = [sys.executable, "-m", "fuzzgauge", "run", target.argument, *target.flags, "--json", "--out", "campaign"]
    command += ["--time", f"{budget}s", "--seed", str(number), "--jobs", "1", *options.split()]
    spent: dict[int, tuple[float, float]] = {}  # in all and on tests, by release, whose runs a report adds up
    for _ in range(2 if chance.random() < RESUMED else 1):
        before = time.monotonic()
        code, printed, err = execute(command, folder)
        by_clock = time.monotonic() - before
        report = report_of(printed, target)
        outcome.violations += [(INTERNAL, error) for error in internal_errors(code, err, report)]
        if not report:
            break
        if target.kind == "package":  # its lines do not give the time of the whole
            late = by_clock - budget - UNREPORTED_SECONDS
            outcome.violations += [(LATE, f"{by_clock:.1f} s by the clock")] * (late > 0)
            continue
        whole, testing = report["seconds"], report["seconds"] - report["confirm_seconds"]
        whole_before, testing_before = spent.get(report["release"], (0, 0))
        spent[report["release"]] = whole, testing
        over, unreported = testing - testing_before - budget, by_clock - (whole - whole_before)
        outcome.unreported = round(max(outcome.unreported, unreported), 2)
        outcome.over = round(max(outcome.over, over), 2)
        if over > max(2, 0.2 * budget):
            outcome.violations.append((LATE, f"by {over:.1f} s"))
        if unreported > UNREPORTED_SECONDS:
            outcome.violations.append((LATE, f"{unreported:.1f} s are missing from the report"))
    else:
        outcome.tests = sum(stage["tests"] for stage in report["stages"].values())
        outcome.findings.update(finding["status"] for finding in report["findings"])
        outcome.violations += [(FALSE, why) for why in false_findings(report, target, folder)]
    if not outcome.violations:
        shutil.rmtree(folder)
    outcome.seconds = round(time.monotonic() - started, 2)
    return outcome


def summarise(outcomes: list[Outcome], targets: list[Target], seconds: float) -> None:
    names = {outcome.target for outcome in outcomes}
    libraries = {target.library for target in targets if target.name in names}
    findings = sum((outcome.findings for outcome in outcomes), Counter())
    print(
        f"\n{len(outcomes):,} campaigns on {len(names)} targets in {len(libraries)} libraries, {seconds / 60:.1f} min"
    )
    print(f"{sum(outcome.tests for outcome in outcomes):,} tests")
    print(f"findings: {', '.join(f'{n:,} {status}' for status, n in findings.most_common()) or 'none'}")
    print(f"furthest over a budget: {max(outcome.over for outcome in outcomes):.2f} s")
    print(f"longest start and end: {max(outcome.unreported for outcome in outcomes):.2f} s")
    for kind in (INTERNAL, LATE, FALSE):
        bad = sorted(outcome.number for outcome in outcomes if kind in dict(outcome.violations))
        print(f"{kind}: {len(bad)} campaigns", *bad[:20])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--campaigns", type=int, default=1000)
    parser.add_argument("--first", type=int, default=0, help="the number of the first campaign")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="campaigns at a time")
    parser.add_argument("--only", nargs="+", default=[""], metavar="TEXT", help="targets with this in their names")
    parser.add_argument("--out", type=Path, help="for the log and the bad campaigns; by default a temporary folder")
    given = parser.parse_args()
    targets = [target for target in all_targets() if any(text in target.name for text in given.only)]
    if not targets:
        parser.error(f"--only fits none of {', '.join(target.name for target in all_targets())}")
    if given.campaigns < 1 or given.jobs < 1:
        parser.error("--campaigns and --jobs must be at least 1")
    out = (given.out or Path(tempfile.mkdtemp(prefix="soak-"))).resolve()
    out.mkdir(parents=True, exist_ok=True)
    (out / "fetching").mkdir(exist_ok=True)
    for target in (target for target in targets if target.kind == "comparison"):  # so that no campaign waits for pip
        execute(
            [sys.executable, "-m", "fuzzgauge", "run", target.argument, *target.flags, "--tests", "1"], out / "fetching"
        )
    print(f"The log is {out / 'log.jsonl'}", flush=True)
    numbers, outcomes, started = range(given.first, given.first + given.campaigns), [], time.monotonic()
    with (out / "log.jsonl").open("a") as log, ThreadPoolExecutor(given.jobs) as threads:
        futures = [threads.submit(campaign, number, targets[number % len(targets)], out) for number in numbers]
        try:
            for future in as_completed(futures):
                outcomes.append(outcome := future.result())
                print(json.dumps(vars(outcome)), file=log, flush=True)
                for kind, why in outcome.violations:
                    print(f"{outcome.number}-{outcome.target}: {kind}: {why}", flush=True)
        except KeyboardInterrupt:
            print("Interrupted; waiting for the campaigns that have started.")
        finally:
            threads.shutdown(cancel_futures=True)
    if outcomes:
        summarise(outcomes, targets, time.monotonic() - started)
    return int(len(outcomes) < len(numbers) or any(outcome.violations for outcome in outcomes))


if __name__ == "__main__":
    sys.exit(main())
