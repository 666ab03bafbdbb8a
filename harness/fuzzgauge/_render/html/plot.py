"""Draws charts with pygal. They carry no colours: the page's style sheet gives those, for light and for dark."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import pygal
from markupsafe import Markup
from pygal.style import Style

Point = tuple[float, float]

_STYLE = Style(label_font_size=14, title_font_size=12)  # only to size the margins, with room for phones
_MOST_TICKS = 8
_UNUSED = {"defs", "title", "desc", ".background", ".tooltip-overlay", ".text-overlay"}


def compact(number: float) -> str:
    for size, suffix in ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")):
        if number >= size:
            return f"{number / size:.3g}{suffix}"
    return f"{number:.3g}"


@dataclass(frozen=True)
class Axis:
    title: str
    low: float
    high: float
    ticks: Sequence[float]
    show: Callable[[float], str] = compact
    log: bool = True

    def place(self, value: float) -> float:
        """From 0 to 1. What lies beyond an end, as 0 does on a log axis, is put at that end."""
        scale: Callable[[float], float] = math.log if self.log else float
        low, high = self.low, self.high
        return (scale(min(max(value, low), high)) - scale(low)) / (scale(high) - scale(low))

    def labels(self) -> list[dict[str, object]]:
        return [{"value": self.place(tick), "label": self.show(tick)} for tick in self.ticks]


def log_axis(title: str, low: float, high: float, show: Callable[[float], str] = compact) -> Axis:
    """It starts at a round number. A short one has ticks between the powers of ten too."""
    high = max(high, 2 * low)
    first, last = math.floor(math.log10(low) + 1e-9), math.floor(math.log10(high) + 1e-9)
    digits = (1, 1.5, 2, 3, 4, 6, 8) if high / low < 4 else (1, 2, 5) if high / low < 100 else (1,)
    steps = [digit * 10.0**power for power in range(first, last + 1) for digit in digits]
    low = max(step for step in steps if step <= low * (1 + 1e-8))
    ticks = [step for step in steps if low <= step <= high * (1 + 1e-8)]
    return Axis(title, low, high, ticks[:: -math.ceil(len(ticks) / _MOST_TICKS)][::-1], show)


def count_axis(title: str, high: int) -> Axis:
    step = next(s for power in range(20) for digit in (1, 2, 5) if 6 * (s := digit * 10**power) >= high)
    return Axis(title, 0, 1.04 * max(high, 1), range(0, high + 1, step), log=False)


@dataclass
class Chart:
    """`style` is the CSS classes of a mark, and a `label` puts it in the legend. Later marks lie on top."""

    title: str
    x: Axis
    y: Axis
    caption: str = ""
    legend: dict[str, str] = field(default_factory=dict)  # the style of each label
    _marks: list[tuple[str, list[Point]]] = field(default_factory=list)

    def _placed(self, points: Iterable[Point]) -> list[Point]:
        return [(self.x.place(x), self.y.place(y)) for x, y in points]

    def _add(self, style: str, placed: list[Point], label: str) -> None:
        if placed:
            self._marks.append((style, placed))
            if label:
                self.legend[label] = style

    def line(self, style: str, points: Iterable[Point], label: str = "") -> None:
        """It ends where it leaves the chart, since a line along the edge would show values that are not there."""
        points, floor = list(points), self.y.low
        inside = [i for i, (_, y) in enumerate(points) if y >= floor]
        if inside:
            self._add(f"stroke {style}", self._placed(points[max(0, inside[0] - 1) : inside[-1] + 2]), label)

    def band(self, style: str, upper: Sequence[Point], lower: Sequence[Point], label: str = "") -> None:
        self._add(f"area {style}", self._placed([*upper, *reversed(lower)]), label)

    def dots(self, style: str, points: Iterable[Point], label: str = "") -> None:
        self._add(f"spot {style}", self._placed(points), label)

    def at_most(self, style: str, point: Point, label: str = "") -> None:
        """An upper bound: a hollow triangle that hangs from it."""
        ((x, y),) = self._placed([point])
        self._add(f"bound {style}", [(x - 0.018, y), (x + 0.018, y), (x, y - 0.052), (x - 0.018, y)], label)

    def svg(self) -> Markup:
        # pygal's own log scale drops zeros and chooses its own ends, so it is given places from 0 to 1.
        chart = pygal.XY(
            width=430,
            height=280,
            margin=4,
            margin_right=14,
            spacing=6,
            style=_STYLE,
            css=[],
            js=[],
            xrange=(0, 1),
            range=(0, 1),
            x_title=self.x.title,
            y_title=self.y.title,
            x_labels=self.x.labels(),
            y_labels=self.y.labels(),
            truncate_label=-1,
            show_legend=False,
            disable_xml_declaration=True,
        )
        for style, points in self._marks:
            is_spot = style.startswith("spot")
            chart.add("", points, stroke=not is_spot, show_dots=is_spot, dots_size=4)
        chart.add_xml_filter(self._for_page)
        return Markup(chart.render(is_unicode=True))

    def _for_page(self, root: Any) -> Any:
        """Takes out what only pygal's script and styles need, and names each series by its style."""
        for parent in list(root.iter()):
            for node in list(parent):
                classes = (node.get("class") or "").split()
                if not isinstance(node.tag, str) or _UNUSED.intersection([node.tag, *(f".{c}" for c in classes)]):
                    parent.remove(node)
                elif "series" in classes:
                    node.set("class", self._marks[int(classes[1].removeprefix("serie-"))][0])
        del root.attrib["id"]
        root.attrib.update({"class": "chart", "role": "img", "aria-label": f"{self.title}. {self.caption}"})
        return root
