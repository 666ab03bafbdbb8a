"""A fuzzer for Python that says how reliable the code is.

The names in `__all__`, and those in the `__all__` of `stats` and `make`, are the public API. All else is private.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any, NoReturn

if TYPE_CHECKING:
    from . import make, stats
    from ._api.calibrate import Calibration, calibrate
    from ._api.export import Export, export
    from ._api.fit import Fit, fit
    from ._api.init import init
    from ._api.measure import Measurement, measure
    from ._api.plan import Plan, plan
    from ._api.record import record
    from ._api.replay import Replay, replay
    from ._api.report import report
    from ._api.run import run
    from ._api.sample import Sample, sample
    from ._api.schema import schema
    from ._errors import SetupError
    from ._figures.results import Finding, Report
    from .stats import Estimate

__version__ = "0.2.0"

__all__ = [
    "Calibration",
    "Estimate",
    "Export",
    "Finding",
    "Fit",
    "Measurement",
    "Plan",
    "Replay",
    "Report",
    "Sample",
    "SetupError",
    "calibrate",
    "discard",
    "export",
    "fit",
    "init",
    "make",
    "measure",
    "plan",
    "record",
    "replay",
    "report",
    "run",
    "sample",
    "schema",
    "stats",
]

# Imported on first use, so that `import fuzzgauge` costs a target or a test suite nothing.
_HOMES = {
    "._api.replay": ("Replay", "replay"),
    "._api.report": ("report",),
    "._api.run": ("run",),
    "._api.export": ("Export", "export"),
    "._api.init": ("init",),
    "._api.sample": ("Sample", "sample"),
    "._api.schema": ("schema",),
    "._api.measure": ("Measurement", "measure"),
    "._api.record": ("record",),
    "._api.calibrate": ("Calibration", "calibrate"),
    "._api.plan": ("Plan", "plan"),
    "._api.fit": ("Fit", "fit"),
    "._errors": ("SetupError",),
    "._figures.results": ("Finding", "Report"),
    ".stats": ("Estimate",),
}
_PORTABLE = ("._api.record", "._errors", "._figures.results", ".stats")  # these work on Windows too


def discard() -> NoReturn:
    """Call this in a target, check or factory to have the current input counted as no test."""
    from ._values.recipes import Discard

    raise Discard("fuzzgauge.discard() was called outside a campaign")


def _unsupported(*_args: object, **_keywords: object) -> None:
    from ._platform import require_fork

    require_fork()


def _public(home: str, name: str) -> Any:
    from ._platform import can_fork

    if home not in _PORTABLE and not can_fork():
        return _unsupported  # so that the import succeeds, and the call says why it cannot
    return getattr(importlib.import_module(home, __name__), name)


def __getattr__(name: str) -> Any:
    if name in ("stats", "make"):
        return importlib.import_module(f".{name}", __name__)
    for home, names in _HOMES.items():
        if name in names:
            return _public(home, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
