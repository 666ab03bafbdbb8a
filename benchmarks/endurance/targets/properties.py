"""Hypothesis tests of real libraries. The last one claims more than is true, so that there are findings."""

import base58
import inflection
import sortedcontainers
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule


@given(st.binary())
def test_base58(data):
    assert base58.b58decode(base58.b58encode(data)) == data


class Sorted(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.items = sortedcontainers.SortedList()

    @rule(item=st.integers())
    def add(self, item):
        self.items.add(item)

    @rule(item=st.integers())
    def discard(self, item):
        self.items.discard(item)

    @invariant()
    def is_sorted(self):
        assert list(self.items) == sorted(self.items)


TestSorted = Sorted.TestCase


@given(st.from_regex("[a-z_]{1,9}", fullmatch=True))
def test_camel_case(word):
    assert inflection.underscore(inflection.camelize(word)) == word
