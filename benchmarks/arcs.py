"""The search against plain atheris on real parsers: same seeds, length limit, time and one core.

    python benchmarks/arcs.py [--seconds 10] [--seeds 2] [--race] [PARSER ...]

coverage.py judges the inputs that each tool keeps.
"""

import argparse
import ast
import contextlib
import os
import pickle
import random
import re
import statistics
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import yaml

import fuzzgauge
from fuzzgauge._store.corpus import from_text
from fuzzgauge._store.database import Store

os.environ.setdefault("FUZZGAUGE_SOLVER", "off")  # as without the extra, which the tests install
PEERS = Path(__file__).resolve().with_name("peers.py")
LONGEST = 200
RACE_SECONDS = (1, 3, 6)
SPY = """
import itertools, os, pkgutil
target, tests = pkgutil.resolve_name({target!r}), itertools.count()
def call(*args):
    if next(tests) % 31 == 0:
        with open({sample!r}, "a") as file:
            print(ascii(args), file=file)
    target(*args)
"""
PARSERS = {
    "tomllib": ("tomllib:loads", ['a = 1\nb = "text"\n', "[t]\nx = [1.5, true]\n", "d = 2020-01-02T03:04:05Z\n"]),
    "dateutil": ("dateutil.parser:parse", ["2021-03-04 12:30:11+01:00", "Tue, 3 May 1999 4pm", "12/31/99"]),
    "sqlparse": ("sqlparse:parse", ["select a, count(*) from t where b = 'x';", "insert into t values (1) -- c"]),
    "packaging": ("packaging.requirements:Requirement", ["name[extra]>=1.0,<2", "a; python_version > '3'"]),
}


def peer(name, seconds, *args):
    command = [sys.executable, PEERS, name, seconds, *args]
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr[-2000:])
    return float(done.stdout.split()[-1])


def arcs_of(target, texts, folder):
    (folder / "texts").write_bytes(pickle.dumps(texts))
    return peer("count_arcs", 0, target, folder / "texts")


def ours(name, seconds, seed, folder):
    """Tests a second, and arcs."""
    out = Path(tempfile.mkdtemp(dir=folder))
    report = fuzzgauge.run(folder / "p.yaml", time=seconds, stages="given,search", jobs=1, seed=seed, out=out)
    with Store(out) as store:
        kept = [next(iter(from_text(each.inputs, store.path).values())) for each in store.campaign.corpus.values()]
    search = report.stages["search"]
    return search.tests / search.seconds, arcs_of(PARSERS[name][0], kept, folder)


def theirs(name, seconds, seed, folder):
    """Likewise. It adds to the corpus, so it goes last."""
    target, corpus = PARSERS[name][0], folder / "corpus"
    speed = peer("atheris_on_text", seconds, target, corpus, LONGEST, seed)
    return speed, arcs_of(target, [path.read_bytes().decode(errors="ignore") for path in corpus.iterdir()], folder)


@contextlib.contextmanager
def prepared(name):
    target, seeds = PARSERS[name]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (corpus := folder / "corpus").mkdir()
        for i, text in enumerate(seeds):
            (corpus / str(i)).write_text(text)
        (folder / "p.yaml").write_text(
            f"target: {target}\nraises: [Exception, AssertionError]\ncorpus: corpus\ninputs: [{{text: [0, {LONGEST}]}}]"
        )
        yield folder


def bare_speed(profile, seconds, stages="given,search"):
    """Calls a second on a sample of the search's own inputs, with no probes and no fuzzer: the limit of any tuning."""
    keys, folder = yaml.safe_load(profile.read_text()), profile.parent
    target, sample = keys["target"], folder.resolve() / "sample"
    (folder / "spy.py").write_text(SPY.format(target=target, sample=str(sample)))
    keys |= {"target": "spy:call", "cover": [re.split("[.:]", target)[0]]}
    (folder / "spy.yaml").write_text(yaml.safe_dump(keys))
    sample.write_text("")
    fuzzgauge.run(folder / "spy.yaml", time=seconds, stages=stages, jobs=1, out=tempfile.mkdtemp(dir=folder))
    inputs = list(map(ast.literal_eval, sample.read_text().split("\n")[:-1]))
    random.Random(0).shuffle(inputs)
    sample.write_bytes(pickle.dumps(inputs))
    return peer("bare_loop", 2, target, sample)


def contest(name, seconds, seed):
    """Tests a second and arcs: ours, then atheris's; and the speed of a bare loop."""
    with prepared(name) as folder:
        bare = bare_speed(folder / "p.yaml", seconds)
        return *ours(name, seconds, seed, folder), *theirs(name, seconds, seed, folder), bare


def race(name, seed):
    """Our arcs after each of RACE_SECONDS, in runs of their own, and atheris's after a minute."""
    with prepared(name) as folder:
        return *(ours(name, seconds, seed, folder)[1] for seconds in RACE_SECONDS), theirs(name, 60, seed, folder)[1]


def means(measure, seeds):
    return [statistics.mean(column) for column in zip(*(measure(seed + 1) for seed in range(seeds)))]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parsers", nargs="*", default=list(PARSERS))
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--race", action="store_true", help="how soon we have the arcs of atheris's first minute")
    args = parser.parse_args()
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})  # the coordinator shares the worker's core
    if args.race:
        print(f"{'arcs after':12}", *(f"{seconds:6} s" for seconds in RACE_SECONDS), " atheris, 60 s")
        for name in args.parsers:
            print(f"{name:12}", *(f"{arcs:8,.0f}" for arcs in means(partial(race, name), args.seeds)), flush=True)
        return
    print(f"{'':12}{'tests/s':>10}{'atheris':>10}{'ratio':>7}{'limit':>7}{'arcs':>8}{'atheris':>9}{'ratio':>7}")
    for name in args.parsers:
        speed, arcs, their_speed, their_arcs, bare = means(partial(contest, name, args.seconds), args.seeds)
        speeds = f"{speed:10,.0f}{their_speed:10,.0f}{speed / their_speed:7.1f}{bare / their_speed:7.1f}"
        print(f"{name:12}{speeds}{arcs:8,.0f}{their_arcs:9,.0f}{arcs / their_arcs:7.2f}", flush=True)


if __name__ == "__main__":
    main()
