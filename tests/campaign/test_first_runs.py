"""What a newcomer meets first: libraries that we did not write, and profiles that are not quite right."""

import pytest

import fuzzgauge


def run(profile, tests=200, **options):
    return fuzzgauge.run(profile, tests=tests, seed=1, jobs=1, **options)


@pytest.mark.heavy
@pytest.mark.parametrize("library", ["roman", "json5", "num2words"])
def test_the_examples_on_other_libraries_run(project, examples, library):
    pytest.importorskip(library)
    report = run(examples / f"{library}.yaml", stages="use")
    assert report.profiles["default"].failures < 20 < report.criteria.total


def test_iterators_are_compared_by_their_items(project):
    code = "import itertools\ndef f(n): return itertools.count(n)\ndef g(n): return iter(range(n or 5, 10**6))"
    report = run(project.profile(code, "inputs: {n: {int: [0, 9]}}\nsame_as: subject:g"), 50)
    assert [finding.call for finding in report.findings] == ["f(n=0)"]


@pytest.mark.parametrize("parameters", ["", "*args", "option: object = None"])
def test_a_function_with_nothing_to_vary_gets_no_figures(project, parameters):
    project.write("subject.py", f"def f({parameters}): pass")
    with pytest.raises(fuzzgauge.SetupError, match="no argument to vary"):
        run("subject:f")


@pytest.mark.parametrize(
    ("profile", "notice"),
    [
        ("inputs: {n: int, m: 1}", "Most of the use tests fail"),
        ("inputs: {n: 1, m: 1}", "single input"),
        ("inputs: {n: {int: [0, 9]}}", "no input for `m`"),
        ("inputs: {n: {text: 3}, m: 1}\nraises: [TypeError]", "refused 100%"),
    ],
)
def test_a_doubtful_profile_gets_a_notice(project, profile, notice):
    report = run(project.profile("def f(n, m: int): return n + m", profile), stages="use")
    assert any(notice in text for text in report.notices)


def test_further_examples_are_small_and_still_differ(project):
    code = "def f(xs):\n    if 3 in xs:\n        pass\n    assert 9 not in xs"
    (finding,) = run(
        project.profile(code, "inputs: {xs: {list: {int: [0, 9]}, length: [0, 30]}}"), stages="use"
    ).findings
    assert finding.call == "f(xs=[9])"
    assert finding.other_calls in (["f(xs=[3, 9])"], ["f(xs=[9, 3])"])


def test_a_failure_that_depends_on_digits_loses_the_others(project):
    profile = project.profile("def f(n): assert n % 1000 != 250", "inputs: {n: {int: [0, 1e9]}}")
    assert [finding.call for finding in run(profile, 5000, stages="use").findings] == ["f(n=250)"]


def test_an_exception_called_error_is_named_with_its_module(project):
    profile = project.profile("import struct\ndef f(n): struct.pack('B', n)", "inputs: {n: {int: [0, 999]}}")
    assert [finding.error for finding in run(profile, stages="use").findings] == ["struct.error"]


def test_uncalled_functions_are_summed_up_and_not_listed(project):
    idle = "".join(f"def g{i}(n):\n    if n: pass\n" for i in range(40))
    run(project.profile(f"{idle}def f(n): return n or globals()[n]", "inputs: {n: {int: [1, 999]}}"), stages="use")
    shown = project.cli("report", "p.yaml", "--all").stdout
    assert "120 lie in functions that no test has called" in shown
    assert "`n` is true" not in shown
