"""Kills runs at random moments, on every kind of target, and looks whether anything that was saved is lost.

    pip install -r benchmarks/endurance/requirements.txt
    python benchmarks/endurance/kills.py [--kills 1000] [--jobs 2]

Each campaign is run and killed several times. Just before a kill, its files are read as any reader would. After it:
  - they open, and no finding, kept input or count is missing or lower;
  - each use test that is counted is one draw of the stream, so none is counted twice;
  - `fuzzgauge report` shows every finding that the run had printed; and
  - no process of the run is left.
Exits with 1 if any of that fails, and keeps the folder.
"""

from __future__ import annotations

import argparse
import contextlib
import json
import os
import random
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
from catalog import Target, all_targets

from fuzzgauge import SetupError
from fuzzgauge._store.database import FILE_NAME, Store
from fuzzgauge._store.records import Counts

KILLS_IN_CAMPAIGN = 10
WAYS = {"SIGKILL": 5, "SIGKILL to every process": 2, "SIGTERM": 1, "SIGINT": 1}  # and how often
FUZZGAUGE = [sys.executable, "-m", "fuzzgauge"]


def saved(folder: Path, may_discard: bool) -> tuple[Counter, list[str]]:
    """All that must never fall, and the complaints about what is there."""
    numbers, complaints = Counter(), []
    for path in folder.rglob(FILE_NAME):
        try:
            with Store(path.parent) as store:
                campaign = store.campaign
                numbers.update((path, "finding", name) for name in campaign.findings)
                numbers.update((path, "input", name) for name in campaign.corpus)
                for number, release in campaign.releases.items():
                    numbers.update({(path, number, name): stage.tests for name, stage in release.stages.items()})
                    for name, counts in store.rows("counts", int(number), Counts).items():
                        numbers[path, number, name] = counts.tests.total()
        except SetupError as error:
            complaints += [] if "is empty" in error.cause else [str(error)]
            continue
        drawn = sum(stop - start for stretches in campaign.drawn.values() for start, stop in stretches)
        counted = sum(usage.tests for release in campaign.releases.values() for usage in release.usages.values())
        if counted > drawn or (counted < drawn and not may_discard):
            complaints.append(f"{path}: {counted} use tests of {drawn} draws")
    return numbers, complaints


def processes_of(folder: Path) -> list[psutil.Process]:
    """By their environment, since they may have lost their parent."""
    return [p for p in psutil.process_iter(["environ"]) if (p.info["environ"] or {}).get("KILLS") == str(folder)]


def end(run: subprocess.Popen, way: str) -> None:
    with contextlib.suppress(psutil.Error):
        victims = psutil.Process(run.pid).children(recursive=True) if "every" in way else []
        run.send_signal(getattr(signal, way.split()[0]))
        for victim in victims:
            with contextlib.suppress(psutil.Error):
                victim.kill()


def reported(target: Target, folder: Path) -> set[str]:
    command = [*FUZZGAUGE, "report", target.argument, "--out", "campaign", "--json"]
    lines = subprocess.run(command, cwd=folder, capture_output=True, text=True).stdout.splitlines()
    return {finding["id"] for line in lines for finding in json.loads(line).get("findings", ())}


class Campaign:
    def __init__(self, number: int, target: Target, out: Path) -> None:
        self.target, self.chance, self.folder = target, random.Random(number), out / f"{number}-{target.name}"
        (self.folder / "tmp").mkdir(parents=True)
        self.command = [*FUZZGAUGE, "run", target.argument, *target.flags, "--out", "campaign", "--time", "1.2s"]
        self.command += ["--seed", str(number), "--jobs", "1"]
        self.environment = os.environ | {"KILLS": str(self.folder), "TMPDIR": str(self.folder / "tmp")}
        self.longest = 4.0  # seconds to wait; it comes down to about the length of a run
        is_declared = bool(target.profile.keys() & {"inputs", "classes"})
        self.may_discard = not is_declared or bool(re.search("may_refuse|strategy", str(target.profile)))
        self.shown: set[str] = set()
        self.tally: Counter[str] = Counter()

    def kill(self) -> list[str]:
        """Starts runs until one is still going at its moment. Gives the complaints."""
        (way,), log = self.chance.choices(list(WAYS), list(WAYS.values())), self.folder / "output.txt"
        while True:
            with log.open("w") as file:
                run = subprocess.Popen(self.command, cwd=self.folder, env=self.environment, stdout=file, stderr=file)
            started = time.monotonic()
            with contextlib.suppress(subprocess.TimeoutExpired):
                run.wait(self.chance.uniform(0, self.longest))
            before, complaints = saved(self.folder / "campaign", self.may_discard)
            if run.poll() is None:
                break
            if run.returncode not in (0, 1, 3):
                return [f"a run after the kills ended with {run.returncode}: {log.read_text()[-300:]}"]
            self.longest = time.monotonic() - started
        end(run, way)
        run.wait(60)
        self.tally.update({"kills": 1, way: 1, self.target.kind: 1, "kills with something saved": bool(before)})
        if left := psutil.wait_procs(processes_of(self.folder), timeout=15)[1]:
            complaints.append(f"{way} left {len(left)} processes")
        after, more = saved(self.folder / "campaign", self.may_discard)
        complaints += [*more, *(f"{way} lost {key}" for key in before - after)]
        self.shown |= set(re.findall(r"^found (\w+):", log.read_text(), re.MULTILINE))
        if self.shown and self.target.kind == "package":  # its report also rests on the list of targets
            stored = reported(self.target, self.folder)
        else:
            stored = {name for _, table, name in after if table == "finding"}
        return complaints + [f"{way} lost the finding {name}" for name in self.shown - stored]

    def endure(self, kills: int) -> Counter[str]:
        complaints: list[str] = []
        while not complaints and self.tally["kills"] < kills:
            complaints = self.kill()
        if self.shown and not complaints:
            complaints = [f"the report lacks {name}" for name in self.shown - reported(self.target, self.folder)]
        for complaint in complaints[:5]:
            print(f"{self.folder.name}: {complaint}", flush=True)
        if not complaints:
            shutil.rmtree(self.folder)
        return self.tally + Counter({"findings": len(self.shown), "bad campaigns": bool(complaints)})


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--kills", type=int, default=1000)
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="campaigns at a time")
    parser.add_argument("--kinds", nargs="+", help="by default all")
    given = parser.parse_args()
    targets, out = all_targets(), Path(tempfile.mkdtemp(prefix="kills-"))
    kinds = given.kinds or sorted({target.kind for target in targets})
    print(f"Bad campaigns are kept in {out}", flush=True)

    def campaign(number: int) -> Counter[str]:
        turn, kind = divmod(number, len(kinds))
        own = [target for target in targets if target.kind == kinds[kind]]
        random.Random(0).shuffle(own)
        kills = min(KILLS_IN_CAMPAIGN, given.kills - number * KILLS_IN_CAMPAIGN)
        return Campaign(number, own[turn % len(own)], out).endure(kills)

    with ThreadPoolExecutor(given.jobs) as threads:
        total = sum(threads.map(campaign, range(-(-given.kills // KILLS_IN_CAMPAIGN))), Counter())
    for name in ("kills", *WAYS, *kinds, "kills with something saved", "findings", "bad campaigns"):
        print(f"{name}: {total[name]:,}")
    return int(total["bad campaigns"] > 0)


if __name__ == "__main__":
    sys.exit(main())
