from intervaltree import IntervalTree

Span = tuple[int, int, str | None]


def _plain(intervals) -> set[Span]:
    return {(item.begin, item.end, item.data) for item in intervals}


def _merged(model: set[Span]) -> set[Span]:
    runs = []
    for begin, end, data in sorted(model, key=lambda span: span[:2]):
        if runs and begin < runs[-1][1]:
            runs[-1] = (runs[-1][0], max(end, runs[-1][1]), None)
        else:
            runs.append((begin, end, data))
    return set(runs)


def agrees_with_set(ops: list[tuple[str, int, int, str | None]]) -> None:
    """Edits and queries agree with a plain set of half-open intervals."""
    tree, model = IntervalTree(), set()
    for name, begin, length, data in ops:
        end = begin + length
        touched = {span for span in model if span[0] < end and begin < span[1]}
        inside = {span for span in touched if begin <= span[0] and span[1] <= end}
        if name == "add":
            tree.addi(begin, end, data)
            model.add((begin, end, data))
        elif name == "remove" and model:
            span = sorted(model, key=repr)[begin % len(model)]
            tree.removei(*span)
            model.remove(span)
        elif name in ("remove_overlap", "remove_envelop"):
            getattr(tree, name)(begin, end)
            model -= touched if name == "remove_overlap" else inside
        elif name == "chop":
            tree.chop(begin, end)
            model -= touched
            model |= {(a, begin, d) for a, _, d in touched if a < begin}
            model |= {(end, b, d) for _, b, d in touched if end < b}
        elif name == "slice":
            tree.slice(begin)
            cut = {span for span in model if span[0] < begin < span[1]}
            model = model - cut | {(a, begin, d) for a, _, d in cut} | {(begin, b, d) for _, b, d in cut}
        elif name == "merge_overlaps":
            tree.merge_overlaps()
            model = _merged(model)
        elif name == "query":
            assert _plain(tree.overlap(begin, end)) == touched
            assert _plain(tree.envelop(begin, end)) == inside
            assert tree.overlaps(begin, end) == bool(touched)
        assert _plain(tree) == model, name
        assert _plain(tree.at(begin)) == {span for span in model if span[0] <= begin < span[1]}, name
