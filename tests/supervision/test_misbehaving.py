"""Targets that misbehave, through the command line."""

import json
import shutil
from pathlib import Path

import psutil
import pytest

FIXTURES = Path(__file__).parent.parent / "misbehaving"
SMALL = "inputs: {n: {int: [0, 99]}}\ntimeout: 300ms\n"


@pytest.fixture
def campaign(project):
    def run(name, *flags, profile=SMALL):
        shutil.copy(FIXTURES / f"{name}.py", project.folder)
        project.write("p.yaml", f"target: {name}:f\n{profile}")
        return project.cli("run", "p.yaml", "--seed", 1, "--jobs", 1, *flags)

    return run


def report_of(done, exit_code):
    assert done.returncode == exit_code, done.stderr
    return json.loads(done.stdout)


def processes_in(folder):
    return [
        p for p in psutil.process_iter(["environ", "status"]) if (p.info["environ"] or {}).get("MARK") == str(folder)
    ]


@pytest.mark.heavy
@pytest.mark.parametrize(
    ("name", "kind", "error", "line"),
    [
        ("endless_loop", "hang", "Timeout", (6, 7)),
        ("hang_in_c", "hang", "Timeout", (6,)),
        ("sys_exit", "exit", "SystemExit", (6,)),
        ("os_exit", "exit", "Exit", None),
        ("segfault", "crash", "SIGSEGV", (6,)),
        ("huge_allocation", "memory", "MemoryError", (3,)),
        ("thread_at_import", "crash", "SIGABRT", (10,)),
    ],
)
def test_one_finding_with_the_exact_input_and_the_whole_budget(campaign, name, kind, error, line):
    report = report_of(campaign(name, "--tests", 150, "--json"), 1)
    (finding,) = report["findings"]
    assert (finding["kind"], finding["error"], finding["call"], finding["status"]) == (
        kind,
        error,
        "f(n=77)",
        "confirmed",
    )
    assert line is None or int(finding["where"].split(":")[1]) in line
    assert sum(stage["tests"] for stage in report["stages"].values()) == 150


def test_draws_that_kill_the_worker_are_counted_as_any_other_failure(campaign):
    runs = [
        campaign(name, "--tests", 1500, "--stages", "use", "--json", "--out", name) for name in ("os_exit", "sys_exit")
    ]
    killed, raised = (report_of(done, 1)["profiles"]["default"] for done in runs)
    assert (killed["tests"], killed["failures"]) == (1500, raised["failures"])


def test_a_common_hang_is_reported_with_the_time_that_it_took(campaign):
    report = report_of(campaign("common_hang", "--time", "2s", "--json"), 1)
    assert [finding["kind"] for finding in report["findings"]] == ["hang"]
    assert any("hung or were slow took" in notice for notice in report["notices"])


def test_system_exit_can_be_a_refusal(campaign):
    assert campaign("sys_exit", "--tests", 300, profile=SMALL + "raises: [SystemExit]").returncode == 0


def test_a_leak_is_growth_and_no_input_is_blamed(campaign):
    report = report_of(campaign("slow_leak", "--tests", 400, "--json", profile=SMALL + "memory: 64MiB"), 0)
    assert any("Memory growth" in notice for notice in report["notices"])
    assert sum(stage["tests"] for stage in report["stages"].values()) == 400


def test_a_stall_that_does_not_repeat_is_no_finding(campaign):
    report = report_of(campaign("stalls_once", "--tests", 500, "--stages", "use", "--json"), 0)
    assert any("stalled" in notice for notice in report["notices"])
    assert report["profiles"]["default"]["tests"] == 500


def test_a_failure_that_comes_and_goes_is_flaky(campaign):
    (finding,) = report_of(campaign("fails_sometimes", "--tests", 1000, "--json"), 1)["findings"]
    assert (finding["status"], finding["replays_failed"], finding["replays"]) == ("flaky", 10, 20)
    assert "OSError: every other time" in finding["traceback"]


def test_noise_stays_out_of_the_output_and_is_attached_to_the_finding(campaign, project):
    done = campaign("noisy", "--tests", 300, "--json")
    (finding,) = report_of(done, 1)["findings"]
    assert "last words" in finding["output"]
    assert len(finding["output"]) < 5000
    assert "printed" not in done.stderr
    shown = project.cli("report", "p.yaml", "--all").stdout
    assert "\x1b" not in shown
    assert "[bold]red" in shown


def test_meddling_does_no_harm(campaign, project, monkeypatch):
    monkeypatch.setenv("MARK", str(project.folder))
    report = report_of(
        campaign("meddles", "--tests", 2000, "--json", profile="inputs: {items: {list: {int: [0, 9]}}}"), 1
    )
    assert [finding["call"] for finding in report["findings"]] == ["f(items=[7])"]
    assert psutil.wait_procs(processes_in(project.folder), timeout=5)[1] == []


@pytest.mark.parametrize(
    ("name", "profile", "complaint"),
    [
        ("raises_on_import", SMALL, "RuntimeError: no database"),
        ("exits_on_import", SMALL, "SystemExit"),
        ("dies_on_import", SMALL, "exit status 3"),
        ("generator_raises", "inputs: {n: {build: 'generator_raises:make', args: [1]}}", "no such fixture"),
        ("discards_everything", SMALL, "discarded"),
    ],
)
def test_a_wrong_set_up_is_no_finding(campaign, name, profile, complaint):
    done = campaign(name, "--tests", 50, "--json", profile=profile)
    assert (done.returncode, done.stdout) == (2, "")
    assert complaint in done.stderr
    assert "Traceback" not in done.stderr


def test_a_slow_clean_target_passes_in_a_short_budget(campaign):
    report = report_of(campaign("slow_but_clean", "--time", "1s", "--json", profile="inputs: {n: {int: [0, 99]}}"), 0)
    assert report["profiles"]["default"]["tests"] >= 1
    assert report["ended"] == "time"
