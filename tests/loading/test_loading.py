import re

import pytest

import fuzzgauge
from fuzzgauge._profile.hints import inputs_from_hints
from fuzzgauge._profile.hints.raises import refusals_of


@pytest.mark.parametrize(
    ("code", "profile", "message"),
    [
        ("", "target: subjct:f", "p.yaml:1: no module `subjct`.*did you mean `subject`"),
        ("def fun(): pass", "target: subject:fn", "p.yaml:1: `subject` has no `fn`; did you mean `fun`"),
        ("1 / 0", "inputs: []", r"p.yaml:1: importing `subject` raised ZeroDivisionError.*subject.py:1\)"),
        ("def f(): pass", "raises: [ValueEror]", "p.yaml:2: .*did you mean `ValueError`"),
        ("def f(x): pass", "timeout: 1s", "p.yaml:1: .*`x` .it has no type hint.*fuzzgauge init"),
        ("def f(x): pass", "inputs: {x: {default: true}}", "p.yaml:2: `x` has no default"),
        ("def f(x): pass\ndef r(y): pass", "inputs: {x: 1}\nsame_as: subject:r", r"p.yaml:3: .*takes \(y\)"),
        ("def f(x): pass\ndef c(result): pass", "inputs: {x: 1}\ncheck: subject:c", r"p.yaml:3: .*c\(result, x=...\)"),
    ],
)
def test_a_wrong_set_up_is_no_finding(project, code, profile, message):
    with pytest.raises(fuzzgauge.SetupError, match=message):
        fuzzgauge.run(project.profile(code, profile), tests=10, jobs=1)


def test_with_no_profile_the_packages_own_value_errors_are_refusals(project):
    project.write("pack/__init__.py", "class Invalid(ValueError): pass")
    project.write(
        "pack/parts.py",
        """
        from . import Invalid
        def f(n: int):
            if n < 0: raise Invalid
            if n == 3: raise ValueError
        """,
    )
    report = fuzzgauge.run("pack/parts.py:f", tests=1000, stages="use", jobs=1, seed=1)
    assert [finding.call for finding in report.findings] == ["f(n=3)"]
    assert report.usage_assumed
    assert any("refusals" in notice and "Invalid" in notice for notice in report.notices)


@pytest.mark.parametrize(
    ("doc", "names"),
    [
        (":raises KeyError: if\n:raise re.error: if", ["KeyError", f"re.{re.error.__name__}"]),
        ("Args:\n  x: TypeError\n\nRaises:\n  KeyError: if\n  OSError: if\n\nTypeError", ["KeyError", "OSError"]),
        ("Raises\n------\nKeyError\n    If so.\n\nNotes\n-----\nTypeError", ["KeyError"]),
        ("Raises a `LookupError`; :exc:`KeyError` is raised too, and it raises Exception.", ["LookupError"]),
    ],
)
def test_refusals_in_a_docstring(doc, names):
    def f():
        pass

    f.__doc__, f.__module__ = doc, "elsewhere"
    assert list(refusals_of(f)) == names


def test_settings_and_examples_guide_the_text():
    def f(version: str, format: str = "%d"):
        """
        >>> f("1.2", format="%x")
        """

    inputs, _ = inputs_from_hints(f)
    assert inputs["version"]["choice"][0] == {"samples": ["1.2"], "typos": 0.5}
    assert inputs["format"] == {"choice": [{"default": True}, {"choice": ["%d", "%x"]}]}
