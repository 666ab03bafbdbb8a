from collections.abc import Sequence

from dictdiffer import diff, patch

Pairs = Sequence[tuple[str | int, object]]


def _build(node: object) -> object:
    if isinstance(node, list):
        return [_build(item) for item in node]
    if isinstance(node, dict):
        return set(node["members"]) if "members" in node else {key: _build(item) for key, item in node["pairs"]}
    # Rounded so that unequal floats differ by more than diff's tolerance.
    return round(node, 6) if isinstance(node, float) else node


def diff_then_patch(first: Pairs, second: Pairs, expand: bool, dot_notation: bool) -> None:
    """A diff patches the first document into the second."""
    before, after = _build({"pairs": first}), _build({"pairs": second})
    changes = list(diff(before, after, expand=expand, dot_notation=dot_notation))
    assert patch(changes, before) == after, changes
