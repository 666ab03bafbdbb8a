"""Defaults from `[tool.fuzzgauge]` in the nearest pyproject.toml."""

from __future__ import annotations

import re
import tomllib
from pathlib import Path
from typing import Any

from .._errors import SetupError, suggestion
from .._files.text import read_text

BUDGET = ("time", "tests", "until", "plateau")
_OUR_NAME = r"(?i)fuzz[-_]?gauge"  # with its likely misspellings
OF_PACKAGES = ("include", "exclude", "known", "strict")
_PATHS = ("out", "junit")
# The types that each key takes, and an example.
_KEYS: dict[str, tuple[tuple[type, ...], str]] = {
    "time": ((str, int, float), '"5m"'),
    "tests": ((int,), "100_000"),
    "until": ((float, int), "1e-5"),
    "plateau": ((str, int, float), '"30s"'),
    "stages": ((list, str), '["use", "search"]'),
    "seed": ((int,), "1"),
    "jobs": ((int,), "2"),
    "engine": ((str,), '"builtin"'),
    "out": ((str,), '"build/fuzz"'),
    "junit": ((str,), '"build/fuzz.xml"'),
    "include": ((list,), '["mypackage.parsing"]'),
    "exclude": ((list,), '["mypackage.cli", "send_*"]'),
    "known": ((list,), '["f3a91c07"]'),
    "strict": ((bool,), "true"),
}


def _refuse_misspelt_table(document: dict[str, Any], path: Path) -> None:
    """Such as [fuzzgauge], [tools.fuzzgauge] or [tool.fuzz-gauge]."""
    parents = {"": document} | {f"{key}.": value for key, value in document.items() if key.lower() in ("tool", "tools")}
    for parent, tables in parents.items():
        if not isinstance(tables, dict):
            continue
        for name in tables:
            if re.fullmatch(_OUR_NAME, name) and parent + name != "tool.fuzzgauge":
                raise SetupError(f"[{parent}{name}] would be ignored; write [tool.fuzzgauge]", path)


def _table(path: Path) -> tuple[object, str]:
    """Our table, and the file's text. A file that never mentions fuzzgauge is not parsed, so it may be broken."""
    try:
        content = path.read_bytes().replace(b"\0", b"")  # so that the name is found in UTF-16 too
        if not re.search(_OUR_NAME.encode(), content):
            return {}, ""
    except OSError as error:
        raise SetupError(f"cannot read the file: {error.strerror}", path) from None
    text = read_text(path)
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise SetupError(f"this is not valid TOML: {error}", path) from None
    _refuse_misspelt_table(document, path)
    tools = document.get("tool")
    return tools.get("fuzzgauge", {}) if isinstance(tools, dict) else {}, text


def _line(text: str, key: str) -> int | None:
    """The number of the line that sets `key` in our table, if it can be found."""
    found = re.search(rf"""(?m)^\s*\[tool\.fuzzgauge\](?s:.*?)^[ \t]*["']?{re.escape(key)}["']?[ \t]*=""", text)
    return text.count("\n", 0, found.end()) + 1 if found else None


def _value(key: str, value: Any, folder: Path) -> Any:
    from .._api.run import RunOptions, check

    if key not in _KEYS:
        raise SetupError(f"there is no key `{key}`{suggestion(key, _KEYS)}")
    types, example = _KEYS[key]
    if types == (int,) and isinstance(value, float) and value.is_integer():  # 1e6
        value = int(value)
    odd_items = isinstance(value, list) and not all(isinstance(item, str) for item in value)
    if type(value) not in types or (value in ("", []) and key not in OF_PACKAGES) or odd_items:
        raise SetupError(f"`{key}` cannot be {value!r:.60}; write something like {key} = {example}")
    if key in OF_PACKAGES:
        return value
    if key in _PATHS:
        if not value.isprintable() or "\\" in value:
            raise SetupError(f"`{key}` cannot be {value!r:.60}; write the path with forward slashes")
        return folder / Path(value).expanduser()
    try:
        check(RunOptions(**{key: value}))
    except SetupError as error:
        raise SetupError(error.cause.replace(f"--{key}", f"`{key}`")) from None
    return value


def read_settings(start: Path | None = None) -> dict[str, Any]:
    """Checked values by key. The search goes up from `start`, or from the working directory."""
    start = start or Path.cwd()
    candidates = (folder / "pyproject.toml" for folder in (start, *start.parents))
    path = next(filter(Path.is_file, candidates), None)
    if path is None:
        return {}
    table, text = _table(path)
    if not isinstance(table, dict):
        raise SetupError("`tool.fuzzgauge` must be one table: write [tool.fuzzgauge], then a key a line", path)
    settings = {}
    for key, value in table.items():
        try:
            settings[key] = _value(key, value, path.parent)
        except SetupError as error:
            raise SetupError(f"[tool.fuzzgauge]: {error.cause}", path, _line(text, key)) from None
    return settings


def with_defaults(flags: dict[str, Any], settings: dict[str, Any]) -> dict[str, Any]:
    """The flags that were given, and the settings for the rest. `out` and those of packages are left out.

    One budget flag replaces the file's whole budget, or its `time` would silently cut `--tests` short.
    """
    given = {key: value for key, value in flags.items() if value is not None}
    dropped = ("out", *OF_PACKAGES, *(BUDGET if given.keys() & BUDGET else ()))
    return {key: value for key, value in settings.items() if key not in dropped} | given
