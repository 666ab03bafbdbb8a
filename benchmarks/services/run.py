"""Web applications under fuzzgauge, with no profile, and under schemathesis: the same time, on one core.

    python benchmarks/services/run.py [APPLICATION ...] [--seconds 25] [--seed 1] [--jobs 2]

It needs the packages of tests/libraries/requirements.txt. Prints a Markdown table, and the bugs that one tool missed.
"""

import argparse
import json
import os
import queue
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.append(str(HERE.parent / "existing"))
from sources import installed, on_one_core  # noqa: E402

PEER = (
    "schemathesis==4.32.5 certifi==2026.10.19.post1 charset-normalizer==3.5.3 graphql-core==3.3.2 harfile==0.6.0 "
    "hypothesis-graphql==0.13.7 jsonschema-rs==0.60.3 pyrate-limiter==4.6.0 requests==2.34.2 urllib3==2.8.1"
)
HTTPBIN = (
    "httpbin==0.10.4 brotlicffi==1.2.1.0 cffi==2.1.1 decorator==5.3.2 flasgger==0.9.7.1 mistune==3.1.4 six==1.17.0"
)
# Each has: the application, its OpenAPI document, the files of its code, and what to install.
APPLICATIONS = {
    "shop": ("shop:app", "/openapi.json", "*/shop.py", ""),
    "notes": ("notes:create_app", "notes.json", "*/notes.py", ""),
    "httpbin": ("httpbin:app", "/spec.json", "*/httpbin/*", HTTPBIN),
}


def contest(name, tool, seconds, seed):
    application, document, code, pins = APPLICATIONS[name]
    paths = [HERE, HERE.parents[1] / "targets/services", *([installed(pins)] if pins else [])]
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryDirectory() as requests:

        def run(*words, more=()):
            env = {"PYTHONPATH": os.pathsep.join(map(str, [*paths, *more])), "APPLICATION": application}
            env["REQUESTS"] = requests
            done = subprocess.run(
                [sys.executable, *map(str, words)], cwd=scratch, env=os.environ | env, capture_output=True, text=True
            )
            if done.returncode > ("fuzzgauge" in words):
                sys.exit(f"{tool} did not run on {name}:\n{done.stderr[-3000:]}")
            return done.stdout

        if tool == "fuzzgauge":  # `cover` only leads past the recording middleware
            Path(scratch, "p.yaml").write_text(f"target: served:app\ncover: [{application.partition(':')[0]}]\n")
            run("-m", "fuzzgauge", "run", "p.yaml", "--time", f"{seconds}s", "--seed", seed, "--jobs", 1)
        else:
            Path(scratch, "notes.json").write_text((HERE / "notes.json").read_text())
            run(HERE / "peer.py", seconds, seed, document, more=[installed(PEER)])
        return json.loads(run(HERE / "judge.py", seconds, code).splitlines()[-1])


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", default=list(APPLICATIONS), metavar="APPLICATION")
    parser.add_argument("--seconds", type=int, default=25)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=1)
    args, cores, missed = parser.parse_args(), queue.Queue(), []
    for core in sorted(os.sched_getaffinity(0))[: args.jobs]:
        cores.put(core)
    for pins in PEER, HTTPBIN:
        installed(pins)
    print("| application | bugs | schemathesis's | arcs | schemathesis's | requests a second, over schemathesis's |")
    print("|---" * 6 + "|")
    with ThreadPoolExecutor(args.jobs) as pool:
        for name in args.names:
            works = [
                lambda job=(name, tool, args.seconds, args.seed): contest(*job)
                for tool in ("fuzzgauge", "schemathesis")
            ]
            ours, theirs = pool.map(lambda work: on_one_core(cores, work), works)
            cells = name, len(ours["bugs"]), len(theirs["bugs"]), ours["arcs"], theirs["arcs"]
            print(f"| {' | '.join(map(str, cells))} | {ours['requests'] / theirs['requests']:.1f} |", flush=True)
            missed += [f"{bug}: only fuzzgauge" for bug in ours["bugs"] if bug not in theirs["bugs"]]
            missed += [f"{bug}: only schemathesis" for bug in theirs["bugs"] if bug not in ours["bugs"]]
    print("", *missed, sep="\n")


if __name__ == "__main__":
    main()
