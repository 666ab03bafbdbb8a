from semver import VersionInfo


def _precedence(text: str) -> tuple:
    core, _, prerelease = text.partition("+")[0].partition("-")
    parts = [(0, int(part)) if part.isdigit() else (1, part) for part in prerelease.split(".")]
    return [int(part) for part in core.split(".")], not prerelease, parts


def order_follows_specification(left: str, right: str, same_core: bool, bump: str) -> None:
    """Versions print as parsed and compare as SemVer 2.0.0 says; bumping the core gives a later one."""
    if same_core:
        suffix = right.lstrip("0123456789.")
        right = left.partition("+")[0].partition("-")[0] + suffix
    a, b = VersionInfo.parse(left), VersionInfo.parse(right)
    assert (str(a), str(b)) == (left, right)
    x, y = _precedence(left), _precedence(right)
    assert a.compare(right) == (x > y) - (x < y), right
    assert (a < b, a == b, a >= b) == (x < y, x == y, x >= y), right
    assert a.match(f"<={right}") == (x <= y), right
    assert a != b or hash(a) == hash(b), right
    assert getattr(a, f"bump_{bump}")() > a
