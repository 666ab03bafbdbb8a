"""Does one coordinator keep a large cluster busy?

    python benchmarks/scale/run.py [--threads 1000] [--time 400]

An ordinary run goes through a real Dask scheduler and real workers on loopback. Only the tests are not run: each thread
waits as long as its batch would take, and answers with tallies that were recorded from a real campaign.
Exits with 1 if the coordinator has not counted exactly the tests that the workers sent. Agents and their folding are
left to tests/campaign.
"""

import argparse
import contextlib
import os
import pickle
import socket
import subprocess
import sys
import tempfile
from pathlib import Path
from time import monotonic, process_time

import distributed
import psutil

import fuzzgauge
from fuzzgauge._messages.batch import Explore, Use
from fuzzgauge._messages.folding import folded
from fuzzgauge._stage_table import EXPLORERS
from fuzzgauge._supervision.session import Session

HERE = Path(__file__).resolve().parent
PROFILE = HERE.parent.parent / "profiles" / "tomllib.yaml"
W, WORKERS, RECORDED_SECONDS = 64, 4, 2


def recorded():
    """No criterion is settled in these, so they hold more hashes of inputs than most real replies do."""
    replies = {}
    with Session(PROFILE).brief(W) as session:
        usage = next(iter(session.profile.usages))
        for stage in ("use", *EXPLORERS):
            batches = [
                Use(usage=usage, start=n * 10**7, stop=(n + 1) * 10**7, seconds=RECORDED_SECONDS)
                if stage == "use"
                else Explore(stage=stage, seed=n, seconds=RECORDED_SECONDS)
                for n in range(2)
            ]
            first, later = (folded(session.lane.run(batch)) for batch in batches)
            replies[stage] = pickle.dumps(first), pickle.dumps(later if later[-1].tests else first)
    return replies


@contextlib.contextmanager
def dask(*args):
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with subprocess.Popen(
        [sys.executable, "-m", "dask", *map(str, args), *loopback], stderr=subprocess.DEVNULL
    ) as child:
        try:
            yield psutil.Process(child.pid)
        finally:
            child.kill()


def sent_by(dask_worker):
    return dask_worker.sent


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--threads", type=int, default=1000)
    parser.add_argument("--time", type=float, default=400)
    given = parser.parse_args()
    with socket.create_server(("127.0.0.1", 0)) as server:
        port = server.getsockname()[1]
    address, each = f"tcp://127.0.0.1:{port}", given.threads // WORKERS
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:
        os.environ["RECORDED_TALLIES"] = f"{folder}/tallies"
        Path(folder, "tallies").write_bytes(pickle.dumps(replies := recorded()))
        scheduler = stack.enter_context(dask("scheduler", "--port", port))
        for _ in range(WORKERS):
            options = ["--no-nanny", "--local-directory", folder, "--preload", HERE / "replaying.py"]
            stack.enter_context(dask("worker", address, "--nthreads", each, *options))
        with distributed.Client(address) as client:
            client.wait_for_workers(WORKERS)
        started, ours, theirs = monotonic(), process_time(), sum(scheduler.cpu_times()[:2])
        stages = ["use", *EXPLORERS]
        report = fuzzgauge.run(PROFILE, time=given.time, stages=stages, cluster=address, jobs=1, out=f"{folder}/out")
        seconds, ours, theirs = monotonic() - started, process_time() - ours, sum(scheduler.cpu_times()[:2]) - theirs
        with distributed.Client(address) as client:
            sent = [reply for own in client.run(sent_by).values() for reply in own]
    tests, counted = sum(n for n, _ in sent), sum(stage.tests for stage in report.stages.values())
    sizes = [len(reply) / 1000 for pair in replies.values() for reply in pair]
    print(f"{each * WORKERS:,} threads; replies of {min(sizes):.0f} to {max(sizes):.0f} kB")
    print(f"{len(sent) / given.time:.0f} batches a second; the command took {seconds:.0f} s")
    print(f"the threads were busy for {sum(own for _, own in sent) / each / WORKERS / given.time:.0%} of --time")
    print(f"of one core: the coordinator {ours / seconds:.0%}, Dask's scheduler {theirs / seconds:.0%}")
    print(f"{tests:,} tests were sent, and {counted:,} counted")
    return int(tests != counted)


if __name__ == "__main__":
    sys.exit(main())
