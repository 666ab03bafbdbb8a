import pickle

from bidict import DuplicationError, OrderedBidict, bidict

Item = int | str | None
Pairs = list[tuple[Item, Item]]


def _flipped(model: dict) -> dict:
    return {value: key for key, value in model.items()}


def _written(model: dict, pairs: Pairs, operation: str) -> dict | None:
    """The model after a write, or None if the write must be refused."""
    for key, value in pairs:
        if (key, value) in model.items():
            continue
        if value in model.values() and not operation.startswith("force"):
            return None
        if key in model and operation.startswith("put"):
            return None
        model = {k: v for k, v in model.items() if v != value} | {key: value}
    return model


def _step(view: bidict, model: dict, operation: str, pairs: Pairs) -> dict:
    key, value = pairs[0]
    if operation == "pop":
        assert view.pop(key, ...) == model.pop(key, ...)
    elif operation == "popitem":
        if model:
            key, value = view.popitem()
            assert model.pop(key, ...) == value
    elif operation == "clear":
        view.clear()
        model.clear()
    elif operation == "setdefault" and key in model:
        assert view.setdefault(key, value) == model[key]
    else:
        bulk = operation in ("putall", "forceupdate")
        expected = _written(model, pairs if bulk else pairs[:1], operation)
        write = getattr(view, "__setitem__" if operation == "set" else operation)
        try:
            write(*([pairs] if bulk else pairs[0]))
        except DuplicationError:
            assert expected is None, (operation, pairs)
        else:
            assert expected is not None, (operation, pairs)
            model = expected
    return model


def bidict_agrees_with_dict(ordered: bool, steps: list[tuple[str, bool, Pairs]]) -> None:
    """Both directions agree with a dict after every step, and a refused write changes nothing."""
    mapping, model = OrderedBidict() if ordered else bidict(), {}
    for operation, inverse, pairs in steps:
        if operation == "copy":
            mapping = mapping.copy()
        elif operation == "pickle":
            mapping = pickle.loads(pickle.dumps(mapping))
        elif inverse:
            model = _flipped(_step(mapping.inverse, _flipped(model), operation, pairs))
        else:
            model = _step(mapping, model, operation, pairs)
        assert len(mapping) == len(model) and dict(mapping.items()) == model, (mapping, model)
        assert dict(mapping.inverse.items()) == _flipped(model), (mapping.inverse, model)
