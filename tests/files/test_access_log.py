import gzip
import json

import pytest

from fuzzgauge import SetupError
from fuzzgauge._files.access_log import AccessLog

LINES = [
    '203.0.113.9 - ann [10/Oct/2026:13:55:36 -0700] "GET /a?b=1 HTTP/1.0" 500 2326',
    '203.0.113.9 - - [10/Oct/2026:13:55:36 +0000] "GET /a?b=1 HTTP/2.0" 500 - "http://x.invalid/" "POST /c HTTP/1.1"',
    '\x1b[32mINFO\x1b[0m:     203.0.113.9:5 - "\x1b[1mGET /a?b=1 HTTP/1.1\x1b[0m" \x1b[31m500 Internal Server Error',
    '"GET http://x.invalid/a?b=1 HTTP/1.1" 500',
    json.dumps({"method": "get", "path": "/a", "query": "b=1", "status_code": "500"}),
    json.dumps({"request": {"method": "GET", "uri": "/a?b=1", "headers": {"Path": "/c"}}, "status": 500}),
    json.dumps({"request": "GET /a?b=1 HTTP/1.1", "status": 500}),
]


@pytest.mark.parametrize(
    "pack", [str.encode, lambda text: gzip.compress(text.encode()), lambda text: text.encode("utf-16")]
)
def test_formats(tmp_path, pack):
    (path := tmp_path / "log").write_bytes(
        pack("\r\n".join([*LINES, "", "Started", '{"cut": ', "x" * 200_000, LINES[0]]))
    )
    log = AccessLog(path)
    assert [request[1:] for request in log] == [("GET", "/a?b=1", 500)] * (len(LINES) + 1)
    assert log.skipped == {"with no request": 1, "with broken JSON": 1, "too long": 1}


def test_a_cut_archive_says_so_and_another_file_is_an_error(tmp_path):
    (path := tmp_path / "log").write_bytes(gzip.compress("\n".join(LINES * 3000).encode())[:-40])
    log = AccessLog(path)
    assert list(log)
    assert "cut short" in log.notices()[-1]
    path.write_text("a,b\n1,2")
    with pytest.raises(SetupError, match="no line holds a request"):
        list(AccessLog(path))
