"""Installs a published release into the cache. The user's environment is only read."""

from __future__ import annotations

import importlib.util
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

from .._errors import SetupError
from .cache import cached, digest_of

RELEASE = re.compile(r"[A-Za-z0-9][\w.-]*(\[[\w,.-]*\])? *== *\w[\w.!+-]*")
_PIP = (sys.executable, "-P", "-m", "pip", "--disable-pip-version-check", "--no-input", "install", "--quiet")


def _run(release: str, *command: str) -> str:
    done = subprocess.run(command, capture_output=True, stdin=subprocess.DEVNULL, text=True, errors="replace")
    if done.returncode:
        lines = [line[:400] for line in done.stderr.splitlines() if line.strip() and "WARNING" not in line]
        said = "".join(f"\n  {line}" for line in lines[-6:])
        raise SetupError(f"--against: `{release}` cannot be installed:{said}")
    return done.stdout


def _plain(name: str) -> str:
    return re.sub(r"[-_.]+", "-", re.split(r"[\[= ]", name)[0]).lower()


def _install(release: str, folder: Path) -> None:
    """With only those of its dependencies that the environment lacks, so that the two versions share the others."""
    if importlib.util.find_spec("pip"):
        _run(release, *_PIP, "--dry-run", "--report", str(report := folder / "report.json"), release)
        wanted = [each["metadata"] for each in json.loads(report.read_bytes())["install"]]
        report.unlink()
        others = [f"{each['name']}=={each['version']}" for each in wanted if _plain(each["name"]) != _plain(release)]
        _run(release, *_PIP, "--no-user", "--no-deps", "--target", str(folder), release, *others)
    elif uv := shutil.which("uv"):
        _run(release, uv, "pip", "install", "--python", sys.executable, "--no-deps", "--target", str(folder), release)
    else:
        raise SetupError(f"--against: installing `{release}` needs pip or uv. Install it into a folder, and name that")


def installed(release: str) -> Path:
    return cached(digest_of(release, sys.version, sys.prefix), lambda folder: _install(release, folder))
