from boltons.setutils import IndexedSet


def agrees_with_list(size: int, ops: list[tuple[str, int, list[int]]]) -> None:
    """An IndexedSet behaves as a list without duplicates."""
    model = list(range(size))
    real = IndexedSet(model)
    for name, n, others in ops:
        at = n % len(model) - (len(model) if n < 0 else 0) if model else 0
        if name in ("add", "update"):
            real.add(n) if name == "add" else real.update(others)
            model = list(dict.fromkeys(model + ([n] if name == "add" else others)))
        elif name == "discard":
            real.discard(n)
            model = [item for item in model if item != n]
        elif name == "pop" and model:
            assert real.pop() == model.pop()
        elif name == "pop_at" and model:
            assert real.pop(at) == model.pop(at), at
        elif name == "getitem" and model:
            assert real[at] == model[at], at
        elif name == "index" and model:
            assert real.index(model[at]) == at % len(model), at
        elif name == "slice":
            stop = others[0] if others else None
            assert list(real[n:stop]) == model[n:stop], (n, stop)
        elif name in ("sort", "reverse", "clear"):
            getattr(real, name)()
            getattr(model, name)()
        elif name in ("difference_update", "intersection_update"):
            getattr(real, name)(set(others))
            model = [item for item in model if (item in others) == (name == "intersection_update")]
        elif name == "symmetric_difference_update":
            fresh = list(dict.fromkeys(others))
            real.symmetric_difference_update(IndexedSet(fresh))
            model = [item for item in model + fresh if (item in model) != (item in fresh)]
        assert list(real) == model and len(real) == len(model), name
        assert (n in real) == (n in model), n
