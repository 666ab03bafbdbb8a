from urllib.parse import parse_qsl, unquote, urlsplit

from furl import furl


def url_reads_back(base: str, segments: list[str], params: list[tuple[str, str]]) -> None:
    """A URL extended with segments and parameters reads back the same in furl and in urllib."""
    url = furl(base)
    if segments:
        url.path.add(list(segments))
    url.add(args=list(params))
    text = url.url
    assert furl(text).url == text, text

    before, after = urlsplit(base), urlsplit(text)
    assert (after.scheme, after.hostname) == (before.scheme, before.hostname), text
    assert url.port == before.port or before.port is None, text
    if segments:
        assert [unquote(part) for part in after.path.split("/")[-len(segments) :]] == segments, text
    expected = parse_qsl(before.query, keep_blank_values=True) + params
    assert parse_qsl(after.query, keep_blank_values=True) == expected, text
