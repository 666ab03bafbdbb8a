from collections import Counter

import pytest

from fuzzgauge._package import sharing
from fuzzgauge._package.sharing import Sharing, Yield


@pytest.fixture
def share(monkeypatch):
    """Plays a run on a clock of its own, and gives each target's seconds."""
    now = [0.0]
    monkeypatch.setattr(sharing, "monotonic", lambda: now[0])

    def play(seconds, yields):
        budget, spent = Sharing(len(yields), 1, seconds), Counter()
        while turn := budget.next_turn():
            number, length = turn
            length = length if spent[number] else 0.05  # a glance ends with its few tests
            now[0] += length + 0.05
            spent[number] += length + 0.05
            budget.finish(number, length + 0.05, yields[number])
        return spent

    return play


def test_every_target_gets_a_turn_and_those_that_yield_get_more(share):
    spent = share(60, [Yield(gain=50), *[Yield()] * 29])
    assert len(spent) == 30 and 59 < spent.total() < 60.1
    assert spent[0] > 3 * max(spent[number] for number in range(1, 30))


def test_the_time_holds_even_where_it_does_not_go_round(share):
    spent = share(2, [Yield()] * 100)
    assert 10 < len(spent) < 100 and spent.total() < 2.1


def test_a_run_ends_early_once_no_target_has_more_to_tell(share):
    assert share(60, [Yield(is_done=True)] * 10).total() < 40
