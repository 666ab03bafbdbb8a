"""A real scheduler and worker processes on loopback. Each worker has a folder of its own, far from the project."""

import contextlib
import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from dataclasses import replace

import psutil
import pytest

import fuzzgauge
from fuzzgauge._api.run import RunOptions, run_campaign
from fuzzgauge._calibration.experiment import Experiment, Group
from fuzzgauge._campaign.backends import lanes_of
from fuzzgauge._campaign.cluster import parcel
from fuzzgauge._campaign.failover import Failover
from fuzzgauge._messages.batch import Use
from fuzzgauge._supervision.session import Session

distributed = pytest.importorskip("distributed")

from fuzzgauge._campaign.cluster import relay, scheduler  # noqa: E402

pytestmark = pytest.mark.heavy

PROFILE = "inputs: {x: {int: [0, 9999]}}"
FAULTY = """
def f(x):
    if x % 100 == 7:
        raise KeyError(x)
    if x > 5000:
        return x - 1
    return 2 * x
"""


def until(condition, seconds=20):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.03)
    return found


class Cluster:
    def __init__(self, folder, stack):
        self.folder, self.stack, self.workers = folder, stack, {}
        options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
        self.local = stack.enter_context(distributed.LocalCluster(n_workers=0, **options))
        self.address = self.local.scheduler_address

    def names(self):
        return {worker.name for worker in list(self.local.scheduler.workers.values())}

    def have(self, **threads):
        """Starts those that are missing, and ends the others."""
        for name in self.workers.keys() - threads.keys():
            self.kill(name)
        for name in threads.keys() - self.workers.keys():
            (home := self.folder / name / "site").mkdir(parents=True, exist_ok=True)
            command = [sys.executable, "-m", "distributed.cli.dask_worker", self.address, "--name", name]
            command += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--no-nanny"]
            command += ["--nthreads", str(threads[name]), "--local-directory", str(home.parent)]
            command += ["--death-timeout", "20"]
            environment = os.environ | {"PYTHONPATH": str(home), "PYTHONHASHSEED": "6640", "WORKER": name}
            self.workers[name] = subprocess.Popen(command, cwd=home, env=environment, stderr=subprocess.DEVNULL)
            self.stack.callback(self.workers[name].wait)
            self.stack.callback(self.workers[name].kill)
        until(lambda: self.names() == set(threads))

    def kill(self, name):
        self.workers.pop(name).kill()

    def leftovers(self):
        """Folders of runs, and processes that work in them."""
        busy = [p for p in psutil.process_iter(["cwd"]) if (p.info["cwd"] or "").startswith(str(self.folder))]
        return [*self.folder.glob("*/*/*/fuzzgauge-*"), *(p for p in busy if "/fuzzgauge-" in p.info["cwd"])]


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    with contextlib.ExitStack() as stack:
        yield Cluster(tmp_path_factory.mktemp("cluster"), stack)


@pytest.fixture
def cluster(shared):
    shared.have(a=1, b=1)
    yield shared
    until(lambda: not shared.leftovers())


def counts(report):
    rows = {row.id: row.tests for row in report.criteria.rows}
    return report.profiles, rows, {finding.id: (finding.where, finding.hits) for finding in report.findings}


def test_crashes_hangs_and_files_beside_the_profile_give_a_local_runs_findings(project, cluster):
    project.write("code/shop/__init__.py", "")
    project.write("code/shop/late.py", "def fail(x):\n    return {}[x]\n")
    code = """
    import ctypes, pathlib
    LIMIT = int(pathlib.Path("profiles/data/limit.txt").read_text())
    def f(x):
        if x == LIMIT:
            ctypes.string_at(0)
        while x == 3:
            pass
        if x > 95:
            from . import late
            late.fail(x)
        if hash(str(x)) % 3:
            return 1
    """
    project.write("code/shop/till.py", code)
    project.write("profiles/data/limit.txt", "5")
    profile = project.write(
        "profiles/p.yaml", "target: ../code/shop/till.py:f\ntimeout: 0.2\ninputs: {x: {int: [0, 99]}}"
    )
    options = {"tests": 100, "stages": "use", "seed": 1, "jobs": 1, "time": 10}
    remote = fuzzgauge.run(profile, cluster=cluster.address, out="remote", **options)
    assert {finding.error for finding in remote.findings} == {"SIGSEGV", "Timeout", "KeyError"}
    assert counts(remote) == counts(fuzzgauge.run(profile, out="local", **options))
    assert [worker.poll() for worker in cluster.workers.values()] == [None, None]
    stored = (project.folder / "remote/campaign.sqlite").read_bytes()
    assert str(project.folder / "code/shop/late.py").encode() in stored
    assert str(cluster.folder).encode() not in stored


def test_a_find_on_one_worker_reaches_the_other(project, cluster):
    # One input, and only on `a`, meets a new branch, and `b` fails only on that very input.
    code = """
    import os, pathlib, time
    NOTE = pathlib.Path(NOTE_PATH)
    def f(x):
        time.sleep(0.0005)
        if os.environ.get("WORKER") == "a":
            if len(set(str(x))) > 8 and not NOTE.exists():
                NOTE.write_text(str(x))
        elif NOTE.exists() and hash(NOTE.read_text()) == hash(str(x)):
            raise KeyError(x)
    """.replace("NOTE_PATH", repr(str(project.folder / "note")))
    profile = project.profile(code, "inputs: {x: {int: [1000000000000000000, 9000000000000000000]}}")
    report = fuzzgauge.run(profile, cluster=cluster.address, stages="search", time=1.5, seed=1, jobs=1)
    assert [(finding.error, finding.stage) for finding in report.findings] == [("KeyError", "search")]


def test_a_batch_that_dask_runs_twice_is_run_once_and_keeps_its_examples(project, cluster, monkeypatch):
    submit = scheduler.Scheduler.submit

    def twice(self, worker, function, *args, **options):
        if function in (relay.start, relay.ask):
            submit(self, worker, function, *args).result(20)
        return submit(self, worker, function, *args, **options)

    monkeypatch.setattr(scheduler.Scheduler, "submit", twice)
    batch = Use(usage="default", seed=1, start=0, stop=1000)
    with Session(project.profile(FAULTY, PROFILE)) as session, lanes_of(session, 4, cluster.address) as lanes:
        remote, local = lanes[0].run(batch), session.supervisors[0].run(batch)

    def examples(tallies):
        return [e.values for tally in tallies for failures in tally.failures.values() for e in failures.examples]

    assert sum(tally.tests for tally in remote) == 1000
    assert examples(remote) == examples(local) != []


def test_a_worker_with_other_code_is_refused_by_name(project, cluster, monkeypatch):
    for folder, n in [(project.folder / "site", 1), (cluster.folder / "a/site", 1), (cluster.folder / "b/site", 2)]:
        folder.mkdir(exist_ok=True)
        (folder / "installed.py").write_text(f"def f(x):\n    return x + {n}\n")
    monkeypatch.syspath_prepend(project.folder / "site")
    profile = project.write("profiles/p.yaml", f"target: installed:f\n{PROFILE}")
    with pytest.raises(fuzzgauge.SetupError, match=r"worker `b` at tcp://127.0.0.1:\d+: its covered code dif") as error:
        fuzzgauge.run(profile, cluster=cluster.address, tests=10, jobs=1)
    assert "`a`" not in str(error.value)


def test_what_the_target_imports_is_compared_too(project, cluster, monkeypatch):
    for folder, n in [(project.folder / "site", 1), (cluster.folder / "a/site", 1), (cluster.folder / "b/site", 2)]:
        (folder / f"versioned-{n}.dist-info").mkdir(parents=True)
        (folder / f"versioned-{n}.dist-info/RECORD").write_text("versioned.py,,\n")
        for name in ("versioned.py", "loose.py"):
            (folder / name).write_text(f"N = {n}\n")
    monkeypatch.syspath_prepend(project.folder / "site")
    options = {"cluster": cluster.address, "stages": "use", "tests": 10, "jobs": 1}
    report = fuzzgauge.run(project.profile("import versioned\ndef f(x): pass", PROFILE), **options)
    (notice,) = [notice for notice in report.notices if "other versions" in notice]
    assert "`b`" in notice and "`versioned`" in notice
    with pytest.raises(fuzzgauge.SetupError, match=r"worker `b` .*: what the target loads differs .*`loose`"):
        fuzzgauge.run(project.profile("import loose\ndef f(x): pass", PROFILE), **options)


def test_other_versions_are_refused_by_name(cluster, monkeypatch):
    with contextlib.closing(scheduler.Scheduler(cluster.address)) as link:
        workers = link.workers()
        assert link.misfits(workers) == {}
        monkeypatch.setattr(scheduler, "__version__", "9.9")
        cause = f"it has fuzzgauge {fuzzgauge.__version__}, and this machine 9.9"
        assert link.misfits(workers) == {f"worker `{w.name}` at {w.address}": cause for w in workers}
        monkeypatch.setattr(scheduler, "_PYTHON", "3.99")
        assert all(cause.endswith("and this machine 3.99") for cause in link.misfits(workers).values())


def test_a_killed_coordinator_leaves_nothing_behind(project, cluster):
    code = "import tempfile, time\ndef f(x):\n    tempfile.mkstemp(prefix='mine')\n    time.sleep(30)"
    project.profile(code, f"timeout: 30\n{PROFILE}")
    command = [sys.executable, "-m", "fuzzgauge", "run", "p.yaml", "--jobs", "1", "--cluster", cluster.address]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as coordinator:
        try:
            until(lambda: len(list(cluster.folder.glob("*/*/*/fuzzgauge-*/*/mine*"))) == 2)
            assert len(cluster.leftovers()) > 4
        finally:
            coordinator.kill()
    until(lambda: not cluster.leftovers(), 5)


def test_an_interrupt_saves_the_counts_so_far(project, cluster):
    def interrupt(progress):
        if progress.tests:
            signal.raise_signal(signal.SIGINT)

    options = RunOptions(time=20, stages="use", seed=1, jobs=1, cluster=cluster.address)
    report = run_campaign(project.profile(FAULTY, PROFILE), options, interrupt)
    assert report.ended == "interrupted"
    assert fuzzgauge.report("p.yaml").stages["use"].tests == report.stages["use"].tests > 0


def test_calibrate_runs_its_model_faults_on_the_workers(project, cluster):
    note = f"open({str(project.folder)!r} + '/on-' + os.environ.get('WORKER', ''), 'w').close()"
    project.write("notes.py", f"import os\ndef note():\n    {note}")
    profile = project.profile(FAULTY.replace("def f(x):", "import notes\ndef f(x):\n    notes.note()"), PROFILE)
    result = fuzzgauge.calibrate(profile, cluster=cluster.address, faults=6, tests=200, jobs=1)
    assert result.model_faults == 6
    assert result.killed >= 2
    assert {path.name for path in project.folder.glob("on-?")} == {"on-a", "on-b"}


def test_model_faults_fare_as_they_do_locally_though_a_worker_is_lost(project, cluster):
    def trials(session, lanes, between=lambda: None):
        experiment = Experiment(session.profile, session.survey, lanes, 1)
        experiment.make(Group("use", "default"), 50, 10)
        experiment.observe()
        between()
        return [(trial.fault, trial.kills) for trial in experiment.try_faults(6, float("inf"), lambda *_: None)]

    with Session(project.profile(FAULTY, PROFILE)) as session, lanes_of(session, 4, cluster.address) as lanes:
        failover = Failover(lanes)
        remote = trials(session, [failover] * 2, lambda: cluster.kill("b"))
        assert remote == trials(session, session.supervisors)
    assert sum(bool(kills) for _, kills in remote) >= 2
    assert len(failover.losses) == 1


def test_a_worker_killed_part_way_changes_no_count(project, shared):
    shared.have(a=1, c=2)
    slowed = "import os, time\ndef g(x):\n    if 'WORKER' in os.environ:\n        time.sleep(0.0003)\n"
    project.write("pace.py", slowed)  # not covered, so both sides meet the same criteria
    profile = project.profile(FAULTY.replace("def f(x):", "import pace\ndef f(x):\n    pace.g(x)"), PROFILE)
    options = RunOptions(tests=5000, stages="use", seed=7, jobs=1, out="local")

    def kill(progress):
        if progress.tests and "c" in shared.workers:
            shared.kill("c")

    remote = run_campaign(profile, replace(options, cluster=shared.address, out="remote"), kill)
    assert remote.stages["use"].tests == 5000
    assert any("of worker `c`" in notice and "was lost" in notice for notice in remote.notices)
    assert counts(remote) == counts(run_campaign(profile, options))
    until(lambda: not shared.leftovers(), 5)


SHOP = """
import os, pathlib, time
def _note():
    time.sleep(0.001)
    if name := os.environ.get("WORKER"):
        with pathlib.Path(NOTES, name).open("a") as file:
            file.write(".")
def halve(x: int) -> int:
    _note()
    if x == 4711:
        return [][x]
    return x // 2
def first(words: list[str]) -> str:
    _note()
    return words[0]
def size(word: str) -> int:
    _note()
    return len(word) if word else 0
"""


@pytest.fixture
def shop(project):
    (notes := project.folder / "notes").mkdir()
    project.write("shop/__init__.py", SHOP.replace("NOTES", repr(str(notes))))
    return notes


def targets_of(done):
    lines = [json.loads(line) for line in done.stdout.splitlines()]
    return {line["target"]: sorted(f["error"] for f in line["findings"]) for line in lines if "target" in line}


def test_a_packages_targets_spread_over_the_workers(project, cluster, shop):
    done = project.cli("run", "shop", "--cluster", cluster.address, "--time", 6, "--no-guard", "--json")
    assert done.returncode == 1, done.stderr
    assert targets_of(done) == {"shop:halve": ["IndexError"], "shop:first": ["IndexError"], "shop:size": []}
    assert {path.name for path in shop.iterdir()} == {"a", "b"}


def test_the_guard_holds_on_the_workers(project, cluster, shop):
    done = project.cli("run", "shop", "--cluster", cluster.address, "--time", 3)
    assert "the guard stopped" in done.stdout
    assert not list(shop.iterdir())


def test_a_package_goes_on_without_a_lost_worker_and_counts_as_a_local_run(project, shared, shop):
    shared.have(a=1, d=1)

    def has_counted():
        return (shop / "d").exists() and (shop / "d").stat().st_size > 300

    killer = threading.Thread(target=lambda: until(has_counted) and shared.kill("d"))
    killer.start()
    flags = ["run", "shop", "--tests", 1500, "--stages", "use", "--seed", 1, "--no-guard", "--json"]
    remote = project.cli(*flags, "--cluster", shared.address, "--out", "remote")
    killer.join()
    assert "was lost" in remote.stdout

    def tests_of(done):
        lines = [json.loads(line) for line in done.stdout.splitlines()]
        return {line["target"]: line["profiles"]["default"]["tests"] for line in lines if "target" in line}

    assert tests_of(remote) == tests_of(project.cli(*flags)) != {}


def test_the_findings_of_a_package_outlast_its_last_worker(project, shared, shop):
    shared.have(e=1)

    def is_listed():
        path = project.folder / ".fuzzgauge/shop-package/targets.json"
        return path.exists() and any(entry["folder"] for entry in json.loads(path.read_text())["entries"])

    killer = threading.Thread(target=lambda: until(is_listed) and shared.kill("e"))
    killer.start()
    done = project.cli("run", "shop", "--include", "first", "--time", 100, "--no-guard", "--cluster", shared.address)
    killer.join()
    assert (done.returncode, "no worker is left" in done.stderr) == (2, True)
    assert targets_of(project.cli("report", "shop", "--json")) == {"shop:first": ["IndexError"]}


def test_a_data_file_is_sent_or_missed_aloud(project, cluster):
    code = """
    def f(x: int) -> int:
        try:
            with open("data/rates.txt") as file:
                return [file.read()][x]
        except OSError:
            return 0
    """
    project.write("src/rates/__init__.py", code)
    project.write("data/rates.txt", "1")
    flags = ["--cluster", cluster.address, "--tests", 100, "--json"]
    assert targets_of(project.cli("run", "rates", *flags)) == {"rates:f": ["IndexError"]}
    done = project.cli("run", project.write("fuzz/p.yaml", "target: rates:f"), *flags)
    assert (done.returncode, "`data/rates.txt`, which is not sent" in done.stderr) == (2, True)


def test_a_worker_with_another_copy_of_a_package_is_refused(project, cluster):
    for folder, n in [(project.folder / "site", 1), (cluster.folder / "a/site", 2), (cluster.folder / "b/site", 2)]:
        folder.mkdir(exist_ok=True)
        (folder / "whole.py").write_text(f"def f(x: int):\n    return x + {n}\n")
    (project.folder / "here").mkdir()
    project.folder /= "here"
    done = project.cli(
        "run", "whole", "--cluster", cluster.address, env={"PYTHONPATH": str(project.folder.parent / "site")}
    )
    assert done.returncode == 2
    assert "its covered code differs" in done.stderr


def test_a_wrong_set_up_says_what_to_do(project, shared, monkeypatch):
    shared.have()
    monkeypatch.setattr(scheduler, "CONNECT_SECONDS", 0.5)
    with socket.create_server(("127.0.0.1", 0)) as server:
        closed = f"tcp://127.0.0.1:{server.getsockname()[1]}"

    def refusal(address):
        with pytest.raises(fuzzgauge.SetupError) as error, lanes_of(session, 1, address):
            pass
        return str(error.value)

    with Session(project.profile(FAULTY, PROFILE)) as session:
        monkeypatch.setattr(session, "brief", lambda w: None)
        assert f"has no workers. Start some with `dask worker {shared.address}`" in refusal(shared.address)
        assert f"no Dask scheduler answers at {closed}" in refusal(closed)
        assert "such as tcp://HOST:8786" in refusal("")
        with open("huge.bin", "wb") as file:
            file.truncate(40 * 2**20)
        assert f"more than 32 MB, among them {project.folder}/huge.bin (40.0 MB)" in refusal(closed)
        monkeypatch.setitem(sys.modules, "distributed", None)
        assert "pip install '.[cluster]'" in refusal(closed)


def test_only_what_the_target_may_need_is_sent(project):
    sent = ["t/__init__.py", "t/fuzz/__init__.py", "t/fuzz/subject.py", "t/fuzz/data/x.bin", "a.py", "lib/__init__.py"]
    kept = ["notes.txt", "other/x.py", "t/fuzz/.env", "t/fuzz/env/pyvenv.cfg", "t/fuzz/seeds/1", "t/fuzz/__pycache__/x"]
    for name in sent + kept:
        project.write(name, FAULTY)
    (project.folder / "t/fuzz/data/loop").symlink_to("..")
    with Session(project.write("t/fuzz/p.yaml", f"target: subject:f\ncorpus: seeds\n{PROFILE}")) as session:
        files = {
            os.path.relpath(name) for name in parcel.pack([(session.profile.subject, session.profile.corpus)]).files
        }
    assert files == {*sent, "t/fuzz/p.yaml"}
