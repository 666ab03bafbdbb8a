"""An exported test gives the verdict that the campaign gave."""

import sqlite3
import subprocess
import sys

import pytest

import fuzzgauge

ONE = "inputs: {n: 1}\n"
PYTEST = [sys.executable, "-m", "pytest", "-q", "--disable-plugin-autoload", "-p", "no:cacheprovider"]

# Each is fixed by writing `real` for `BUG`.
FAULTS = {
    "thread": ("import threading\ndef f(n): threading.Timer(0.01, lambda: n.BUG).start()", ONE),
    "task": ("import asyncio\nasync def g(n): n.BUG\nasync def f(n): asyncio.ensure_future(g(n))", ONE),
    "nested": ("def f(n): return {'rows': [(n.BUG for _ in 'x')]}", ONE),
    "finaliser": ("class C:\n    def __del__(self): 1 .BUG\ndef f(n): return C()", ONE),
    "group": (
        "def f(n): raise ExceptionGroup('', [ValueError(), AssertionError() if 'BUG'.isupper() else ValueError()])",
        ONE + "raises: [Exception]",
    ),
    "discard": ("import fuzzgauge\ndef f(n):\n    n.BUG\n    fuzzgauge.discard()", ONE),
    "refused_after_the_fix": ("def f(n):\n    n.BUG\n    raise ValueError", ONE + "raises: [ValueError]"),
    "accept": ("def f(n): n.BUG", ONE + "raises: [AttributeError]\nclasses: {c: {expect: accept}}"),
    "numpy_check": (
        "import numpy\ndef f(n): return 'BUG'\ndef ok(result, n): return numpy.bool_(result.islower())",
        ONE + "check: subject:ok",
    ),
    "arrays": (
        "import numpy\ndef f(n): return numpy.array([n, len('BUG')])\ndef g(n): return numpy.array([n, 4])",
        ONE + "same_as: subject:g",
    ),
    "equal_reprs": (
        "class C(str):\n    __repr__ = lambda self: 'C'\ndef f(n): return C('BUG')\ndef g(n): return C('real')",
        ONE + "same_as: subject:g",
    ),
    "self_in_check": (
        "class C:\n    def f(self): self.word = 'BUG'\ndef ok(result, self): return self.word == 'real'",
        "target: subject:C.f\ncheck: subject:ok\ninputs: {self: {build: 'subject:C'}}",
    ),
    "twin": (
        "class f:\n    def get(self): return 'BUG'\nclass g:\n    def get(self): return 'real'",
        "steps: 2\nsame_as: subject:g\nclasses: {get: {}}",
    ),
    "memory": ("def f(n): bytearray(2**28 * 'BUG'.isupper())", ONE + "memory: 64MiB"),
    "hang_beside_a_pool": (
        "import concurrent.futures as cf\npool = cf.ThreadPoolExecutor(1)\npool.submit(int).result()\n"
        "def f(n):\n    pool.submit(int).result()\n    while 'BUG'.isupper(): pass",
        ONE + "timeout: 400ms",
    ),
    "slow": ("import time\ndef f(n): time.sleep(0.9 * 'BUG'.isupper())", ONE + "timeout: 400ms"),
}


def campaign(project, code, profile, **options):
    options = {"tests": 1, "stages": "use"} | options
    report = fuzzgauge.run(project.profile(code, profile), seed=1, jobs=1, **options)
    assert report.findings
    return report


def run_tests():
    return subprocess.run([*PYTEST, "test_fuzz_p.py"], capture_output=True, text=True)


@pytest.mark.heavy
@pytest.mark.parametrize("case", FAULTS)
def test_it_fails_before_the_fix_and_passes_after(project, case):
    code, profile = FAULTS[case]
    campaign(project, code, profile)
    result = fuzzgauge.export("p.yaml")
    assert (result.tests, result.notices) == (1, [])  # so it was tried, and failed
    project.write("subject.py", code.replace("BUG", "real"))
    after = run_tests()
    assert after.returncode == 0, after.stdout


def test_it_fails_where_the_fix_only_puts_the_failure_off(project):
    campaign(project, "def f(n): n.bug", ONE)
    fuzzgauge.export("p.yaml")
    project.write("subject.py", "def f(n): return [map(lambda _: n.bug, 'x')]")
    assert (run_tests().returncode, fuzzgauge.replay("p.yaml").exit_code) == (1, 1)


def test_a_finding_can_be_exported_after_its_fix(project):
    campaign(project, "def f(n): n.bug", ONE)
    project.write("subject.py", "def f(n): pass")
    assert fuzzgauge.export("p.yaml").tests == 1


@pytest.mark.parametrize("module", ["rules", "judge"])
def test_a_module_may_have_a_name_that_the_file_uses(project, module):
    project.write(f"{module}.py", "def f(n): n.bug")
    campaign(project, "", f"target: {module}:f\n{ONE}")
    assert fuzzgauge.export("p.yaml").tests == 1


def test_a_test_that_would_pass_before_the_fix_is_left_out(project):
    (finding,) = campaign(project, "import sys\ndef f(n): assert 'fuzzgauge' not in sys.modules", ONE).findings
    result = fuzzgauge.export("p.yaml")
    assert (result.files, result.left_out) == ([], [finding.id])
    assert "its test passed" in " ".join(project.cli("export", "p.yaml").stdout.split())


def test_stored_text_never_becomes_code(project):
    code = "from hypothesis import strategies as st\nclass Thing: pass\nthings = st.builds(Thing)\ndef f(x): x.bug"
    stored = """x = Drawn('subject:things', b'\\x00\\x00\\x00\\x00', (), "open('MARKER', 'w')")"""
    project.write("corpus/a.fuzz", f"# fuzzgauge input, format 1\n{stored}\n")
    campaign(project, code, "inputs: {x: {strategy: 'subject:things'}}\ncorpus: corpus", stages="given")
    result = fuzzgauge.export("p.yaml")
    assert (result.tests, "from a strategy" in result.notices[0]) == (0, True)
    assert not list(project.folder.glob("MARKER"))


def test_a_stored_factory_that_the_profile_does_not_name_is_left_out(project):
    campaign(project, "def f(n): n.bug", "inputs: {n: 4242}")
    with sqlite3.connect(project.folder / ".fuzzgauge/p/campaign.sqlite") as database:
        edit = "UPDATE findings SET data = replace(data, '4242', ?)"
        assert database.execute(edit, ["Built('builtins:open', ('MARKER', 'w'), ())"]).rowcount
    result = fuzzgauge.export("p.yaml")
    assert (result.tests, "does not name" in result.notices[0]) == (0, True)
    assert not list(project.folder.glob("MARKER"))
