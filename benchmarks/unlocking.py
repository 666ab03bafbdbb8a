"""How many of the locks in `locks.py` does fuzzgauge open with no profile? Prints a Markdown table.

    python benchmarks/unlocking.py [LOCK ...] [--seconds 20] [--seeds 1] [--jobs 2] [--without-solver]

A run is stopped as soon as its lock opens.
"""

import argparse
import os
import queue
import signal
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

import locks

# These show that each lock can be opened. They stay out of `locks.py`, whose constants the search would try.
KEYS = {
    locks.product: (1_022_117, 997),
    locks.residues: (545_457_345,),
    locks.linear_system: (4211, 5987, -1234),
    locks.bit_fields: (0x75A4E4AF,),
    locks.list_sum: ([3791, 3998, 1999, 2557],),
    locks.split_fields: ("box:67908:22302",),
    locks.quadratic: (5133,),
    locks.pythagoras: (776, 9393),
    locks.multiplicative_hash: (583_537_095,),
    locks.xorshift: (0x1234ABCD,),
    locks.rolling_cipher: ("tr0mb0n3",),
    locks.check_digits: ("7958996987",),
    locks.packet: (bytes.fromhex("1388fde9a5a6fec472"),),
    locks.fletcher: (b"fuzz me!",),
    locks.narrow_band: (8175.951220, 1099.243902),
    locks.invoice: (locks.Order(5912, 329, 25600),),
    locks.clock: (((9971 * 24 + 23) * 60 + 59) * 60 + 58,),
    locks.digit_sum: (598_788_898,),
    locks.table_lookup: (24_715_857, 123),
    locks.crc: (b"hello world",),
}


def opens(lock, arguments):
    try:
        lock(*arguments)
    except locks.Opened:
        return True
    return False


def seconds_to_open(name, seed, seconds, environment):
    """From the start of the command; None if the lock stayed shut."""
    with tempfile.TemporaryDirectory() as scratch:
        line = [sys.executable, "-m", "fuzzgauge", "run", f"{locks.__file__}:{name}", "--time", f"{seconds}s"]
        line += ["--seed", str(seed), "--jobs", "1"]
        started = time.monotonic()
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        with subprocess.Popen(line, cwd=scratch, env=environment, text=True, **pipes) as run:
            for text in run.stdout:
                if "Opened" in text:
                    elapsed = time.monotonic() - started
                    run.send_signal(signal.SIGINT)
                    run.communicate()
                    return elapsed
        if run.returncode not in (0, 1):
            sys.exit(f"{name} ended with {run.returncode}")
    return None


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="LOCK")
    parser.add_argument("--seconds", type=int, default=20)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time, each on its own core")
    parser.add_argument("--without-solver", action="store_true")
    args = parser.parse_args()
    if shut := [lock.__name__ for lock, key in KEYS.items() if not opens(lock, key)]:
        sys.exit(f"the keys do not open {', '.join(shut)}")
    names = args.names or [lock.__name__ for lock in KEYS]
    environment = os.environ | ({"FUZZGAUGE_SOLVER": "off"} if args.without_solver else {})
    cores = queue.SimpleQueue()
    for core in sorted(os.sched_getaffinity(0)):
        cores.put(core)
    with ThreadPoolExecutor(args.jobs, initializer=lambda: os.sched_setaffinity(0, {cores.get()})) as pool:
        seeds = range(1, args.seeds + 1)
        runs = {n: [pool.submit(seconds_to_open, n, seed, args.seconds, environment) for seed in seeds] for n in names}
        print("| lock | seconds to open |\n|---|---|")
        for name, futures in runs.items():
            times = ["shut" if future.result() is None else f"{future.result():.1f}" for future in futures]
            print(f"| {name} | {', '.join(times)} |", flush=True)
    opened = [future.result() is not None for futures in runs.values() for future in futures]
    print(f"\n{sum(opened)} of {len(opened)} runs of {args.seconds} s opened their lock.")


if __name__ == "__main__":
    main()
