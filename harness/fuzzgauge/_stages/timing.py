"""Keeps track of how long tests take."""

from __future__ import annotations

_MEMORY = 3  # the latest value has one part in so many


def running_mean(mean: float, latest: float) -> float:
    """A mean of 0 says that there has been no value yet."""
    return mean + (latest - mean) / _MEMORY if mean else latest
