"""Counts add up for as long as all that the target loads and reads stays the same, and no longer."""

import re
import shutil
import zipfile

import pytest

import fuzzgauge
from fuzzgauge._campaign.releases import to_go_on_from
from fuzzgauge._store.database import Store

INPUTS = "inputs: {x: {int: [0, 1000000]}}"


def run(profile="p.yaml", **options):
    return fuzzgauge.run(profile, stages="use", tests=20, jobs=1, seed=1, **options)


def counted(report):
    return report.release, report.profiles["default"].tests


def install(project, version):
    project.write("site/dep/__init__.py", "ONE = 1")
    for old in project.folder.glob("site/*.dist-info"):
        shutil.rmtree(old)
    project.write(f"site/dep-{version}.dist-info/RECORD", "dep/__init__.py,,\n")


def test_a_change_to_anything_that_is_used_starts_a_release_and_is_named(project, monkeypatch):
    project.profile(
        """
        import importlib, importlib.util, linecache, numpy, os, pathlib, pkgutil
        HERE = pathlib.Path(__file__).parent
        EARLY = (HERE / "early.json").read_text()
        def f(x):
            import late, dep, plugins
            for found in pkgutil.iter_modules(plugins.__path__):
                importlib.import_module(f"plugins.{found.name}")
            spec = importlib.util.spec_from_file_location("script", HERE / "tools" / ("script" + ".py"))
            spec.loader.exec_module(importlib.util.module_from_spec(spec))
            linecache.getline("data/" + "rates" + ".txt", 1)
            numpy.loadtxt("data/" + "table" + ".txt")
            os.path.exists("override" + ".ini")
            try:
                import speedups
            except ImportError:
                pass
        """,
        INPUTS,
    )
    files = ["early.json", "late.py", "plugins/one.py", "tools/script.py", "data/rates.txt"]
    for name in [*files, "plugins/__init__.py", "unused.py", "data/table.txt"]:
        project.write(name, "1")
    install(project, "1.0")
    monkeypatch.syspath_prepend(project.folder / "site")
    assert counted(run()) == (1, 20)
    project.write("unused.py", "2")
    assert counted(run()) == (1, 40)

    for name in files:
        project.write(name, "2")
    report = run()
    assert counted(report) == (2, 20)
    (notice,) = [notice for notice in report.notices if "Release 2" in notice]
    assert all(name in notice for name in ("early.json", "`late`", "plugins", "script.py", "rates.txt"))

    for name in ("plugins/two.py", "override.ini", "speedups.py"):
        project.write(name, "1")
    project.write("data/table.txt", "2")
    install(project, "2.0")
    report = run()
    assert counted(report) == (3, 20)
    (notice,) = [notice for notice in report.notices if "Release 3" in notice]
    assert all(name in notice for name in ("`plugins`", "override.ini", "`speedups`", "`dep`", "table.txt"))


def test_what_the_target_writes_starts_no_release(project):
    project.profile(
        """
        import logging, os, pathlib, sqlite3, tempfile
        logging.basicConfig(filename="app.log")
        def f(x):
            logging.error("%s", x)
            with open("history.txt", "a") as history:
                history.write("called")
            os.makedirs("output", exist_ok=True)
            pathlib.Path(f"output/{x}.txt").write_text(str(x))
            assert pathlib.Path(f"output/{x}.txt").read_text() == str(x)
            os.listdir("output")
            count = pathlib.Path("count.txt")
            count.write_text(str(int(count.read_text() if count.exists() else 0) + 1))
            with sqlite3.connect("seen.db") as database:
                database.execute("PRAGMA synchronous = OFF")
                database.execute("CREATE TABLE IF NOT EXISTS seen (x)")
                database.execute("INSERT INTO seen VALUES (?)", [x])
            with tempfile.TemporaryDirectory() as folder:
                pathlib.Path(folder, "scratch").write_text("")
                pathlib.Path(folder, "scratch").read_text()
        """,
        INPUTS,
    )
    assert [counted(run()) for _ in range(3)] == [(1, 20), (1, 40), (1, 60)]


@pytest.mark.heavy
@pytest.mark.parametrize(
    "readings",
    [
        [
            "pkgutil.get_data('data', name)",
            "__loader__.get_data(path)",
            "io.open_code(path).read()",
            "_io.open(path, 'rb').read()",
            "os.close(os.open(name, os.O_RDONLY, dir_fd=FOLDER))",
            "zipimport.zipimporter(path).get_data('inner')",
        ],
        # Each of these starts the audit hook, which would then see the others.
        ["io.FileIO(path).read()", "type('Own', (io.FileIO,), {})(path).read()"],
        ["importlib.abc.FileLoader.get_data(None, path)"],
        ["open(Place(path), 'rb').read()"],
    ],
    ids=["tapped", "raw", "own loader", "own path class"],
)
def test_a_data_file_counts_however_it_is_read(project, readings):
    def fill(text):
        for number in range(len(readings)):
            with zipfile.ZipFile(f"data/{number}", "w") as archive:
                archive.writestr("inner", text)

    code = """
        import _io, importlib.abc, io, os, pkgutil, zipimport
        FOLDER = os.open("data", os.O_RDONLY)
        class Place:
            def __init__(self, path): self.path = path
            def __fspath__(self): return self.path
        def f(x):"""
    for number, reading in enumerate(readings):
        code += f"\n            name = str({number}); path = os.path.abspath('data/' + name); {reading}"
    project.profile(code, INPUTS)
    project.write("data/__init__.py", "")
    fill("old")
    assert not run().findings
    assert counted(run()) == (1, 40)
    fill("new")
    report = run()
    assert counted(report) == (2, 20)
    (notice,) = [notice for notice in report.notices if "Release 2" in notice]
    more = re.search(r"and (\d+) more", notice)
    assert notice.count("`data/") + (int(more[1]) if more else 0) == len(readings)


def test_watching_leaves_the_class_of_raw_files_as_it_is(project):
    project.profile(
        """
        import io, pickle
        from io import *
        def f(x):
            with open(__file__, "rb", buffering=0) as file:
                assert type(file) is io.FileIO is FileIO is pickle.loads(pickle.dumps(FileIO))
            assert "FileIO" in dir(io) and not hasattr(io, "other")
        """,
        INPUTS,
    )
    report = run()
    assert (report.exit_code, counted(report)) == (0, (1, 20))
    assert not any("probes" in notice for notice in report.notices)


@pytest.mark.heavy
@pytest.mark.parametrize(
    "listing",
    ["os.listdir('plugins')", "list(pkgutil.iter_modules(['plugins']))", "os.listdir(os.open('plugins', os.O_RDONLY))"],
)
def test_only_the_names_that_the_target_wrote_are_left_out_of_a_listing(project, listing):
    project.profile(
        f"""
        import os, pkgutil
        os.makedirs("plugins/cache", exist_ok=True)
        def f(x):
            open(f"plugins/before{{x}}.py", "w").close()
            {listing}
            open(f"plugins/after{{x}}.py", "w").close()
        """,
        INPUTS,
    )
    project.write("plugins/one.py", "")
    assert [counted(run()) for _ in range(2)] == [(1, 20), (1, 40)]
    project.write("plugins/two.py", "")
    assert counted(run()) == (2, 20)
    for name in ("one.py", "two.py"):
        (project.folder / "plugins" / name).unlink()
    assert counted(run()) == (3, 20)


def test_written_names_without_end_are_left_out_by_their_shape_and_that_is_said(project):
    project.profile(
        """
        import os
        def f(x):
            os.listdir("data")
            for n in range(60):
                open(f"data/out-{x}-{n}.txt", "w").close()
        """,
        INPUTS,
    )
    project.write("data/one.txt", "")
    assert any("too many files in `data`" in notice for notice in run().notices)
    assert counted(run()) == (1, 40)
    project.write("data/two.txt", "")
    assert counted(run()) == (2, 20)


def test_a_finding_is_fixed_by_a_change_to_a_data_file(project):
    project.profile("def f(x):\n    return x // int(open('divisor').read())", INPUTS)
    project.write("divisor", "0")
    assert [finding.error for finding in run().findings] == ["ZeroDivisionError"]
    project.write("divisor", "1")
    report = fuzzgauge.run("p.yaml", stages="given,use", tests=20, jobs=1)
    assert ([finding.status for finding in report.findings], report.exit_code) == (["fixed"], 0)


def test_a_late_import_counts_though_it_kills_the_worker(project):
    project.profile("def f(x):\n    import late", INPUTS)
    project.write("late.py", "import os; os._exit(3)")
    project.write("given/one.fuzz", "# fuzzgauge input, format 1\nx = 4\n")
    project.write("p.yaml", f"target: subject:f\n{INPUTS}\ncorpus: given")
    assert fuzzgauge.run("p.yaml", stages="given", jobs=1).exit_code == 1
    project.write("late.py", "")
    report = fuzzgauge.run("p.yaml", stages="given", jobs=1)
    assert (report.release, report.exit_code) == (2, 0)


def test_what_a_subprocess_may_load_counts(project):
    project.profile("import subprocess, sys\nsubprocess.run([sys.executable, '-Sm', 'tool'])\nf = lambda x: 1", INPUTS)
    project.write("tool.py", "")
    assert [counted(run()) for _ in range(2)] == [(1, 20), (1, 40)]
    project.write("tool.py", "pass")
    assert counted(run()) == (2, 20)


def test_measure_says_when_the_campaign_is_of_other_code(project):
    project.profile("def f(x):\n    import late", INPUTS)
    project.write("late.py", "")
    calls = project.write("calls.csv", "x\n1\n")
    run()
    assert not any("has changed" in notice for notice in fuzzgauge.measure("p.yaml", calls).notices)
    project.write("late.py", "pass")
    assert any("code has changed" in notice for notice in fuzzgauge.measure("p.yaml", calls).notices)


def test_names_without_end_are_covered_by_their_folder(project):
    project.profile("import os\ndef f(x):\n    for n in range(300): os.path.exists(f'flags/{x}-{n}')", INPUTS)
    project.write("flags/one", "")
    assert [counted(run()) for _ in range(2)] == [(1, 20), (1, 40)]
    project.write("flags/two", "")
    assert counted(run()) == (2, 20)


def test_a_project_that_is_moved_keeps_its_counts(project, monkeypatch):
    project.write("a/p.yaml", f"target: subject:f\n{INPUTS}")
    project.write("a/subject.py", "def f(x):\n    import late\n    open(__file__[:-2] + 'txt').close()")
    for name in ("a/late.py", "a/subject.txt"):
        project.write(name, "")
    monkeypatch.chdir("a")
    run()
    monkeypatch.chdir((project.folder / "a").rename(project.folder / "b"))
    assert counted(run()) == (1, 40)


def test_an_error_of_a_watched_function_is_the_targets(project):
    project.profile("def f(x):\n    open('missing')", INPUTS)
    (finding,) = run().findings
    assert (finding.error, finding.where) == ("FileNotFoundError", "subject.py:2")
    assert "taps.py" not in finding.traceback


def test_an_old_campaign_goes_on_from_the_inputs_of_its_latest_releases(project):
    for low in 0, 10, 20:
        profile = project.profile("def f(n): return n", f"inputs: {{n: {{int: [{low}, {low + 9}]}}}}")
        fuzzgauge.run(profile, tests=20, stages="use", seed=1, jobs=1, out="out")
    with Store(project.folder / "out") as store:
        every = list(store.campaign.corpus.values())
        assert len(every) == 3 and to_go_on_from(store) == every and to_go_on_from(store, 2) == every[1:]
