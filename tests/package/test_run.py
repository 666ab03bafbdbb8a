"""`fuzzgauge run` on a package, and the commands that follow it."""

import json
import shlex
import subprocess
import sys
from xml.etree import ElementTree

import pytest

QUICK = "--tests", 150, "--jobs", 2, "--seed", 1, "--stages", "given,use,boundary"


def lines_of(project, *args, exit_code):
    done = project.cli(*args, "--json")
    assert done.returncode == exit_code, done.stderr
    return {line["target"]: line for line in map(json.loads, done.stdout.splitlines())}


def outcomes(line):
    return sorted((finding["error"], finding["status"]) for finding in line["findings"])


@pytest.fixture
def shop(project):
    project.write("pyproject.toml", "[project]\nname = 'shop'")
    project.write("src/shop/__init__.py", "from .prices import share, Cart")
    project.write(
        "src/shop/prices.py",
        """
        def share(amount: int, people: int):
            if amount < 0:
                raise ValueError("<b>negative</b>")
            return amount // people
        def label(thing):
            return thing.upper()
        def _private(n: int):
            return 1 // n
        class Cart:
            def __init__(self):
                self.prices = []
            def add(self, price: int):
                self.prices.append(price)
            @property
            def last(self):
                return self.prices[-1]
            @classmethod
            def empty(cls):
                return cls()
        """,
    )
    return project


@pytest.mark.heavy
def test_one_command_tests_every_public_target_and_the_others_build_on_it(shop):
    shop.write("src/shop/extra.py", "import not_installed")
    shop.write("src/shop/tests/test_nothing.py", "raise SystemExit")
    lines = lines_of(shop, "run", "shop", *QUICK, "--junit", "j.xml", "--markdown", "m.md", exit_code=1)
    assert list(lines) == ["shop.extra", "shop.prices:label", "shop:Cart", "shop:Cart.empty", "shop:share"]
    assert outcomes(lines["shop:share"]) == [("ZeroDivisionError", "confirmed")]
    assert [(each["error"], each["reason"]) for each in lines["shop:share"]["refusals"]] == [
        ("ValueError", "raised on purpose")
    ]
    assert lines["shop:share"]["usage_assumed"] and lines["shop:share"]["profiles"]["default"]["tests"]
    assert lines["shop:Cart"]["findings"][0]["call"] == "obj = Cart(); obj.last"
    assert outcomes(lines["shop.prices:label"]) == [("AttributeError", "doubtful")]
    assert lines["shop.prices:label"]["exit_code"] == 0
    assert "not_installed" in lines["shop.extra"]["skipped"]
    junit = ElementTree.parse("j.xml")
    assert (len(junit.findall(".//failure")), len(junit.findall(".//skipped"))) == (2, 2)
    assert "2 findings in shop" in (shop.folder / "m.md").read_text()
    page = (shop.folder / ".fuzzgauge/shop-package/report.html").read_text()
    assert "&lt;b&gt;negative" in page and "<b>negative" not in page

    report = shop.cli("report", "shop")
    assert report.returncode == 1
    assert report.stdout.startswith("2 findings in shop (1 doubtful); 4 of 5 targets tested.")
    assert "AttributeError" not in report.stdout and "AttributeError" in shop.cli("report", "shop", "--all").stdout

    exported = shop.json("export", "shop", "-o", "regressions", exit_code=0)
    assert len(exported["files"]) == 2 and not exported["left_out"]
    pytest_line = [sys.executable, "-m", "pytest", "-q", "-p", "no:fuzzgauge", "regressions"]
    assert "passed" not in subprocess.run(pytest_line, capture_output=True, text=True).stdout.splitlines()[-1]
    assert [each["fails"] for each in shop.json("replay", "shop", exit_code=1)["findings"]] == [True, True]

    # To refuse the input on purpose is a fix too.
    path = shop.folder / "src/shop/prices.py"
    path.write_text(path.read_text().replace("amount < 0", "amount < 0 or not people").replace("[-1]", "[-1:]"))
    assert {each["status"] for each in shop.json("replay", "shop", exit_code=0)["findings"]} == {"fixed"}
    assert subprocess.run(pytest_line, capture_output=True).returncode == 0


def test_the_strict_reading_fails_on_what_is_deliberate_or_doubtful(shop):
    lines = lines_of(shop, "run", "shop", *QUICK, "--strict", "--exclude", "Cart", exit_code=1)
    assert outcomes(lines["shop:share"]) == [("ValueError", "confirmed"), ("ZeroDivisionError", "confirmed")]
    assert outcomes(lines["shop.prices:label"]) == [("AttributeError", "confirmed")]


def test_targets_are_chosen_in_pyproject_and_on_the_command_line(shop):
    shop.write("pyproject.toml", "[tool.fuzzgauge]\nexclude = ['shop.prices.sha*', 'Cart.last', 'shop.boom']")
    shop.write("src/shop/boom.py", "import os; os.abort()")
    assert list(lines_of(shop, "run", "shop", *QUICK, "--exclude", "label", exit_code=0)) == [
        "shop:Cart",
        "shop:Cart.empty",
    ]
    wrong = shop.cli("run", "shop", "--include", "lable")
    assert wrong.returncode == 2 and "did you mean `label`" in wrong.stderr


def test_a_narrow_run_does_not_make_the_findings_of_other_targets_look_fixed(shop):
    lines_of(shop, "run", "shop", *QUICK, "--include", "share", exit_code=1)
    for _ in range(2):
        narrow = shop.cli("run", "shop", *QUICK, "--include", "label")
        assert narrow.returncode == 0 and "with findings in an earlier one: shop:share." in " ".join(
            narrow.stdout.split()
        )
    assert [each["fails"] for each in shop.json("replay", "shop", exit_code=1)["findings"]] == [True]


@pytest.mark.heavy
def test_a_narrow_run_forgets_a_target_that_is_gone_and_no_method_that_it_leaves_out(shop):
    lines_of(shop, "run", "shop", *QUICK, exit_code=1)
    path = shop.folder / "src/shop/prices.py"
    path.write_text(path.read_text().replace("def share", "def _share"))
    shop.write("src/shop/__init__.py", "from .prices import Cart")
    line = shop.json("run", "shop", *QUICK, "--include", "Cart.add", exit_code=1)
    assert "an operation that this one left out" in str(line["notices"]) and "share" not in str(line["notices"])
    assert [each["error"] for each in shop.json("replay", "shop", exit_code=1)["findings"]] == ["IndexError"]


def test_a_target_has_only_the_criteria_of_the_functions_that_its_tests_enter(project):
    project.write("pkg/__init__.py", "")
    project.write("pkg/table.py", "def build(n: int):\n    return 1 if n else 2\nTABLE = build(1)")
    project.write("pkg/sign.py", "def is_positive(n: int):\n    return n > 0")
    lines = lines_of(project, "run", "pkg", *QUICK, exit_code=0)
    files = {name: {row["where"].split(":")[0] for row in line["criteria"]["rows"]} for name, line in lines.items()}
    assert files == {"pkg.sign:is_positive": {"pkg/sign.py", "profile"}, "pkg.table:build": {"pkg/table.py", "profile"}}


def test_a_target_that_acts_outside_is_set_aside_with_the_line_that_allows_it(project):
    victim = project.write("kept.txt", "precious")
    project.write(
        "tidy.py",
        f"""
        import os
        class Store:
            def size(self, n: int):
                return 1 // n
            def wipe(self):
                if os.path.exists({str(victim)!r}):
                    os.remove({str(victim)!r})
        """,
    )
    project.write("loud.py", f"open({str(victim)!r}, 'w')")
    lines = lines_of(project, "run", ".", *QUICK, exit_code=1)
    assert victim.read_text() == "precious"
    assert outcomes(lines["tidy:Store"]) == [("ZeroDivisionError", "confirmed")]
    assert f"write {victim}" in lines["loud"]["skipped"]
    assert f"delete {victim}" in lines["tidy:Store.wipe"]["skipped"]
    project.cli(*shlex.split(lines["tidy:Store.wipe"]["remedy"])[1:], *QUICK)
    assert not victim.exists()


def test_a_module_that_ends_the_process_or_starts_a_thread_spoils_no_other(project):
    project.write("pkg/__init__.py", "")
    project.write("pkg/dies.py", "import os; os._exit(3)")
    project.write("pkg/exits.py", "import sys; sys.exit('usage')")
    project.write(
        "pkg/pool.py",
        """
        from concurrent.futures import ThreadPoolExecutor
        pool = ThreadPoolExecutor(1)
        pool.submit(int).result()
        def f(n: int):
            return 1 // pool.submit(abs, n).result()
        """,
    )
    lines = lines_of(project, "run", "pkg", *QUICK, exit_code=1)
    assert "exit status 3" in lines["pkg.dies"]["skipped"] and "SystemExit" in lines["pkg.exits"]["skipped"]
    assert outcomes(lines["pkg.pool:f"]) == [("ZeroDivisionError", "confirmed")]


def test_it_is_no_pass_when_nothing_could_be_tested(project):
    project.write("pkg/__init__.py", "import not_installed")
    done = project.cli("run", "pkg")
    assert done.returncode == 2 and "Nothing in pkg could be tested" in done.stdout and "not_installed" in done.stdout


def test_init_drafts_profiles_that_the_run_then_uses(shop):
    drafts = shop.json("init", "shop", "--exclude", "label", exit_code=0)
    assert sorted(drafts["files"]) == ["fuzz/shop.Cart.empty.yaml", "fuzz/shop.Cart.yaml", "fuzz/shop.share.yaml"]
    assert "raises: [ValueError]" in (shop.folder / "fuzz/shop.share.yaml").read_text()
    shop.write("fuzz/shop.share.yaml", "target: shop.prices:share\ninputs: {amount: {int: [-5, 5]}, people: 2}")
    lines = lines_of(shop, "run", "shop", *QUICK, "--exclude", "label", exit_code=1)
    assert lines["shop:share"]["profile"] == "fuzz/shop.share.yaml"
    assert outcomes(lines["shop:share"]) == [("ValueError", "confirmed")]
    assert outcomes(lines["shop:Cart"]) == [("IndexError", "confirmed")]
    assert shop.json("init", "shop", "--exclude", "label", exit_code=0)["files"] == []


def test_the_projects_tests_give_shapes_objects_and_expected_exceptions(project):
    project.write("pytest.ini", "[pytest]\npythonpath = lib\nfilterwarnings = error")
    project.write(
        "lib/orders.py",
        """
        class Order:
            def __init__(self, lines):
                self.lines = lines
            def add(self, line):
                self.lines.append(line)
        def unit_price(order):
            return [line["price"] / line["count"] for line in order.lines]
        def rate(country):
            return {"DE": 19}[country]
        def broken(name):
            return name.nothing
        """,
    )
    project.write(
        "tests/test_orders.py",
        """
        import pytest
        from orders import *
        def test_price():
            assert unit_price(Order([{"price": 6, "count": 2}])) == [3]
            Order([]).add({"price": 1, "count": 1})
        def test_rate():
            assert rate("DE") == 19
            with pytest.raises(KeyError):
                rate("XX")
        def test_broken():
            broken("a")
        """,
    )
    lines = lines_of(project, "run", "orders", *QUICK, "--from-tests", exit_code=1)
    (finding,) = lines["orders:unit_price"]["findings"]
    assert (finding["error"], finding["status"]) == ("ZeroDivisionError", "confirmed")
    assert finding["call"].startswith("unit_price(order=orders.Order(lines=[{")
    assert not lines["orders:rate"]["findings"]
    assert lines["orders:rate"]["refusals"][0]["reason"] == "the tests expect it"
    assert lines["orders:Order"]["stages"]["given"]["tests"] == 1 and not lines["orders:Order"]["guessed"]
    assert lines["orders:broken"]["guessed"] == ["name"] and not lines["orders:broken"]["refusals"]
    assert any("not real use" in notice for notice in lines["orders:rate"]["notices"])
    assert project.json("replay", "orders", exit_code=1)["findings"][0]["id"] == finding["id"]

    record = project.folder / ".fuzzgauge/orders-package/tests.json"
    record.write_text(record.read_text().replace("Built('orders:Order'", "Built('os:getcwd'"))
    tampered = project.cli("replay", "orders")
    assert tampered.returncode == 2 and "`os:getcwd` is no factory" in tampered.stderr


def test_each_finding_is_judged_by_what_it_needs(project):
    project.write(
        "mixed.py",
        """
        import itertools, json
        def doctested(words):
            '''
            >>> doctested(["a", "b"])
            'a'
            '''
            return words[0]
        def documented(n):
            ''':param int n: a number'''
            return 1 // n
        def beside_a_guess(unknown, n: int):
            return 1 // (n % 2)
        def overflows(x: int):
            return 2.0 ** x
        def hands_on(text: str):
            return json.loads(text)
        def slips(numbers: list[int]):
            return max(numbers)
        def endless(start: int):
            yield from itertools.count(start)
        """,
    )
    lines = lines_of(project, "run", "mixed.py", *QUICK, exit_code=1)
    statuses = {name.removeprefix("mixed:"): {status for _, status in outcomes(line)} for name, line in lines.items()}
    assert statuses == {
        **dict.fromkeys(["doctested", "documented", "beside_a_guess", "slips"], frozenset({"confirmed"})),
        **dict.fromkeys(["overflows", "hands_on"], frozenset({"doubtful"})),
        "endless": set(),
    }


def debugged(project, *args, typed):
    command = [sys.executable, "-P", "-m", "fuzzgauge", "replay", *args, "--pdb"]
    return subprocess.run(command, input=typed, capture_output=True, text=True, timeout=100)


@pytest.mark.heavy
@pytest.mark.parametrize("failure", ["return 1 // n", "while not n: pass"])
def test_the_debugger_opens_at_the_failure(project, failure):
    project.profile(f"def f(n):\n    mark = 41 + 1\n    {failure}", "inputs: {n: 0}\ntimeout: 200ms")
    project.json("run", "p.yaml", "--tests", 1, "--jobs", 1, exit_code=1)
    done = debugged(project, "p.yaml", typed="p ('seen', mark, n)\nq\n")
    assert done.returncode == 1 and "('seen', 42, 0)" in done.stdout, done.stderr


def test_a_guess_excuses_only_what_comes_from_it(project):
    project.write(
        "m.py",
        """
        import re
        from typing import Any
        def _helper(one): ...
        def typo(n: int, options: dict[str, Any]):
            return n.bit_lenght()
        def mixes(n: int, unknown):
            return "x" + n
        def miscalls(options: dict[str, Any]):
            return _helper(options, 1)
        def indexes(numbers: list[int], *more: int):
            return numbers[2]
        def bad_pattern(text: str):
            return re.match("(abc", text)
        def wraps_a_typo(n: int):
            try:
                return nope
            except Exception as error:
                raise RuntimeError("failed") from error
        def unsure_key(options: dict[str, Any]):
            inner = dict(options)
            return inner["colour"]
        def unsure_through(unknown):
            return _size(unknown)
        def _size(thing):
            return thing.size
        def unsure_wrap(text: str):
            try:
                return text[3]
            except Exception as error:
                raise ValueError("bad") from error
        """,
    )
    lines = lines_of(project, "run", "m", *QUICK, exit_code=1)
    statuses = {name: {status for _, status in outcomes(line)} for name, line in lines.items()}
    assert statuses == {name: {"doubtful" if "unsure" in name else "confirmed"} for name in lines} and len(lines) == 9


def test_less_usual_public_code_is_tested_or_named(project):
    project.write(
        "m.py",
        """
        import dataclasses, enum, functools, click
        __all__ = "Span Slug Box Colour Sub decorated dispatched cli show Resource gone".split()
        @dataclasses.dataclass
        class Span:
            ends: list[int]
            def __post_init__(self):
                self.ends[0]
        class Slug(str):
            def __init__(self, value: str):
                value[0]
        class Box:
            @property
            def width(self): ...
            @width.setter
            def width(self, value: int):
                [][value]
        class Colour(enum.Enum):
            RED, BLUE = 0, 1
            def code(self):
                return "r"[self.value]
        class Base:
            CODES = "a"
            def first(self):
                return self.CODES[0]
        class Sub(Base):
            CODES = ""
        class Counted:
            def __init__(self, function):
                self.function = function
            def __call__(self, n: int):
                return self.function(n)
        @Counted
        def decorated(n):
            return [][n]
        @functools.singledispatch
        def dispatched(n: int):
            return [][n]
        @click.group()
        @click.pass_context
        def cli(context):
            context.obj = []
        @cli.command()
        @click.option("--port", type=click.IntRange(10000, 20000), required=True)
        @click.pass_context
        def show(context, port):
            context.obj[port]
        class Resource:
            def __enter__(self):
                return self
            def __exit__(self, *error):
                self.nothing
        """,
    )
    lines = lines_of(project, "run", "m", *QUICK, exit_code=1)
    resource, gone = lines.pop("m:Resource"), lines.pop("m:gone")
    assert resource["unentered"] == ["m:Resource.__exit__"] and "`__all__`" in gone["skipped"]
    assert any("m:Base, m:Counted" in notice for notice in gone["notices"])
    assert {name: outcomes(line) for name, line in lines.items()} == {
        f"m:{name}": [("IndexError", "confirmed")]
        for name in ("Span", "Slug", "Box", "Colour", "Sub", "decorated", "dispatched", "cli")
    }


def test_a_module_that_can_be_imported_nowhere_fails_the_run(project):
    project.write("pkg/good.py", "def f(n: int): return n")
    project.write("pkg/bad.py", "def f(:")
    assert "SyntaxError" in lines_of(project, "run", "pkg", *QUICK, exit_code=2)["pkg.bad"]["skipped"]


def test_a_target_that_has_failed_and_gets_no_turn_is_neither_a_finding_nor_a_pass(project):
    project.write("mean.py", "def mean(xs: list[int]) -> float:\n    return sum(xs) / len(xs)\n")
    assert project.cli("run", "mean", "--tests", 100).returncode == 1
    for _ in range(2):
        line = project.json("run", "mean", "--time", "1ms", exit_code=2)
        assert (line["findings"], line["exit_code"]) == ([], 2)
        assert "had findings in an earlier run" in line["skipped"]
    assert project.cli("replay", "mean").returncode == 1


def test_a_refusal_by_a_function_that_the_target_calls_is_doubtful(project):
    project.write("numbers_in.py", "def number(text: str):\n    return int(text)\n")
    (finding,) = project.json("run", "numbers_in", "--tests", 50, exit_code=0)["findings"]
    assert (finding["error"], finding["status"]) == ("ValueError", "doubtful")


def test_what_hides_a_functions_arguments_neither_hides_its_bug_nor_makes_one(project):
    project.write(
        "pkg/__init__.py",
        """
        def _timed(f):
            def wrapper(*args, **kwargs):
                return f(*args, **kwargs)
            return wrapper
        def _connected(f):
            return lambda *args, **kwargs: f("line", *args, **kwargs)
        """,
    )
    project.write(
        "pkg/api.py",
        """
        from . import _connected, _timed
        @_timed
        @_timed
        def first(s: str):
            return s[0]
        class Text:
            @_timed
            def last(self, s: str):
                return s[-1]
        @_connected
        def send(line, n: int):
            return n
        def mean(items, **options):
            '''>>> mean([])'''
            return items and 1 // sum(items)
        """,
    )
    lines = lines_of(project, "run", "pkg", *QUICK, exit_code=1)
    assert outcomes(lines["pkg.api:first"]) == outcomes(lines["pkg.api:Text"]) == [("IndexError", "confirmed")]
    assert outcomes(lines["pkg.api:send"]) == [("TypeError", "doubtful")]
    assert (lines["pkg.api:mean"]["guessed"], lines["pkg.api:mean"]["unvaried"]) == (["items"], ["**options"])


@pytest.mark.heavy
def test_a_slip_is_not_shrunk_into_another_functions_refusal(project):
    code = """
    def pair(text: str):
        '''>>> pair("1,2")'''
        a, b = map(int, text.split(","))
    def number(text: str):
        '''>>> number(" 12")'''
        text = text.strip()
        return int(text)
    """
    project.write("m.py", code)
    lines = lines_of(project, "run", "m", *QUICK, "--tests", 2000, exit_code=1)
    assert outcomes(lines["m:pair"]) == [("ValueError", "confirmed")]
    assert outcomes(lines["m:number"]) == [("ValueError", "doubtful")]


def test_modules_with_one_name_share_neither_a_profile_nor_a_campaign(project):
    for name in "util.py", "pkg/util.py", "other/util.py":
        project.write(name, "def f(n: int): return n")
    project.write("pkg/__init__.py", "")
    project.write("named.yaml", "target: pkg.util:f")
    project.write("by_path.yaml", "target: pkg/util.py:f")
    assert project.json("run", "util.py", *QUICK, exit_code=0)["profile"] is None
    assert "the campaign of util.py" in project.cli("replay", "other/util.py").stderr


def test_a_package_says_why_it_ends_without_a_pass(project):
    project.write("m.py", "def f(n: int): return n")
    project.write("f.yaml", "target: m:f\ngoal: {failure_rate: 1e-9}")
    done = project.cli("run", "m", *QUICK)
    assert done.returncode == 3 and "goal" in done.stdout
    project.write("pkg/__init__.py", "import not_installed")
    assert project.cli("run", "pkg", "--junit", "j.xml").returncode == 2
    assert "Nothing in pkg could be tested" in ElementTree.parse("j.xml").find(".//error").text
