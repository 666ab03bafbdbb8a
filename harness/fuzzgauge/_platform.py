"""Whether campaigns can run on this system."""

from __future__ import annotations

import os
import sys

from ._errors import SetupError


def can_fork() -> bool:
    return sys.platform != "win32" and hasattr(os, "fork")


def require_fork() -> None:
    """Call this before importing the rest, which needs modules that only Unix has."""
    if not can_fork():
        raise SetupError(
            "fuzzgauge needs fork(), which Windows does not have; run it under WSL or in a Linux container. "
            "Only `fuzzgauge.stats` and `fuzzgauge.record` work here"
        )
