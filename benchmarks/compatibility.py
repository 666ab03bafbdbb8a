"""Does this checkout keep its promises to an earlier release?

    python benchmarks/compatibility.py REVISION

That revision runs each of its example profiles, and leaves a campaign and a corpus. This checkout then has to give
every stored fact of the old JSON again, fail on the same findings, and go on with the campaign. Exits with 1 if not.
Estimates only have to keep their keys, since a release may correct them.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
DERIVED = {"verdict", "notices", "value", "low", "high", "source", "use_tests_needed", "kappa", "horizon"}


def differences(old, new, path=""):
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key not in new:
                yield f"{path}.{key} is gone"
            elif key not in DERIVED:
                yield from differences(value, new[key], f"{path}.{key}")
    elif isinstance(old, list) and old and isinstance(old[0], dict) and "id" in old[0]:
        yield from differences(*({each["id"]: each for each in side} for side in (old, new)), path)
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for place, pair in enumerate(zip(old, new)):
            yield from differences(*pair, f"{path}[{place}]")
    elif old != new:
        yield f"{path} was {old!r:.80}, and is {new!r:.80}"


def without_stalled(report):
    """Version 0.1 called a criterion exhausted where it had only stalled. That was corrected."""
    criteria = report["criteria"]
    criteria["exhausted"] += criteria["stalled"]
    for row in criteria["rows"]:
        row["status"] = "exhausted" if row["status"] == "stalled" else row["status"]
    return report


def complaints(profile, release):
    def command(source, *words):
        environment = os.environ | {"PYTHONPATH": str(source / "harness")}
        done = subprocess.run(
            [sys.executable, "-m", "fuzzgauge", *map(str, words), "--json"],
            cwd=release,
            env=environment,
            capture_output=True,
            text=True,
        )
        if done.returncode not in (0, 1, 3):
            raise RuntimeError(f"{source.name}: {words[0]} ended with {done.returncode}: {done.stderr[-500:]}")
        return json.loads(done.stdout)

    if "\ncorpus:" not in profile.read_text():
        profile.write_text(f"{profile.read_text()}\ncorpus: {profile.stem}-corpus\n")
    (profile.parent / f"{profile.stem}-corpus").mkdir()
    short = "--time", "2s", "--seed", 1, "--jobs", 1
    command(release, "run", profile, *short)
    old, replayed = command(release, "report", profile), command(release, "replay", profile)
    command(release, "export", profile, "--corpus")
    new = command(ROOT, "report", profile)
    found = [*differences(old, new if "stalled" in old["criteria"] else without_stalled(new))]
    found += differences(
        *([each["fails"] for each in side["findings"]] for side in (replayed, command(ROOT, "replay", profile))),
        "replay",
    )
    if old["findings"]:
        given = command(ROOT, "run", profile, "--stages", "given", "--out", f"{profile.stem}-anew")
        shown = {(each["error"], each["where"]) for each in given["findings"]}
        found += [
            f"the corpus does not show {each['id']}"
            for each in old["findings"]
            if (each["error"], each["where"]) not in shown
        ]
    further = command(ROOT, "run", profile, *short)
    if sum(each["tests"] for each in further["releases"]) <= old["releases"][0]["tests"]:
        found.append("a further run has added no tests")
    still = {(each["error"], each["where"]) for each in further["findings"] if each["status"] != "fixed"}
    found += [
        f"a further run has lost {each['id']}"
        for each in old["findings"]
        if (each["error"], each["where"]) not in still
    ]
    print(
        f"{profile.name}: {len(old['findings'])} findings, {old['criteria']['total']} criteria", *found[:10], sep="\n  "
    )
    return found


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("revision")
    archive = subprocess.run(
        ["git", "archive", parser.parse_args().revision], cwd=ROOT, check=True, capture_output=True
    )
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as threads:
        subprocess.run(["tar", "x"], input=archive.stdout, cwd=folder, check=True)
        # The others test fuzzgauge's own private modules.
        profiles = [path for path in sorted(Path(folder).glob("profiles/*.yaml")) if not path.name.startswith("own_")]
        return int(any([*threads.map(lambda profile: complaints(profile, Path(folder)), profiles)]))


if __name__ == "__main__":
    sys.exit(main())
