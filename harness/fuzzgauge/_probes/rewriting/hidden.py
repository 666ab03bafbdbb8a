"""Hidden locals: variables for probes, quicker than any other place, which `locals()` and `f_locals` do not show.

CPython 3.11 fills that dict one variable at a time, and deletes the name of each that is unbound. So all our locals get
the same name, and the last of them is never bound, which deletes that name again. A tracer that reads the dict makes
CPython copy it back, which unbinds the others; every probe must survive that. Other versions of Python get probes
without locals.
"""

from __future__ import annotations

import ast
import sys
from types import CodeType

_PREFIX = ".probe"  # no identifier, so it cannot clash
_COUNTS_LOCALS = ("co_varnames", "co_nlocals")  # these still show hidden locals, so a module that names them gets none


def can_hide(source: str) -> bool:
    return sys.version_info < (3, 12) and not any(word in source for word in _COUNTS_LOCALS)


def local_name(purpose: str) -> str:
    return f"{_PREFIX} {purpose}"


def last_local() -> ast.stmt:
    """The statement that declares the last, never bound local. It must end each function with hidden locals."""
    return ast.If(ast.Constant(False), [ast.Delete([ast.Name(local_name("last"), ast.Del())])], [])


def with_locals_hidden(code: CodeType) -> CodeType:
    """The compiled code, nested code included, with all hidden locals given the one name."""
    constants = tuple(with_locals_hidden(item) if isinstance(item, CodeType) else item for item in code.co_consts)
    names = tuple(_PREFIX if name.startswith(_PREFIX) else name for name in code.co_varnames)
    if names.count(_PREFIX) == 1 and not code.co_cellvars and not code.co_freevars:
        names = names[:-1]  # there is nothing to hide, and no slot follows
    return code.replace(co_consts=constants, co_varnames=names, co_nlocals=len(names))
