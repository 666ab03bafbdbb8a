"""Fills the holes of accepted texts with fragments of others, and learns which fit where."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from .... import _clock
from ...._execution.budget import Budget
from ...._execution.executor import Executor
from ...._profile.model import Input
from ...corpus import Corpus
from .learner import Learner
from .outline import NAME, Outline, Span, Tokeniser
from .parts import SENTENCE, VALUE, Fragment, Hole, Host, Parts, Record, filled, is_plain
from .trials import Trials

_LEARNING_SHARE = 0.3  # of the time
_URGENT_COST = 0.2  # the time spent on texts of real use counts only so much towards that
_UNLIKELY = 0.02  # the chance of trying a fragment beside tokens that it has never been seen with
_MOST_PICKS = 200  # of a hole and a fragment, to find two that may fit
_NESTING_CHANCE = 0.15  # that a text which was just made is itself the fragment
_RECENT = 64
_WORD_CHANCE = 0.1  # that a word of the target's source fills the hole
_INNER_CHANCE = 0.3  # that a name or number inside the fragment is replaced too
_TYING_CHANCE = 0.5  # that a name of the host replaces it, since one part often refers to another
_ENOUGH_FRAGMENTS = 40  # for a text to count as having structure
_BLOCK_SECONDS, _MOST_AT_ONCE = 0.001, 24  # of the fillings that are run together


class _Filling(NamedTuple):
    values: Input
    text: str
    host: Host
    span: Span
    fragment: Fragment
    records: Sequence[Record]  # none where a word of the source has taken the fragment's place


class Recombiner:
    def __init__(self, executor: Executor, corpus: Corpus, budget: Budget) -> None:
        self._corpus, self._dice, self._budget = corpus, corpus.dice, budget
        self._trials, self._parts, self._tokeniser = Trials(executor), Parts(), Tokeniser(corpus.dice.words)
        self._learner = Learner(corpus, self._trials, self._parts, self._tokeniser)
        self._learning = self._learner.work()
        self._pending: Input | None = None  # that the learner waits for
        self._is_waiting = False
        self._learned = self._recombined = 0.0  # seconds
        self._recent: deque[Fragment] = deque(maxlen=_RECENT)

    @property
    def promise(self) -> float:
        """From 0 to 1. Texts without structure, such as names and keys, are better left to the other mutations."""
        return 1.0 if self._learner.is_urgent else min(1.0, self._parts.telling / _ENOUGH_FRAGMENTS)

    def run(self, seconds: float) -> bool:
        """Says whether there was anything to do."""
        learner, end = self._learner, _clock.now() + seconds
        while (start := _clock.now()) < end:
            can_fill = self._parts.holes and self._parts.fragments
            has_turn = self._learned * (1 - _LEARNING_SHARE) <= self._recombined * _LEARNING_SHARE
            if not learner.is_idle and (has_turn or not can_fill):
                self._learn()
                self._learned += (_clock.now() - start) * (_URGENT_COST if learner.is_urgent else 1)
            elif can_fill:
                self._recombine(1 + min(_MOST_AT_ONCE, int(_BLOCK_SECONDS / self._budget.usual_seconds)))
                self._recombined += _clock.now() - start
            else:
                return False
        return True

    def _learn(self) -> None:
        """One step. If the batch ends before its test, the next call goes on with that."""
        counters = self._trials.run(self._pending) if self._pending is not None else 0
        self._pending = self._learning.send(counters) if self._is_waiting else next(self._learning)
        self._is_waiting = True

    def _match(self) -> tuple[Hole, Fragment, Sequence[Record]]:
        """Each pair is about as likely as it is to fit. With it come the records that say so.

        Most picks are thrown away, so this loop calls as little as it can.
        """
        random, holes, joints = self._dice.random, self._parts.holes, self._parts.joints
        fragments, recent = self._parts.fragments, self._recent
        for picks_left in reversed(range(_MOST_PICKS)):
            source = recent if recent and random() < _NESTING_CHANCE else fragments
            fragment = source[int(random() * len(source))]
            if picks_left and random() * fragment.record.tries >= fragment.record.fits:
                continue
            hole = holes[int(random() * len(holes))]
            is_joined = (hole.before, fragment.first) in joints and (fragment.last, hole.after) in joints
            if is_joined or hole.kind == fragment.kind == VALUE or random() < _UNLIKELY or not picks_left:
                by_kind, by_sorts = hole.records[fragment.kind,], hole.records[fragment.first, fragment.last]
                if random() * by_kind.tries * by_sorts.tries < by_kind.fits * by_sorts.fits:
                    break
        return hole, fragment, (fragment.record, by_kind, by_sorts)

    def _filling(self) -> _Filling:
        dice = self._dice
        hole, fragment, records = self._match()
        one, other = dice.pick(hole.hosts), dice.pick(hole.hosts)
        host, span = one if one[0].outline.size <= other[0].outline.size else other
        if dice.words and dice.random() < _WORD_CHANCE:
            new, records = dice.pick(dice.words), ()
        else:
            new = self._varied(fragment.text, host) if dice.random() < _INNER_CHANCE else fragment.text
        text = filled(host.outline, span, new)
        return _Filling(host.holding(text), text, host, span, fragment, records)

    def _recombine(self, n: int) -> None:
        fillings = []
        for filling in (self._filling() for _ in range(n)):
            if not self._corpus.untried([filling.values]):
                continue
            if filling.host.home.is_sure_of(filling.values):
                fillings.append(filling)
            else:
                self._judge(filling, 0)
        for counters, filling in zip(self._trials.run_each([each.values for each in fillings]), fillings):
            self._judge(filling, counters)

    def _judge(self, filling: _Filling, counters: int) -> None:
        """A fragment that is accepted but not understood, as inside a comment, does not fit."""
        _, text, host, span, fragment, records = filling
        own = fragment.counters & ~host.counters
        fits = bool(counters) and 2 * (counters & own).bit_count() >= own.bit_count()
        for record in records:
            record.tries, record.fits = record.tries + 1, record.fits + fits
        if fits and records and span[0] and span[1] < host.outline.size:
            sorts = host.outline.sorts
            self._recent.append(Fragment(text, SENTENCE, sorts[0], sorts[-2], counters & ~self._trials.usual))

    def _varied(self, text: str, host: Host) -> str:
        """The text with one of its names or numbers replaced by a name of the host, or by a value."""
        dice, outline = self._dice, Outline(text, self._tokeniser)
        plain = [token for token, sort in enumerate(outline.sorts) if is_plain(sort)]
        if not plain:
            return text
        at, names = dice.pick(plain), [token for token, sort in enumerate(host.outline.sorts) if sort == NAME]
        if names and dice.random() < _TYING_CHANCE:
            name = dice.pick(names)
            return filled(outline, (at, at + 1), host.outline.part((name, name + 1)))
        values = (fragment for _ in range(8) if (fragment := dice.pick(self._parts.fragments)).kind == VALUE)
        return next((filled(outline, (at, at + 1), value.text) for value in values), text)
