import pytest

from fuzzgauge._profile.hints import inputs_from_hints


def compares(n: int):
    return n % 1009 == 17 and (n * n << 2) - 5 > 70_000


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


def test_a_number_that_is_only_compared_is_no_size_whatever_its_name():
    assert str(2**63) in str(inputs_from_hints(compares)[0]["n"])
