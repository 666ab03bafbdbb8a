"""How many tallies a second can the coordinator take in, and so how many worker threads does it carry?

    python benchmarks/merging.py [PROFILE] [--time 10]

It records the tallies of a real campaign, enters them into a fresh store, and then sends batches through a Dask
scheduler and worker on loopback. Costs are processor time, so other work on the machine hardly changes them.
"""

import argparse
import contextlib
import pickle
import socket
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from time import perf_counter, process_time

import psutil

from fuzzgauge._api.run import setting_of
from fuzzgauge._campaign.backends import lanes_of
from fuzzgauge._campaign.coordinator import Coordinator
from fuzzgauge._campaign.merger import Merger
from fuzzgauge._campaign.releases import open_release
from fuzzgauge._campaign.schedule import RunBudget
from fuzzgauge._messages.batch import Batch, Use
from fuzzgauge._messages.lanes import Lane
from fuzzgauge._messages.tally import Tally
from fuzzgauge._stage_table import STAGES
from fuzzgauge._store.database import Store
from fuzzgauge._supervision.session import Session

TOMLLIB = Path(__file__).parent.parent / "profiles" / "tomllib.yaml"
W, ROUNDS, TRIPS = 64, 20, 200


class Recorder:
    """A lane that keeps the pickle of each batch's tallies."""

    def __init__(self, lane: Lane) -> None:
        self.lane, self.interrupt = lane, lane.interrupt
        self.replies: list[bytes] = []

    def run(self, batch: Batch) -> list[Tally]:
        tallies = self.lane.run(batch)
        self.replies.append(pickle.dumps(tallies, 5))
        return tallies


@contextlib.contextmanager
def fresh_merger(session: Session) -> Iterator[Merger]:
    with tempfile.TemporaryDirectory() as folder, Store(Path(folder), create=True) as store:
        open_release(store, session)
        yield Merger(store, session.profile, replace(setting_of(session.profile), seed=1, w=W))


def merging(session: Session, replies: list[bytes]) -> tuple[float, float, float]:
    """Seconds to unpickle all the replies, to enter them, and for one save of all that they touched."""
    with fresh_merger(session) as merger:
        merger.enter_code(session.survey.code)
        merger.store.save()
        start = process_time()
        tallies = [tally for reply in replies for tally in pickle.loads(reply)]
        unpickled = process_time()
        for tally in tallies:
            merger.enter(tally)
        entered = process_time()
        merger.store.save()
        return unpickled - start, entered - unpickled, process_time() - entered


@contextlib.contextmanager
def dask(*args: str) -> Iterator[psutil.Process]:
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with subprocess.Popen([sys.executable, "-m", "dask", *args, *loopback], stderr=subprocess.DEVNULL) as process:
        try:
            yield psutil.Process(process.pid)
        finally:
            process.terminate()


def round_trips(profile: Path) -> tuple[float, float, float]:
    """For a batch of 100 draws: the median wait, and the processor seconds of the coordinator and of the scheduler."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        port = str(server.getsockname()[1])
    address, waits = f"tcp://127.0.0.1:{port}", []
    with (
        dask("scheduler", "--port", port) as scheduler,
        dask("worker", address, "--nthreads", "1", "--no-nanny"),
        Session(profile) as session,
        lanes_of(session, W, address) as (lane,),
    ):
        batch = Use(usage=next(iter(session.profile.usages)), start=0, stop=100)
        lane.run(batch)
        ours, theirs = process_time(), sum(scheduler.cpu_times()[:2])
        for _ in range(TRIPS):
            start = perf_counter()
            tallies = lane.run(batch)
            waits.append(perf_counter() - start - sum(tally.seconds for tally in tallies))
        ours, theirs = process_time() - ours, sum(scheduler.cpu_times()[:2]) - theirs
    return statistics.median(waits), ours / TRIPS, theirs / TRIPS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("profile", nargs="?", type=Path, default=TOMLLIB)
    parser.add_argument("--time", type=float, default=10, help="seconds of campaign to record")
    given = parser.parse_args()
    with Session(given.profile).brief(W) as session, fresh_merger(session) as merger:
        recorder = Recorder(session.supervisors[0])
        Coordinator(session, merger, [recorder], lambda _progress: None).run(STAGES, RunBudget(given.time), "auto")
        replies, criteria = recorder.replies, len(merger.campaign.criteria)
        rounds = [merging(session, replies) for _ in range(ROUNDS)]
    unpickle, enter, save = map(statistics.median, zip(*rounds))
    n = sum(len(pickle.loads(reply)) for reply in replies)
    print(f"{criteria} criteria; {n} tallies of {sum(map(len, replies)) / n / 1000:.1f} kB in {len(replies)} batches")
    print(f"a thread sends {n / given.time:.1f} tallies a second, in {len(replies) / given.time:.1f} batches")
    print(f"unpickling alone: {n / unpickle:,.0f} tallies a second")
    print(f"unpickling, entering, and a save of {1000 * save:.0f} ms each second: ", end="")
    print(f"{(1 - save) * n / (unpickle + enter):,.0f} tallies a second")
    wait, ours, theirs = round_trips(given.profile)
    print(f"a round trip through Dask: {1000 * wait:.0f} ms of waiting; processor time ", end="")
    print(f"{1000 * ours:.1f} ms in the coordinator and {1000 * theirs:.1f} ms in the scheduler")
    merge = (unpickle + enter) / given.time
    trips = len(replies) / given.time
    print(f"threads that fill one core: merging {(1 - save) / merge:,.0f}, ", end="")
    print(f"merging and Dask's client {(1 - save) / (merge + trips * ours):,.0f}, ", end="")
    print(f"Dask's scheduler {1 / (trips * theirs):,.0f}")


if __name__ == "__main__":
    main()
