"""Correct code cannot tell that it has probes, and other import hooks keep working beside ours."""

import json
import subprocess
import sys
import zipfile

import pytest

PRELUDE = """
import json, sys
from fuzzgauge._probes import runtime
from fuzzgauge._probes.importer import Probes
from fuzzgauge._probes.stamps import is_stamped
probes = Probes(["m"], frozenset(sys.argv[1:]))
probes.install()
"""
REPORT = "\nprint(json.dumps([[c.id for s, c in probes.criteria.items() if is_stamped(s)], probes.warnings]))"


def run(project, script, *unprobed):
    """The criteria that the script met, and the warnings."""
    done = subprocess.run([sys.executable, "-c", PRELUDE + script + REPORT, *unprobed], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize("note", ["", "co_varnames turns hidden locals off"])
def test_frames_operands_and_rounds(project, note):
    code = f"""
    import sys, weakref  # {note}
    def seen(): return sorted(sys._getframe(1).f_locals)
    def loop(n):
        while abs(n) < 2:
            n += 1
            assert seen() == ["n"]
    def deep(n):
        for _ in range(n):
            deep(0)
    def each(n):
        for i in range(n):
            yield i
    class Big:
        def __init__(self, refs): refs.append(weakref.ref(self))
        def __gt__(self, other): return True
    def freed(refs):
        Big(refs) > 1, Big(refs) > Big(refs), 1 in [Big(refs)], "a" == Big(refs), {{1: Big(refs)}}.get(1)
        return not any(ref() for ref in refs)
    """
    project.write("m.py", code)
    script = """
import m
runtime.start_recording(True)
for watched in (False, True):
    runtime.WATCHED[:] = [watched] * probes.size
    assert m.freed([])
    m.loop(0), m.deep(1), list(zip(m.each(3), m.each(1)))
def tracer(frame, event, arg):
    frame.f_locals
    return tracer
sys.settrace(tracer); m.loop(0); sys.settrace(None)
"""
    met, _ = run(project, script)
    rounds = {name for name in met if name.endswith(("zero", "once", "many"))}
    assert rounds == {"m:4:many", "m:8:zero", "m:8:once", "m:11:once", "m:11:many"}
    assert "m:4:equal" in met


def test_code_runs_without_our_builtins(project):
    project.write("m.py", "def f(n):\n for i in [1, 2]: n += i > 1\n return n\ndef g(): return lambda n: n > 1 and 5")
    script = """
import m, marshal, types
for function, result in ((m.f, 4), (m.g(), 5)):
    code = marshal.loads(marshal.dumps(function.__code__))
    assert runtime.has_probes(code) and types.FunctionType(code, {"__builtins__": {}})(3) == result
"""
    assert run(project, script) == [["m:4:entry"], []]


TWO = "def f(n):\n    return 'old' if n else 0\ndef g(n):\n    return n"


@pytest.mark.parametrize(("unprobed", "met"), [("m:2", ["m:3:entry"]), ("m", []), ("*", [])])
def test_named_code_runs_as_written(project, unprobed, met):
    project.write("m.py", TWO)
    assert run(project, "import m; m.f(1), m.g(1)", unprobed) == [met, []]


@pytest.mark.parametrize("own_exec", ["", "def exec_module(self, module): super().exec_module(module)"])
def test_a_rewriting_hook_ahead_of_ours(project, own_exec):
    project.write("m.py", TWO)
    script = f"""
import ast, importlib.machinery as machinery
class Loader(machinery.SourceFileLoader):
    {own_exec}
    def source_to_code(self, data, path):
        return compile(ast.parse(data.replace(b"old", b"new")), path, "exec")
class Finder:
    def find_spec(name, path, target):
        if spec := name == "m" and machinery.PathFinder.find_spec(name) or None:
            spec.loader = Loader(name, spec.origin)
        return spec
sys.meta_path.insert(0, Finder)
import m
assert m.f(1) == "new" and type(m.__loader__) is Loader
"""
    assert run(project, script) == [["m:1:entry", "m:2:true"], []]


def test_code_without_probes_is_named_once(project):
    with zipfile.ZipFile("m.zip", "w") as archive:
        archive.writestr("m/__init__.py", "from . import a")
        archive.writestr("m/a.py", TWO)
    _, (warning,) = run(project, "sys.path.insert(0, 'm.zip'); import m")
    assert "no Python source file" in warning and warning.endswith("m, m.a.")


def test_a_function_compiled_anew_is_named_but_not_a_wrapped_one(project):
    code = """
    import functools
    def anew(f):
        exec(f"def {f.__name__}(n): return n", scope := {})
        return functools.wraps(f)(scope[f.__name__])
    @anew
    def f(n): return n
    @functools.cache
    def g(n): return n
    """
    project.write("m.py", code)
    _, (warning,) = run(project, "import m")
    assert warning.endswith("compiled it anew: m.f.")


def test_a_module_sees_its_importer_and_the_usual_loader(project):
    project.write("m/__init__.py", "import warnings\nwarnings.warn('old', stacklevel=2)")
    project.write("m/bad.py", "1 / 0")
    script = """
import importlib.machinery, pickle, traceback, warnings
with warnings.catch_warnings(record=True) as caught:
    import m
assert [warning.filename for warning in caught] == ["<string>"]
assert type(m.__loader__) is type(pickle.loads(pickle.dumps(m.__spec__)).loader) is importlib.machinery.SourceFileLoader
try:
    import m.bad
except ZeroDivisionError as error:
    assert [frame.name for frame in traceback.extract_tb(error.__traceback__)] == ["<module>"] * 2
"""
    assert run(project, script) == [[], []]


def test_probes_need_no_builtin_that_the_target_may_patch(project):
    code = """
    import builtins
    def f(a, b):
        saved = builtins.type, builtins.len
        builtins.type = builtins.len = None
        try:
            return a + 0.5 < b and a in [a]
        finally:
            builtins.type, builtins.len = saved
    """
    project.write("m.py", code)
    script = "import m; runtime.WATCHED[:] = [True] * probes.size; assert m.f(1, 2) and runtime.OPERANDS"
    assert run(project, script)[1] == []


def test_a_module_loaded_by_its_path_gets_probes(project):
    project.write("plugins/one.py", TWO)
    script = """
import importlib.util
spec = importlib.util.spec_from_file_location("m.one", "plugins/one.py")
spec.loader.exec_module(plugin := importlib.util.module_from_spec(spec))
plugin.g(1)
"""
    assert run(project, script) == [["m.one:3:entry"], []]


def test_a_file_that_was_written_anew_runs_as_it_is_now(project):
    project.write("m.py", TWO)
    script = """
import importlib, m, pathlib
pathlib.Path("m.py").write_text("def f(n): return 'new'")
assert importlib.reload(m).f(1) == "new"
"""
    assert run(project, script) == [[], ["This code has no probes, since its file changed during the run: m."]]


def test_a_compiled_module_is_named(project):
    script = "probes.widen('numpy.random.mtrand'); import numpy.random"
    assert run(project, script)[1] == [
        "This code has no probes, since it is compiled to machine code: numpy.random.mtrand."
    ]


def test_our_own_modules_get_no_probes_unless_named(project):
    script = "probes.widen('fuzzgauge'); import fuzzgauge._errors; assert not probes.tables"
    script += "\nassert Probes(['fuzzgauge']).covers('fuzzgauge._errors')"
    assert run(project, script) == [[], []]


def test_compiling_is_off_the_clock_but_running_the_module_is_not(project):
    project.write("m.py", "import __main__\nassert not __main__.paused\n" + TWO)
    script = """
import contextlib
from fuzzgauge._probes import importer
paused, seen, compile_with_probes = [], [], importer.compile_with_probes
@contextlib.contextmanager
def pause():
    paused.append(1); yield; paused.pop()
probes.off_the_clock = pause
importer.compile_with_probes = lambda *args: seen.append(bool(paused)) or compile_with_probes(*args)
import m
assert seen == [True]
"""
    assert run(project, script) == [[], []]


@pytest.mark.parametrize(("a", "b", "ties"), [(2, 2, 1), (2, 2.0, 1), (2.0, 2, 1), (2, 3, 0), (2.5, 2, 0)])
def test_two_computed_operands(project, a, b, ties):
    project.write("m.py", "def f(x):\n return x[0] <= x[1]\ndef g(x):\n return x[0] <= x[x[1] * 0 < x[0] * 1]")
    met, _ = run(project, f"import m; assert m.f([{a}, {b}]) is m.g([{a}, {b}]) is {a <= b}")
    assert len([name for name in met if "equal" in name]) == 2 * ties


def test_a_module_in_another_language_is_named(project):
    project.write("m.lisp", "(defn f [n] n)")
    script = """
import importlib.util
class Hook:
    def find_spec(name, path, target):
        return importlib.util.spec_from_file_location(name, "m.lisp", loader=Hook) if name == "m" else None
    def create_module(spec): pass
    def exec_module(module): module.f = abs
sys.meta_path.insert(0, Hook)
import m
"""
    assert run(project, script)[1] == ["This code has no probes, since its loader has no Python source file for it: m."]
