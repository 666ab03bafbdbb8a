"""What lets one coordinator carry many lanes: longer batches, whose tallies are folded."""

import copy
import dataclasses

import pytest

from fuzzgauge._api.run import setting_of
from fuzzgauge._campaign.merger import Merger
from fuzzgauge._campaign.releases import open_release
from fuzzgauge._campaign.schedule import RunBudget, batch_seconds
from fuzzgauge._messages.batch import Explore, Use
from fuzzgauge._messages.folding import folded
from fuzzgauge._messages.tally import Code, Failures, Fault, Tally
from fuzzgauge._store.database import Store
from fuzzgauge._supervision.session import Session

CODE = """
import os, time
def f(x):
    time.sleep(0.0001)
    if x == 77:
        os._exit(3)
    if x % 50 == 7:
        raise KeyError(x)
    if x % 300 == 1:
        import late
        return late.g(x)
    if x > 900:
        raise ValueError(x)
"""
PROFILE = "raises: [ValueError]\ncover: [subject, late]\ninputs: {x: {int: [0, 999]}}"


def campaign_of(session, folder, tallies):
    with Store(folder, create=True) as store:
        open_release(store, session).started = ""
        merger = Merger(store, session.profile, setting_of(session.profile))
        merger.enter_code(session.survey.code)
        for tally in tallies:
            merger.enter(tally)
        merger.keep_withheld()
        store.campaign.corpus = store.campaign.features = {}  # which input came first for a counter may differ
        return store.campaign, merger.tests, merger.notices, len(merger.news.settled)


def test_folded_tallies_give_the_same_campaign(project):
    project.write("late.py", "def g(x):\n    if x > 500:\n        return [][x]\n")
    batches = [Use(usage="default", start=0, stop=1500), Explore(stage="search", tests=1500)]
    with Session(project.profile(CODE, PROFILE)).brief(64) as session:
        replies = [session.lane.run(batch) for batch in batches]
        single = [tally for reply in copy.deepcopy(replies) for tally in reply]
        few = [tally for reply in replies for tally in folded(reply)]
        assert len(few) < len(single)
        assert campaign_of(session, project.folder / "a", few) == campaign_of(session, project.folder / "b", single)


def test_the_first_failure_keeps_its_place_in_the_stream():
    fault = Fault("f", "exception", "E", "a.py:1")
    tallies = [
        Tally("use", tests=10, usage="u", drawn=(0, 10)),
        Tally("use", tests=5, usage="u", drawn=(10, 15), failures={"f": Failures(fault, 1, first=2)}),
        Tally("use", tests=5, usage="u", drawn=(16, 21)),
    ]
    first, after_gap = folded(tallies)
    assert (first.tests, first.drawn, first.failures["f"].first, after_gap.drawn) == (15, (0, 15), 12, (16, 21))


def test_folding_knows_every_field():
    """A new field has to be added up in `folding.py`, or has to keep its tally apart."""
    assert [len(dataclasses.fields(kind)) for kind in (Tally, Failures, Code)] == [32, 7, 5]


@pytest.mark.parametrize(
    ("lanes", "budget", "seconds"),
    [
        (8, RunBudget(3600), 0.5),
        (700, RunBudget(3600), 10),
        (700, RunBudget(tests=10**9), 10),
        (700, RunBudget(80), 2),
        (700, RunBudget(3600, plateau=4), 1),
    ],
)
def test_batches_grow_with_the_cluster_as_far_as_the_budget_allows(lanes, budget, seconds):
    assert batch_seconds(lanes, budget) == seconds
