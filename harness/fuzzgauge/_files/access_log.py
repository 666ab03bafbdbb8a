"""Streams the requests of an access log. Client addresses are never read."""

from __future__ import annotations

import codecs
import gzip
import io
import json
import re
import zlib
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from .._errors import SetupError
from .._wording import counted

Logged = tuple[int, str, str, int]  # the line, the method, the path with its query, and the status or 0

_LONGEST_LINE = 2**16
# As the common and combined formats have it, and those of uvicorn, gunicorn and the frameworks' own servers.
_REQUEST = re.compile(r'(?:^|[" ])([A-Z]{3,7}) ((?:/|https?://).*?) HTTP/[\d.]+"?(?: +(\d{3})\b)?')
_STATUS = re.compile(r"\s*([0-9]{3})\b")  # also as `200.0` or `200 OK`
_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_ORIGIN = re.compile(r"https?://[^/?]*/?")
_METHODS = ("method", "requestmethod", "httpmethod", "verb")
_TARGETS = ("requesturi", "uri", "requesturl", "url", "path", "requestpath", "target")
_QUERIES = ("query", "querystring", "args", "requestquery")
_STATUSES = ("status", "statuscode", "responsestatus", "httpstatus", "downstreamstatus")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def _flat(record: Any, depth: int = 3) -> dict[str, Any]:
    """By the last word of each key, however it is spelled. An outer one wins."""
    found: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, dict) and depth and "header" not in key.lower():
            found = _flat(value, depth - 1) | found
        else:
            found[re.sub(r"[_-]", "", key.rpartition(".")[2]).lower()] = value
    return found


def _of_json(text: str) -> tuple[str, str, Any] | None:
    fields = _flat(json.loads(text))
    status = next((fields[key] for key in _STATUSES if key in fields), None)
    method, target, query = (
        next((fields[k] for k in keys if isinstance(fields.get(k), str)), "") for keys in (_METHODS, _TARGETS, _QUERIES)
    )
    if method and target:
        return (
            method.strip().upper(),
            target + f"?{query.lstrip('?')}" * (query not in ("", "-") and "?" not in target),
            status,
        )
    matches = (_REQUEST.search(_COLOUR.sub("", value)) for value in fields.values() if isinstance(value, str))
    return next(((match[1], match[2], match[3] or status) for match in matches if match), None)


class AccessLog:
    def __init__(self, path: Path, encoding: str | None = None) -> None:
        self.path, self._encoding = path, encoding
        self.skipped: Counter[str] = Counter()  # lines, by why
        self._first: dict[str, int] = {}
        self._damage = ""

    def skip(self, why: str, line: int) -> None:
        self.skipped[why] += 1
        self._first.setdefault(why, line)

    def notices(self) -> list[str]:
        reasons = [f"{n:,} {why} (first on line {self._first[why]:,})" for why, n in self.skipped.most_common()]
        skipped = f"Skipped {counted(self.skipped.total(), 'line')}: {'; '.join(reasons)}." if reasons else ""
        return list(filter(None, [skipped, self._damage]))

    def _text(self, raw: Any) -> IO[str]:
        stream = gzip.GzipFile(fileobj=raw) if raw.peek(2).startswith(b"\x1f\x8b") else raw
        head = stream.peek(4)[:4]
        name = next((name for mark, name in _MARKS.items() if head.startswith(mark)), self._encoding)
        name = name or {(False, True): "utf-16-le", (True, False): "utf-16-be"}.get(
            (head[:1] == b"\0", head[1:2] == b"\0")
        )
        return io.TextIOWrapper(stream, name or "utf-8-sig", errors="replace")

    def _lines(self) -> Iterator[tuple[int, str]]:
        number = 0
        try:
            with open(self.path, "rb") as raw, self._text(raw) as file:
                while line := file.readline(_LONGEST_LINE):
                    number += 1
                    if len(line) < _LONGEST_LINE:
                        yield number, line
                        continue
                    self.skip("too long", number)
                    while line and not line.endswith("\n"):
                        line = file.readline(_LONGEST_LINE)
        except (EOFError, zlib.error, gzip.BadGzipFile):
            self._damage = (
                f"The compressed file is cut short or damaged after line {number:,}, so the rest is not counted."
            )
        except LookupError:
            raise SetupError(
                f"unknown encoding `{self._encoding}`; use a name such as utf-8 or latin-1", self.path
            ) from None
        except OSError as error:
            raise SetupError(f"cannot read the file: {error.strerror or error}", self.path) from None

    def __iter__(self) -> Iterator[Logged]:
        """Raises SetupError at the end if no line was a request."""
        has_any, search = False, _REQUEST.search
        for number, line in self._lines():
            if "{" in line[:3]:
                try:
                    found: Any = _of_json(line.strip("\ufeff \t\r\n"))
                except (ValueError, RecursionError, AttributeError):
                    self.skip("with broken JSON", number)
                    continue
            else:
                match = search(_COLOUR.sub("", line) if "\x1b" in line else line)
                found = match and match.groups()
            if not found:
                if not line.isspace():
                    self.skip("with no request", number)
                continue
            method, target, status = found
            target = target if target[0] == "/" else _ORIGIN.sub("/", target, 1)
            has_any = True
            yield (
                number,
                method,
                target.replace("\\x", "%"),
                int(code[1]) if (code := _STATUS.match(str(status))) else 0,
            )
        if not has_any:
            cause = 'no line holds a request, such as `"GET /items HTTP/1.1" 200`, or JSON with a method and a path'
            raise SetupError(" ".join([f"{cause}.", *self.notices()]), self.path, 1)
