"""The old releases on which the figures are measured: those of the bug benchmark, and more in `cases`."""

import json
import os
import re
import shutil
import subprocess
import sys
import zlib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import yaml

HERE = Path(__file__).resolve().parent
sys.path.append(str(HERE.with_name("bugs")))

import catalog  # noqa: E402
import profiles  # noqa: E402
import releases  # noqa: E402

CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "fuzzgauge-bugs"
HALVES = ("tuning", "held out")
_TYPOS = 0.7
_SHARE_OF_ANYTHING = 0.25


def library_of(case):
    return case.pins("old")[0].partition("==")[0].lower()


def half_of(case):
    """By library, so that no code is in both halves, and by a checksum, so that nobody chose."""
    return HALVES[zlib.crc32(library_of(case).encode()) % 2]


def select(names):
    """The cases that go by any of these names: SET, NAME or SET/NAME. All of them if there is no name."""
    cases = [*catalog.select([]), *catalog.select([], HERE / "cases")]
    chosen = [case for case in cases if not names or {case.set, case.name, case.id} & set(names)]
    if not chosen:
        sys.exit(f"no such case or set: {', '.join(names)}")
    return chosen


def folder_of(case):
    """Where all that is measured of the case is kept."""
    return CACHE / "figures" / case.id.replace("/", "-")


def _add_typos(spec):
    if isinstance(spec, dict) and all(isinstance(sample, str) for sample in spec.get("samples", [None])):
        spec.setdefault("typos", _TYPOS)


def _as_yaml(data):
    """JSON is YAML 1.2, but for its words for infinity and NaN. PyYAML would write YAML 1.1."""
    words, text = {"Infinity": ".inf", "NaN": ".nan"}, json.dumps(data, ensure_ascii=False)
    return re.sub(r'"(?:\\.|[^"\\])*"|Infinity|NaN', lambda found: words.get(found[0], found[0]), text)


def profile_of(case):
    """The case's profile, with typos in the samples that may be refused, and a class for any input at all.

    Everyday use alone meets too few faults to measure anything on.
    """
    path = folder_of(case) / "profile.yaml"
    if not path.exists():
        # Through JSON, so that specs which share an anchor no longer share an object.
        data = json.loads(json.dumps(yaml.load(case.profile.read_text(), profiles.Yaml12)))
        for kind in data["classes"].values():
            specs = kind.get("inputs", {})
            for spec in () if "expect" in kind else specs.values() if isinstance(specs, dict) else specs:
                _add_typos(spec)
        weight = sum(kind.get("weight", 1) for kind in data["classes"].values())
        data["classes"]["anything"] = {
            "weight": weight * _SHARE_OF_ANYTHING / (1 - _SHARE_OF_ANYTHING),
            "inputs": data["inputs"],
        }
        shutil.copytree(case.folder, path.parent, dirs_exist_ok=True, ignore=shutil.ignore_patterns("*.yaml", "*.json"))
        path.write_text(_as_yaml(data), encoding="utf-8")
    return path


def python(case, release, *arguments, exit_codes=(0,)):
    """Runs Python in the case's folder, with its "old" or "new" release, and gives what it prints."""
    for pin in case.pins(release):
        releases.install(pin, CACHE)
    environment = releases.environment(case.pins(release), CACHE)
    environment["PYTHONPATH"] += f"{os.pathsep}{HERE}"
    command = [sys.executable, *map(str, arguments)]
    done = subprocess.run(command, env=environment, cwd=profile_of(case).parent, capture_output=True, text=True)
    if done.returncode not in exit_codes:
        raise RuntimeError(f"{case.id}: exit code {done.returncode}\n{done.stderr[-2000:]}")
    return done.stdout


def for_each(work, items, jobs=2):
    with ThreadPoolExecutor(jobs) as threads:
        return list(threads.map(work, items))
