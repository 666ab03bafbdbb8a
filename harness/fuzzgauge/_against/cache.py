"""Where other versions are unpacked or installed. A folder there is whole, or is not there."""

from __future__ import annotations

import contextlib
import hashlib
import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from .._errors import SetupError
from .._guard.scratch import remove
from .._probes.compiler import cache_folder

_MOST_KEPT, _IN_USE_SECONDS = 20, 7 * 86_400  # beyond so many, those unused for so long are deleted


def digest_of(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:24]


def cached(key: str, fill: Callable[[Path], object]) -> Path:
    root = cache_folder().with_name("fuzzgauge.versions")
    try:
        root.mkdir(0o700, parents=True, exist_ok=True)
        if not (root / key).is_dir():
            _prune(root)
            draft = Path(tempfile.mkdtemp(dir=root, prefix="draft-"))
            try:
                fill(draft)
                with contextlib.suppress(OSError):  # another run may have been quicker
                    draft.rename(root / key)
            finally:
                remove(str(draft))
        os.utime(root / key)
    except OSError as error:
        cause = f"the other version cannot be kept here: {error.strerror}. XDG_CACHE_HOME names another place"
        raise SetupError(cause, root) from None
    return (root / key).resolve()


def _prune(root: Path) -> None:
    with contextlib.suppress(OSError):
        for folder in sorted(root.iterdir(), key=os.path.getmtime)[:-_MOST_KEPT]:
            if time.time() - os.path.getmtime(folder) > _IN_USE_SECONDS:
                remove(str(folder))
