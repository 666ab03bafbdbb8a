"""The command where its streams, its libraries or the system are not as usual."""

import os
import subprocess
import sys

import pytest

from fuzzgauge._cli.streams import Outlet

CODE = "def f(x: int):\n    return 1 // x"
PROFILE = "inputs: {x: {int: [0, 9]}}"
RUN = ("run", "p.yaml", "--tests=50", "--stages=use", "--jobs=1", "--seed=1")
AS_ON_WINDOWS = """
import os, sys
del os.fork, os.O_NONBLOCK
sys.modules.update(dict.fromkeys(["fcntl", "resource", "termios", "pwd", "grp"]))
"""


def unread(project, *args):
    """Nobody reads either stream."""
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        return subprocess.run([sys.executable, "-m", "fuzzgauge", *args], stdout=pipe, stderr=pipe).returncode


def python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)


def test_a_closed_pipe_changes_neither_the_exit_code_nor_the_files(project):
    project.profile(CODE, PROFILE)
    assert unread(project, *RUN, "--junit=j.xml", "--markdown=/dev/stdout") == 1
    assert "ZeroDivisionError" in (project.folder / "j.xml").read_text()
    assert [unread(project, *args) for args in (["--help"], ["schema"], ["nonsense"])] == [0, 0, 2]


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_is_not_taken_for_a_reader_who_left():
    with open("/dev/full", "wb") as full:
        done = subprocess.run([sys.executable, "-m", "fuzzgauge", "schema"], stdout=full, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr) == (2, b"error: cannot write to standard output: No space left on device\n")


def test_an_outlet_passes_on_what_a_reader_takes():
    reader, writer = os.pipe()
    outlet = Outlet(writer)
    assert outlet.write(b"one") == 3 and os.read(reader, 9) == b"one"
    os.close(reader)
    assert outlet.write(b"more") == 4 and outlet.failure is None
    os.close(writer)


def test_the_command_keeps_its_own_libraries_and_the_target_gets_the_users(project):
    project.profile("import click, rich\ndef f(x):\n    assert click.OLD and rich.OLD", PROFILE)
    for name in ("click", "rich", "jinja2", "pygal"):
        project.write(f"old/{name}/__init__.py", "OLD = True")
    done = project.cli(*RUN, env={"PYTHONPATH": "old"})
    assert done.returncode == 0, done.stdout + done.stderr
    assert "No finding" in done.stdout and "HTML report" in done.stdout and "plain" not in done.stderr


def test_without_a_working_rich_the_same_words_come_plain(project):
    project.profile(CODE, PROFILE)
    done = python(f"import sys; sys.modules['rich'] = None; sys.argv[1:] = {RUN}; import fuzzgauge._cli as c; c.main()")
    assert done.returncode == 1 and done.stderr.count("The output is plain") == 1
    usual = project.cli("report", "p.yaml", env={"COLUMNS": "200"}).stdout
    assert "f(x=0)" in usual and done.stdout.split()[: len(usual.split())] == usual.split()


def test_without_fork_the_command_and_the_api_say_why(project):
    done = python(AS_ON_WINDOWS + "sys.argv[1:] = ['run', 'm:f']; import fuzzgauge._cli as c; c.main()")
    assert done.returncode == 2 and "under WSL" in done.stderr and "Traceback" not in done.stderr
    done = python(AS_ON_WINDOWS + "from fuzzgauge import *; print(stats.tests_needed(0.01, 0.95)); run('m:f')")
    assert done.stdout == "299\n" and "SetupError: fuzzgauge needs fork()" in done.stderr


def test_without_fork_calls_are_still_recorded(project):
    python(AS_ON_WINDOWS + "import fuzzgauge; fuzzgauge.record('calls.jsonl')(lambda x: x)(7)")
    assert (project.folder / "calls.jsonl").read_text() == '{"x": 7}\n'
