"""What the benchmarks that leave out one stage at a time have in common."""

import os
import subprocess
import sys
from collections import Counter

FINDERS = ("boundary", "search", "weighted")
COLUMNS = {
    "all": ("use", *FINDERS),
    **{f"no-{out}": ("use", *(stage for stage in FINDERS if stage != out)) for out in FINDERS},
}


def installed(pins, folder):
    """An environment that imports these releases."""
    pip = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", folder]
    subprocess.run([*pip, *pins], check=True, capture_output=True)
    return os.environ | {"PYTHONPATH": str(folder)}


def owed(runs):
    """Lines on the findings that three in four runs with a stage made, and at most one in four without it.

    `runs` holds, by column, the findings of each seed.
    """
    for stage in (stage for stage in FINDERS if f"no-{stage}" in runs):
        without = runs[f"no-{stage}"]
        others = [found for column in runs if stage in COLUMNS.get(column, ()) for found in runs[column]]
        for finding, n in sorted(Counter(finding for found in others for finding in found).items()):
            if 4 * n >= 3 * len(others) and 4 * (k := sum(finding in found for found in without)) <= len(without):
                yield f"    {finding}: {n} of {len(others)} runs with {stage}, {k} of {len(without)} without"
