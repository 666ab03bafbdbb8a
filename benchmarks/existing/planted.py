"""Hypothesis tests of code with one planted fault each. Some suit a guided search, and some Hypothesis's own draws."""

import datetime
import itertools
import math
import unicodedata

from hypothesis import assume, given
from hypothesis import strategies as st
from hypothesis.stateful import Bundle, RuleBasedStateMachine, invariant, precondition, rule

JSON = st.recursive(
    st.none() | st.integers() | st.text(), lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner)
)


@given(st.integers(), st.integers())
def test_two_constants(port, code):
    if port == 8443 and code == 503:
        raise KeyError


@given(st.integers(0, 10**9))
def test_computed_value(cents):
    if cents * 3 + 11 == 2_100_000_104:
        raise KeyError


@given(st.text())
def test_scheme_and_host(url):
    scheme, _, rest = url.partition("://")
    if scheme == "ftp" and rest.startswith("[") and rest.endswith("]"):
        raise KeyError


@given(st.binary())
def test_header(data):
    if data[:2] == b"BM" and len(data) > 6 and data[4] == 0x7C and data[6] > data[5]:
        raise KeyError


@given(st.lists(st.integers(0, 255)))
def test_rising_run(items):
    run = 0
    for before, after in itertools.pairwise(items):
        run = run + 1 if after == before + 1 else 0
        assert run < 4


@given(st.lists(st.integers()))
def test_long_list(items):
    assert len(items) < 70


@given(st.lists(st.text(min_size=3)))
def test_triple(names):
    assert all(names.count(name) < 3 for name in names)


@given(st.floats(), st.floats())
def test_infinite_difference(a, b):
    assume(not math.isnan(a) and not math.isnan(b))
    assert not math.isnan(a - b)


@given(st.floats(0, 1000))
def test_narrow_band(weight):
    if 453.5 < weight < 453.6:
        raise KeyError


@given(st.text())
def test_lower_keeps_length(text):
    assert len(text.lower()) == len(text)


@given(st.text())
def test_digits_are_numbers(text):
    if text.isdigit():
        int(unicodedata.normalize("NFC", text))


@given(st.datetimes())
def test_leap_evening(moment):
    if moment.month == 2 and moment.day == 29 and moment.hour == 23:
        datetime.date(moment.year - 1 or 1, moment.month, moment.day)


@given(JSON)
def test_reference_in_list(value):
    if isinstance(value, dict) and isinstance(value.get("items"), list):
        assert not any(isinstance(item, dict) and "$ref" in item for item in value["items"])


@given(st.data())
def test_slice_at_end(data):
    items = data.draw(st.lists(st.integers(), min_size=8, max_size=30))
    start = data.draw(st.integers(0, len(items)))
    if start == len(items) - 1 and items[start] == items[0] and items[0] > 100:
        raise KeyError


class Protocol(RuleBasedStateMachine):
    state = "new"

    @rule(word=st.sampled_from(["HELO", "AUTH", "MAIL", "RCPT", "DATA", "RSET", "NOOP", "VRFY", "QUIT", "HELP"]))
    def send(self, word):
        if self.state == "new" and word == "HELO":
            self.state = "greeted"
        elif self.state == "greeted" and word == "AUTH":
            self.state = "known"
        elif self.state == "known" and word == "MAIL":
            self.state = "mail"
        elif self.state == "mail" and word == "RCPT":
            self.state = "addressed"
        elif self.state == "addressed" and word == "DATA":
            self.state = "data"
        elif self.state == "data" and word == "RSET":
            raise KeyError
        else:
            self.state = "new"


class Bank(RuleBasedStateMachine):
    accounts = Bundle("accounts")

    def __init__(self):
        super().__init__()
        self.balances, self.total = [], 0

    @rule(target=accounts, amount=st.integers(0, 10**6))
    def open(self, amount):
        self.balances.append(amount)
        self.total += amount
        return len(self.balances) - 1

    @precondition(lambda self: len(self.balances) > 2)
    @rule(source=accounts, goal=accounts, amount=st.integers(1000, 10**6))
    def move(self, source, goal, amount):
        if amount < self.balances[source]:
            self.balances[source] -= amount
            self.balances[goal] += amount
        elif amount == self.balances[source] and source != goal:
            self.balances[goal] += amount

    @invariant()
    def keeps_the_total(self):
        assert sum(self.balances) == self.total


TestProtocol, TestBank = Protocol.TestCase, Bank.TestCase
