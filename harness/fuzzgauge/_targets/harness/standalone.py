"""Runs a harness up to `Fuzz()` for an exported test, which carries a copy of this function."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any


def _in_harness(path: str, words: list[str], test: Callable[[Any, Any], object], state: Any = {}) -> None:  # noqa: B006
    """Has the test run where the harness would start libFuzzer. It gets the script, and the function given to Setup."""
    import contextlib
    import os
    import sys
    import types
    from unittest import mock

    import atheris

    class Done(BaseException):
        pass

    def fuzz() -> None:
        try:
            test(script, state.get("function"))
            raised.append(None)
        except BaseException as error:  # the script must not catch it
            raised.append(error)
        raise Done

    # A helper module keeps the stand-ins of the first test that imported it, so they look everything up in `state`.
    state.update(fuzz=fuzz, function=None)
    stand_ins = {
        "Setup": lambda args, test_one_input, **_: state.update(function=test_one_input) or args,
        "Fuzz": lambda: state["fuzz"](),
        "instrument_imports": lambda *_, **__: contextlib.nullcontext(),
        "instrument_all": lambda: None,
        "instrument_func": lambda func: func,
    }
    raised: list[BaseException | None] = []
    script, folder = types.ModuleType("__main__"), os.getcwd()
    script.__file__, script.__package__ = path, words[0].rpartition(".")[0] or None
    with contextlib.ExitStack() as stack, open(path, "rb") as source:
        for module in (atheris, atheris.import_hook, atheris.instrument_bytecode):
            stack.enter_context(mock.patch.multiple(module, create=True, **stand_ins))  # type: ignore[call-overload]
        stack.enter_context(mock.patch.object(atheris.enabled_hooks, "add"))
        stack.enter_context(mock.patch.object(sys, "argv", [path, *words[1:]]))
        stack.callback(sys.modules.__setitem__, "__main__", sys.modules["__main__"])
        stack.callback(os.chdir, folder)
        sys.modules["__main__"] = script
        sys.path.insert(len(sys.path) if script.__package__ else 0, os.path.dirname(path))
        with contextlib.suppress(Done):
            exec(compile(source.read(), path, "exec", dont_inherit=True), vars(script))
    if not raised:
        raise RuntimeError(f"{path} never called atheris.Fuzz()")
    if raised[0]:
        raise raised[0]
