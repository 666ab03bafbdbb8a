import os
import re
import subprocess
import sys
from xml.etree import ElementTree

import fuzzgauge

CODE = "def f(x):\n    return 1 // (x - 123_456_789)"
CLEAN = "target: subject:f\ninputs: {x: {int: [0, 9]}}\n"


def run_pytest(project, *args):
    """With no other plugin than those named, which is quicker. Gives the output, and each test's children by file."""
    command = [sys.executable, "-m", "pytest", "-p", "fuzzgauge", "-p", "no:cacheprovider", "--junitxml=j.xml", *args]
    environment = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    done = subprocess.run(command, cwd=project.folder, capture_output=True, text=True, env=environment, timeout=200)
    path = project.folder / "j.xml"
    cases = ElementTree.parse(path).iter("testcase") if path.exists() else ()
    return done.stdout + done.stderr, {case.get("classname"): [child.tag for child in case] for case in cases}


def test_plain_pytest_replays_the_corpus_beside_other_tests(project):
    project.write("subject.py", CODE)
    project.write("pytest.ini", "[pytest]\nfuzzgauge_tests = 2")
    project.write("test_other.py", "def test_other(): pass")
    project.write("other.yaml", "not: ours")
    project.write("fuzz_broken.yaml", "target: nowhere:f")
    project.write("fuzz_clean.yml", CLEAN + "goal: {failure_rate: 1e-9}")
    project.write("fuzz_faulty.yaml", "target: subject:f\ninputs: {x: {int: [0, 999999999]}}\ncorpus: given")
    for name, x in zip("abcd", (1, 2, 3, 123_456_789)):  # more than the sample's budget
        project.write(f"given/{name}.fuzz", f"# fuzzgauge input, format 1\nx = {x}\n")
    output, results = run_pytest(project)
    assert results == {
        "fuzz_broken.yaml": ["error"],
        "fuzz_clean.yml": [],
        "fuzz_faulty.yaml": ["failure"],
        "test_other": [],
    }
    assert "the set-up is wrong: fuzz_broken.yaml:1: no module `nowhere`" in output
    assert "f(x=123456789)\n\nTraceback (most recent call last):" in output
    assert "found by given" in output and "seed 0" in output and "items.py" not in output
    assert not (project.folder / ".fuzzgauge").exists()


def test_campaigns_under_xdist_keep_their_folders_apart(project):
    project.write("subject.py", CODE)
    settings = '[tool.fuzzgauge]\nout = "kept"\nstages = ["use"]\n'
    project.write("pyproject.toml", settings + '[tool.pytest.ini_options]\nfuzzgauge_profiles = ["*/p.yaml"]')
    project.write("a/p.yaml", CLEAN)
    project.write("b/p.yaml", CLEAN + "goal: {failure_rate: 1e-12}")
    output, results = run_pytest(project, "-p", "xdist", "-n2", "--fuzzgauge-time=0.3s", "--fuzzgauge-seed=4")
    assert results == {"a.p.yaml": [], "b.p.yaml": ["failure"]}, output
    assert "is not demonstrated" in output
    pages = list(project.folder.glob("kept/p-*/report.html"))
    assert [fuzzgauge.report("a/p.yaml", out=page.parent).seed for page in pages] == [4, 4]


def test_a_wrong_time_is_a_usage_error(project):
    assert "ERROR: --fuzzgauge-time: `soon` is not a length of time" in run_pytest(project, "--fuzzgauge-time=soon")[0]


def test_a_project_without_profiles_imports_next_to_nothing(project):
    code = """
        import sys
        def test_modules():
            loaded = {name for name in sys.modules if name.startswith(("fuzzgauge", "numpy", "click", "rich", "yaml"))}
            assert loaded == {"fuzzgauge", "fuzzgauge._pytest"}
    """
    project.write("test_light.py", code)
    project.write("other.yaml", "")
    assert run_pytest(project)[1] == {"test_light": []}


def test_a_run_that_our_own_error_left_incomplete_fails(project):
    project.write("subject.py", CODE)
    project.write("fuzz_clean.yaml", CLEAN)
    spoiler = """
        from dataclasses import replace
        from importlib import import_module

        run = import_module("fuzzgauge._api.run")
        build = run.build_report
        run.build_report = lambda *args: replace(build(*args), exit_code=70, notices=["A stage was dropped."])
    """
    project.write("conftest.py", spoiler)
    output, results = run_pytest(project, "-o", "fuzzgauge_tests=20")
    assert results == {"fuzz_clean.yaml": ["failure"]} and "A stage was dropped." in output


def test_the_plugin_judges_an_input_as_run_and_replay_do(project):
    code = """
        import threading, warnings
        def f(x):
            warnings.warn("only pytest's own process makes this an error")
            if x == 1:
                thread = threading.Thread(target=lambda: {}[x])
                thread.start(), thread.join()
            if x == 2:
                raise ExceptionGroup("mixed", [ValueError(), IndexError()])
            if x == 3:
                raise ExceptionGroup("fair", [ValueError()])
            return [(1 // (x - 4) for _ in "a")]
    """
    project.write("subject.py", code)
    project.write("fuzz_p.yaml", CLEAN + "raises: [ValueError]")
    report = fuzzgauge.run("fuzz_p.yaml", tests=100, stages="use", seed=0, jobs=1)
    assert {finding.error for finding in report.findings} == {"KeyError", "IndexError", "ZeroDivisionError"}
    ids = {finding.id for finding in report.findings}
    assert {finding.id for finding in fuzzgauge.replay("fuzz_p.yaml").findings if finding.fails} == ids
    output, results = run_pytest(project, "-Werror", "-o", "fuzzgauge_tests=100")
    assert results == {"fuzz_p.yaml": ["failure"]} and set(re.findall(r"\((f[0-9a-f]{7}), ", output)) == ids
