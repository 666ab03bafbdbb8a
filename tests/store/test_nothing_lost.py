import contextlib
import os
import random
import re
import resource
import signal
import sqlite3
import subprocess
import sys
import time

import psutil
import pytest

import fuzzgauge

CODE = "def f(n):\n    assert n % 1000"
PROFILE = "inputs: {n: {int: [0, 1e9]}}\n"
STORE = ".fuzzgauge/p/campaign.sqlite"


@contextlib.contextmanager
def running(project, *flags):
    command = [
        sys.executable,
        "-m",
        "fuzzgauge",
        "run",
        "p.yaml",
        "--seed",
        "1",
        "--jobs",
        "2",
        "--time",
        "100s",
        *flags,
    ]
    environment = os.environ | {"MARK": str(project.folder)}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, env=environment
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def shown_finding(process):
    return next(match[1] for line in process.stderr if (match := re.match(r"found (\w+):", line)))


def survivors(project):
    marked = [
        p for p in psutil.process_iter(["environ"]) if (p.info["environ"] or {}).get("MARK") == str(project.folder)
    ]
    return psutil.wait_procs(marked, timeout=5)[1]


@pytest.mark.heavy
def test_kills_at_random_moments_lose_no_finding_and_count_no_draw_twice(project):
    project.profile(CODE, PROFILE)
    chance, tests = random.Random(1), 0
    for number, status in ((signal.SIGKILL, -9), (signal.SIGINT, 130), (signal.SIGTERM, 130), (signal.SIGKILL, -9)):
        with running(project, "--stages", "use") as process:
            shown = shown_finding(process)
            time.sleep(chance.uniform(0, 1.2))
            process.send_signal(number)
            assert process.wait(30) == status
        assert survivors(project) == []
        report = fuzzgauge.report("p.yaml")
        assert shown in [finding.id for finding in report.findings]
        assert report.ended == ("killed" if status < 0 else "interrupted")
        assert report.profiles["default"].tests > tests
        tests = report.profiles["default"].tests
    # Once the gaps that the kills left are filled, the counts are those of one unbroken run.
    with contextlib.closing(sqlite3.connect(STORE)) as database:
        last = int(re.findall(r"\d+", database.execute("SELECT data FROM drawn").fetchone()[0])[-1]) + 10
    continued = fuzzgauge.run("p.yaml", tests=last - tests, stages="use").profiles["default"]
    unbroken = fuzzgauge.run("p.yaml", tests=last, stages="use", seed=1, out="unbroken").profiles["default"]
    assert (continued.tests, continued.failures) == (unbroken.tests, unbroken.failures)


def test_a_kill_during_the_import_leaves_no_process(project):
    project.profile("import pathlib, time\npathlib.Path('importing').touch()\ntime.sleep(600)", PROFILE)
    with running(project) as process:
        while not (project.folder / "importing").exists():
            assert process.poll() is None
            time.sleep(0.02)
    assert survivors(project) == []


def test_a_second_run_on_the_same_folder_is_refused_and_a_report_is_not(project):
    project.profile(CODE, PROFILE)
    with running(project, "--jobs", "1") as process:
        shown_finding(process)
        second, reading = project.cli("run", "p.yaml", "--jobs", 1), project.cli("report", "p.yaml")
    assert (second.returncode, reading.returncode) == (2, 1)
    assert "another run is using this campaign" in second.stderr


def sql(statement):
    def change(path):
        with contextlib.closing(sqlite3.connect(path)) as database, database:
            database.execute(statement)

    return change


@pytest.mark.heavy
@pytest.mark.parametrize(
    ("harm", "complaint"),
    [
        (lambda path: path.write_bytes(b"not a database" * 100), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:9000]), "damaged"),
        (sql("UPDATE releases SET data = '{\"number\": []}'"), "damaged"),
        (sql("UPDATE findings SET data = replace(data, '{''n''', 'open(''ran'', ''w'') or {''n''')"), "damaged"),
        (sql("PRAGMA user_version = 99"), "newer fuzzgauge"),
    ],
)
def test_a_store_that_cannot_be_read_is_left_as_it_is(project, harm, complaint):
    fuzzgauge.run(project.profile(CODE, PROFILE), tests=300, jobs=1)
    harm(store := project.folder / STORE)
    before = store.read_bytes()
    with pytest.raises(fuzzgauge.SetupError, match=complaint):
        fuzzgauge.run("p.yaml", tests=10, jobs=1)
    assert store.read_bytes() == before
    assert not (project.folder / "ran").exists()


def test_a_full_disk_destroys_nothing(project):
    first = fuzzgauge.run(project.profile(CODE, PROFILE), tests=300, jobs=1)
    project.write("subject.py", CODE + f"\nPADDING = {'x' * 500_000!r}")
    with running(project, "--jobs", "1", "--time", "5s") as process:
        while not psutil.Process(process.pid).children():
            time.sleep(0.01)
        size = (project.folder / STORE).stat().st_size
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (size + 50_000,) * 2)
        assert process.wait(60) == 2
        assert "Is the disk full" in process.stderr.read()
    assert fuzzgauge.report("p.yaml").profiles == first.profiles


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        ("# fuzzgauge input, format 1\nn = open('ran', 'w')", r"one.fuzz:2: the value of `n` is .* not a literal"),
        ("# fuzzgauge input, format 1\nm = 1", "no input `m`"),
        ("# fuzzgauge input, format 2\nn = 1", "newer fuzzgauge"),
        ("n = 1", "one.fuzz:1: a .fuzz file starts with"),
    ],
)
def test_a_wrong_corpus_file_is_named_and_never_run(project, content, complaint):
    project.write("kept/one.fuzz", content)
    with pytest.raises(fuzzgauge.SetupError, match=complaint):
        fuzzgauge.run(project.profile(CODE, PROFILE + "corpus: kept"), tests=10, jobs=1)
    assert not (project.folder / "ran").exists()


def test_the_letter_case_of_a_corpus_files_ending_does_not_matter(project):
    project.write("kept/ONE.FUZZ", "# fuzzgauge input, format 1\nn = 0")
    assert fuzzgauge.run(project.profile(CODE, PROFILE + "corpus: kept"), stages="given", jobs=1).exit_code == 1
