"""How much of a real package does `fuzzgauge run PACKAGE` test, and how many of its findings are real?

    python benchmarks/packages/run.py [PACKAGE|tuning|held_out ...] [--seconds 60] [--table-only]

Prints a Markdown table, and then each finding and refusal that `labels.tsv` lacks. docs/benchmarks.md has the method.
"""

import argparse
import csv
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "fuzzgauge-packages"
SETS = {
    "tuning": {
        "humanize": "humanize==4.17.0",
        "more_itertools": "more-itertools==11.2.1",
        "packaging": "packaging==26.4",
        "werkzeug": "werkzeug==3.1.9 markupsafe==3.0.4",
    },
    "held_out": {
        "boltons": "boltons==26.2.0",
        "isodate": "isodate==0.7.2",
        "semver": "semver==3.2.2",
        "tomlkit": "tomlkit==0.15.3",
    },
}
HEAD = [
    "package",
    "public functions that ran",
    "findings",
    "real",
    "doubtful",
    "real",
    "refusals",
    "real",
    "unlabelled",
]


def run(package, pins, seconds, results):
    folder = CACHE / pins.replace(" ", "+")
    if not folder.exists():
        subprocess.run(
            [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", folder, *pins.split()], check=True
        )
    command = [sys.executable, "-m", "fuzzgauge", "run", package, "--time", f"{seconds}s", "--seed", "1", "--json"]
    with tempfile.TemporaryDirectory() as scratch:
        done = subprocess.run(
            command, cwd=scratch, env=os.environ | {"PYTHONPATH": str(folder)}, capture_output=True, text=True
        )
    if done.returncode not in (0, 1):
        sys.exit(f"{package}: exit code {done.returncode}\n{done.stderr}")
    results.write_text(done.stdout)


def outcomes(targets):
    """By exception and statement, as the report shows them: the group, and an example."""
    found = {
        (each["error"], each["where"]): ("refusal", each["message"]) for t in targets for each in t.get("refusals", ())
    }
    findings = [finding for target in targets for finding in target["findings"]]
    for finding in sorted(findings, key=lambda each: (not each["doubt"], -len(each["call"]))):
        found[finding["error"], finding["where"]] = "doubtful" if finding["doubt"] else "finding", finding["call"]
    return found


def counts(targets, labels, unlabelled):
    """A target or module that was skipped before its functions were known counts as one function that did not run."""
    total = sum(len(target["functions"]) or bool(target["skipped"]) for target in targets)
    ran = sum(len(target["functions"]) - len(target["unentered"]) for target in targets if not target["skipped"])
    found, numbers = outcomes(targets), [ran, total]
    for group in ("finding", "doubtful", "refusal"):
        keys = [key for key, (own, _) in found.items() if own == group]
        numbers += [len(keys), sum(labels.get(key) == "real" for key in keys)]
    lacking = [(*key, *found[key]) for key in sorted(found) if key not in labels]
    unlabelled += lacking
    return [*numbers, len(lacking)]


def row(name, numbers):
    ran, total, findings, real, *others = numbers
    share = f" ({real / findings:.0%})" if findings else ""
    return [name, f"{ran} of {total} ({ran / total:.0%})", findings, f"{real}{share}", *others]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="PACKAGE|SET")
    parser.add_argument("--seconds", type=int, default=60)
    parser.add_argument("--table-only", action="store_true", help="use the latest results in the cache")
    args = parser.parse_args()
    with open(Path(__file__).with_name("labels.tsv"), encoding="utf-8") as file:
        lines = csv.DictReader((line for line in file if line[0] != "#"), delimiter="\t", quoting=csv.QUOTE_NONE)
        labels = {(line["error"], line["where"]): line["label"] for line in lines}
    CACHE.mkdir(parents=True, exist_ok=True)
    rows, unlabelled = [HEAD, ["---"] * len(HEAD)], []
    for name, packages in SETS.items():
        each = []
        for package, pins in packages.items():
            if args.names and not {name, package} & set(args.names):
                continue
            results = CACHE / f"{package}.jsonl"
            if not args.table_only:
                run(package, pins, args.seconds, results)
            each.append(counts(list(map(json.loads, results.read_text().splitlines())), labels, unlabelled))
            rows.append(row(package, each[-1]))
        if each:
            rows.append(row(f"**{name}**", list(map(sum, zip(*each)))))
    print("\n".join(f"| {' | '.join(map(str, cells))} |" for cells in rows))
    for line in unlabelled:
        print("\t".join(ascii(cell)[1:-1][:200] for cell in line))


if __name__ == "__main__":
    main()
