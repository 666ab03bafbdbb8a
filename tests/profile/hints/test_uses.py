import pytest

from fuzzgauge._profile.hints import inputs_from_hints


def compares(n: int):
    return n % 1009 == 17 and (n * n << 2) - 5 > 70_000


def divides(n: int):
    return 10 / (n + 1)


def repeats(n: int):
    return "ab" * n == "abab"


def loops(n: int):
    i = 0
    while True:
        if (i := i + 1) > n:
            return


def passes_on(n: int):
    return n > 0 and range(n)


def raises_to(n: int):
    return 2**n == 8


def multiplies(n: int, items: list[int]):
    return items * (n + 1) == []


def recurses(n: int):
    def down(i):
        return i < n and down(i + 1)

    return down(0)


def collects(n: int):
    return {i: i > n for i in range(3)}


@pytest.mark.parametrize("function", [recurses, collects, repeats, loops, passes_on, raises_to, multiplies])
def test_a_size_stays_small(function):
    assert inputs_from_hints(function)[0]["n"] == {"int": [0, 100]}


@pytest.mark.parametrize("function", [compares, divides])
def test_a_number_that_is_only_computed_with_is_no_size_whatever_its_name(function):
    assert str(-(2**63)) in str(inputs_from_hints(function)[0]["n"])


@pytest.mark.parametrize(
    ("target", "words"), [("shop:pad", "No test gives `width` a negative number."), ("shop", "negative: pad(width).")]
)
def test_the_report_names_the_numbers_that_are_never_negative(project, target, words):
    project.write("shop/__init__.py", "def pad(width: int, x: int) -> str:\n    return ' ' * width + str(x)")
    assert words in " ".join(project.cli("run", target, "--tests", 100, "--jobs", 1).stdout.split())
