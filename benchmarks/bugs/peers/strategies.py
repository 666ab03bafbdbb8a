"""Turns a profile's specs into Hypothesis strategies."""

import datetime as dt
import math
import re

from hypothesis import strategies as st
from sampler import Sampler, alphabet, ends, moments, whole_ends


def strategy(spec):
    if not isinstance(spec, dict):
        return st.just(spec)
    if "const" in spec:
        return st.builds(Sampler(None).draw, st.just(spec))  # a new copy for each test
    if "int" in spec:
        return st.integers(*whole_ends(spec["int"]))
    if "float" in spec:
        numbers = st.floats(*map(float, ends(spec["float"])))
        return numbers | st.just(math.nan) if spec.get("nan") else numbers
    if "bool" in spec:
        return st.booleans()
    if "choice" in spec:
        return st.one_of(*map(strategy, spec["choice"]))
    if "text" in spec:
        lo, hi = ends(spec["text"])
        characters = alphabet(spec) if "alphabet" in spec else st.characters(codec="utf-8")
        return st.text(characters, min_size=lo, max_size=hi)
    if "regex" in spec:
        return st.from_regex(re.compile(spec["regex"], re.ASCII), fullmatch=True)
    if "date" in spec:
        return st.dates(*moments(dt.date, *spec["date"]))
    if "datetime" in spec:
        return st.datetimes(*moments(dt.datetime, *spec["datetime"])).map(lambda when: when.replace(microsecond=0))
    if "list" in spec:
        lo, hi = ends(spec.get("length", [0, 10]))
        return st.lists(strategy(spec["list"]), min_size=lo, max_size=hi)
    if "tuple" in spec:
        return st.tuples(*map(strategy, spec["tuple"]))
    if "dict" in spec:
        required = {key: strategy(item) for key, item in spec["dict"].items()}
        optional = {key: required.pop(key) for key in spec.get("optional", ())}
        return st.fixed_dictionaries(required, optional=optional or None)
    # Hypothesis has nothing for grammars and samples with typos, so it makes the sampler's choices.
    return st.randoms(use_true_random=False).map(lambda choices: Sampler(choices.randint).draw(spec))
