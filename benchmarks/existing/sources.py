"""Fetches the source packages whose harnesses and tests the benchmarks run. None of their files is committed."""

import os
import subprocess
import sys
import tarfile
from pathlib import Path

CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "fuzzgauge-existing"


def _pip(*words):
    subprocess.run([sys.executable, "-m", "pip", "-q", *map(str, words)], check=True)


def source_of(pin):
    """The unpacked source package."""
    folder = CACHE / f"source-{pin}"
    if not (found := [path for path in folder.glob("*") if path.is_dir()]):
        _pip("download", "--no-deps", "--no-binary", pin.partition("==")[0], "-d", folder, pin)
        with tarfile.open(next(folder.glob("*.tar.gz"))) as archive:
            archive.extractall(folder, filter="data")
        return source_of(pin)
    return found[0]


def installed(pins):
    """A folder for PYTHONPATH."""
    folder = CACHE / f"installed-{pins.replace(' ', '+')}"
    if not folder.exists():
        _pip("install", "--no-deps", "--target", folder, *pins.split())
    return folder


def on_one_core(cores, work):
    """Does the work on a core that is taken from the queue, and that the processes which it starts inherit."""
    core = cores.get()
    try:
        os.sched_setaffinity(0, {core})
        return work()
    finally:
        cores.put(core)
