"""Long streams of use draws on the old releases. The other benchmarks here take their truth from them.

python benchmarks/figures/streams.py [CASE ...]      records those that are missing, and lists their findings
"""

import json
import pickle
import sys
from dataclasses import dataclass

import numpy as np
import subjects

DRAWS, SECONDS = 100_000, 12  # a stream ends at either; the seconds are of processor time
SEARCH_SECONDS = 5


@dataclass
class Stream:
    case: object
    hashes: np.ndarray  # of each draw's input
    criteria: dict[str, np.ndarray]  # for each criterion that was met, a flag for each draw
    findings: dict[str, np.ndarray]  # for each finding, the draws that showed it
    cured: set[str]  # the findings of which some input passes on the later release

    def __len__(self):
        return len(self.hashes)

    @property
    def half(self):
        return subjects.half_of(self.case)

    @property
    def real(self):
        """The findings that a later release cured."""
        return {name: draws for name, draws in self.findings.items() if name in self.cured}


def _ensure(case, name, *command):
    folder = subjects.folder_of(case)
    if not (folder / f"{name}.pickle").exists():
        subjects.python(case, "old", "-m", "recorder", *command)
    if not (folder / f"{name}-cured.json").exists():
        subjects.python(case, "new", "-m", "recorder", "cure", name)
    return folder / f"{name}.pickle", set(json.loads((folder / f"{name}-cured.json").read_text()))


def ensure(case):
    return _ensure(case, "stream", "record", DRAWS, SECONDS)


def searched(case):
    """For each cured finding of a whole campaign, the sets of criteria that its inputs meet."""
    path, cured = _ensure(case, "search", "search", SEARCH_SECONDS)
    return {name: own["met"] for name, own in pickle.loads(path.read_bytes())["findings"].items() if name in cured}


def load(case):
    path, cured = ensure(case)
    data = pickle.loads(path.read_bytes())
    size = len(data["hashes"])
    return Stream(
        case,
        data["hashes"],
        {name: np.unpackbits(bits, count=size).view(bool) for name, bits in data["criteria"].items()},
        {name: np.array(own["draws"]) for name, own in data["findings"].items()},
        cured,
    )


def each(names=()):
    """One at a time, since a stream may take hundreds of megabytes."""
    cases = subjects.select(names)
    subjects.for_each(ensure, cases)
    return map(load, cases)


if __name__ == "__main__":
    for stream in each(sys.argv[1:]):
        hits = " ".join(f"{len(draws)}{'' if name in stream.cured else '?'}" for name, draws in stream.findings.items())
        print(f"{stream.case.id:42}{stream.half:10}{len(stream):8,} draws{len(stream.criteria):6} criteria  {hits}")
