import json
import re
import shlex
from pathlib import Path
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

import fuzzgauge
from fuzzgauge import _cli
from fuzzgauge._cli import campaigns, places
from fuzzgauge._figures.outcome import Outcome, exit_code
from made_reports import made

QUICK = ("--tests", "50", "--jobs", "1", "--seed", "1", "--stages", "use")
CODE = "def f(x):\n    return 1 // x"


def invoke(*args):
    return CliRunner().invoke(_cli.fuzzgauge, args, standalone_mode=False, catch_exceptions=False)


def test_a_folder_with_a_broken_profile_and_two_of_one_name(project):
    project.write("subject.py", CODE)
    project.write("fuzz/broken.yaml", "taget: subject:f")
    project.write("fuzz/a/fuzz_p.yaml", "target: subject:f\ninputs: {x: {int: [0, 3]}}")
    project.write("fuzz/b/fuzz_p.yaml", "target: subject:f\ninputs: {x: {int: [1, 3]}}")
    done = project.cli("run", "fuzz", *QUICK, "--json", "--exit-zero", "--out", "o", "--junit", "j.xml")
    broken, a, b = map(json.loads, done.stdout.splitlines())
    assert [done.returncode, broken["exit_code"], a["exit_code"], b["exit_code"]] == [2, 2, 1, 0]
    assert broken["error"].startswith("fuzz/broken.yaml:1: ") and broken["error"] in done.stderr
    assert a["folder"] != b["folder"] and Path(b["folder"]).parent == project.folder / "o"
    suites = [(suite.get("name"), suite.get("failures")) for suite in ElementTree.parse("j.xml").getroot()]
    assert suites == [("fuzz/broken.yaml", "0"), ("fuzz/a/fuzz_p.yaml", "1"), ("fuzz/b/fuzz_p.yaml", "0")]
    assert json.loads(invoke("report", a["profile"], "--out", "o", "--json").stdout)["findings"] == a["findings"]


def test_a_crash_goes_on_and_an_interrupt_stops(project, monkeypatch):
    answers = {"a.yaml": ZeroDivisionError(), "b.yaml": None, "c.yaml": KeyboardInterrupt()}

    def run_campaign(source, *_):
        if error := answers.pop(source):
            raise error
        return made()

    monkeypatch.setattr(campaigns, "run_campaign", run_campaign)
    done = invoke("run", "a.yaml", "b.yaml", "./b.yaml", "c.yaml", "d.yaml")
    assert done.return_value == 130
    assert done.stdout.endswith("4 profiles: 2 interrupted, 1 crashed, 1 passed.\n")


@pytest.mark.parametrize(("codes", "combined"), [((0, 0), 0), ((0, 3), 3), ((3, 1), 1), ((1, 2), 2), ((2, 70), 70)])
def test_the_gravest_exit_code_wins(codes, combined):
    assert exit_code([Outcome("p", code) for code in codes]) == combined


def test_what_a_folder_holds(project):
    for name in [
        "a.yaml",
        "b.yml",
        ".c.yaml",
        "d.txt",
        "x/profile.yaml",
        "x/seed.yaml",
        ".git/fuzz_e.yaml",
        "v/pyvenv.cfg",
        "v/l/fuzz_f.yml",
    ]:
        project.write(name, "")
    assert places.expand(["."]) == ["a.yaml", "b.yml", "x/profile.yaml"]
    with pytest.raises(fuzzgauge.SetupError, match="--html is for one profile, and there are 3"):
        invoke("run", ".", "--html", "r.html")
    (project.folder / "empty").mkdir()
    with pytest.raises(fuzzgauge.SetupError, match="empty: no profile here"):
        invoke("run", "empty")


def test_a_run_leaves_a_page_and_names_it(project):
    project.profile(CODE, "inputs: {x: {int: [0, 3]}}")
    done = invoke("run", "p.yaml", *QUICK, "--html", "copy.html")
    assert done.return_value == 1 and done.stdout.endswith("HTML report: .fuzzgauge/p/report.html\n")
    page = Path(".fuzzgauge/p/report.html").read_text()
    assert "ZeroDivisionError" in page and page == Path("copy.html").read_text()


def test_a_page_that_cannot_be_written_loses_nothing(project):
    project.profile(CODE, "inputs: {x: {int: [0, 3]}}")
    (project.folder / ".fuzzgauge/p/report.html").mkdir(parents=True)
    done = invoke("run", "p.yaml", *QUICK)
    assert done.return_value == 1 and "f(x=0)" in done.stdout
    assert "There is no report.html (cannot write it" in done.stdout and "HTML report:" not in done.stdout


def test_the_commands_that_a_run_suggests_work_as_printed_and_git_ignores_its_folder(project):
    project.profile("def f(n):\n    assert n", "inputs: {n: {int: [0, 9]}}")
    printed = project.cli(
        "run", "p.yaml", "--tests", 50, "--jobs", 1, "--out", ".fuzzgauge/my own", env={"COLUMNS": "200"}
    ).stdout
    commands = [shlex.split(line) for line in re.findall("`fuzzgauge (.*?)`", printed)]
    assert [(words[0], project.cli(*words).returncode) for words in commands] == [("replay", 1), ("report", 1)]
    assert (project.folder / ".fuzzgauge/.gitignore").read_text() == "*\n"
