"""Unpacks a git revision. The user's checkout, index and stash are only read."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

from .._errors import SetupError
from .cache import cached, digest_of

_SUBMODULE = "160000"  # its mode in a tree
# These would make git write beside the index that we give it, leave files out, or run hooks.
_SETTINGS: tuple[str, ...] = (
    "core.splitIndex=false",
    "core.sparseCheckout=false",
    "index.sparse=false",
    "core.fsmonitor=false",
)
_SETTINGS += (f"core.hooksPath={os.devnull}",)
_LITTER = re.compile(r"(^|/)\.|__pycache__|\.(pyc|log|orig|swp|c|o)$|~$")
_SHALLOW = (
    ". This clone is shallow, so it may not have been fetched: run `git fetch --unshallow`, or in GitHub Actions give "
    "actions/checkout `fetch-depth: 0`"
)


class Revision(NamedTuple):
    commit: str
    tree: Path
    project: Path
    notices: list[str]


class _Failed(Exception):
    pass


def _git(folder: Path, *words: str, index: str = "") -> str:
    # A hook runs with these set for the user's own repository.
    environment = {key: value for key, value in os.environ.items() if key not in ("GIT_DIR", "GIT_WORK_TREE")}
    environment |= {"GIT_OPTIONAL_LOCKS": "0", "GIT_TERMINAL_PROMPT": "0"} | (
        {"GIT_INDEX_FILE": index} if index else {}
    )
    command = ["git", "-C", str(folder), *(word for each in _SETTINGS for word in ("-c", each)), *words]
    try:
        done = subprocess.run(command, capture_output=True, stdin=subprocess.DEVNULL, env=environment)
    except OSError:
        raise _Failed("git is not installed") from None
    if done.returncode:
        raise _Failed(os.fsdecode(done.stderr).strip().removeprefix("fatal: "))
    return os.fsdecode(done.stdout).removesuffix("\n")


def _unpack(repository: Path, commit: str, into: Path) -> None:
    """`git archive` would leave out what is marked `export-ignore`."""
    with tempfile.TemporaryDirectory() as scratch:
        index = os.path.join(scratch, "index")
        _git(repository, "read-tree", commit, index=index)
        _git(repository, "checkout-index", "--all", "--force", f"--prefix={into}{os.sep}", index=index)
    for entry in _git(repository, "ls-tree", "-rz", commit).split("\0"):
        about, _, path = entry.partition("\t")
        if about.startswith(_SUBMODULE) and (repository / path / ".git").exists():
            try:
                _unpack(repository / path, about.split()[2], into / path)
            except _Failed as error:
                raise _Failed(f"its submodule {path} has not been fetched at that commit ({error})") from None


def _generated(project: Path, commit: str) -> list[str]:
    """What git ignores in its packages, such as a `_version.py`, a compiled module or data. No revision has that."""
    files = _git(project, "ls-tree", "-rz", "--name-only", commit).split("\0")
    packages = {os.path.dirname(file) for file in files if os.path.basename(file) == "__init__.py"}
    ignored = _git(project, "ls-files", "-z", "--others", "--ignored", "--exclude-standard", "--directory").split("\0")
    paths = (
        {path.rstrip("/") for path in ignored if not _LITTER.search(path)} - {*files} - {*map(os.path.dirname, files)}
    )
    return sorted(path for path in paths if os.path.dirname(path) in packages - {""} and (project / path).exists())


def revision(ref: str, start: Path) -> Revision:
    try:
        project = Path(_git(start, "rev-parse", "--show-toplevel")).resolve()
    except _Failed as error:
        raise SetupError(f"--against: `{ref}` is no folder and no `name==version`, and as for git: {error}") from None
    try:
        commit = _git(project, "rev-parse", "--verify", "--quiet", "--end-of-options", f"{ref}^{{commit}}")
    except _Failed:
        raise SetupError(
            f"--against: `{ref}` is no revision of {project}, nor a folder{_advice(ref, project)}"
        ) from None
    try:
        generated = _generated(project, commit)

        def fill(folder: Path) -> None:
            _unpack(project, commit, folder)
            for file in generated:
                if (project / file).is_dir():
                    (folder / file).symlink_to(project / file)
                else:
                    shutil.copy2(project / file, folder / file)

        stamps = [(file, (project / file).stat().st_mtime_ns) for file in generated] + [str(project)] * bool(generated)
        submodules = sorted(str(path.parent) for path in _submodules(project))
        tree = cached(digest_of(commit, stamps, submodules), fill)
    except _Failed as error:
        raise SetupError(f"--against: `{ref}` cannot be unpacked: {error}") from None
    notice = (
        f"git ignores these, so both versions use today's, and a change to them cannot show: {', '.join(generated)}."
    )
    return Revision(commit, tree, project, [notice] * bool(generated))


def _submodules(project: Path) -> list[Path]:
    entries = (entry.partition("\t") for entry in _git(project, "ls-files", "-sz").split("\0"))
    marks = (project / path / ".git" for about, _, path in entries if about.startswith(_SUBMODULE))
    return [mark for mark in marks if mark.exists()]


def _advice(ref: str, project: Path) -> str:
    if _git(project, "for-each-ref", "--count=1", f"refs/remotes/origin/{ref}"):
        return f"; did you mean `origin/{ref}`?"
    return _SHALLOW if _git(project, "rev-parse", "--is-shallow-repository") == "true" else ""
