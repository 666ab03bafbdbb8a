import subprocess
import sys
from pathlib import Path

import coverage
import pytest

from fuzzgauge._api.coverage_data import write_coverage
from fuzzgauge._errors import SetupError
from fuzzgauge._store.database import Store
from fuzzgauge._store.records import StoredExample, StoredFinding, StoredInput
from fuzzgauge._supervision.session import Session


def replayed(project, kept, findings=(), path="out/data"):
    """`kept` holds each input's literal with its stage. Gives the count and the data."""
    with Session("p.yaml") as session, Store(project.folder / "campaign", create=True) as store:
        store.campaign.corpus = {text: StoredInput(text, stage) for text, stage in kept.items()}
        store.campaign.findings = {finding.id: finding for finding in findings}
        count = write_coverage(session, store, Path(path))
    data = coverage.CoverageData(path)
    data.read()
    return count, data


def lines(data, name, context):
    data.set_query_context(context)
    return sorted(data.lines(next(file for file in data.measured_files() if file.endswith(name))))


def run_coverage(*args):
    done = subprocess.run([sys.executable, "-m", "coverage", *args], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_each_stage_is_a_context_and_fatal_inputs_lose_nothing_else(project):
    code = """
        import os
        def f(x):
            if x == 1:
                os.kill(os.getpid(), 9)
            if x == 2:
                os._exit(3)
            while x == 3:
                x += 0
            if x == 4:
                os.chdir("/")
                raise KeyError(x)
            return x
    """
    project.profile(code, "corpus: tests\ninputs: {x: {int: [0, 9]}}")
    project.write("tests/four.fuzz", "# fuzzgauge input, format 1\nx = 4\n")
    examples = [StoredExample("{'x': 3}", ""), StoredExample("{'x': 77}", "")]  # the profile rules out the second
    hang = StoredFinding("f1", "hang", "Hang", "", "", "search", 1, examples=examples)
    kept = {"{'x': 0}": "use", "{'x': 1}": "use", "{'x': 2}": "boundary", "{'x': 5}": "weighted", "{'y': 1}": "use"}
    count, data = replayed(project, kept, [hang])
    assert count == 6
    assert {name: lines(data, "subject.py", name) for name in data.measured_contexts()} == {
        "import": [1, 2],
        "given": [3, 5, 7, 9, 10, 11],
        "use": [3, 5, 7, 9, 12],
        "boundary": [3, 5, 6],
        "search": [3, 5, 7, 8],
        "weighted": [3, 5, 7, 9, 12],
    }
    data.set_query_context("use")
    assert sorted(data.arcs(str(project.folder / "subject.py"))) == [(-2, 3), (3, 5), (5, 7), (7, 9), (9, 12), (12, -2)]
    assert [path.name for path in Path("out").iterdir()] == ["data"]


def test_site_packages_work_with_html_xml_and_combine(project):
    project.write("p.yaml", "target: iniconfig._parse:iscommentline\ninputs: {line: {text: [0, 3]}}")
    _, data = replayed(project, {"{'line': '#'}": "use"})
    assert len(lines(data, "iniconfig/_parse.py", "use")) == 2
    assert lines(data, "iniconfig/__init__.py", "import")
    run_coverage("combine", "out/data")
    run_coverage("xml")
    run_coverage("html", "--show-contexts")
    assert "iniconfig/_parse.py" in Path("coverage.xml").read_text()
    assert '<label for="ctxs' in next(Path("htmlcov").glob("*_parse_py.html")).read_text()


def test_a_frozen_standard_module_has_its_import_and_only_the_targets_lines(project):
    project.write("p.yaml", "target: posixpath:basename\ninputs: {p: {text: [0, 3]}}")
    _, data = replayed(project, {"{'p': 'a/b'}": "use"})
    (file,) = data.measured_files()
    text = Path(file).read_text().splitlines()
    start = text.index("def basename(p):") + 1
    assert {start, text.index("curdir = '.'") + 1} <= set(lines(data, "posixpath.py", "import"))
    used = lines(data, "posixpath.py", "use")
    assert start + 2 in used and len(used) == 6  # with those of its helper


def test_a_place_that_cannot_be_written_is_a_setup_error(project):
    project.profile("def f(x): pass", "inputs: {x: {int: [0, 9]}}")
    with pytest.raises(SetupError, match="cannot write the coverage data"):
        replayed(project, {}, path="p.yaml/data")
