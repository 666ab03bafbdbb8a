"""`fuzzgauge.fit`."""

from __future__ import annotations

from pathlib import Path

from .._calibration.observations import HitCounts, Lengths, read_observations
from .._errors import SetupError
from .._figures.fitting import Fit, fit_counts, fit_lengths, fit_times
from . import options
from .options import PathLike

__all__ = ["Fit", "fit"]

_FURTHEST_HORIZON = 1e9


def fit(
    file: PathLike,
    *,
    tests: int | None = None,
    horizon: float = 10,
    start: float | None = None,
    confidence: float = 0.95,
    encoding: str | None = None,
) -> Fit:
    """Fits the model to a table of hit counts, detection lengths or failure times.

    The keywords are the flags of `fuzzgauge fit`. A file that cannot be used raises SetupError. For numbers that
    are already in memory, see `fuzzgauge.stats`.
    """
    tests = options.whole(tests, 1, "--tests")
    if not 1 < horizon <= _FURTHEST_HORIZON:
        raise SetupError(f"--horizon takes a factor above 1, such as 2 for as long again, not {horizon:g}")
    if not 0.5 < confidence < 1:
        raise SetupError(f"--confidence takes a share above 0.5 and below 1, such as 0.95 or 95%, not {confidence:g}")
    try:
        data = read_observations(Path(file), encoding)
    except SetupError as error:
        raise SetupError(error.cause.replace("the `encoding` option", "--encoding"), file, error.line) from None
    try:
        if start is not None and not isinstance(data, Lengths):
            raise ValueError("--start is for detection lengths, in a column `length`")
        if isinstance(data, HitCounts):
            return fit_counts(data.items, data.tail, tests, horizon, confidence)
        if isinstance(data, Lengths):
            return fit_lengths(data.lengths, tests, start, horizon, confidence)
        if tests:
            raise ValueError("--tests is not for failure times; a last row with `failure` 0 gives the time since")
        return fit_times(data.times, data.quiet, horizon, confidence)
    except ValueError as error:
        raise SetupError(str(error), file) from None
