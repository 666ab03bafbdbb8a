"""Installs each pinned package once, into a folder of its own, and makes the environment that imports a release."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path


class NotInstalled(Exception):
    pass


def folder_of(pin, cache):
    return cache / sys.implementation.cache_tag / pin.replace("==", "-")


def install(pin, cache):
    """Does nothing if the package is there. An install that is cut short leaves no folder behind."""
    folder = folder_of(pin, cache)
    if folder.exists():
        return
    print(f"installing {pin}", file=sys.stderr)
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        unfinished = Path(scratch) / "package"
        pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", unfinished, pin]
        done = subprocess.run(pip, capture_output=True, text=True)
        if done.returncode:
            raise NotInstalled(f"cannot install {pin}:\n{done.stderr[-2000:]}")
        try:
            unfinished.rename(folder)
        except OSError:
            if not folder.exists():  # else another thread was quicker
                raise


def environment(pins, cache):
    """Variables under which these packages come before those that are installed with Python."""
    return os.environ | {
        "PYTHONPATH": os.pathsep.join(str(folder_of(pin, cache)) for pin in pins),
        # Hypothesis would build its Unicode tables anew in each scratch folder. It keeps no examples here.
        "HYPOTHESIS_STORAGE_DIRECTORY": str(cache / "hypothesis"),
    }
