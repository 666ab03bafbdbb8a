"""Picks the conditions of a path that have never gone the other way, and asks for inputs with which they do."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from .... import _clock
from ...._profile.model import Input
from .smt import Undecided, solve
from .terms import Condition, Site, Term
from .variables import Variables

Goal = tuple[Site, int, bool]  # an outcome at a site, the nth time that a run comes by

_FIRST_SECONDS, _MOST_SECONDS = 0.15, 1.2  # for one question; it doubles each time that it was not enough
_TURN_SECONDS = 0.2  # no question is begun after this
_MOST_GOALS = 4  # of one path
_MOST_PREMISES = 300
_MOST_REMEMBERED = 200_000


class Flipper:
    def __init__(self) -> None:
        self._met: set[Goal] = set()
        self._tries: Counter[Site] = Counter()  # in vain
        self._timeouts: Counter[Goal] = Counter()
        self._answered: set[int] = set()

    def answers(
        self, path: Sequence[Condition], variables: Variables, lines: Mapping[tuple[str, int], bool]
    ) -> Iterator[Input]:
        """`lines` says for each file and line with criteria whether tests have met them all."""
        if len(self._met) + len(self._answered) > _MOST_REMEMBERED:
            self._met, self._answered = set(), set()
        end, asked = _clock.now() + _TURN_SECONDS, 0
        for place, goal in self._goals(path, lines):
            if asked == _MOST_GOALS or _clock.now() > end:
                return
            for n, question in enumerate(_questions(path[:place], path[place].holding(goal[2]))):
                if (key := hash((goal, *(term.digest for term in question)))) in self._answered:
                    continue
                asked += not n
                self._tries[goal[0]] += 1
                seconds = _FIRST_SECONDS * 2 ** self._timeouts[goal]
                try:
                    answer = solve(question, variables.all, min(seconds, _MOST_SECONDS))
                except Undecided:
                    self._timeouts[goal] += 1
                    if seconds >= _MOST_SECONDS:
                        self._answered.add(key)
                    else:  # the same input, so that it comes back for a longer try
                        yield variables.assigned({})
                    break
                self._answered.add(key)
                if answer is not None:
                    yield variables.assigned(answer)
                    break

    def _goals(self, path: Sequence[Condition], lines: Mapping[tuple[str, int], bool]) -> list[tuple[int, Goal]]:
        """With their places in the path. Those on a line with an unmet criterion come first, and then late ones."""
        visits: Counter[Site] = Counter()
        goals = []
        for place, (_, outcome, site) in enumerate(path):
            if site is None:
                continue
            visits[site] += 1
            if (site, visits[site], outcome) not in self._met:
                self._met.add((site, visits[site], outcome))
                self._tries[site] = 0
            goal = site, visits[site], not outcome
            if goal not in self._met and not (visits[site] == 1 and lines.get(site[:2])):
                goals.append((place, goal))

        def order(found: tuple[int, Goal]) -> tuple[int, int]:
            site = found[1][0]
            return (self._tries[site] + 1) * (1 if lines.get(site[:2]) is False else 4), -found[0]

        return sorted(goals, key=order)


def _questions(earlier: Sequence[Condition], wanted: Term) -> Iterator[list[Term]]:
    """Ever looser ones. What came before may only be one of many ways here, as in sorting, so the last has none."""
    yield [*_premises(earlier, wanted), wanted]
    yield [*_premises([one for one in earlier if one.site], wanted), wanted]
    yield [wanted]


def _premises(earlier: Sequence[Condition], wanted: Term) -> list[Term]:
    """The earlier conditions that share variables with this one, directly or through each other."""
    variables, before = wanted.variables, 0
    while variables != before:
        before = variables
        for condition in earlier:
            if condition.term.variables & variables:
                variables |= condition.term.variables
    related = (one.holding(one.outcome) for one in earlier if one.term.variables & variables)
    return list({term.digest: term for term in related}.values())[-_MOST_PREMISES:]
