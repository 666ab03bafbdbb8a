"""Installs the last commit as a stranger would, and tries it outside the checkout.

    python benchmarks/installs.py PYTHON [PYTHON ...]

For each interpreter, a wheel goes into a new environment, and then each extra, alone and with the other. A git URL
goes into another. Exits with 1 if anything does not work, or is silent about a missing extra.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
URL = "git+" + ROOT.as_uri().replace("file://", "file://localhost")  # an older pip wants a host
CODE = """
def mean(values: list[int]) -> float:
    return sum(values) / len(values)

def number(text: str) -> int:
    return int(text)

def lock(a: int, b: int) -> None:
    if 1000 < a < b < 100000 and a * b == 1009 * 7919:
        raise KeyError(a)
"""
ON_CLUSTER = """
import distributed, fuzzgauge
if __name__ == "__main__":
    options = {"n_workers": 1, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options) as cluster:
        print(len(fuzzgauge.run("shop:mean", tests=500, cluster=cluster.scheduler_address, out="far").findings))
"""


def run(*words, cwd=None, check=False):
    done = subprocess.run(list(map(str, words)), cwd=cwd, capture_output=True, text=True)
    if check and done.returncode:
        sys.exit(f"{' '.join(map(str, words))}\n{done.stderr[-2000:]}")
    return done


def faults(bin, extras):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "shop.py").write_text(CODE)

        def fuzzgauge(*words):
            return run(bin / "fuzzgauge", "run", *words, "--seed", 1, "--jobs", 1, cwd=folder)

        done = fuzzgauge("shop:mean", "--time", "1s", "--json")
        report = json.loads(done.stdout or "{}")
        if [each["error"] for each in report.get("findings", ())] != ["ZeroDivisionError"]:
            yield f"a function: {done.stderr[-300:]}"
        elif not Path(report["folder"], "report.html").exists():
            yield f"no page: {report['notices']}"
        elif report["engine"] != "atheris" and not any("atheris" in notice for notice in report["notices"]):
            yield "no atheris, and no word of that"
        if not extras and (done := fuzzgauge("shop", "--time", "3s")).returncode != 1:
            yield f"a package: {done.stdout[:300]}"
        if "solver" in extras and "KeyError" not in fuzzgauge("shop:lock", "--time", "8s", "--stages", "search").stdout:
            yield "the solver"
        if "cluster" in extras:
            Path(folder, "far.py").write_text(ON_CLUSTER)
            if (done := run(bin / "python", "far.py", cwd=folder)).stdout.strip() != "1":
                yield f"a cluster: {done.stderr[-300:]}"
        elif "[cluster]" not in fuzzgauge("shop:mean", "--cluster", "tcp://127.0.0.1:0").stderr:
            yield "no word of the missing extra"


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("pythons", nargs="+")
    bad = False
    for python in parser.parse_args().pythons:
        with tempfile.TemporaryDirectory() as scratch:
            first, second, url = Path(scratch, "a/bin"), Path(scratch, "b/bin"), URL
            for bin in (first, second):
                run(python, "-m", "venv", bin.parent, check=True)
            run(first / "pip", "wheel", "--no-deps", "-w", scratch, url, check=True)
            (wheel,) = Path(scratch).glob("*.whl")
            steps = [(first, wheel, ""), (first, wheel, "solver"), (first, wheel, "solver,cluster")]
            for bin, source, extras in [*steps, (second, url, ""), (second, url, "cluster")]:
                wanted = f"fuzzgauge{f'[{extras}]' * bool(extras)} @ {wheel.as_uri() if source == wheel else url}"
                run(bin / "pip", "install", "--no-compile", wanted, check=True)
                found = list(faults(bin, extras))
                bad |= bool(found)
                version, how = run(python, "--version").stdout.strip(), "wheel" if source == wheel else "git URL"
                print(f"{version}, {how}, {extras or 'no extra'}: {'; '.join(found) or 'works'}", flush=True)
    return int(bad)


if __name__ == "__main__":
    sys.exit(main())
