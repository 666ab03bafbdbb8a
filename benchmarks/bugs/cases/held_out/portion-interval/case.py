import portion

Step = tuple[str, bool, int | None, int | None, bool]

# Doubled coordinates: odd points stand for the gaps between whole bounds.
EDGE = 41
POINTS = frozenset(range(-EDGE, EDGE + 1))


def _points(left: bool, lower: int | None, upper: int | None, right: bool) -> set[int]:
    low = -EDGE if lower is None else 2 * lower + (not left)
    high = EDGE if upper is None else 2 * upper - (not right)
    return set(range(low, high + 1))


def interval_agrees_with_set(steps: list[Step]) -> None:
    """Interval algebra agrees with the same operations on sets of points."""
    interval, model = portion.empty(), set()
    for operation, left, lower, upper, right in steps:
        other = portion.Interval.from_atomic(
            portion.CLOSED if left else portion.OPEN,
            -portion.inf if lower is None else lower,
            portion.inf if upper is None else upper,
            portion.CLOSED if right else portion.OPEN,
        )
        points = _points(left, lower, upper, right)
        assert interval.overlaps(other) == bool(model & points), (interval, other)
        if points:
            assert (other in interval) == (points <= model), (interval, other)
        if operation == "union":
            interval, model = interval | other, model | points
        elif operation == "intersection":
            interval, model = interval & other, model & points
        elif operation == "difference":
            interval, model = interval - other, model - points
        else:
            interval, model = ~interval, POINTS - model
        assert interval.empty == (not model), interval
    assert {point for point in POINTS if point / 2 in interval} == model, interval
    if model:
        assert len(interval) == sum(point - 1 not in model for point in model), interval
