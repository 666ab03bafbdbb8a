"""Runs with an old release on the path, and records which use draws meet each criterion and show each finding.

python -m recorder record DRAWS SECONDS      writes stream.pickle
python -m recorder search SECONDS            writes search.pickle, with the findings of a whole campaign
python -m recorder cure NAME                 with the later release: writes NAME-cured.json for NAME.pickle
"""

import json
import pickle
import signal
import sys
import tempfile
import time
import traceback
from collections import defaultdict
from pathlib import Path

import numpy as np

import fuzzgauge
from fuzzgauge._execution.witnesses import input_hash
from fuzzgauge._findings.examples import examples_of
from fuzzgauge._probes.stamps import stamped
from fuzzgauge._stages.use import draw_block
from fuzzgauge._store.database import Store
from fuzzgauge._supervision.session import Session

SEED = 10**6  # no campaign of these benchmarks has it
HANG = "hang"
_HANG_SECONDS = 0.5  # of processor time, so that a busy machine makes no hangs
_EXAMPLES = 10


class _Hang(BaseException):
    pass


def _interrupt(_number, frame):
    if not any("importlib" in caller.f_code.co_filename for caller, _ in traceback.walk_stack(frame)):
        raise _Hang  # a late import is slow while it gets its probes, and no hang


def _test(worker, values, class_name):
    """The id and the description of the finding that the input shows, or None. All hangs are one finding."""
    signal.signal(signal.SIGVTALRM, _interrupt)
    signal.setitimer(signal.ITIMER_VIRTUAL, _HANG_SECONDS, _HANG_SECONDS)
    try:
        fault = worker.executor.run(values, worker.profile.class_named(class_name))
    except _Hang:
        return HANG, HANG
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    if fault and _Hang.__name__ in fault.error:
        return HANG, HANG
    return fault and (fault.id, f"{fault.error} at {fault.where}")


def run_block(worker, number, seconds):
    """In a worker. Gives each test's input and finding, and for each criterion of the code the tests that met it."""
    probes, tests, rows, deadline = worker.loaded.probes, [], [], time.process_time() + seconds
    for which, values in zip(*draw_block(worker.profile, SEED, "default", number)):
        class_name = worker.profile.classes[which].name
        finding = _test(worker, values, class_name)
        if not worker.executor.discarded:
            tests.append((input_hash(values), class_name, finding, values if finding else None))
            rows.append(stamped(probes.size))
        if time.process_time() > deadline:
            break
    met = np.zeros((len(rows), probes.size), bool)
    for target, row in zip(met, rows):
        target[: len(row)] = row
    slots = [slot for slot in np.flatnonzero(met.any(axis=0)).tolist() if slot in probes.criteria]
    by_criterion = {probes.criteria[slot].id: np.packbits(met[:, slot]) for slot in slots if slot not in probes.outside}
    return tests, by_criterion, max(0.0, deadline - time.process_time())


def record(draws, seconds):
    tests, blocks = [], []
    with Session("profile.yaml", overrides={"timeout": "20s"}) as session:
        session.brief()
        while len(tests) < draws and seconds > 0:
            block, by_criterion, seconds = session.call_remotely(run_block, len(blocks), seconds)
            blocks.append((len(tests), len(block), by_criterion))
            tests += block
    met = defaultdict(lambda: np.zeros(len(tests), bool))
    for start, size, by_criterion in blocks:
        for name, bits in by_criterion.items():
            met[name][start : start + size] = np.unpackbits(bits, count=size)
    findings = {}
    for draw, (_, class_name, finding, values) in enumerate(tests):
        met[f"class:{class_name}"][draw] = True
        if finding:
            entry = findings.setdefault(finding[0], {"what": finding[1], "draws": [], "examples": []})
            entry["draws"].append(draw)
            if len(entry["examples"]) < _EXAMPLES:
                entry["examples"].append((values, class_name))
    stream = {
        "hashes": np.array([test[0] for test in tests]),
        "criteria": {name: np.packbits(flags) for name, flags in met.items()},
        "findings": findings,
    }
    Path("stream.pickle").write_bytes(pickle.dumps(stream))


def criteria_met(worker, examples):
    """In a worker. For each example, the criteria of the code that it meets."""
    probes, met = worker.loaded.probes, []
    for example in examples:
        _test(worker, *example)
        slots = set(np.flatnonzero(stamped(probes.size)).tolist()) - probes.outside
        met.append({probes.criteria[slot].id for slot in slots if slot in probes.criteria})
    return met


def search(seconds):
    findings = {}
    with tempfile.TemporaryDirectory() as out, Session("profile.yaml", overrides={"timeout": "20s"}) as session:
        fuzzgauge.run("profile.yaml", time=seconds, seed=1, jobs=1, out=out)
        session.brief()
        with Store(Path(out)) as store:
            for finding in store.campaign.findings.values():
                if (
                    finding.kind in ("exception", "check") and finding.status == "confirmed"
                ):  # the others may end a worker
                    stored = examples_of(finding, session.profile, session.survey.signature, store.path)
                    examples = [(example.values, example.drawn_from) for example in stored]
                    met = session.call_remotely(criteria_met, examples)
                    findings[finding.id] = {
                        "what": f"{finding.error} at {finding.where}",
                        "examples": examples,
                        "met": met,
                    }
    Path("search.pickle").write_bytes(pickle.dumps({"findings": findings}))


def any_passes(worker, examples):
    return any(not _test(worker, *example) for example in examples)


def cure(name):
    findings = pickle.loads(Path(f"{name}.pickle").read_bytes())["findings"]
    cured = []
    if findings:
        with Session("profile.yaml", overrides={"timeout": "20s"}) as session:
            session.brief()
            cured = [key for key, own in findings.items() if session.call_remotely(any_passes, own["examples"])]
    Path(f"{name}-cured.json").write_text(json.dumps(cured))


if __name__ == "__main__":
    import recorder  # under this name, the workers can import the functions above

    match sys.argv[1:]:
        case "record", draws, seconds:
            recorder.record(int(draws), float(seconds))
        case "search", seconds:
            recorder.search(float(seconds))
        case "cure", name:
            recorder.cure(name)
