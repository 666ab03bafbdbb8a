import json
import subprocess
import sys

import pytest

import fuzzgauge


def compare(target="m:f", tests=600, **options):
    return fuzzgauge.run(target, against="HEAD", tests=tests, seed=1, jobs=1, **options)


def standing(report):
    return sorted((each.error, each.call) for each in report.findings if each.fails_run)


def exported_tests_pass(file):
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", file]
    done = subprocess.run(
        command,
        capture_output=True,
        text=True,
        env={"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTHONDONTWRITEBYTECODE": "1"},
    )
    assert done.returncode in (0, 1), done.stdout
    return not done.returncode


@pytest.mark.heavy
def test_a_change_in_an_imported_module_is_measured_shrunk_exported_and_accepted(project, git, change):
    files = {
        "src/shop/__init__.py": """
            import dataclasses, time
            from rates import rate
            @dataclasses.dataclass
            class Quote:
                lines: list
                at: float
            def f(grams: int):
                return Quote([{"cents": rate(grams)}], time.time())
        """,
        "src/rates.py": "def rate(grams):\n    if grams >= 980:\n        return 9\n    return 5\n",
        "p.yaml": "target: shop:f\ninputs: {grams: {int: [0, 999]}}\n",
    }
    change(files, "return 9", "return 8")
    before = git("status", "--porcelain"), (project.folder / ".git/index").read_bytes()
    report = compare("p.yaml", 4000, stages="use")
    (finding,) = report.findings
    assert (finding.kind, finding.call, finding.where) == ("difference", "f(grams=980)", "rates.py:3")
    assert (finding.path, finding.status) == ("result.lines[0]['cents']", "confirmed")
    assert "9" in finding.old and "8" in finding.new
    heavy = next(row.tests["use"] for row in report.criteria.rows if row.id == "rates:2:true")
    assert report.profiles["default"].failure_rate.value == heavy / 4000 > 0
    assert any("result.at" in notice for notice in report.notices)
    assert before == (git("status", "--porcelain"), (project.folder / ".git/index").read_bytes())

    fuzzgauge.report("p.yaml", markdown="pr.md")
    assert "old: returns Quote(" in (project.folder / "pr.md").read_text()
    (file,) = fuzzgauge.export("p.yaml").files
    assert not exported_tests_pass(file)
    project.write("p.yaml", files["p.yaml"] + f"known: {finding.id}\n")
    assert compare("p.yaml").exit_code == 0
    git("checkout", "src")
    assert exported_tests_pass(file)
    assert [each.status for each in fuzzgauge.replay("p.yaml").findings] == ["fixed"]


def test_a_magic_value_on_either_side_is_found_and_unreached_lines_are_listed(change):
    code = """
        def f(x: int, s: str):
            if x * 3 + 1 == 2_914_084 and s.startswith("zq#"):
                return -1
            return x
    """
    new = 'if s == "k9" + str(x * 0) + "!w":\n        return -2\n    if x != x:\n        return -3\n    return x'
    change(code)
    with open("m.py", "w") as file:
        file.write(f"def f(x: int, s: str):\n    {new}\n")
    report = compare(tests=30_000, stages="search")
    assert standing(report) == [("OtherResult", "f(x=0, s='k90!w')"), ("OtherResult", "f(x=971361, s='zq#')")]
    assert [(each.file, each.text) for each in report.comparison.unreached] == [("m.py", "return -3")]


@pytest.mark.heavy
def test_exceptions_and_arguments(project, change):
    code = """
        def f(n, items):
            if n == 1:
                raise ValueError("one")
            if n == 2:
                raise ValueError("two")
            if n == 3:
                return 3
            if n == 4:
                return 1 // 0
            if n == 5:
                return [][0]
            if n == 6:
                items.append(6)
            if n == 7:
                raise ValueError("seven")
    """
    replacements = [
        'raise ValueError("one")',
        "return 1",
        'ValueError("two")',
        "TypeError()",
        "return 3",
        "return {}[3]",
    ]
    change(code, *replacements, "1 // 0", "4", "append(6)", "append(0)", "seven", "7")
    project.write(
        "p.yaml", "target: m:f\nraises: ValueError\ninputs: {n: {int: [0, 7]}, items: {list: 1, length: [0, 0]}}"
    )
    report = compare("p.yaml", 200)
    errors = {1: "NoException", 2: "OtherException", 3: "NewException", 6: "OtherArgument"}
    assert standing(report) == sorted((error, f"f(n={n}, items=[])") for n, error in errors.items())
    assert [each.error for each in report.findings if each.status == "fixed"] == ["ZeroDivisionError"]
    assert any("Both versions fail" in notice and "IndexError" in notice for notice in report.notices)
    assert ("OtherMessage", "f(n=7, items=[])") in standing(compare("p.yaml", 200, messages=True))


NOISY = """
    import os, random, time, uuid
    BORN, MARK = time.time(), object()
    def f(n: int):
        return {
            "coin": random.random() < 0.5, "id": str(uuid.uuid4()), "pid": os.getpid(), "born": BORN, "file": __file__,
            "mark": repr(MARK), "some": [0] * random.randrange(3), "text": f"at {time.time_ns()}: {n > 5}",
        }
"""


@pytest.mark.heavy
def test_what_differs_by_chance_is_left_out_and_hides_nothing(project, change):
    change(NOISY)
    report = compare()
    assert (report.exit_code, report.findings) == (0, [])
    assert "fewer than" in report.verdict
    assert any("result['born']" in notice for notice in report.notices)
    project.write("m.py", NOISY.replace("n > 5", "n > 6"))
    assert standing(compare(tests=1500)) == [("OtherResult", "f(n=6)")]


def test_state_that_only_the_new_version_keeps_is_a_difference(change):
    change(
        "def f(n: int):\n    seen = []\n    seen.append(n)\n    return len(seen)\n",
        "f(n: int):\n    seen = []",
        "f(n: int, *, seen=[]):",
    )
    report = compare(tests=50)
    assert report.exit_code == 1
    assert any("signature of `f` has changed" in notice for notice in report.notices)


def test_steps_and_classes_with_other_private_fields(project, change):
    code = """
        class Size:
            def __init__(self, n):
                self._n = n
            @property
            def value(self):
                return self._n
        class Stack:
            def __init__(self):
                self._items = []
            def push(self, x: int):
                self._items.append(x)
                return self
            def size(self):
                return Size(len(self._items))
    """
    change(code, "._n", "._count", "._items", "._rows")
    project.write("p.yaml", "target: m:Stack\nsteps: [0, 8]\nclasses: {push: {inputs: {x: 1}}, size: }")
    assert compare("p.yaml").exit_code == 0
    project.write("m.py", (project.folder / "m.py").read_text().replace("len(self._rows)", "min(2, len(self._rows))"))
    (finding,) = compare("p.yaml").findings
    assert (finding.call, finding.path) == ("obj = Stack(); " + "obj.push(x=1); " * 3 + "obj.size()", "result.value")
    assert fuzzgauge.export("p.yaml").tests


@pytest.mark.heavy
@pytest.mark.parametrize(
    ("old", "new", "exit_code", "words"),
    [("n == 3", "False", 2, "hangs on f(n=3)"), ("True", "True", 2, "every test"), ("False", "n == 3", 1, "1 finding")],
)
def test_hangs(project, change, old, new, exit_code, words):
    change(f"def f(n):\n    while {old}:\n        pass\n", f"while {old}", f"while {new}")
    project.write("p.yaml", "target: m:f\ntimeout: 100ms\ninputs: {n: {int: [2, 3]}}")
    report = compare("p.yaml", 5, stages="use")
    assert report.exit_code == exit_code
    assert words in report.verdict


@pytest.mark.heavy
def test_a_package(project, change):
    far = "".join(f"def far{n}(x: int):\n    return x\n" for n in range(3))
    files = {
        "lib/__init__.py": f"""
from ._inner import scale
def near(x: int):
    return scale(x)
def gone(x: int):
    return x
class Bag:
    def add(self, x: int):
        return x
{far}""",
        "lib/_inner.py": "def scale(x):\n    return 2 * x\n",
    }
    bag = "def more(self):\n        return 1\n    def add(self, x: int, y: int = 0):\n        x += y"
    change(files, "2 * x", "2 * x + (x == 77123)", "def gone", "def come", "def add(self, x: int):", bag)
    done = project.cli("run", "lib", "--against", "main", "--time", "6s", "--seed", "1", "--exclude", "scale")
    assert done.returncode == 2, done.stderr
    for words in ("1 finding otherwise in lib", "near(x=77123)", "lib:gone: main has it", "lib:come: main does not"):
        assert words in " ".join(done.stdout.split())
    assert project.cli("replay", "lib").returncode == 1
    assert project.json("export", "lib", exit_code=0)["tests"]


@pytest.mark.heavy
def test_what_callers_of_a_package_would_notice(project, change):
    code = """
        import dataclasses
        LIMIT = 5
        @dataclasses.dataclass
        class User:
            name: str
            role: str = "user"
        class Sum:
            def __init__(self, x):
                self._n = x
        class Old:
            def get(self, x: int):
                return x * 1
        def made(x: int):
            return Sum(x)
        def listed(x: int):
            return [x]
        def placed(a: int, /):
            return a + 1
        def same(x: int):
            def inner(): pass
            return inner, Old()
    """
    replacements = {"LIMIT = 5": "", '"user"': '"admin"', "._n": "._m", "Sum(x)": "Sum(-x)", "[x]": "iter([x])"}
    replacements |= {"a: int, /):\n    return a + 1": "b: int, /):\n    return b + 2", "inner": "other"}
    replacements |= {"class Old": "class New", "x * 1": "x * 2\nOld = New"}
    change({"lib.py": code}, *(text for pair in replacements.items() for text in pair))
    done = project.cli("run", "lib", "--against", "main", "--tests", 100, "--seed", 1, "--json")
    codes = {line["target"]: line["exit_code"] for line in map(json.loads, done.stdout.splitlines())}
    differing = dict.fromkeys(("User", "Old", "made", "listed", "placed"), 1)
    assert {name: codes[f"lib:{name}"] for name in (*differing, "LIMIT", "same")} == differing | {"LIMIT": 2, "same": 0}


@pytest.mark.heavy
def test_a_package_passes_no_new_hang_no_broken_import_and_no_change_in_what_is_lazy(project, change):
    code = """
        import itertools
        class _Box:
            pass
        def echo(n):
            return n
        def ids(start: int):
            yield from itertools.count(start)
        def boxed(xs: list[int]):
            box = _Box()
            box.items = map(str, xs)
            return box
    """
    files = {"pkg/__init__.py": "", "pkg/a.py": code, "pkg/b.py": "LIMIT = 1\ndef f(n: int): return n"}
    replacements = {"return n\n": "while n == 1: pass\n    return n\n", "(start)": "(start + 1)", "xs)": "xs[1:])"}
    replacements |= {"LIMIT = 1": "LIMIT = None.value"}
    change(files, *(text for pair in replacements.items() for text in pair))
    done = project.cli("run", "pkg", "--against", "main", "--time", "10s", "--seed", 1, "--json")
    codes = {line["target"]: line["exit_code"] for line in map(json.loads, done.stdout.splitlines())}
    assert codes == {"pkg.a:echo": 1, "pkg.a:ids": 1, "pkg.a:boxed": 1, "pkg.b": 2}
