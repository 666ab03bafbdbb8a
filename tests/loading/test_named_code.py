"""The code that runs is the code that was named, in the surroundings that plain Python would give it."""

import subprocess
import sys

import pytest

import fuzzgauge
from fuzzgauge._supervision.session import Session

INPUTS = "inputs: {x: {int: [0, 9]}}"
BROKEN = "def f(x):\n    raise KeyError"


def run(profile="p.yaml"):
    return fuzzgauge.run(profile, stages="use", tests=10, jobs=1, seed=1)


def errors(report):
    return [finding.error for finding in report.findings]


def test_a_target_named_like_a_standard_module_is_the_one_tested(project):
    project.write("bisect.py", "def bisect_left(x):\n    raise KeyError")
    assert errors(run(project.write("p.yaml", f"target: bisect:bisect_left\n{INPUTS}"))) == ["KeyError"]


def test_the_project_gets_its_own_modules_and_we_get_the_standard_ones(project):
    own = ("queue", "logging", "random", "json", "selectors")
    for name in own:
        project.write(f"{name}.py", "OWN = True")
    for name in ("asyncio", "concurrent", "multiprocessing", "heapq", "dataclasses", "signal", "inspect"):
        project.write(f"{name}.py", "raise SystemExit('never imported by the target')")
    code = f"async def f(x: int):\n    import {', '.join(own)}\n    assert {' and '.join(f'{n}.OWN' for n in own)}"
    report = fuzzgauge.run(project.profile(code, ""), stages="use,search", tests=200, jobs=1, seed=1)
    assert (errors(report), report.exit_code) == ([], 0)
    assert report.stages["search"].tests


@pytest.mark.parametrize(
    ("files", "profile", "message"),
    [
        ({"time.py": BROKEN}, "target: time:f", r"p.yaml:1: .*time.py cannot be imported"),
        ({"decimal.py": "", "m.py": f"import decimal\n{BROKEN}"}, "target: m:f", "decimal.py cannot be imported"),
        ({"m.py": f"{BROKEN}\ng = f"}, "target: m:f\nsame_as: m:g", "p.yaml:2: `same_as` names the target's own code"),
        ({"m.py": BROKEN, "old/m.py": BROKEN}, "target: m:f\nsame_as: old/m.py:f", "p.yaml:2: .*`same_as`.*old/m.py"),
        ({"m.py": BROKEN, "old/m.py": BROKEN}, "target: m.py:f\nsame_as: old/m.py:f", "p.yaml:2: .*both imported as"),
        (
            {
                "m.py": f"import rates\n{BROKEN}",
                "rates.py": "",
                "old/n.py": f"import rates\n{BROKEN}",
                "old/rates.py": "",
            },
            "target: m:f\nsame_as: old/n.py:f",
            "imports `rates`, and would get",
        ),
        (
            {"m.py": "import importlib.metadata\nimportlib.metadata.version('m')"},
            "target: m:f",
            r"importing `m` raised PackageNotFoundError: .*m.py:2",
        ),
        (
            {f"{name}/__init__.py": "from new import core\ndef f(x): return core.N" for name in ("new", "old")}
            | {"new/core.py": "N = 1", "old/core.py": "N = 2"},
            "target: new:f\nsame_as: old:f",
            "p.yaml:2: `same_as` imports the target's `new.core` in place of .*old/core.py",
        ),
        ({"m.py": "pass\nimport absent"}, "target: m:f", r"importing `m` raised ModuleNotFoundError.*absent.*m.py:2"),
        ({"m.py": "def __getattr__(name):\n    import absent"}, "target: m:f", "getting `m.f` raised .*absent"),
    ],
)
def test_other_code_never_stands_in(project, files, profile, message):
    for name, text in files.items():
        project.write(name, text)
    with pytest.raises(fuzzgauge.SetupError, match=message):
        run(project.write("p.yaml", f"{profile}\n{INPUTS}"))


def test_the_target_may_bring_its_own_version_of_a_library_of_ours(project):
    for name in ("psutil", "yaml", "rich", "click"):
        project.write(f"site/{name}/__init__.py", "OWN = True")
    code = "import psutil, yaml, rich, click\ndef f(x):\n    assert psutil.OWN and yaml.OWN and rich.OWN and click.OWN"
    project.profile(code, INPUTS)
    done = project.cli("run", "p.yaml", "--tests", 200, "--jobs", 1, env={"PYTHONPATH": str(project.folder / "site")})
    assert done.returncode == 0, done.stdout + done.stderr


def test_a_process_without_probes_has_no_notice_and_watches_nothing(project):
    with Session(project.profile("assert type(open) is type(len)\ndef f(x): pass", INPUTS), plain=True) as session:
        assert (session.survey.notices, session.survey.code.criteria) == ([], [])


def test_a_thread_that_threading_does_not_know_of_still_serves_tests(project):
    code = """
        import _thread, queue
        asked, answers = queue.SimpleQueue(), queue.SimpleQueue()
        def serve():
            while True:
                answers.put(asked.get())
        _thread.start_new_thread(serve, ())
        def f(x):
            asked.put(x)
            assert answers.get() == x
    """
    report = run(project.profile(code, INPUTS))
    assert (errors(report), report.profiles["default"].tests) == ([], 10)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
def test_the_memory_limit_holds_under_a_hard_one_and_leaves_that_alone():
    code = """if True:
        import resource
        from fuzzgauge._worker.limits import Growth, caveats
        resource.setrlimit(resource.RLIMIT_DATA, (2**33, 2**33))
        print(caveats(2**26), len(caveats(2**34)))
        Growth(2**26).start()
        print(resource.getrlimit(resource.RLIMIT_DATA)[1])
        bytes(2**28)
    """
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout.splitlines() == ["[] 1", str(2**33)]
    assert done.stderr.endswith("MemoryError\n")
