"""A pytest plugin for one Hypothesis test. PEER holds, as JSON, what to do and the file for the inputs or the answer.

`alone` runs Hypothesis's own engine for a time, and notes each example's choices. `arcs` replays choices under
coverage.py, so that measuring slows neither tool.
"""

import contextlib
import json
import os
import pickle
import random
import time
from pathlib import Path

import pytest

JOB = json.loads(os.environ["PEER"])


def finish(answer):
    Path(JOB["output"]).write_bytes(pickle.dumps(answer))
    os._exit(0)


def alone():
    from hypothesis import HealthCheck, core, errors, settings

    kind, seen = core.StateForActualGivenExecution, {"inputs": [], "failed": False}
    run_engine, execute_once = kind.run_engine, kind.execute_once

    def engine(state):
        kind.run_engine, end = run_engine, time.monotonic() + JOB["seconds"]
        options = {"database": None, "deadline": None, "suppress_health_check": list(HealthCheck)}
        state.settings = settings(state.settings, max_examples=10**9, **options)
        state.random = random.Random(JOB["seed"])

        def once(data, **named):
            if time.monotonic() > end:
                finish(seen)
            try:
                result = execute_once(state, data, **named)
            except (errors.UnsatisfiedAssumption, errors.StopTest):
                raise
            except (Exception, pytest.fail.Exception):
                finish({"inputs": [*seen["inputs"], data.choices], "failed": True})
            seen["inputs"].append(data.choices)
            return result

        state.execute_once = once
        with contextlib.suppress(errors.Unsatisfiable):
            run_engine(state)
        finish(seen)  # it has tried every input

    kind.run_engine = engine
    return contextlib.nullcontext()


def arcs(test):
    import coverage

    from fuzzgauge._targets.properties.driver import taking_over
    from fuzzgauge._values.choice_tree import Choices

    def replay(driver):
        inputs = pickle.loads(Path(JOB["inputs"]).read_bytes())
        inputs = [Choices(saved=each) if type(each) is tuple else each for each in inputs]
        measure = coverage.Coverage(None, branch=True, include=[JOB["include"]], config_file=False)
        measure.start()
        for choices in [*(Choices(example=n) for n in range(len(driver.examples))), *inputs]:
            with contextlib.suppress(BaseException):
                driver.run(choices, lambda _event: None)
        measure.stop()
        data = measure.get_data()
        finish({(file, *arc) for file in data.measured_files() for arc in data.arcs(file)})

    return taking_over(test, replay, lambda _error: None)


@pytest.hookimpl(hookwrapper=True, trylast=True)
def pytest_runtest_call(item):
    with alone() if JOB["what"] == "alone" else arcs(item.obj):
        yield
