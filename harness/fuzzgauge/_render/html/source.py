"""How the page shades the lines of the source, and links to them."""

from __future__ import annotations

import math

from ..._figures.page.source import SourceFile

_SHADES_BELOW_W = 3


def shade(tests: float | None, w: int) -> str:
    """The CSS class of a line: none without tests, s1 to s3 on a log scale below w, and s4 from w on."""
    if tests is None:
        return ""
    if tests >= w:
        return "s4"
    if tests < 1:
        return "s1" if tests else "none"
    return f"s{1 + int(_SHADES_BELOW_W * math.log(int(tests)) / math.log(w))}"


def count(tests: float | None, w: int) -> str:
    """What stands in the margin of a line. A tilde means near copies only."""
    if tests is None:
        return ""
    if tests >= w:
        return f"{w}+"
    return "~" if 0 < tests < 1 else str(int(tests))


def anchors(files: list[SourceFile]) -> dict[str, str]:
    """By FILE:LINE, the HTML id of each line that has a finding or a criterion that needs tests."""
    return {
        f"{file.name}:{number}": f"s{index}-{number}"
        for index, file in enumerate(files)
        for number, line in enumerate(file.lines, 1)
        if line.marks or line.findings
    }
