import os

os.environ["YARL_NO_EXTENSIONS"] = "1"  # The pure Python quoter can be given coverage probes.

from yarl import URL


def parts_survive_printing(
    scheme: str,
    login: tuple[str, str | None] | None,
    host: str,
    port: int | None,
    segments: list[str],
    query: list[tuple[str, str]],
    fragment: str,
) -> None:
    """A URL built from parts, printed and parsed again, has those parts."""
    user, password = login or (None, None)
    path = "/" + "/".join(segments)
    built = URL.build(
        scheme=scheme, user=user, password=password, host=host, port=port, path=path, query=query, fragment=fragment
    )
    url = URL(str(built))
    assert (url.scheme, url.host, url.port) == (scheme, built.host, built.port), url
    assert port is None or url.port == port, url
    assert (url.user, url.password) == (user, password), url
    assert list(url.query.items()) == query, url
    assert url.fragment == fragment, url
    if not {".", ".."} & set(path.split("/")):  # Dot segments are resolved.
        assert url.path == path, url
