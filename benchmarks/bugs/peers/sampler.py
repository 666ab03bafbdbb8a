"""Draws values from a profile's specs, independently of fuzzgauge."""

import copy
import datetime as dt
import functools
import math
import re
from re import _parser as sre

PRINTABLE = [chr(code) for code in range(32, 127)]
MOST_REPEATS = 20  # that `*` and `+` add
GRAMMAR_DEPTH = 20
SPECIAL_FLOATS = 0.03  # the share of NaN and infinities, where a spec allows them

_parse = functools.cache(sre.parse)
_members = {}


def ends(pair):
    return pair if isinstance(pair, list) else [pair, pair]


def whole_ends(pair):
    """The ends of an `int`, which may be written as `1e30` or `.inf`."""
    return [int(math.copysign(2**128, end)) if end in (math.inf, -math.inf) else int(end) for end in ends(pair)]


@functools.cache
def moments(kind, lo, hi):
    return kind.fromisoformat(lo), kind.fromisoformat(hi)


def members(op, argument):
    """The ASCII characters that one element of a parsed pattern matches."""
    key = (op, str(argument))
    if key not in _members:
        pattern = re._compiler.compile(sre.SubPattern(sre.State(), [(op, argument)]))
        _members[key] = [character for character in [*PRINTABLE, "\t", "\n"] if pattern.fullmatch(character)]
    return _members[key]


def alphabet(spec):
    return members(*_parse(spec["alphabet"])[0]) if "alphabet" in spec else PRINTABLE


class Sampler:
    """Every choice comes from `integer(lo, hi)`: a random generator, Hypothesis, or a fuzzer's bytes.

    `raw_text(length)`, if given, supplies the texts that have no alphabet.
    """

    def __init__(self, integer, raw_text=None):
        self.integer, self.raw_text = integer, raw_text

    def draw(self, spec):
        if not isinstance(spec, dict):
            return spec
        if "const" in spec:
            return copy.deepcopy(spec["const"])
        if "int" in spec:
            return self._int(spec)
        if "float" in spec:
            return self._float(spec)
        if "bool" in spec:
            return self._unit() < spec["bool"]
        if "choice" in spec:
            return self.draw(self.pick(spec["choice"], spec.get("weights")))
        if "text" in spec:
            return self._text(spec)
        if "regex" in spec:
            return self._match(_parse(spec["regex"]))
        if "date" in spec:
            lo, hi = moments(dt.date, *spec["date"])
            return lo + dt.timedelta(days=self.integer(0, (hi - lo).days))
        if "datetime" in spec:
            lo, hi = moments(dt.datetime, *spec["datetime"])
            return lo + dt.timedelta(seconds=self.integer(0, int((hi - lo).total_seconds())))
        if "list" in spec:
            length = self.integer(*ends(spec.get("length", [0, 10])))
            return [self.draw(spec["list"]) for _ in range(length)]
        if "tuple" in spec:
            return tuple(self.draw(item) for item in spec["tuple"])
        if "dict" in spec:
            optional = spec.get("optional", ())
            keys = [key for key in spec["dict"] if key not in optional or self.integer(0, 1)]
            return {key: self.draw(spec["dict"][key]) for key in keys}
        if "grammar" in spec:
            return self._expand(spec["grammar"], "start")
        return self._sample(spec)

    def pick(self, items, weights=None):
        if weights is None:
            return items[self.integer(0, len(items) - 1)]
        point = self._unit() * sum(weights)
        for item, weight in zip(items, weights):
            point -= weight
            if point < 0:
                return item
        return items[-1]

    def _unit(self):
        return self.integer(0, 65535) / 65536

    def _number(self, lo, hi, log):
        share = self.integer(0, 2**32) / 2**32
        if not log:
            return lo + share * (hi - lo)
        start, end = (math.asinh(max(-1e300, min(1e300, x))) for x in (lo, hi))  # a logarithm that crosses zero
        return min(hi, max(lo, math.sinh(start + share * (end - start))))

    def _int(self, spec):
        lo, hi = whole_ends(spec["int"])
        log = spec.get("dist") == "log"
        if log or hi - lo > 2**62:  # wider than atheris draws
            return min(hi, max(lo, round(self._number(lo, hi, log))))
        return self.integer(lo, hi)

    def _float(self, spec):
        lo, hi = map(float, ends(spec["float"]))
        special = [end for end in (lo, hi) if math.isinf(end)] + ([math.nan] if spec.get("nan") else [])
        if special and self._unit() < SPECIAL_FLOATS:
            return self.pick(special)
        return self._number(lo, hi, spec.get("dist") == "log" or math.isinf(hi - lo))

    def _text(self, spec):
        lo, hi = ends(spec["text"])
        length = self.integer(lo, hi)
        if self.raw_text and "alphabet" not in spec:
            return self.raw_text(length).ljust(lo)
        characters = alphabet(spec)
        return "".join(self.pick(characters) for _ in range(length))

    def _match(self, pattern):
        text = ""
        for op, argument in pattern:
            if op is sre.LITERAL:
                text += chr(argument)
            elif op is sre.BRANCH:
                text += self._match(self.pick(argument[1]))
            elif op is sre.SUBPATTERN:
                text += self._match(argument[3])
            elif op in (sre.MAX_REPEAT, sre.MIN_REPEAT):
                least, most, body = argument
                count = self.integer(least, min(most, least + MOST_REPEATS))
                text += "".join(self._match(body) for _ in range(count))
            elif op is not sre.AT:
                text += self.pick(members(op, argument))
        return text

    def _expand(self, rules, name, depth=0):
        rule = rules[name]
        if isinstance(rule, dict):
            return str(self.draw(rule))
        texts = [str(one["is"] if isinstance(one, dict) else one) for one in rule]
        if depth > GRAMMAR_DEPTH:
            text = min(texts, key=lambda one: one.count("<"))
        else:
            text = self.pick(texts, [one["weight"] if isinstance(one, dict) else 1 for one in rule])

        def replace(reference):
            return self._expand(rules, reference[1], depth + 1) if reference[1] in rules else reference[0]

        return re.sub(r"<(\w+)>", replace, text)

    def _sample(self, spec):
        text = self.pick(spec["samples"])
        if self._unit() < spec.get("typos", 0):
            for _ in range(self.integer(1, 3)):
                at = self.integer(0, len(text))
                inserted = self.pick(["", self.pick(PRINTABLE)])
                text = text[:at] + inserted + text[at + self.integer(0, 1) :]
        return text
