"""fuzzgauge's own readers as targets. Whatever a file holds, they may only answer with SetupError."""

import contextlib
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from fuzzgauge._profile.document import parse_document
from fuzzgauge._profile.draft import Draft
from fuzzgauge._profile.model import Profile
from fuzzgauge._profile.subject import Signature
from fuzzgauge._store.corpus import read_test
from fuzzgauge._targets.kinds import assemble, with_kind
from fuzzgauge._usage.log import CallLog
from fuzzgauge._values.literal import literal, parse

LOGGED = """
target: shop:order
inputs:
  count: {int: [0, 99]}
  price: {choice: [{float: [0, 999]}, {decimal: [0, 999]}, null]}
  day: {choice: [{date: [2020-01-01, 2030-01-01]}, {timedelta: [0, 9d]}, {bool: 0.5}]}
  tags: {choice: [{list: {tuple: [{text: [0, 9]}]}}, {bytes: 2}]}
"""


@contextlib.contextmanager
def _file(name: str, content: bytes) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, name)).write_bytes(content)
        yield path


def load_profile(text: str) -> Profile:
    """Nothing that the profile names is imported or run."""
    draft = with_kind(Draft(parse_document(text, "fuzzed.yaml"), Path(__file__).parent, "fuzzed"))
    return assemble(draft, Signature(methods={kind.name: Signature() for kind in draft.classes}))


def read_corpus_file(body: str) -> None:
    with _file("test.fuzz", f"# fuzzgauge input, format 1\n{body}".encode()) as path:
        text = literal(read_test(path))
    assert literal(parse(text)) == text


@cache
def _logged_profile() -> Profile:
    return load_profile(LOGGED)


def read_log(text: str, encoding: str) -> int:
    with _file("calls", text.encode(encoding, "replace")) as path:
        return sum(1 for _ in CallLog(path, None, _logged_profile(), Signature()))
