"""Preloaded into each Dask worker. In place of an agent, its threads wait out a batch and answer with a recording."""

import os
import pickle
import time
from pathlib import Path

from fuzzgauge._campaign.cluster import relay
from fuzzgauge._messages.batch import Batch, Use

RECORDED = pickle.loads(Path(os.environ["RECORDED_TALLIES"]).read_bytes())  # by stage: a first reply and a later one
SENT = []  # the tests of each reply


class Line:
    def __init__(self):
        self.stages = set()

    def ask(self, _number, request):
        batch = pickle.loads(request)
        if not isinstance(batch, Batch):
            return pickle.dumps([])
        *earlier, last = tallies = pickle.loads(RECORDED[batch.stage][batch.stage in self.stages])
        self.stages.add(batch.stage)
        speed = sum(tally.tests for tally in tallies) / sum(tally.seconds for tally in tallies)
        for tally in earlier:
            tally.tests, tally.seconds, tally.drawn = 0, 0, (0, 0)
        last.tests, last.answer = max(1, int(speed * batch.seconds)), None
        if isinstance(batch, Use):
            last.tests = min(last.tests, batch.stop - batch.start)
            last.drawn = batch.start, batch.start + last.tests
        last.seconds = last.tests / speed
        time.sleep(last.seconds)
        SENT.append((last.tests, last.seconds))
        return pickle.dumps(tallies, 5)


def start(agent, lanes, _orders, _lease):
    relay._lines[agent] = [Line() for _ in range(lanes + 1)]
    return pickle.dumps(None)


def dask_setup(worker):
    relay.start, worker.sent = start, SENT
