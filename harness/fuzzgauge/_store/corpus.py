"""Inputs as text, in the campaign file and in a corpus folder."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .._errors import SetupError
from .._files.text import read_text
from .._profile.model import Input, Profile
from .._values.literal import literal, parse
from .._values.recipes import OMITTED

FORMAT = 1
SUFFIX = ".fuzz"
_HEADER = re.compile(r"#\s*fuzzgauge input, format (\d{1,9})\s*")
_MOST_BYTES = 2**26  # of one test's file
_KEY_DIGITS, _NAME_DIGITS = 16, 8  # of an input's hash: in the campaign file, and in a file name

Named = dict[str, Any]  # an input by argument name, which outlives a change in the order or number of arguments


def named(profile: Profile, values: Input) -> Named:
    return {label: value for label, value in zip(profile.labels, values) if value is not OMITTED}


def to_text(profile: Profile, values: Input) -> str:
    return literal(named(profile, values))


def from_text(text: str, store: Path) -> Named:
    """Reads what `to_text` wrote. `store` is the file to blame if the text is damaged."""
    try:
        inputs = parse(text)
        if not isinstance(inputs, dict):
            raise ValueError("not a mapping")
    except ValueError as error:
        raise SetupError(
            f"the campaign file is damaged: a stored input is {error}. It was left as it is", store
        ) from None
    return inputs


def key_of(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:_KEY_DIGITS]


def write_test(folder: Path, stem: str, inputs: Named, comment: str) -> Path:
    """Saves an input in the folder, and returns the file. Its name follows from the input, so a repeat adds no file."""
    spelled = {name if re.fullmatch(r"[\w()]+", name) else repr(name): value for name, value in inputs.items()}
    body = "".join(f"{name} = {literal(value)}\n" for name, value in spelled.items())
    path = folder / f"{stem}-{key_of(body)[:_NAME_DIGITS]}{SUFFIX}"
    folder.mkdir(parents=True, exist_ok=True)
    path.write_text(f"# fuzzgauge input, format {FORMAT}\n# {ascii(comment)[1:-1]}\n{body}", encoding="utf-8")
    return path


def read_test(path: Path) -> Named:
    lines = [
        (number, line.strip())
        for number, line in enumerate(read_text(path, limit=_MOST_BYTES).split("\n"), 1)
        if line.strip()
    ]
    header = _HEADER.fullmatch(lines[0][1]) if lines else None
    if not header:
        raise SetupError(f"a {SUFFIX} file starts with `# fuzzgauge input, format {FORMAT}`", path, 1)
    if int(header[1]) > FORMAT:
        raise SetupError(f"format {header[1]} needs a newer fuzzgauge; this one reads {FORMAT}", path, lines[0][0])
    inputs: Named = {}
    for number, line in lines:
        if line.startswith("#"):
            continue
        match = re.fullmatch(r"""([\w()]+|'[^']*'|"[^"]*")\s*=(.*)""", line, re.DOTALL)
        if not match:
            raise SetupError("expected `name = value`, with a Python literal on one line", path, number)
        if (name := match[1].strip("'\"")) in inputs:
            raise SetupError(f"`{name}` is given twice", path, number)
        try:
            inputs[name] = parse(match[2])
        except ValueError as error:
            raise SetupError(f"the value of `{name}` is {error}", path, number) from None
    return inputs


def _content(path: Path, of_libfuzzer: bool) -> dict[str, Any] | bytes:
    """To libFuzzer, a file's name means nothing."""
    if path.suffix.lower() == SUFFIX and (not of_libfuzzer or b"# fuzzgauge" in path.read_bytes()[:100]):
        return read_test(path)
    return path.read_bytes()


def read_corpus(
    folder: Path, may_be_file: bool = False, of_libfuzzer: bool = False
) -> Iterator[tuple[Path, Named | bytes]]:
    """Each test with its file.

    A file without our suffix is the raw content of one argument. Only libFuzzer reads hidden ones.
    """
    try:
        if may_be_file:
            yield folder, _content(folder, of_libfuzzer=True)
            return
        if folder.exists() and not folder.is_dir():
            raise SetupError("`corpus` must name a folder", folder)
        for path in sorted(folder.rglob("*")):
            parts = (path.parent if of_libfuzzer else path).relative_to(folder).parts
            if path.is_file() and not any(part.startswith(".") for part in parts):
                if path.stat().st_size > _MOST_BYTES:
                    raise SetupError(f"larger than the limit of {_MOST_BYTES >> 20} MiB for a test", path)
                yield path, _content(path, of_libfuzzer)
    except OSError as error:
        raise SetupError(f"cannot read the corpus: {error.strerror}", error.filename or folder) from None
