"""The oracle's source as one function, for a file that is to run without us."""

from __future__ import annotations

from ... import _oracle
from ..._targets.copying import as_function

# Each needs only earlier ones.
_MODULES = ("loop", "lazy", "equality", "intent", "rules", "jobs", "background", "standalone")
_OF_COMPARISONS = ("snapshot", "partings", "transcript")


def oracle_copy(name: str, compares: bool = False) -> str:
    """The function gives the class `Judge`."""
    ending = "Judge.Before = Before\nreturn Judge" if compares else "return Judge"
    return as_function(name, _oracle, _MODULES + _OF_COMPARISONS * compares, ending)
