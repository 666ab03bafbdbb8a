"""Draws charts with pygal. They carry no colours: the page's style sheet gives those, for light and for dark."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import pygal
from markupsafe import Markup
from pygal.style import Style

Point = tuple[float, float]

_STYLE = Style(label_font_size=14, title_font_size=12)  # only to size the margins, with room for phones
_MOST_TICKS = 8  # on a log axis
_MOST_COUNT_STEPS = 6  # between the ticks of a count axis
_ROUNDING = 1e-8  # a tick within this share of an axis's end counts as inside
_ROOM_RIGHT = 1.5  # an axis of tests ends this factor beyond the last point
_ROOM_ABOVE = 1.04  # and a count axis this factor
_BOUND_HALF_WIDTH, _BOUND_HEIGHT = 0.018, 0.052  # of the triangle for an upper bound, as shares of the chart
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
        """The position of a value, from 0 to 1. One beyond an end, as 0 is on a log axis, is put at that end."""
        scale: Callable[[float], float] = math.log if self.log else float
        low, high = self.low, self.high
        return (scale(min(max(value, low), high)) - scale(low)) / (scale(high) - scale(low))

    def labels(self) -> list[dict[str, object]]:
        return [{"value": self.place(tick), "label": self.show(tick)} for tick in self.ticks]


def _tick_digits(span: float) -> tuple[float, ...]:
    """The ticks within each power of ten, for an axis whose ends differ by the factor `span`."""
    if span < 4:
        return 1, 1.5, 2, 3, 4, 6, 8
    return (1, 2, 5) if span < 100 else (1,)


def _power_of_ten(number: float) -> int:
    return math.floor(math.log10(number) + 1e-9)  # the logarithm of an exact power may come out a little too small


def log_axis(title: str, low: float, high: float, show: Callable[[float], str] = compact) -> Axis:
    """An axis from the nearest round number at or below `low`. It spans at least a factor of 2."""
    high = max(high, 2 * low)
    powers = range(_power_of_ten(low), _power_of_ten(high) + 1)
    steps = [digit * 10.0**power for power in powers for digit in _tick_digits(high / low)]
    low = max(step for step in steps if step <= low * (1 + _ROUNDING))
    ticks = [step for step in steps if low <= step <= high * (1 + _ROUNDING)]
    stride = math.ceil(len(ticks) / _MOST_TICKS)
    from_the_top = ticks[::-stride]  # so that the highest tick stays
    return Axis(title, low, high, from_the_top[::-1], show)


def tests_axis(most: float) -> Axis:
    return log_axis("use tests", 1, _ROOM_RIGHT * most)


def count_axis(title: str, high: int) -> Axis:
    """A linear axis from 0."""
    round_numbers = (digit * 10**power for power in itertools.count() for digit in (1, 2, 5))
    step = next(step for step in round_numbers if _MOST_COUNT_STEPS * step >= high)
    return Axis(title, 0, _ROOM_ABOVE * max(high, 1), range(0, high + 1, step), log=False)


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
        """The line stops at the chart's lower edge. Running along it would show values that are not there."""
        points, floor = list(points), self.y.low
        inside = [i for i, (_, y) in enumerate(points) if y >= floor]
        if inside:
            first, last = max(0, inside[0] - 1), inside[-1] + 1  # one point more at each end, to meet the edge
            self._add(f"stroke {style}", self._placed(points[first : last + 1]), label)

    def band(self, style: str, upper: Sequence[Point], lower: Sequence[Point], label: str = "") -> None:
        self._add(f"area {style}", self._placed([*upper, *reversed(lower)]), label)

    def dots(self, style: str, points: Iterable[Point], label: str = "") -> None:
        self._add(f"spot {style}", self._placed(points), label)

    def at_most(self, style: str, point: Point, label: str = "") -> None:
        """An upper bound: a hollow triangle that hangs from it."""
        ((x, y),) = self._placed([point])
        left, right, tip = (x - _BOUND_HALF_WIDTH, y), (x + _BOUND_HALF_WIDTH, y), (x, y - _BOUND_HEIGHT)
        self._add(f"bound {style}", [left, right, tip, left], label)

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
