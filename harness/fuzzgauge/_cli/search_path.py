"""Keeps the target's versions of our dependencies out of our own process."""

from __future__ import annotations

import os
import site
import sys

_OUR_FOLDER = os.path.dirname(os.path.dirname(os.path.dirname(__file__)))


def prefer_installed() -> None:
    """Moves the working directory and the folders of PYTHONPATH to the end of `sys.path`.

    Workers keep the user's order: they start with the variable itself, and only append our `sys.path` to theirs.
    """
    named = [os.curdir, *os.environ.get("PYTHONPATH", "").split(os.pathsep)]
    installed = [_OUR_FOLDER, os.path.dirname(os.__file__), *site.getsitepackages(), site.getusersitepackages()]
    users = set(map(os.path.realpath, named)) - set(map(os.path.realpath, installed))
    sys.path.sort(key=lambda folder: os.path.realpath(folder) in users)
