import textwrap

import pytest

from fuzzgauge._oracle.intent import Intent


def reason(source, packages=("pkg",)):
    names = {"__name__": "pkg.module"}
    exec(textwrap.dedent(source), names)
    with pytest.raises(BaseException) as raised:
        names["f"]()
    return Intent(packages).reason(raised.value)


@pytest.mark.parametrize(
    "source",
    [
        "def f(): raise ValueError('no')",
        "def f(): raise KeyError('no such user')",
        "def g(): raise TypeError\ndef f(): g()",
        "def f():\n try: {}[1]\n except KeyError: raise ValueError('unknown')",
        "def f():\n 'Raises KeyError if it is not there.'\n {}[1]",
        "def f():\n 'If it is not there, raise :exc:`LookupError`.'\n {}[1]",
        "def f():\n 'Looks for it, and if not raises KeyError.'\n {}[1]",
        "def f():\n 'Raises KeyError, to be handled by the caller.'\n {}[1]",
        "import sys\ndef f(): sys.exit(2)",
        "def f(kind='bug'): raise ValueError(f'{kind}')",
        "def f(): raise OSError('the host is unreachable')",
        "class Ring:\n def __getitem__(self, i): raise IndexError\ndef f(i=7): Ring()[i]",
        "class Stack:\n def pop(self): [].pop()\nf = Stack().pop",
    ],
)
def test_what_is_raised_on_purpose_or_documented_is_a_refusal(source):
    assert reason(source)


@pytest.mark.parametrize(
    "source",
    [
        "def f(): {}[1]",
        "def f(): 1 / 0",
        "def f(): None.x",
        "def f(): int('a')",
        "def f(): assert False, 'bad input'",
        "def f(): raise AssertionError",
        "def f(): raise 'negative'",
        "def f(): raise",
        "def g():\n 'Raises KeyError.'\n {}[1]\ndef f(): g()",
        "class Stack:\n def pop(self): {}['typo']\nf = Stack().pop",
        "class Stack:\n def pop(self): {}.pop('typo')\nf = Stack().pop",
        "class Stack:\n def pop(self): {}['typo'] += 1\nf = Stack().pop",
        "class Stack:\n def pop(self): key = 'typo'; {}[key]\nf = Stack().pop",
        "def f(): raise RuntimeError('this should never happen')",
        "def f(): raise ValueError('unreachable')",
        "def f(): raise ValueError(1 / 0)",
        "def f():\n try: {}[1]\n except KeyError: raise",
        "def f():\n try: {}[1]\n except KeyError as error: raise error",
        "def f():\n 'This never raises KeyError.'\n {}[1]",
        "def f():\n 'Any KeyError is caught.'\n {}[1]",
        "def f():\n 'Any KeyError that is caught gives None.'\n {}[1]",
        "def f():\n 'Raises an Exception sometimes.'\n {}[1]",
        "def g():\n 'Raises KeyError.'\n {}[1]\ndef f():\n 'Always works.'\n g()",
        "class Table:\n def __getitem__(self, key): raise KeyError(key)\ndef f(): Table()[1]",
        "import json\ndef f(): json.loads('')",
    ],
)
def test_an_accident_is_none(source):
    assert not reason(source)


def test_a_callers_key_that_equals_a_text_of_the_method_is_still_the_callers():
    assert reason("class Table:\n def pop(self, key='-'): {}[key.replace('-', '')]\nf = Table().pop")
    assert reason("class Table:\n def pop(self, key='A'): k = key.lower(); k == 'a'; {}[k]\nf = Table().pop")


@pytest.mark.parametrize(
    ("source", "is_refusal"),
    [
        ("import argparse\ndef f(): argparse.ArgumentParser().parse_args(['--no'])", True),
        ("import click\nf = lambda: click.Command('c', callback=int)(['--no'])", True),
        ("import click, sys\nf = lambda: click.Command('c', callback=lambda: sys.exit(2))([])", False),
        ("import sys\ndef f(): sys.exit(2)", False),
        ("def f(): raise ValueError('no')", False),
    ],
)
def test_a_named_function_refuses_only_by_a_usage_exit(source, is_refusal):
    assert bool(reason(source, packages=())) == is_refusal


def test_a_deliberate_finding_of_a_named_function_comes_with_the_flag_that_declares_it(project):
    project.write("m.py", "def f(n: int, opts=None):\n    if n < 0:\n        raise KeyError('negative')")
    first = project.cli("run", "m:f", "--tests", 100, "--jobs", 1, "--seed", 1)
    said = " ".join(first.stdout.split())
    assert first.returncode == 1 and "`--raises KeyError`" in said and "No test passes `opts`" in said
    second = project.json("run", "m:f", "--tests", 100, "--jobs", 1, "--raises", "KeyError", exit_code=0)
    assert second["profiles"]["default"]["refusals"]
