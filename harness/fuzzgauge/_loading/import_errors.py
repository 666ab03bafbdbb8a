"""Words for what went wrong while the named code was imported."""

from __future__ import annotations

import os
import pkgutil
import sys
import traceback
from collections.abc import Iterable

from .._errors import suggestion
from .._paths import PACKAGE
from .search_path import STANDARD, modules_in

_MACHINERY = (PACKAGE, os.path.join(STANDARD, "importlib"), os.path.join(STANDARD, "ast.py"))


def _places(error: BaseException) -> list[str]:
    """The lines of the user's code through which it came, the innermost last."""
    lines = [(frame.f_code.co_filename, line) for frame, line in traceback.walk_tb(error.__traceback__)]
    if isinstance(error, SyntaxError) and error.filename and error.lineno:
        lines.append((error.filename, error.lineno))
    return [f"{file}:{line}" for file, line in lines if not file.startswith(_MACHINERY) and os.path.exists(file)]


def _itself(error: BaseException) -> str:
    try:
        message = error.msg if isinstance(error, SyntaxError) else str(error)
    except Exception:
        message = "(it cannot be printed)"
    places = _places(error)
    return f"{type(error).__name__}: {message}" + (f" ({places[-1]})" if places else "")


def _with_cause(error: BaseException) -> str:
    return _itself(error) + (f", caused by {_itself(error.__cause__)}" if error.__cause__ else "")


def of_import(module: str, error: BaseException, folders: Iterable[str]) -> str:
    missing = error.name if type(error) is ModuleNotFoundError else None
    if not missing or not f"{module}.".startswith(f"{missing}.") or _places(error):
        return f"importing `{module}` raised {_with_cause(error)}"
    package, _, last = missing.rpartition(".")
    if not package:
        beside = [name for folder in folders for name in modules_in(folder)]
        places = f"it is not beside the profile, in the working directory or installed for {sys.executable}"
        return f"no module `{missing}`: {places}{suggestion(missing, [*beside, *sys.stdlib_module_names])}"
    names = getattr(sys.modules.get(package), "__dict__", {})
    if "__path__" not in names:
        return f"no module `{missing}`: `{package}` ({names.get('__file__', 'built in')}) is no package"
    inside = [found.name for found in pkgutil.iter_modules(names["__path__"])]
    return f"no module `{missing}`: it is not in {', '.join(names['__path__'])}{suggestion(last, inside)}"


def of_attribute(owner: object, owners_name: str, attribute: str, error: BaseException) -> str:
    """A module's `__getattr__` may import on demand, and fail at that."""
    if isinstance(error, AttributeError) and error.name in (attribute, None) and not error.__cause__:
        public = [other for other in dir(owner) if not other.startswith("_")]
        return f"`{owners_name}` has no `{attribute}`{suggestion(attribute, public)}"
    return f"getting `{owners_name}.{attribute}` raised {_with_cause(error)}"
