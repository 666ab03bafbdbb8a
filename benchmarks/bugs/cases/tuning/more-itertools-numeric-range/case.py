from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction

from more_itertools import numeric_range

# Each kind maps the integers to exact values, so that range is a model for it.
STEPS = {
    "int": int,
    "float": lambda n: n / 8,
    "decimal": lambda n: Decimal(n) / 100,
    "fraction": lambda n: Fraction(n, 3),
    "datetime": lambda n: timedelta(minutes=n),
}


def agrees_with_range(
    kind: str, start: int, span: int, step: int, at: int, cut: tuple[int | None, int | None, int | None]
) -> None:
    """Iteration, length, membership, indexing, reversal and slicing agree with range."""
    scale = STEPS[kind]

    def value(n: int):
        return datetime(2020, 1, 1) + scale(n) if kind == "datetime" else scale(n)

    model = range(start, start + span, step)
    real = numeric_range(value(start), value(start + span), scale(step))
    items = [value(n) for n in model]
    assert list(real) == items
    assert len(real) == len(items) and bool(real) == bool(items)
    assert (value(start + at) in real) == (start + at in model)
    if start + at in model:
        assert real.index(value(start + at)) == model.index(start + at)
    if -len(items) <= at < len(items):
        assert real[at] == items[at]
    assert list(reversed(real)) == items[::-1]
    assert list(real[slice(*cut)]) == items[slice(*cut)]
