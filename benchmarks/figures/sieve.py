"""Which tests of a stream a sieve would pick, and which findings they show."""

import numpy as np
import streams

from fuzzgauge._figures.strength import MOST_W


class Sieve:
    """Goes round the stream from one place in it. Each criterion picks the first distinct inputs that meet it."""

    def __init__(self, stream, start):
        first = np.zeros(len(stream), bool)
        first[np.unique(np.roll(stream.hashes, -start), return_index=True)[1]] = True
        first = np.roll(first, start)
        self.picks = {}
        for name, flags in stream.criteria.items():
            draws = np.flatnonzero(flags & first)
            self.picks[name] = np.roll(draws, -draws.searchsorted(start))[:MOST_W]
        self._size = len(stream)

    def tests(self, w):
        """A flag for each draw. `w` is one number, or a number for each criterion."""
        picked = np.zeros(self._size, bool)
        for name, draws in self.picks.items():
            picked[draws[: w if isinstance(w, int) else w[name]]] = True
        return picked


def sieves(stream, trials):
    return (Sieve(stream, len(stream) * trial // trials) for trial in range(trials))


def real_findings(stream):
    """The draws that show each real finding in the code that the stream tests, and how many lie in other code.

    A finding that only a campaign's search has shown has no draws. It counts if the stream has met every criterion
    that one of its inputs meets, since those criteria have then had their tests and missed it.
    """
    others = {name: met for name, met in streams.searched(stream.case).items() if name not in stream.findings}
    missed = {
        name: np.array([], int) for name, met in others.items() if any(own <= stream.criteria.keys() for own in met)
    }
    return stream.real | missed, len(others) - len(missed)


def shown(picked, findings):
    return np.array([picked[draws].any() for draws in findings.values()])
