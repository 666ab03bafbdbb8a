"""Values that are whole numbers in disguise: decimals, dates and times."""

from __future__ import annotations

import calendar
import datetime as dt
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from numpy.random import Generator

from ..corner import Corner
from ..counts import capped
from ..dice import Dice, Edge, fixed_edges
from ..spec import MAYBE, NO, YES, Const, Keeps, Spec
from .integers import Int, furthest

MINUTE, HOUR, DAY = 60, 3600, 86_400  # in seconds
_CLOCK_EDGES = (0, 1, MINUTE - 1, MINUTE, HOUR - 1, HOUR, DAY // 2 - 1, DAY // 2, DAY - HOUR, DAY - MINUTE, DAY - 1)
_EDGE_CHANCE = 0.3  # that a mutant is an edge
_MOST_MAGNITUDE = 1000  # in powers of ten; a decimal beyond it is refused before it costs a huge conversion
_CLOCK_CHANGE_YEAR = 2024  # clock changes are looked for in the year of the range nearest to this
_SIMPLEST_YEAR = 2000  # dates shrink towards its start


class Scaled(Spec):
    """Values that map to a range of whole numbers, the ticks: days for a date, say. An `Int` does the work on those."""

    kind: type  # of the values
    key: str  # its name in a profile

    def __init__(self, lo: Any, hi: Any, dist: str = "uniform") -> None:
        self.ticks = Int(self.tick(lo), self.tick(hi), dist)
        self.variety = self.ticks.variety

    @abstractmethod
    def tick(self, value: Any) -> int: ...

    @abstractmethod
    def value(self, tick: int, like: Any = None) -> Any:
        """The tick's value. `like` lends what a tick does not hold, such as a time zone."""

    def draw(self, rng: Generator, n: int) -> list[Any]:
        return list(map(self.value, self.ticks.draw(rng, n)))

    def contains(self, value: Any) -> int:
        if type(value) is not self.kind or not self.ticks.contains(tick := self.tick(value)):
            return NO
        return YES if self.value(tick, value) == value else MAYBE  # a logged time has fractions of a second

    def count(self) -> float:
        return self.ticks.count()

    def landmarks(self, dice: Dice) -> dict[str, list[int]]:
        """The ticks at each edge, by the edge's name. Those outside the range are dropped later."""
        return self.ticks.landmarks(dice)

    def edges(self, dice: Dice) -> list[Edge]:
        groups = self.landmarks(dice).items()
        edges = [edge for name, ticks in groups for edge in fixed_edges(name, filter(self.ticks.contains, ticks))]
        return [edge.inside("", lambda edge, value, dice: self.value(edge.place(None, dice), value)) for edge in edges]

    def _blunt(self, dice: Dice) -> Any:
        return self.value(self.ticks._blunt(dice))

    def mutate(self, value: Any, dice: Dice) -> Any:
        if dice.random() < _EDGE_CHANCE:
            return dice.edge(self, value)
        return self.value(self.ticks.mutate(self.tick(value), dice), value)

    def shrink(self, value: Any) -> Iterator[Any]:
        return (self.value(tick, value) for tick in self.ticks.shrink(self.tick(value)))

    def _narrow(self, value: Any, keeps: Keeps, dice: Dice) -> Spec:
        ends = (self.ticks.lo, self.ticks.hi)
        lo, hi = (furthest(self.tick(value), end, lambda tick: keeps(self.value(tick, value))) for end in ends)
        if lo == hi:
            return Const(value)
        narrow = object.__new__(type(self))
        vars(narrow).update(vars(self), ticks=Int(lo, hi, self.ticks.dist))
        return narrow

    def describe(self) -> Any:
        return {self.key: [str(self.value(self.ticks.lo)), str(self.value(self.ticks.hi))]}


class Fixed(Scaled):
    """Decimals with a fixed number of places."""

    kind, key = Decimal, "decimal"

    def __init__(self, lo: Decimal, hi: Decimal, places: int, dist: str = "uniform") -> None:
        self.places = places
        super().__init__(lo, hi, dist)
        if self.value(self.ticks.lo) < lo:
            self.ticks = Int(self.ticks.lo + 1, self.ticks.hi, dist)

    def tick(self, value: Any) -> int:
        return int(Fraction(value) * 10**self.places // 1)

    def value(self, tick: int, like: Any = None) -> Any:
        return Decimal(f"{tick}e-{self.places}")  # from text, which no context precision rounds

    def contains(self, value: Any) -> int:
        if type(value) is not Decimal or not value.is_finite() or abs(value.adjusted()) > _MOST_MAGNITUDE:
            return NO
        return YES if super().contains(value) == YES else NO

    def _read(self, word: str) -> Any:
        return Decimal(word)

    def describe(self) -> Any:
        return {**super().describe(), "places": self.places, "dist": self.ticks.dist}


class Duration(Scaled):
    """Time spans in whole seconds."""

    kind, key = dt.timedelta, "timedelta"

    def tick(self, value: Any) -> int:
        return int(value.days * DAY + value.seconds)

    def value(self, tick: int, like: Any = None) -> Any:
        return dt.timedelta(seconds=tick)

    def landmarks(self, dice: Dice) -> dict[str, list[int]]:
        units = (MINUTE, HOUR, DAY, 7 * DAY, 30 * DAY, 365 * DAY)
        whole = [sign * unit * n + by for unit in units for n in (1, 2) for sign in (1, -1) for by in (0, -1, 1)]
        return {**super().landmarks(dice), "whole units": whole}

    def _read(self, word: str) -> Any:
        days, _, clock = word.rpartition(", ")
        hours, minutes, seconds = map(int, clock.split(":"))
        return dt.timedelta(int(days.split(" ")[0] or 0), hours * HOUR + minutes * MINUTE + seconds)

    def describe(self) -> Any:
        return {self.key: [self.ticks.lo, self.ticks.hi]}


class Calendar(Scaled):
    """Dates, times of day, and both together. With zones, the range holds for the wall clock."""

    def __init__(self, kind: type, lo: Any, hi: Any, zones: Sequence[dt.tzinfo | None] = (None,)) -> None:
        self.kind, self.key, self.zones = kind, kind.__name__, list(zones)
        super().__init__(lo, hi)
        self.variety *= 3  # year, month, day and clock each have edges of their own

    def tick(self, value: Any) -> int:
        if self.kind is dt.date:
            return int(value.toordinal())
        days = 0 if self.kind is dt.time else value.toordinal()
        return int(days * DAY + value.hour * HOUR + value.minute * MINUTE + value.second)

    def value(self, tick: int, like: Any = None) -> Any:
        if self.kind is dt.date:
            return dt.date.fromordinal(tick)
        clock = dt.time(tick % DAY // HOUR, tick % HOUR // MINUTE, tick % MINUTE, tzinfo=like and like.tzinfo)
        return clock if self.kind is dt.time else dt.datetime.combine(dt.date.fromordinal(tick // DAY), clock)

    def draw(self, rng: Generator, n: int) -> list[Any]:
        values = super().draw(rng, n)
        if self.zones == [None]:
            return values
        return [v.replace(tzinfo=self.zones[i]) for v, i in zip(values, rng.integers(len(self.zones), size=n))]

    def contains(self, value: Any) -> int:
        return super().contains(value) if getattr(value, "tzinfo", None) in self.zones else NO

    def count(self) -> float:
        return capped(super().count() * len(self.zones))

    def landmarks(self, dice: Dice) -> dict[str, list[int]]:
        ends = {name: ticks for name, ticks in super().landmarks(dice).items() if name in ("lowest", "highest")}
        if self.kind is dt.time:
            return ends
        days = ((1970, 1, 1), (2000, 1, 1), (1900, 3, 1), (2100, 3, 1), (2038, 1, 19), (1000, 1, 1), (100, 1, 1))
        return {**ends, "epochs": [self.tick(dt.datetime(*day)) + by for day in days for by in (0, -1)]}

    def edges(self, dice: Dice) -> list[Edge]:
        def on_day(name: str, month: int, day: int, leap: bool = False) -> Edge:
            """Moves a date to this day, or the month's last. Month 0 is any month; `leap` goes on to a fourth year."""

            def place(value: Any, dice: Dice) -> Any:
                year = value.year + (-value.year % 4 if leap else 0)
                chosen = month or 1 + dice.below(12)
                last = calendar.monthrange(year, chosen)[1]
                if year > dt.MAXYEAR:
                    return value
                return self._or(value.replace(year=year, month=chosen, day=min(day, last)), value)

            return Edge(f": {name}", place)

        def on_clock(second: int) -> Edge:
            def place(value: Any, _dice: Dice) -> Any:
                return self._or(self.value(self.tick(value) // DAY * DAY + second, value), value)

            return Edge(": turns of the clock", place)

        edges = super().edges(dice)
        if self.kind is not dt.time:
            edges += [on_day("month ends", month, day) for month in range(1, 13) for day in (31, 1)]
            edges += [on_day("month ends", 0, day) for day in (2, 28, 29, 30)]
            edges += [on_day("leap days", *day, leap) for day in ((2, 28), (2, 29), (3, 1)) for leap in (True, False)]
            edges += [on_day("year ends", *day) for day in ((12, 31), (1, 1), (12, 29), (1, 3))]
        if self.kind is not dt.date:
            edges += map(on_clock, _CLOCK_EDGES)
        if self.kind is dt.datetime:
            edges += fixed_edges("clock changes", filter(self.contains, self._clock_changes()))
        return edges

    def _blunt(self, dice: Dice) -> Any:
        return dice.one(self)

    def _sharp(self, corner: Corner) -> Any:
        """Places up to three edges, since year, day and clock each have their own."""
        value = super()._sharp(corner)
        for _ in range(2):
            value = corner.dice.edge(self, value) if corner.is_sharp() else value
        return value

    def _clock_changes(self) -> Iterator[dt.datetime]:
        """The hours around each change of a zone's offset, in one year of the range."""
        year = min(
            max(_CLOCK_CHANGE_YEAR, self.value(self.ticks.lo).year, 2), self.value(self.ticks.hi).year, dt.MAXYEAR - 1
        )
        for zone in filter(None, self.zones):
            days = [dt.datetime(year, 1, 1, tzinfo=zone) + dt.timedelta(n) for n in range(366)]
            for day, following in zip(days, days[1:], strict=False):  # noqa: RUF007
                if day.utcoffset() != following.utcoffset():
                    yield from (day + dt.timedelta(minutes=30 * n) for n in range(8))

    def _or(self, new: Any, old: Any) -> Any:
        return new if self.contains(new) else old

    def mutate(self, value: Any, dice: Dice) -> Any:
        roll = dice.random()
        if roll > 0.6:
            return dice.edge(self, value)
        if roll < 0.1 and len(self.zones) > 1:
            return value.replace(tzinfo=dice.pick(self.zones))
        if roll < 0.4:  # move by a whole unit of the calendar or clock
            days = (1, 1, 7, 28, 30, 31, 365)
            units = days if self.kind is dt.date else (MINUTE, HOUR, *(n * DAY for n in days))
            tick = self.tick(value) + dice.pick((-1, 1, -1, 1, -2, 2)) * dice.pick(units)
            if self.ticks.contains(tick):
                return self.value(tick, value)
        return super().mutate(value, dice)

    def shrink(self, value: Any) -> Iterator[Any]:
        goal = 0 if self.kind is dt.time else self.tick(dt.datetime(_SIMPLEST_YEAR, 1, 1))
        resets = {"year": _SIMPLEST_YEAR, "month": 1, "day": 1, "hour": 0, "minute": 0, "second": 0}
        for part, simple in resets.items():
            if getattr(value, part, simple) != simple and self.contains(new := value.replace(**{part: simple})):
                yield new
        tick = self.tick(value)
        # Whole days only, so that a round time of day stays round.
        step = DAY if self.kind is dt.datetime else 1
        days = Int(self.ticks.lo + (tick - self.ticks.lo) % step, self.ticks.hi, step=step)
        yield from (self.value(t, value) for t in days.towards(days.clamp(goal + tick % step), tick))

    def _read(self, word: str) -> Any:
        return self.kind.fromisoformat(word)  # type: ignore[attr-defined]

    def describe(self) -> Any:
        zones = {} if self.zones == [None] else {"tz": [zone and str(zone) for zone in self.zones]}
        return {**super().describe(), **zones}
