"""The peers, each as its own users would write it. Every one runs in a process of its own and prints tests a second.

python benchmarks/peers.py NAME SECONDS [ARGUMENT ...]
"""

# ruff: noqa: SIM105  (contextlib.suppress would slow the peers down)

import importlib
import itertools
import os
import pickle
import pkgutil
import re
import sys
import time
import warnings
from pathlib import Path

UNITS = ["microseconds", "milliseconds", "seconds", "minutes", "hours", "days"]


class Clock:
    """Counts tests and ends the process when the time is up. Imports are not timed."""

    def __init__(self, seconds):
        self.seconds, self.tests, self.start = seconds, 0, None

    def tick(self):
        self.tests += 1
        if self.tests % 16 == 1:
            self.start = self.start or time.perf_counter()
            if (spent := time.perf_counter() - self.start) > self.seconds:
                print(self.tests / spent, flush=True)
                os._exit(0)


def strategy(spec):
    """The same language as a profile's spec, for the kinds that the benchmarks use."""
    from hypothesis import strategies as st

    if "int" in spec:
        return st.integers(*spec["int"])
    if "float" in spec:
        return st.floats(*spec["float"])
    if "regex" in spec:
        return st.from_regex(re.compile(spec["regex"], re.ASCII), fullmatch=True)

    def alternative(text):
        parts = re.split(r"<(\w+)>", text)
        return st.tuples(*(rules[part] if i % 2 else st.just(part) for i, part in enumerate(parts))).map("".join)

    def rule(body):
        return (
            strategy(body).map(str)
            if isinstance(body, dict)
            else st.deferred(lambda: st.one_of(map(alternative, body)))
        )

    rules = {name: rule(body) for name, body in spec["grammar"].items()}
    return rules["start"]


def hypothesis_peer(clock, path):
    import hypothesis
    import yaml

    profile = yaml.safe_load(Path(path).read_text())
    target = pkgutil.resolve_name(profile["target"])

    @hypothesis.seed(1)
    @hypothesis.settings(
        max_examples=10**9, database=None, deadline=None, suppress_health_check=list(hypothesis.HealthCheck)
    )
    @hypothesis.given(hypothesis.strategies.tuples(*map(strategy, profile["inputs"])))
    def test(args):
        clock.tick()
        try:
            target(*args)
        except ValueError:
            pass

    test()


def bare_loop(clock, name, inputs):
    target = pkgutil.resolve_name(name)
    for args in itertools.cycle(pickle.loads(Path(inputs).read_bytes())):
        clock.tick()
        try:
            target(*args)
        except Exception:
            pass


def instrumented(name):
    import atheris

    with atheris.instrument_imports(include=[re.split("[.:]", name)[0]]):
        importlib.import_module(name.partition(":")[0])
    return atheris, pkgutil.resolve_name(name)


def atheris_on_text(clock, name, corpus, longest, seed):
    """It leaves what it keeps in the corpus folder."""
    atheris, target = instrumented(name)

    def test(data):
        clock.tick()
        try:
            target(data.decode(errors="ignore"))
        except Exception:
            pass

    atheris.Setup(["peer", corpus, f"-max_len={longest}", f"-seed={seed}"], test)
    atheris.Fuzz()


def atheris_on_arguments(clock):
    atheris, target = instrumented("humanize:metric")

    def test(data):
        clock.tick()
        source = atheris.FuzzedDataProvider(data)
        target(
            source.ConsumeFloatInRange(-1e12, 1e12),
            source.ConsumeUnicodeNoSurrogates(5),
            source.ConsumeIntInRange(1, 9),
        )

    atheris.Setup(["peer", "-seed=1"], test)
    atheris.Fuzz()


def atheris_on_a_duration(clock):
    atheris, target = instrumented("humanize:precisedelta")

    def test(data):
        clock.tick()
        source = atheris.FuzzedDataProvider(data)
        target(source.ConsumeIntInRange(0, 10**9), source.PickValueInList(UNITS))

    atheris.Setup(["peer", "-seed=1"], test)
    atheris.Fuzz()


def count_arcs(_clock, name, inputs):
    """Prints how many arcs of the target's package coverage.py sees these texts take."""
    import coverage

    target, package = pkgutil.resolve_name(name), importlib.import_module(re.split("[.:]", name)[0])
    judge = coverage.Coverage(data_file=None, branch=True, config_file=False, include=[f"{package.__path__[0]}/*"])
    with judge.collect():
        for text in pickle.loads(Path(inputs).read_bytes()):
            try:
                target(text)
            except Exception:
                pass
    data = judge.get_data()
    print(sum(len(data.arcs(file)) for file in data.measured_files()))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    globals()[sys.argv[1]](Clock(float(sys.argv[2])), *sys.argv[3:])
