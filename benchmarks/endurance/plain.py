"""Runs the calls of findings in plain Python, for soak.py. It shares no code with fuzzgauge, and must never import it.

Reads {"profile": ..., "calls": [...]} from standard input, and prints how each call ended, as a line of JSON:
`ended` is passed, refused, failed or unreadable, `how` says more, and `seconds` is the time that it took.
"""

from __future__ import annotations

import ast
import builtins
import contextlib
import importlib
import json
import os
import pkgutil
import resource
import runpy
import signal
import sys
import time
from collections.abc import Callable
from types import GeneratorType
from typing import Any

TIMEOUT, MEMORY = 2.0, 2**31  # a profile's defaults, which the soak's profiles leave alone
Arguments = Callable[[], tuple[tuple[Any, ...], dict[str, Any]]]  # gives a fresh copy each time


class Objection(Exception):
    """Of the check or the reference."""


def named(name: str) -> Any:
    file, _, attribute = name.partition(":")
    if file.endswith(".py"):
        return runpy.run_path(file)[attribute]
    return getattr(builtins, name, None) or pkgutil.resolve_name(name)


def arguments_of(call: ast.Call) -> Arguments:
    names: dict[str, Any] = {"_collect": lambda *args, **keywords: (args, keywords)}
    for part in (*call.args, *call.keywords):
        for node in ast.walk(part):
            if isinstance(node, ast.Attribute):
                module = ast.unparse(node.value)
                with contextlib.suppress(ImportError):
                    importlib.import_module(module)
                    top = module.partition(".")[0]
                    names[top] = sys.modules[top]
    collecting = ast.Expression(ast.Call(ast.Name("_collect", ast.Load()), call.args, call.keywords))
    code = compile(ast.fix_missing_locations(collecting), "<call>", "eval")
    return lambda: eval(code, names)


class Subject:
    def __init__(self, profile: dict[str, Any]) -> None:
        self.target = named(profile["target"])
        self.check, self.reference = (profile.get(key) and named(profile[key]) for key in ("check", "same_as"))
        self.refusals = tuple(map(named, profile.get("raises", ())))
        self.has_steps = "steps" in profile

    def answer(self, function: Any, arguments: Arguments) -> tuple[Any, Exception | None]:
        """The result, or the refusal."""
        args, keywords = arguments()
        try:
            result = function(*args, **keywords)
            return list(result) if isinstance(result, GeneratorType) else result, None
        except self.refusals as refusal:
            return None, refusal

    def compared(self, function: Any, reference: Any, arguments: Arguments) -> tuple[Any, Exception | None]:
        result, refusal = self.answer(function, arguments)
        if reference:
            expected, its_refusal = self.answer(reference, arguments)
            if (refusal is None) != (its_refusal is None) or result != expected:
                raise Objection("the reference differs")
        return result, refusal

    def hold(self, /, *args: Any, **keywords: Any) -> None:
        if self.check and self.check(*args, **keywords) is False:
            raise Objection("the check returned False")

    def run(self, calls: list[tuple[str, Arguments]]) -> Exception | None:
        """Raises a failure, and returns the refusal of the last call, if any."""
        (_, arguments), *steps = calls
        if not self.has_steps:
            result, refusal = self.compared(self.target, self.reference, arguments)
            if refusal is None:
                args, keywords = arguments()
                self.hold(result, *args, **keywords)
            return refusal
        made, refusal = self.answer(self.target, arguments)
        twin = self.answer(self.reference, arguments)[0] if self.reference else None
        for method, arguments in steps if refusal is None else ():
            _, refusal = self.compared(getattr(made, method), self.reference and getattr(twin, method), arguments)
            self.hold(made)
        return refusal


def outcome(subject: Subject, source: str) -> dict[str, Any]:
    try:
        nodes = [statement.value for statement in ast.parse(source).body]
        calls = [(getattr(node.func, "attr", ""), arguments_of(node)) for node in nodes]
        for _, arguments in calls:
            arguments()
    except Exception as error:
        return {"ended": "unreadable", "how": repr(error), "seconds": 0}
    # The frames of this file are not the target's to pay for.
    sys.setrecursionlimit(sys.getrecursionlimit() + 5)
    signal.setitimer(signal.ITIMER_REAL, TIMEOUT)
    started = time.monotonic()
    try:
        refusal = subject.run(calls)
        ended, how = ("passed", "") if refusal is None else ("refused", type(refusal).__name__)
    except BaseException as error:
        ended, how = "failed", type(error).__name__
    signal.setitimer(signal.ITIMER_REAL, 0)
    return {"ended": ended, "how": how, "seconds": time.monotonic() - started}


def main() -> None:
    request = json.load(sys.stdin)
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # targets may print
    subject = Subject(request["profile"])
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY + 2**28, MEMORY + 2**28))
    for source in request["calls"]:
        if not (child := os.fork()):
            print(json.dumps(outcome(subject, source)), file=answers, flush=True)
            os._exit(0)
        if code := os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]):
            how = "hang" if code == -signal.SIGALRM else f"exit code {code}"
            print(json.dumps({"ended": "failed", "how": how, "seconds": 0}), file=answers, flush=True)


if __name__ == "__main__":
    main()
