"""Reads a harness's command line as libFuzzer would."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._errors import SetupError, suggestion

FLAG = re.compile(r"-([a-z][a-z0-9_]+)=(.*)", re.DOTALL)
_NUMBERS = ("runs", "max_len", "max_total_time", "seed", "timeout", "rss_limit_mb")
_TEXTS = ("dict", "artifact_prefix")
_OF_REPLAYS = ("max_len", "timeout", "rss_limit_mb")  # these decide whether an input fails
_MOST = 2**32
_INSTEAD = dict.fromkeys(("jobs", "workers", "fork"), " (use --jobs)")


@dataclass(frozen=True)
class Flags:
    """None stands for a flag that was not given."""

    runs: int | None = None
    max_len: int | None = None
    max_total_time: int | None = None
    seed: int | None = None
    timeout: int | None = None
    rss_limit_mb: int | None = None
    dict: Path | None = None
    artifact_prefix: str | None = None
    folders: tuple[Path, ...] = ()  # the first is added to
    files: tuple[Path, ...] = ()
    notices: tuple[str, ...] = ()

    @property
    def only_replays(self) -> bool:
        return bool(self.files) and not self.folders


def _number(name: str, text: str) -> int | None:
    if not re.fullmatch(r"-?[0-9]{1,10}", text) or not -1 <= int(text) < _MOST:
        raise SetupError(f"-{name} takes a whole number from 0 to {_MOST - 1}, not `{text}`")
    is_unset = int(text) < 0 or (not int(text) and name in ("max_len", "max_total_time", "seed"))
    return None if is_unset else int(text)


def read_flags(words: Sequence[str], folder: str = "", with_paths: bool = True) -> Flags:
    """The last of two flags counts. Words that begin with two dashes are the harness's own."""
    found: dict[str, Any] = {}
    ignored, paths = {}, []
    for word in words:
        name, _, text = word[1:].removeprefix("atheris_").partition("=")
        if not word.startswith("-"):
            paths += [Path(folder, word)] * with_paths
        elif FLAG.fullmatch(word) and name in _NUMBERS:
            found[name] = _number(name, text)
        elif FLAG.fullmatch(word) and name in _TEXTS:
            found[name] = Path(folder, text) if name == "dict" else str(Path(folder, f"{text}x"))[:-1]
        elif not word.startswith("--"):
            close = suggestion(name, (*_NUMBERS, *_TEXTS))
            ignored[word] = _INSTEAD.get(name) or (f" ({close[2:]})" if "mean" in close else "")
    for path in paths:
        if not path.exists():
            raise SetupError("there is no such corpus folder or input file", path)
    listed = ", ".join(word + advice for word, advice in ignored.items())
    return Flags(
        **found,
        folders=tuple(path for path in paths if path.is_dir()),
        files=tuple(path for path in paths if not path.is_dir()),
        notices=(f"These libFuzzer flags have no effect here: {listed}.",) if ignored else (),
    )


def for_replays(typed: Sequence[str], flags: Flags, folder: str) -> list[str]:
    """The words without which a finding may not show again: the limits, and the harness's own."""
    paths = {*flags.folders, *flags.files}
    return [
        word
        for word in typed
        if Path(folder, word) not in paths and (not (flag := FLAG.fullmatch(word)) or flag[1] in _OF_REPLAYS)
    ]
