"""Time and memory of `fuzzgauge init --from` on a long access log, in which no request repeats.

python benchmarks/services/long_log.py [--lines 10000000]
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SERVICES = Path(__file__).resolve().parents[2] / "targets/services"
LINE = '203.0.113.9 - - [01/Jan/2026:00:00:00 +0000] "GET /pages/{0}?from=p{0} HTTP/1.1" {1} 5 "-" "curl/8.5"\n'


def row(lines):
    with tempfile.TemporaryDirectory() as scratch:
        log = Path(scratch, "access.log")
        with log.open("w") as file:
            file.writelines(LINE.format(page, 200 if page % 50 else 500) for page in range(lines))
        start = time.perf_counter()
        with log.open() as file:
            for line in file:
                line.split()
        plain, start = time.perf_counter() - start, time.perf_counter()
        command = [sys.executable, "-m", "fuzzgauge", "init", "notes:create_app", "--from", log, "-o", "p.yaml"]
        env = os.environ | {"PYTHONPATH": str(SERVICES)}
        child = subprocess.Popen(command, cwd=scratch, env=env, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        peak, seconds = os.wait4(child.pid, 0)[2].ru_maxrss / 1000, time.perf_counter() - start
        if f"weight: {lines}" not in Path(scratch, "p.yaml").read_text():
            sys.exit("requests were lost")
    return f"| {lines:,} | {seconds:.0f} s | {seconds / plain:.0f} | {peak:.0f} MB |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--lines", type=int, default=10**7)
    most = parser.parse_args().lines
    print("| lines | time | over splitting each line | the largest process |\n|---|---|---|---|")
    print(row(most // 10), row(most), sep="\n")
