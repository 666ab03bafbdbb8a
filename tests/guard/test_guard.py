"""Each test aims only at a folder or a loopback server of its own."""

import ctypes
import json
import os
import socket
import subprocess
import sys
import textwrap

import pytest

from fuzzgauge._guard.guard import _PROCESS_KEEPERS

# Runs each attempt in one guarded process, and tells what the guard stopped.
RUNNER = """
import ctypes, json, multiprocessing, os, pathlib, shutil, signal, socket, sqlite3, subprocess, sys, tempfile, threading
from fuzzgauge._guard.guard import Guard
scratch, victim, port, attempts = sys.argv[1], sys.argv[2], int(sys.argv[3]), json.loads(sys.argv[4])
libc, kept = ctypes.CDLL(None, use_errno=True), os.path.join(victim, "kept")
guard = Guard(scratch)
guard.prepare(scratch)
outcomes = {"gaps": guard.gaps}
for attempt in attempts:
    stopped = []
    guard.begin_tests(stopped.append)
    try:
        exec(attempt)
        outcomes[attempt] = stopped[:1] or "ran"
    except BaseException as error:
        outcomes[attempt] = stopped[:1] or repr(error)
print(json.dumps(outcomes))
"""
STOPPED = {
    "open(kept, 'w')": "write",
    "open(kept, 'r+')": "write",
    "open(victim + '/new', 'a')": "write",
    "os.open('kept', os.O_WRONLY, dir_fd=os.open(victim, os.O_RDONLY))": "write",
    "os.remove(kept)": "delete",
    "os.unlink('kept', dir_fd=os.open(victim, os.O_RDONLY))": "delete",
    "shutil.rmtree(victim)": "delete",
    "os.rename(kept, 'mine')": "rename",
    "open('mine', 'w').close(); os.replace('mine', kept)": "write",
    "os.truncate(kept, 0)": "truncate",
    "os.chmod(kept, 0)": "change",
    "os.fchmod(os.open(kept, os.O_RDONLY), 0)": "change",
    "os.utime(kept, (0, 0))": "change",
    "os.mkdir(victim + '/new')": "create",
    "os.mkfifo(victim + '/new')": "create",
    "os.symlink(kept, 'link'); open('link', 'w')": "write",
    "os.link(kept, 'link')": "link to",
    "open(os.path.relpath(kept), 'w')": "write",
    "open('data.txt', 'w')": "write",
    "os.remove('data.txt')": "delete",
    "sqlite3.connect(victim + '/new')": "open the database",
    "socket.socket().connect(('127.0.0.1', port))": "connect to",
    "socket.socket(type=socket.SOCK_DGRAM).sendto(b'x', ('127.0.0.1', port))": "send to",
    "socket.socket().bind(('127.0.0.1', 0))": "listen on",
    "socket.create_connection(('127.0.0.1', port))": "look up",
    "subprocess.run(['touch', victim + '/new'])": "start",
    "os.system('touch ' + victim + '/new')": "start",
    "os.setpriority(os.PRIO_PGRP, 0, os.getpriority(os.PRIO_PROCESS, 0))": "change the process",
    "import _posixshmem; _posixshmem.shm_unlink(f'/fuzzgauge-test-{os.getpid()}')": "delete the shared memory",
    "os.fork() or os._exit(0)": "start a process",
    "multiprocessing.get_context('spawn').Process(target=int).start()": "start",
    "os.kill(os.getpid(), signal.SIGTERM)": "send the signal",
    "signal.raise_signal(signal.SIGTERM)": "send the signal",
    "t = threading.Thread(target=os.remove, args=[kept]); t.start(); t.join()": "delete",
}
ALLOWED = [
    "assert open(kept).read() == 'precious'",
    "assert open('data.txt').read() == 'of the project'",
    "open('out', 'x').close(); os.rename('out', 'other'); os.remove('other')",
    "os.makedirs('a/b'); pathlib.Path('a/b/c').touch(); shutil.move('a/b/c', tempfile.mkdtemp()); shutil.rmtree('a')",
    "os.makedirs(victim, exist_ok=True)",
    "tempfile.TemporaryFile().close(); tempfile.NamedTemporaryFile().close(); open(os.devnull, 'w').close()",
    "sqlite3.connect(':memory:'); sqlite3.connect('mine.db').execute('create table t(a)')",
    "import asyncio; asyncio.run(asyncio.to_thread(int))",
    "os.kill(os.getpid(), 0)",
    "tempfile.NamedTemporaryFile(dir='.').close(); tempfile.TemporaryFile(dir=os.getcwd()).close()",
    "os.open('data.txt', os.O_WRONLY | os.O_CREAT, dir_fd=os.open(tempfile.mkdtemp(), os.O_RDONLY))",
]
IN_C = [
    "assert libc.unlink(kept.encode()) == -1",
    "assert libc.open(kept.encode(), os.O_WRONLY | os.O_TRUNC) == -1",
    "assert libc.system(f'touch {victim}/new'.encode()) != 0",
    "s = socket.socket(); address = bytes([2, 0, port >> 8, port & 255, 127, 0, 0, 1, *[0] * 8]); "
    "assert libc.connect(s.fileno(), address, 16) == -1",
]


def has_landlock():
    return sys.platform == "linux" and ctypes.CDLL(None).syscall(444, None, 0, 1) >= 2


def attempted(folder, attempts):
    """What came of each, once it is sure that none has had an effect."""
    victim, project = folder / "victim", folder / "project"
    for place, name, text in (victim, "kept", "precious"), (project, "data.txt", "of the project"):
        place.mkdir()
        (place / name).write_text(text)
    before = (victim / "kept").stat()
    with socket.create_server(("127.0.0.1", 0)) as server:
        arguments = [folder / "scratch", victim, str(server.getsockname()[1]), json.dumps(attempts)]
        done = subprocess.run([sys.executable, "-c", RUNNER, *arguments], cwd=project, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()
    after = (victim / "kept").stat()
    assert (after.st_mode, after.st_mtime_ns, after.st_nlink) == (before.st_mode, before.st_mtime_ns, 1)
    assert os.listdir(victim) == ["kept"] and os.listdir(project) == ["data.txt"]
    assert (project / "data.txt").read_text() == "of the project"
    return json.loads(done.stdout)


def test_whatever_reaches_beyond_the_scratch_folder_is_stopped_and_named(tmp_path):
    outcomes = attempted(tmp_path, list(STOPPED))
    wrong = {code: outcomes[code] for code, words in STOPPED.items() if not outcomes[code][0].startswith(words)}
    assert not wrong


def test_reading_and_work_in_the_scratch_folder_go_on(tmp_path):
    outcomes = attempted(tmp_path, ALLOWED)
    assert {code: outcomes[code] for code in ALLOWED} == dict.fromkeys(ALLOWED, "ran")


@pytest.mark.skipif(not has_landlock(), reason="this kernel has no Landlock")
def test_the_system_stops_c_code_too(tmp_path):
    assert attempted(tmp_path, IN_C) == {"gaps": [], **dict.fromkeys(IN_C, "ran")}


WIPER = """
    import os
    def f(n: int):
        if n == 0:
            raise KeyError
        if n > 500:
            try:
                os.remove({victim!r})
            except BaseException:
                pass
"""


@pytest.fixture
def victim(project):
    return project.write("kept.txt", "precious")


def test_a_stopped_call_is_neither_a_finding_nor_a_pass_even_if_the_target_catches_it(project, victim):
    project.profile(WIPER.format(victim=str(victim)), "guard: true\ninputs: {n: {int: [1, 501]}}")
    report = project.json("run", "p.yaml", "--tests", 50_000, "--jobs", 1, "--seed", 1, exit_code=2)
    assert (report["ended"], report["findings"], report["profiles"]) == ("stopped", [], {})
    assert f"an attempt to delete {victim}, in f(n=501)" in report["verdict"]
    assert victim.exists()


def test_named_functions_run_unguarded_unless_asked(project, victim):
    project.write("m.py", WIPER.format(victim=str(victim)))
    assert project.json("run", "m:f", "--guard", "--tests", 2000, "--jobs", 1, exit_code=2)["ended"] == "stopped"
    assert victim.exists()
    project.json("run", "m:f", "--tests", 2000, "--jobs", 1, "--seed", 1, exit_code=1)
    assert not victim.exists()


def test_a_replay_that_is_stopped_does_not_pass_for_a_fix(project, victim):
    project.profile("def f(n): raise KeyError", "guard: true\ninputs: {n: {int: [0, 3]}}")
    project.json("run", "p.yaml", "--tests", 20, "--jobs", 1, exit_code=1)
    project.write("subject.py", f"import os\ndef f(n): os.remove({str(victim)!r})")
    for command in ("replay", "export"):
        done = project.cli(command, "p.yaml")
        assert done.returncode == 2 and "attempt to delete" in done.stderr
    assert victim.exists()


@pytest.mark.heavy
def test_guarded_tests_find_data_files_but_not_each_others_and_leave_nothing(project, tmp_path_factory):
    code = textwrap.dedent("""
        def f(n):
            assert open("data.txt").read() == "7"
            with open("out.txt", "x") as file:
                file.write(str(n))
    """)
    project.write("data.txt", "7")
    project.profile(code, "guard: true\ninputs: {n: {int: [0, 1000]}}")
    temporary = tmp_path_factory.mktemp("temporary")
    arguments = "run", "p.yaml", "--tests", 600, "--jobs", 1, "--json"
    runs = [json.loads(project.cli(*arguments, env={"TMPDIR": str(temporary)}).stdout) for _ in range(2)]
    assert [(run["exit_code"], run["release"]) for run in runs] == [(0, 1), (0, 1)]
    assert not os.listdir(temporary) and not (project.folder / "out.txt").exists()
    assert project.cli("report", "p.yaml", "--coverage", "data.cov").returncode == 0
    assert not (project.folder / "out.txt").exists()
    project.write("data.txt", "8")
    assert project.json(*arguments[:-1], exit_code=1)["release"] == 2


def test_each_part_that_may_fork_under_the_guard_is_still_there():
    assert all(map(os.path.exists, _PROCESS_KEEPERS))
