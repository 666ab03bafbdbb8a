"""Probes beside libraries that compile, rewrite or ship the target's code."""

import pytest

LABEL = "def f(value: int) -> str:\n    if value * 3 + 1 == 370372:\n        return value\n    return 'ok'\n"
HOOKS = {
    "beartype": ("from beartype.claw import beartype_this_package\nbeartype_this_package()", ""),
    "typeguard": ("import typeguard\ntypeguard.install_import_hook('pkg')", ""),
    "typechecked": ("", "from typeguard import typechecked\n@typechecked\n"),
}


@pytest.mark.parametrize("hook", HOOKS)
def test_both_the_checks_and_the_probes_are_there(project, hook):
    start, decorator = HOOKS[hook]
    project.write("pkg/__init__.py", start)
    project.write("pkg/core.py", decorator + LABEL)
    report = project.json("run", "pkg.core:f", "--tests", 40000, "--jobs", 1, "--seed", 1, exit_code=1)
    assert ["123457" in finding["call"] for finding in report["findings"]] == [True]
    assert not any("no probes" in notice for notice in report["notices"])


def test_numba_gets_the_code_as_written(project):
    code = """
    import numba
    def g(n):
        return 1 if n > 5 else 0
    h = numba.njit(g)
    @numba.vectorize(["int64(int64)"])
    def v(n):
        return 1 if n > 5 else 0
    def f(n):
        assert h(n) == v(n)
    """
    profile = project.profile(code, "inputs: {n: {int: [0, 9]}}\ntimeout: 60s")
    report = project.json("run", profile, "--tests", 5, "--stages", "use", "--jobs", 1, "--seed", 1, exit_code=0)
    assert any("numba" in notice and "subject.g, subject.v" in notice for notice in report["notices"])
