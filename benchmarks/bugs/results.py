"""The results file: one line of JSON for each finished run, so that a stopped benchmark can go on."""

import json
import threading
from dataclasses import asdict, dataclass
from typing import NamedTuple

RAN, BROKE, UNSUPPORTED = "ran", "broke", "unsupported"


class Run(NamedTuple):
    case: str
    tool: str
    seconds: float
    seed: int


@dataclass(frozen=True)
class Outcome:
    status: str
    tests: int = 0
    findings: int = 0
    cured: int = 0  # the run scores if this is not 0
    elapsed: float = 0  # seconds, with starting, shrinking and replaying
    reason: str = ""  # why it did not run
    versions: str = ""  # of Python and the tools


class Results:
    def __init__(self, path):
        self.path, self.outcomes, self._lock = path, {}, threading.Lock()
        for line in path.read_text().splitlines() if path.exists() else ():
            record = json.loads(line)
            run = Run(*(record.pop(field) for field in Run._fields))
            self.outcomes[run] = Outcome(**record)

    def add(self, run, outcome):
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with self._lock, self.path.open("a") as file:
            file.write(json.dumps(run._asdict() | asdict(outcome)) + "\n")
            self.outcomes[run] = outcome
