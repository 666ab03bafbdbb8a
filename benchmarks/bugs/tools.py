"""The tools under comparison. One object makes one run in a scratch folder, and has two methods:

- `search(environment, seconds, seed)` keeps failing inputs, and returns how many tests it ran.
- `replay(environment, findings=None)` runs the kept inputs again. For each finding, or for those named, it returns
  how many of its inputs fail and how many it has.
"""

import json
import pickle
import sys
from pathlib import Path

import profiles
from processes import Broke, output_of

from fuzzgauge._stage_table import STAGES

PEERS = ("atheris", "hypothesis", "sampling")
WITHOUT = "fuzzgauge without "


def make(name, profile, scratch):
    """`name` is a peer, "fuzzgauge", or WITHOUT and a stage."""
    if name in PEERS:
        return Peer(name, profile, scratch)
    return Fuzzgauge(name.removeprefix(WITHOUT) if name.startswith(WITHOUT) else None, profile, scratch)


def _parsed(output):
    try:
        return json.loads(output)
    except ValueError:
        raise Broke(f"printed no result: {output[-200:]!r}") from None


class Fuzzgauge:
    """Goes through the command line, as a user does."""

    def __init__(self, left_out, profile, scratch):
        self.stages = ["--stages", ",".join(stage for stage in STAGES if stage != left_out)] if left_out else []
        self.profile, self.scratch = profile, scratch
        self.has_findings = False

    def search(self, environment, seconds, seed):
        flags = ["--time", f"{seconds:g}s", "--seed", seed, "--jobs", 1, *self.stages]
        report = self._command(environment, "run", flags, seconds)
        self.has_findings = bool(report["findings"])
        return sum(stage["tests"] for stage in report["stages"].values())

    def replay(self, environment, findings=None):
        if not self.has_findings:
            return {}
        replayed = self._command(environment, "replay", findings or [])["findings"]
        return {finding["id"]: (finding["failing"], finding["examples"]) for finding in replayed}

    def _command(self, environment, command, arguments, seconds=0):
        line = [sys.executable, "-m", "fuzzgauge", command, self.profile, *arguments, "--out", "out", "--json"]
        return _parsed(output_of(line, environment, self.scratch, seconds=seconds, exit_codes=(0, 1)))


class Peer:
    """Goes through the adapters in `peers/`. Raises Unsupported for a profile that they do not understand."""

    PROGRAM = Path(__file__).resolve().parent / "peers" / "main.py"

    def __init__(self, name, profile, scratch):
        self.name, self.scratch = name, scratch
        # Read here, so that the peer's process need not import YAML, which may be the library under test.
        (scratch / "profile.pickle").write_bytes(pickle.dumps(profiles.read(profile)))

    def search(self, environment, seconds, seed):
        return self._command(environment, ["search", self.name, seconds, seed], seconds)

    def replay(self, environment, findings=None):
        return self._command(environment, ["replay", *(findings or [])])

    def _command(self, environment, arguments, seconds=0):
        line = [sys.executable, self.PROGRAM, *arguments]
        return _parsed(output_of(line, environment, self.scratch, seconds=seconds))
