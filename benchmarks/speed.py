"""Speed and memory, each beside a peer in the same run.

    python benchmarks/speed.py [--seconds 2] [--most-tests 1e8] [PART ...]

Rates are over the stage's own time, with supervision and tallies on.
"""

import argparse
import json
import os
import pickle
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import psutil
import yaml
from arcs import bare_speed, peer
from peers import UNITS

import fuzzgauge
from fuzzgauge._stages.use import draw_block
from fuzzgauge._supervision.session import Session

ROUNDS = 5
MOMENT = r"20\d\d-(0[1-9]|1[0-2])-(0[1-9]|1\d|2[0-8])T([01]\d|2[0-3]):[0-5]\d:[0-5]\d(Z|[+-]0\d:00)?"
TOML = {
    "start": ["<line><line>[<key>]\n<line><line><line>"],
    "line": ["<key> = <value>\n", "<key> = <value> # <key>\n"],
    "value": ['"<key>"', "<number>", "<number>.5", "true", "[<value>, <value>]"],
    "key": {"regex": "[a-z]{4,9}"},
    "number": {"int": [0, 99999]},
}
PROFILES = {
    "numbers": {"target": "humanize:naturalsize", "inputs": [{"int": [0, 10**15]}, {"int": [0, 1]}]},
    "regex": {"target": "isodate:parse_datetime", "inputs": [{"regex": MOMENT}]},
    "grammar": {"target": "tomllib:loads", "raises": ["ValueError"], "inputs": [{"grammar": TOML}]},
    "dateutil": {"target": "dateutil.parser:parse", "inputs": [{"regex": MOMENT}]},
    "precisedelta": {"target": "humanize:precisedelta", "inputs": [{"int": [0, 10**9]}, {"choice": UNITS}]},
    "metric": {
        "target": "humanize:metric",
        "inputs": [{"float": [-1e12, 1e12]}, {"text": [0, 5]}, {"int": [1, 9]}],
    },
}


def row(what, ours, peer_name, theirs):
    print(
        f"{what:34}{ours:>12,.{0 if ours > 99 else 2}f}  "
        f"{peer_name:26}{theirs:>10,.{0 if theirs > 99 else 2}f}{ours / theirs:8.2f}",
        flush=True,
    )


def write(name, profile=None):
    Path(f"{name}.yaml").write_text(yaml.safe_dump(profile or PROFILES[name]))
    return f"{name}.yaml"


def speed(path, stage, seconds, jobs=1):
    report = fuzzgauge.run(path, time=seconds, stages=stage, jobs=jobs, seed=1, out=tempfile.mkdtemp(dir="."))
    return (
        report.stages[stage].tests / report.stages[stage].seconds if jobs == 1 else report.stages[stage].tests / seconds
    )


def paired(ours, theirs):
    """The two in turns, and of these rounds the one with the median ratio. A shared machine's speed drifts."""
    return sorted(((ours(), theirs()) for _ in range(ROUNDS)), key=lambda pair: pair[0] / pair[1])[ROUNDS // 2]


def use(args):
    for name in ("numbers", "regex", "grammar"):
        path = write(name)
        ours, theirs = paired(
            partial(speed, path, "use", args.seconds), partial(peer, "hypothesis_peer", args.seconds, path)
        )
        row(f"use, {name}", ours, "Hypothesis", theirs)


def bare(args):
    for name, library in (("grammar", "tomllib"), ("dateutil", "dateutil")):
        with Session(path := write(name)) as session:
            Path("inputs").write_bytes(pickle.dumps(draw_block(session.profile, 1, "default", 0)[1]))
        loop = partial(peer, "bare_loop", args.seconds, PROFILES[name]["target"], "inputs")
        ours, theirs = paired(partial(speed, path, "use", args.seconds), loop)
        row(f"use, {library} ({1e6 / theirs:.0f} µs a call)", ours, "bare loop, no probes", theirs)


def typed(args):
    for name, harness in (("metric", "atheris_on_arguments"), ("precisedelta", "atheris_on_a_duration")):
        ours, theirs = paired(partial(speed, write(name), "search", args.seconds), partial(peer, harness, args.seconds))
        row(f"search, typed, {name}", ours, "FuzzedDataProvider", theirs)
        row("  a bare loop on our inputs", bare_speed(Path(write(name)), args.seconds), "FuzzedDataProvider", theirs)


def workers(args):
    two, one = paired(*(partial(speed, write("dateutil"), "use", args.seconds, jobs) for jobs in (2, 1)))
    row("use, two workers", two, "one worker", one)


def start(args):
    Path("stamp.py").write_text("import time\ndef f(n):\n    open('first', 'w').write(repr(time.time()))")
    path = write("start", {"target": "stamp:f", "inputs": [{"int": [0, 9]}]})

    def until_first_test(*command):
        began = time.time()
        subprocess.run([sys.executable, *command], check=True, capture_output=True)
        return float(Path("first").read_text()) - began

    ours = sorted(until_first_test("-m", "fuzzgauge", "run", path, "--tests", "1", "--stages", "use") for _ in range(5))
    plain = "import hypothesis as h, stamp; h.settings(max_examples=1)(h.given(h.strategies.integers())(stamp.f))()"
    theirs = sorted(until_first_test("-c", plain) for _ in range(5))
    row("seconds to the first test", ours[2], "Hypothesis", theirs[2])


def wide(args):
    """Each function has an entry and two outcomes for each of its 100 branches, of which a call meets half."""
    body = "".join(f"    if n & {1 << i % 16}:\n        total += {i}\n" for i in range(100))
    Path("wide").mkdir()
    for i in range(100):
        Path(f"wide/m{i}.py").write_text(f"def f(n):\n    total = 0\n{body}    return total\n")
    Path("wide/__init__.py").write_text("".join(f"from . import m{i}\n" for i in range(100)))
    profile = {"target": "wide.m50:f", "inputs": [{"int": [0, 65535]}]}
    paths = [write(cover, {**profile, "cover": [cover]}) for cover in ("wide", "wide.m50")]
    whole, part = paired(*(partial(speed, path, "use", args.seconds) for path in paths))
    row("use, 20,100 criteria", whole, "only the 201 touched", part)


def memory(args):
    def peak_and_size(tests):
        flags = ["--tests", str(tests), "--out", f"out{tests}", "--seed", "1", "--json", "--stages", "use"]
        with open("json", "w") as output:
            process = psutil.Popen(
                [sys.executable, "-m", "fuzzgauge", "run", write("numbers"), *flags],
                stdout=output,
                stderr=subprocess.DEVNULL,
            )
        peak = 0
        while process.poll() is None:
            try:
                peak = max(peak, *(each.memory_info().rss for each in [process, *process.children(recursive=True)]))
            except psutil.Error:
                continue
            time.sleep(0.1)
        assert json.loads(Path("json").read_text())["profiles"]["default"]["tests"] == tests
        return peak / 1e6, os.path.getsize(f"out{tests}/campaign.sqlite") / 1e3

    tests = int(args.most_tests)
    (small_peak, small_size), (peak, size) = peak_and_size(tests // 10), peak_and_size(tests)
    row(f"MB a process, {tests:.0e} tests", peak, "a tenth of the tests", small_peak)
    row(f"kB of store, {tests:.0e} tests", size, "a tenth of the tests", small_size)


def main():
    parts = {part.__name__: part for part in (use, bare, typed, workers, start, wide, memory)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), help=", ".join(parts))
    parser.add_argument("--seconds", type=float, default=2)
    parser.add_argument("--most-tests", type=float, default=1e8)
    args = parser.parse_args()
    print(f"Python {sys.version.split()[0]}, {os.cpu_count()} cores; tests a second unless named")
    print(f"{'':34}{'fuzzgauge':>12}  {'peer':26}{'':>10}{'ratio':>8}")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        cores = os.sched_getaffinity(0)
        for name in args.parts:  # against a peer, the coordinator shares the worker's core
            os.sched_setaffinity(0, cores if name in ("workers", "memory") else {min(cores)})
            parts[name](args)


if __name__ == "__main__":
    main()
