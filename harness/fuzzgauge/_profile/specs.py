"""From the items of a profile to the specs that they describe."""

from __future__ import annotations

import datetime as dt
import hashlib
import math
import re
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import Any

from .._errors import suggestion
from .._values.choice import Choice, Samples
from .._values.iso import Iso
from .._values.join import Join
from .._values.lists import USUAL_LONGEST, List, Map, Set
from .._values.literal import literal
from .._values.numbers.floats import Float
from .._values.numbers.integers import Bits, Bool, Int
from .._values.numbers.scaled import Calendar, Duration, Fixed
from .._values.recipes import OMITTED
from .._values.records import Build, Dict, Tuple
from .._values.recursion import Recursion
from .._values.spec import Const, DrawError, Spec
from .._values.strategy import Strategy
from .._values.text.grammar import USUAL_DEPTH, Grammar
from .._values.text.regex import Regex, alphabet_of
from .._values.text.strings import ALPHABETS, Bytes, Text
from .._values.wrappers import Edged, Typos, Where
from .document import Item
from .keys import ALTERNATIVE, KINDS, OPTIONS
from .samples import read_samples
from .scalars import SCALARS, value_of, zone_of

LONGEST = 10**7  # characters or items in one value
_MOST_BULK = 4 * LONGEST  # in one value with all its parts
_MOST_WEIGHT = 1e300  # so that a sum of weights is still finite
_USUAL_PLACES, _MOST_PLACES = 2, 100  # of a decimal
_MOST_BITS = 65_536
_MOST_DEPTH = 200  # of a grammar
_DEEPEST_DEFINITION = 30  # definitions that use one another
_MOST_LEVELS = 7  # to which a recursive definition is unrolled
_MOST_UNROLLED_BULK = 20_000  # a level that would make its values larger is not added
_MEANT_KINDS = {"str": "text", "string": "text", "integer": "int", "enum": "choice", "range": "int"}

Options = dict[Any, Item]


class _NoWayDown(Exception):
    """A recursive definition is unrolled to its last level, and this part would go deeper."""


def weights_of(items: list[Item], whole: Item) -> list[float]:
    weights = [item.number("a weight", 0, _MOST_WEIGHT) for item in items]
    if not any(weights):
        raise whole.error("at least one weight must be above 0")
    return weights


def lengths_of(item: Item) -> tuple[int, int]:
    shortest, longest = (end.whole("a length", 0, LONGEST) for end in item.pair("a length"))
    return _in_order(item, shortest, longest)


def _in_order(item: Item, lo: Any, hi: Any) -> tuple[Any, Any]:
    if lo > hi:
        raise item.error(f"the range runs backwards; did you mean [{hi}, {lo}]?")
    return lo, hi


class SpecReader:
    """Reads specs. Each kind in KINDS has a method of its name with a leading underscore.

    Paths are relative to `folder`, and `define` holds the named specs. `code_name` turns the item that names a factory
    or strategy into its importable name.
    """

    def __init__(self, folder: Path, define: dict[str, Item], code_name: Callable[[Item], str]) -> None:
        self.folder, self.define, self.code_name = folder, define, code_name
        self.files = hashlib.sha256()  # of every sample read, since they are part of the profile
        self._defined: dict[tuple[str, int | None], Spec] = {}
        self._open: dict[str, Recursion] = {}  # the definitions being read
        self._recursive: dict[str, Recursion] = {}  # those found to refer to themselves
        self.alike: dict[str, Spec] | None = None  # if set, equal specs are one object, whose edges are found once
        self._levels: int | None = None  # levels of recursion left, while unrolling

    def read(self, item: Item) -> Spec:
        """The spec that the item describes. Raises a SetupError that points to the line of a mistake."""
        if self.alike is None or item.is_scalar or "'use'" in (text := repr(item.data())):
            return self._read(item)
        if text not in self.alike:
            self.alike[text] = self._read(item)
        return self.alike[text]

    def _read(self, item: Item) -> Spec:
        if item.is_scalar:
            return Const(item.value)
        if isinstance(item.value, list):
            raise item.error("a bare list is no spec; did you mean {int: [lo, hi]}, {choice: [...]} or {const: [...]}?")
        kinds = [key for key in item.value if key in KINDS]
        if len(kinds) > 1:
            raise item.error(f"a spec has one kind, not both `{kinds[0]}` and `{kinds[1]}`; to mix them, use `choice`")
        if not kinds:
            word = next((key for key in item.value if key not in OPTIONS), "")
            cause = f"unknown kind of value `{word}`" if word else "a spec needs a kind"
            raise item.error(cause + suggestion(_MEANT_KINDS.get(word, word), KINDS))
        kind = kinds[0]
        options = item.mapping(f"a `{kind}` spec", (kind, *KINDS[kind][1], "edges"))
        try:
            spec: Spec = getattr(self, f"_{kind}")(options[kind], options)
        except DrawError as error:
            raise item.error(f"{kind}: {error}") from None
        if spec.bulk > _MOST_BULK:
            raise item.error(
                f"values could hold {spec.bulk:.1e} items, and the limit is {_MOST_BULK:,}; lower the lengths"
            )
        if "typos" in options and (chance := options["typos"].number("typos", 0, 1)):
            spec = Typos(spec, chance)
        if "edges" in options and (edges := options["edges"].several()):
            values = [value_of(kind, edge) for edge in edges]
            if isinstance(spec, Iso):
                values = [value if value is None else spec.pack(value) for value in values]
            spec = Edged(spec, values)
        return spec

    def _as_spelled(self, item: Item) -> str:
        """Where the spelling of a value matters, it is part of the profile: `007` is not `7`."""
        if item.text != str(item.value):
            self.files.update(ascii(item.text).encode())
        return item.text

    def _ends(self, kind: str, item: Item) -> tuple[Any, Any]:
        return _in_order(item, *map(SCALARS[kind], item.pair(f"`{kind}`")))

    def _shape(self, options: Options, lo: float, hi: float, open_ended: bool) -> dict[str, Any]:
        """The arguments that give a number's distribution. A normal one spans the range with 6 sd by default."""
        dist = options["dist"].one_of("dist", OPTIONS["dist"]["enum"]) if "dist" in options else "uniform"
        if dist != "normal":
            if stray := options.get("mean") or options.get("sd"):
                raise stray.error("`mean` and `sd` need `dist: normal`")
            return {"dist": "log" if open_ended else dist}
        if open_ended and not {"mean", "sd"} <= options.keys():
            raise options["dist"].error("`dist: normal` over an endless range needs `mean` and `sd`")
        mean = options["mean"].number("mean") if "mean" in options else lo / 2 + hi / 2
        sd = options["sd"].number("sd", 1e-300) if "sd" in options else hi / 6 - lo / 6
        return {"dist": dist, "mean": mean, "sd": sd}

    def _plain_dist(self, options: Options) -> str:
        return options["dist"].one_of("dist", ("uniform", "log")) if "dist" in options else "uniform"

    def _const(self, item: Item, options: Options) -> Spec:
        return Const(item.data())

    def _default(self, item: Item, options: Options) -> Spec:
        if not item.flag():
            raise item.error("write {default: true} to leave the argument out")
        return Const(OMITTED)

    def _int(self, item: Item, options: Options) -> Spec:
        lo, hi = self._ends("int", item)
        step = options["step"].whole("step", 1) if "step" in options else 1
        open_ended = any("inf" in end.text.lower() for end in item.pair("`int`"))
        return Int(lo, hi, step=step, **self._shape(options, lo, hi, open_ended))

    def _float(self, item: Item, options: Options) -> Spec:
        lo, hi = self._ends("float", item)
        nan = "nan" in options and options["nan"].flag()
        return Float(lo, hi, nan=nan, **self._shape(options, lo, hi, math.inf in (-lo, hi)))

    def _decimal(self, item: Item, options: Options) -> Spec:
        lo, hi = self._ends("decimal", item)
        for end in item.pair("`decimal`"):
            self._as_spelled(end)
        typed = max(0, *(-end.as_tuple().exponent for end in (lo, hi))) or _USUAL_PLACES
        places = options["places"].whole("places", 0, _MOST_PLACES) if "places" in options else min(typed, _MOST_PLACES)
        if math.floor(hi.scaleb(places)) < math.ceil(lo.scaleb(places)) or max(-lo, hi) > Decimal("1e200"):
            raise item.error(f"the range must hold a number with {places} places, and stay within 1e200")
        return Fixed(lo, hi, places, self._plain_dist(options))

    def _bool(self, item: Item, options: Options) -> Spec:
        return Bool(item.number("the chance of true", 0, 1))

    def _bits(self, item: Item, options: Options) -> Spec:
        n = item.whole("the number of bits", 1, _MOST_BITS)
        chances = [p.number("p", 0, 1) for p in options["p"].several()] if "p" in options else [0.5]
        if len(chances) not in (1, n):
            raise options["p"].error(f"give one chance, or one for each of the {n} bits, not {len(chances)}")
        return Bits(chances * (n // len(chances)))

    def _choice(self, item: Item, options: Options) -> Spec:
        items = item.sequence("the choices")
        if not items:
            raise item.error("`choice` needs at least one value")
        given = options.get("weights")
        weights = weights_of(given.sequence("the weights"), given) if given else [1.0] * len(items)
        if given and len(weights) != len(items):
            raise given.error(f"{len(weights)} weights for {len(items)} choices")
        kept = [(spec, weight) for spec, weight in zip(map(self._unless_too_deep, items), weights) if spec]
        if not any(weight for _, weight in kept):
            raise _NoWayDown
        return Choice([spec for spec, _ in kept], [weight for _, weight in kept])

    def _text(self, item: Item, options: Options) -> Spec:
        name = options["alphabet"].string("an alphabet in quotes") if "alphabet" in options else "unicode"
        try:
            return Text(*lengths_of(item), ALPHABETS.get(name) or alphabet_of(name))
        except (re.error, DrawError, OverflowError, RecursionError):
            cause = f"`{name}` is not an alphabet or one character class such as '[a-z]'{suggestion(name, ALPHABETS)}"
            raise options["alphabet"].error(cause) from None

    def _bytes(self, item: Item, options: Options) -> Spec:
        return Bytes(*lengths_of(item))

    def _regex(self, item: Item, options: Options) -> Spec:
        try:
            return Regex(item.string("a regular expression in 'single quotes'"))
        except (re.error, OverflowError, RecursionError, ValueError) as error:
            raise item.error(f"not a valid regular expression: {error}") from None

    def _calendar(self, kind: type, item: Item, options: Options) -> Spec:
        zones = list(map(zone_of, options["tz"].several())) if "tz" in options else []
        lo, hi = self._ends(kind.__name__, item)
        spec = Calendar(kind, lo, hi, zones or [None])
        return Iso(spec, kind) if "as" in options and options["as"].one_of("form", ["text"]) else spec

    def _date(self, item: Item, options: Options) -> Spec:
        return self._calendar(dt.date, item, options)

    def _time(self, item: Item, options: Options) -> Spec:
        return self._calendar(dt.time, item, options)

    def _datetime(self, item: Item, options: Options) -> Spec:
        return self._calendar(dt.datetime, item, options)

    def _timedelta(self, item: Item, options: Options) -> Spec:
        lo, hi = self._ends("timedelta", item)
        return Duration(lo, hi, self._plain_dist(options))

    def _collection(self, item: Item, options: Options) -> List:
        shortest, longest = lengths_of(options["length"]) if "length" in options else (0, USUAL_LONGEST)
        spec = self.read(item) if shortest else self._unless_too_deep(item)
        return List(spec, shortest, longest) if spec else List(Const(None), 0, 0)

    def _list(self, item: Item, options: Options) -> Spec:
        return self._collection(item, options)

    def _set(self, item: Item, options: Options) -> Spec:
        return Set(self._collection(item, options))

    def _map(self, item: Item, options: Options) -> Spec:
        if len(item.sequence("[keys, values]")) != 2:
            raise item.error("`map` takes two specs: [keys, values]")
        pairs = self._collection(Item({"tuple": item}, item.file, item.line), options)
        key, value = pairs.item.parts if isinstance(pairs.item, Tuple) else [pairs.item] * 2
        return Map(key, value, pairs.shortest, pairs.longest)

    def _tuple(self, item: Item, options: Options) -> Spec:
        return Tuple([self.read(part) for part in item.sequence("the parts")])

    def _join(self, item: Item, options: Options) -> Spec:
        if not item.sequence("the parts"):
            raise item.error("`join` needs at least one part")
        return Join([self.read(part) for part in item.value])

    def _dict(self, item: Item, options: Options) -> Spec:
        fields = item.mapping("the dict's keys")
        for key in options["optional"].several() if "optional" in options else ():
            if not key.is_scalar or key.value not in fields:
                raise key.error(f"`{key.text}` is not a key of this dict{suggestion(key.text, map(str, fields))}")
        optional = [key.value for key in options["optional"].several()] if "optional" in options else []
        specs = {
            key: self._unless_too_deep(field) if key in optional else self.read(field) for key, field in fields.items()
        }
        return Dict({key: spec for key, spec in specs.items() if spec}, optional)

    def _samples(self, item: Item, options: Options) -> Spec:
        kind = options["as"].one_of("way to read samples", OPTIONS["as"]["enum"]) if "as" in options else "text"
        if isinstance(item.value, list):
            values = [value_of(kind, sample) if "as" in options else sample.data() for sample in item.value]
        else:
            path = self.folder / item.string("a path or a list")
            column, encoding = (options[key].string(key) if key in options else None for key in ("column", "encoding"))
            try:
                values = read_samples(path, kind, column, encoding)
            except (OSError, ValueError) as error:
                cause = getattr(error, "strerror", None) or error
                raise item.error(f"cannot read {path}: {cause}; paths are relative to the profile") from None
            # A set's order differs from run to run, and a literal's does not.
            spelled = [literal(each) if isinstance(each, list | tuple | dict | set) else each for each in values]
            self.files.update(ascii(spelled).encode())
        if not values:
            raise item.error("there are no samples")
        return Samples(values)

    def _grammar(self, item: Item, options: Options) -> Spec:
        def alternative(entry: Item) -> tuple[str, float]:
            if entry.is_scalar:
                return self._as_spelled(entry), 1.0
            keys = entry.mapping("an alternative", ALTERNATIVE)
            if "is" not in keys or not keys["is"].is_scalar:
                raise entry.error("an alternative is text, or {weight: 3, is: TEXT}")
            weight = keys["weight"].number("a weight", 0, _MOST_WEIGHT) if "weight" in keys else 1.0
            return self._as_spelled(keys["is"]), weight

        rules: dict[str, list[tuple[str, float]] | Spec] = {}
        for name, rule in item.named("the rules").items():
            if isinstance(rule.value, dict):
                rules[name] = self.read(rule)
                continue
            rules[name] = alternatives = [alternative(entry) for entry in rule.several()]
            if not any(weight for _, weight in alternatives):
                raise rule.key_error(f"the rule `{name}` needs an alternative with a weight above 0")
        if "start" not in rules:
            raise item.error("a grammar needs a rule named `start`")
        return Grammar(rules, options["depth"].whole("depth", 1, _MOST_DEPTH) if "depth" in options else USUAL_DEPTH)

    def _build(self, item: Item, options: Options) -> Spec:
        args = options.get("args", Item([], item.file))
        named = {} if isinstance(args.value, list) else args.named("the factory's arguments")
        parts = [self.read(arg) for arg in (args.value if isinstance(args.value, list) else named.values())]
        return Build(self.code_name(item), parts, list(named), "may_refuse" in options and options["may_refuse"].flag())

    def _strategy(self, item: Item, options: Options) -> Spec:
        return Strategy(self.code_name(item))

    def _schema(self, item: Item, options: Options) -> Spec:
        from .schemas.reading import read_schema

        read = read_schema(item, self.folder, f"schema {len(self.define)} ")
        self.files.update(ascii(read.sources).encode())
        self.define = self.define | Item.of(read.define, item.file).value
        spec = self.read(Item.of(read.spec, item.file))
        return Where(spec, read.condition, f"the schema on line {item.line}") if read.condition else spec

    def _unless_too_deep(self, item: Item) -> Spec | None:
        """The spec; None if it would recurse below the last level, so that the caller can leave it out."""
        try:
            return self.read(item)
        except _NoWayDown:
            return None

    def _use(self, item: Item, options: Options) -> Spec:
        name = item.string("a name from `define`")
        if name not in self.define:
            raise item.error(f"`{name}` is not under `define`{suggestion(name, self.define)}")
        if self._levels is not None and name in self._recursive:
            return self._unrolled(name, self._levels - 1)
        if name in self._open:
            return self._recursive.setdefault(name, self._open[name])
        if (key := (name, self._levels)) not in self._defined:
            if len(self._open) > _DEEPEST_DEFINITION:
                raise item.error(f"definitions are nested more than {_DEEPEST_DEFINITION} deep")
            self._open[name] = recursion = Recursion(name)
            try:
                recursion.base = self.read(self.define[name])
            finally:
                del self._open[name]
            self._defined[key] = recursion if name in self._recursive else recursion.base
            if not self._open and self._levels is None:
                self._bound_recursions()
        return self._defined[key]

    def _unrolled(self, name: str, levels: int) -> Spec:
        """The definition with at most so many further levels of recursion."""
        if levels < 0:
            raise _NoWayDown
        if (name, levels) not in self._defined:
            outer, self._levels = self._levels, levels
            try:
                self._defined[name, levels] = self.read(self.define[name])
            finally:
                self._levels = outer
        return self._defined[name, levels]

    def _bound_recursions(self) -> None:
        """Unrolls each recursive definition as deep as keeps its values of a sensible size."""
        for name, recursion in list(self._recursive.items()):
            found: list[Spec] = []
            for levels in range(_MOST_LEVELS):
                # The next level is expected to grow by the same factor as the last.
                if len(found) > 1 and found[-1].bulk ** 2 / found[-2].bulk > _MOST_UNROLLED_BULK:
                    break
                try:
                    found.append(self._unrolled(name, levels))
                except _NoWayDown:
                    continue
            if not found or recursion.loops():
                raise self.define[name].key_error(
                    f"`{name}` can never end; put its recursion inside a list, dict or tuple, with a way out"
                )
            recursion.bounded, recursion.bulk = found[-1], found[-1].bulk
