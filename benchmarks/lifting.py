"""How many rarely met criteria does the weighted stage bring up to w, and how many would `use` in the same time?

    python benchmarks/lifting.py [GRAMMAR ...] [--seconds 1.5] [--seeds 3]

The stages before it first run for twice those seconds. The campaign is then copied, and goes on with one stage alone.
"""

import argparse
import shutil
import tempfile
from pathlib import Path

import yaml

import fuzzgauge

GRAMMARS = Path(__file__).resolve().with_name("grammars")
ANY_TEXT = {"text": [0, 300]}
STAGES = ("weighted", "use")


def lifted(profile, seconds, seed):
    """The number of reached criteria in the code that are short of w, and how many of those each stage lifts."""
    with tempfile.TemporaryDirectory() as scratch:
        start = Path(scratch) / "start"
        before = fuzzgauge.run(profile, time=2 * seconds, stages="use,boundary,search", seed=seed, jobs=1, out=start)
        short = {row.id for row in before.criteria.rows if row.function and row.status in ("short", "stalled")}
        counts = [len(short)]
        for stage in STAGES:
            out = shutil.copytree(start, Path(scratch) / stage)
            after = fuzzgauge.run(profile, time=seconds, stages=stage, seed=seed, jobs=1, out=out)
            counts.append(sum(row.id in short and row.status == "covered" for row in after.criteria.rows))
    return counts


def inside_any_text(profile, folder):
    """The same grammar as a class, so that the search may leave it and reach criteria that it cannot."""
    data = yaml.safe_load(profile.read_text())
    grammar = data["inputs"]
    data["inputs"] = [ANY_TEXT] if isinstance(grammar, list) else dict.fromkeys(grammar, ANY_TEXT)
    path = Path(folder) / profile.name
    path.write_text(yaml.safe_dump(data | {"classes": {"usual": {"inputs": grammar}}}))
    return path


def row(name, profile, seconds, seeds):
    runs = [lifted(profile, seconds, seed) for seed in range(1, seeds + 1)]
    short, *counts = (sum(column) / len(runs) for column in zip(*runs))
    return f"| {name} | {short:.0f} | " + " | ".join(f"{n:.0f} ({n / short:.0%})" for n in counts) + " |"


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="GRAMMAR")
    parser.add_argument("--seconds", type=float, default=1.5)
    parser.add_argument("--seeds", type=int, default=3)
    args = parser.parse_args()
    print("| grammar | short of w | lifted by `weighted` | lifted by `use` |\n|---|---|---|---|")
    for name in args.names or sorted(path.stem for path in GRAMMARS.glob("*.yaml")):
        profile = GRAMMARS / f"{name}.yaml"
        print(row(name, profile, args.seconds, args.seeds), flush=True)
        with tempfile.TemporaryDirectory() as scratch:
            print(
                row(f"{name}, inside any text", inside_any_text(profile, scratch), args.seconds, args.seeds), flush=True
            )


if __name__ == "__main__":
    main()
