"""Compiles a module with probes, and keeps the result in the user's cache, never in `__pycache__`."""

from __future__ import annotations

import ast
import contextlib
import hashlib
import marshal
import os
import sys
import warnings
from collections.abc import Sequence
from functools import cache
from importlib.util import decode_source
from pathlib import Path
from types import CodeType

from .constants import harvest
from .rewrite import Rewriter
from .table import Comparison, Criterion, ModuleTable

_MOST_CACHED = 2000


@cache
def _own_version() -> bytes:
    return sys.version.encode() + b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))


def _cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "fuzzgauge"


def compile_with_probes(module: str, path: str, base: int, spared: Sequence[int] = ()) -> tuple[CodeType, ModuleTable]:
    """The module's counters start at the slot `base`. The functions around the `spared` lines get no probes."""
    source = Path(path).read_bytes()
    settings = ascii((module, path, base, list(spared), sys.flags.optimize))
    key = hashlib.sha256(_own_version() + settings.encode() + source)
    cached = _cache_folder() / key.hexdigest()[:32]
    with contextlib.suppress(OSError, EOFError, ValueError, TypeError):
        code, size, criteria, comparisons, functions, *constants = marshal.loads(cached.read_bytes())
        rows = {slot: Criterion._make(row) for slot, row in criteria.items()}
        compared = list(map(Comparison._make, comparisons))
        return code, ModuleTable(module, path, base, size, rows, functions, compared, *constants)

    table = ModuleTable(module, path, base)
    with warnings.catch_warnings(action="ignore"):
        tree = ast.parse(source, path)
        harvest(tree, table)
        limit = sys.getrecursionlimit()
        sys.setrecursionlimit(max(limit, 5000))  # a long elif chain is a deep tree
        try:
            code = compile(Rewriter(table, decode_source(source), spared).visit(tree), path, "exec", dont_inherit=True)
        finally:
            sys.setrecursionlimit(limit)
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
