"""Checks, references, lazy results and steps, each through a small campaign."""

import math

import numpy as np
import pytest

import fuzzgauge


def run(project, code, profile, tests=600):
    return fuzzgauge.run(project.profile(code, profile), tests=tests, stages="use", jobs=1, seed=1)


def found(report):
    return {finding.call: finding.error for finding in report.findings}


def test_same_as_and_check(project):
    code = """
    def f(n, seen):
        seen.append(n)
        if n in (1, 2): raise ValueError
        return 0 if n == 3 else n
    def reference(n, seen):
        if n in (1, 4): raise KeyError
        return n
    def check(result, n, seen):
        assert seen == []
        if n == 5: raise ValueError
        return n != 6
    """
    profile = """
    inputs: {n: {int: [0, 7]}, seen: {const: []}}
    raises: ValueError
    same_as: subject:reference
    check: subject:check
    """
    errors = {2: "Mismatch", 3: "Mismatch", 4: "Mismatch", 5: "ValueError", 6: "CheckFailed"}
    assert found(run(project, code, profile)) == {f"f(n={n}, seen=[])": error for n, error in errors.items()}


def test_lazy_results_are_run_to_their_end(project):
    code = """
    import asyncio
    def plain():
        yield 1
        raise KeyError
    async def stream():
        yield 1
        raise IndexError
    async def f(n):
        await asyncio.sleep(0)
        return [plain, stream, lambda: 1 / 0, list][n]()
    """
    report = run(project, code, "inputs: {n: {int: [0, 3]}}")
    assert found(report) == {"f(n=0)": "KeyError", "f(n=1)": "IndexError", "f(n=2)": "ZeroDivisionError"}


def test_when_and_discard_make_no_test(project):
    code = """
    import fuzzgauge
    def f(n):
        assert n % 2
        if n > 1: fuzzgauge.discard()
    def check(result, n):
        if n == 1: return False
    """
    report = run(project, code, "inputs: {n: {int: [0, 9]}}\nwhen: n % 2\ncheck: subject:check\nraises: Exception")
    assert found(report) == {"f(n=1)": "CheckFailed"}
    assert report.profiles["default"].failure_rate.value == 1
    assert any("discard" in notice for notice in report.notices)


def test_a_sequence_is_shrunk_and_its_shares_follow_the_chain(project):
    code = """
    class Model(list):
        def push(self, x): self.append(x)
        def take(self): return self.pop()
    class f(Model):
        def take(self): return self.pop(0 if len(self) == 2 else -1)
    """
    profile = """
    steps: [1, 12]
    raises: IndexError
    same_as: subject:Model
    classes:
      push: {inputs: [{int: [0, 9]}], next: {push: 1, take: 3}}
      take: {next: {push: 1}}
    """
    report = run(project, code, profile, 2000)
    (finding,) = report.findings
    assert sorted(finding.call.split("; ")) == ["obj = f()", "obj.push(0)", "obj.push(1)", "obj.take()"]
    # A failure ends its sequence, and what did not run is not counted, so the shares are those of correct code.
    push = run(project, code.replace("== 2", "< 0"), profile, 2000).profiles["default"].classes["push"]
    assert push.declared == pytest.approx(4 / 7, abs=0.01)
    assert push.observed == pytest.approx(push.declared, abs=0.01)


def test_a_memory_cells_fault_comes_at_its_predicted_rate(project):
    """One of 128 cells fails on write 1, read, read. Half the steps read, and a quarter write each value."""
    code = """
    class f:
        state = 0
        def write(self, cell, bit):
            if cell == 0: self.state = bit
        def read(self, cell):
            if cell == 0 and self.state:
                self.state += 1
                assert self.state < 3
    """
    profile = """
    steps: 500
    classes:
      read: {inputs: [{int: [0, 127]}]}
      write: {inputs: [{int: [0, 127]}, {int: [0, 1]}]}
    """
    # From each of: other, 1 written, read once. What a row lacks is the chance of failing.
    chain = np.eye(3) * 127 / 128 + np.array([[0.75, 0.25, 0], [0.25, 0.25, 0.5], [0.25, 0.25, 0]]) / 128
    assert 1 - max(np.linalg.eigvals(chain).real) == pytest.approx(5.68e-4, abs=1e-6)  # a step, after the run-in
    expected = 1 - np.linalg.matrix_power(chain, 500)[0].sum()
    rate = run(project, code, profile, 600).profiles["default"].failure_rate
    assert rate.value == pytest.approx(expected, abs=3 * math.sqrt(expected * (1 - expected) / 600))
