"""`exhausted` rests on `count`, so that must never be too low; and a rate rests on draws that leave nothing out."""

import math

import numpy as np
import pytest

from fuzzgauge._values.records import Build
from fuzzgauge._values.text.grammar import Grammar
from fuzzgauge._values.text.regex import Regex


@pytest.mark.parametrize(("pattern", "undrawn"), [("(?i:yes|no)", "YeS"), (r"(?u)\d", "٣"), ("(?i)a", "A")])
def test_a_pattern_with_more_matches_than_are_drawn_is_not_counted(pattern, undrawn):
    assert Regex(pattern).contains(undrawn) and Regex(pattern).count() == math.inf


def test_a_factory_without_arguments_is_not_counted():
    assert Build("random:random", []).count() == math.inf


def test_at_the_depth_limit_the_alternatives_that_end_equally_soon_keep_their_weights():
    grammar = Grammar({"start": [("<x>", 1), ("(<start>)", 1)], "x": [("a", 1), ("b", 3)]}, depth=1)
    drawn = grammar.draw(np.random.default_rng(1), 2000)
    assert set(drawn) == {"a", "b"} and 1400 < drawn.count("b") < 1600
