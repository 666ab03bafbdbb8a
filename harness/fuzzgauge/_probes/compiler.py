"""Compiles a module with probes, and keeps the result in the user's cache, never in `__pycache__`."""

from __future__ import annotations

import ast
import contextlib
import hashlib
import marshal
import os
import sys
import warnings
from collections.abc import Iterator
from functools import cache
from importlib.util import decode_source
from pathlib import Path
from types import CodeType

from .constants import harvest
from .rewriting.functions import Places, Replayer, Rewriter
from .rewriting.hidden import with_locals_hidden
from .rewriting.nodes import copied
from .table import Comparison, Criterion, Lines, ModuleTable

USUAL = Lines()
_MOST_CACHED = 2000  # modules; beyond that, the older half is deleted
_DEEPEST = 8000  # the recursion limit while compiling
_KEY_LENGTH = 32  # hex digits in the name of a cached file


@cache
def _own_version() -> bytes:
    """Changes with Python and with this package's source, either of which makes cached code stale."""
    return sys.version.encode() + b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "fuzzgauge"


@contextlib.contextmanager
def compiling() -> Iterator[None]:
    """Silences warnings, and raises the recursion limit, since a long elif chain is a deep tree."""
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(max(limit, _DEEPEST))
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        sys.setrecursionlimit(limit)


def compile_plainly(source: bytes | ast.Module, path: str) -> CodeType:
    code: CodeType = compile(source, path, "exec", dont_inherit=True)
    return code


def places_of(table: ModuleTable, source: bytes, lines: Lines) -> Places:
    """The slot that `compile_with_probes` gave each probe of this table, by the probe's place in the source."""
    rewriter = Rewriter(ModuleTable(table.module, table.path, table.base), decode_source(source), lines)
    rewriter.visit(ast.parse(source, table.path))
    return rewriter.places


def compile_again(tree: ast.Module, path: str, source: bytes, lines: Lines, places: Places, spare: int) -> CodeType:
    """Compiles another tool's version of the module's tree, with the probes in the same slots. See `Replayer`."""
    replayer = Replayer(decode_source(source), lines, places, spare)
    return with_locals_hidden(compile_plainly(replayer.visit(copied(tree)), path))


def compile_with_probes(module: str, path: str, base: int, lines: Lines = USUAL) -> tuple[CodeType, ModuleTable]:
    """The code of the module's file with probes, and the table of what they count.

    Its slots start at `base`.
    """
    source = Path(path).read_bytes()
    settings = ascii((module, path, base, lines, sys.flags.optimize))
    key = hashlib.sha256(_own_version() + settings.encode() + source)
    cached = cache_folder() / key.hexdigest()[:_KEY_LENGTH]
    with contextlib.suppress(OSError, EOFError, ValueError, TypeError):  # a missing or damaged file is made anew
        code, size, criteria, comparisons, functions, *constants = marshal.loads(cached.read_bytes())
        rows = {slot: Criterion._make(row) for slot, row in criteria.items()}
        compared = list(map(Comparison._make, comparisons))
        return code, ModuleTable(module, path, base, size, rows, functions, compared, *constants)

    table = ModuleTable(module, path, base)
    with compiling():
        tree = ast.parse(source, path)
        harvest(tree, table)
        code = with_locals_hidden(compile_plainly(Rewriter(table, decode_source(source), lines).visit(tree), path))
    plain = {slot: tuple(row) for slot, row in table.criteria.items()}, list(map(tuple, table.comparisons))
    with contextlib.suppress(OSError):  # a cache that cannot be written only costs time
        constants = [table.words, table.numbers, table.patterns]
        _save(cached, marshal.dumps((code, table.size, *plain, table.functions, *constants)))
    return code, table


def _save(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
    draft = path.with_suffix(f".{os.getpid()}")
    draft.write_bytes(data)
    draft.replace(path)
    if len(files := os.listdir(path.parent)) > _MOST_CACHED:
        for old in sorted((path.parent / name for name in files), key=os.path.getmtime)[: _MOST_CACHED // 2]:
            old.unlink()
