"""Findings as a pytest file that needs nothing of ours."""

from __future__ import annotations

import os
import textwrap
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..._profile.model import Input, Parameters, Profile
from ..._profile.subject import Name
from ..._store.records import StoredFinding
from ..._values.literal import arguments, is_name
from ..._values.recipes import OMITTED, Built, recipes_in
from .oracle_copy import oracle_copy

MARK = "# Regression tests written by `fuzzgauge export`. Each fails until its fault is fixed."
_DIVIDER = (
    "# The tests end here, and you need not read on. The rest is fuzzgauge's own way to judge a call, copied so that\n"
    "# these tests agree with it: it runs lazy results, waits for threads and tasks, and compares results."
)
_DEADLY = ("hang", "crash", "exit", "memory")


@dataclass(frozen=True)
class Case:
    """One test. Its values hold no recipes but those of factories that the profile names."""

    finding: StoredFinding
    name: str  # of the test
    values: Input
    class_name: str
    expect: str
    may_refuse: bool  # an exception from one of its factories means that it is no input
    tries: int = 1


class RegressionFile:
    def __init__(self, profile: Profile, refusals: list[Name], defaults: dict[str, Any], folder: Path) -> None:
        self.profile, self.subject, self.refusals, self.defaults = profile, profile.subject, refusals, defaults
        self.folder = folder
        self._imports: set[str] = set()

    def _free(self, name: str) -> str:
        """A name of ours that hides no module of the user's."""
        taken = {module.partition(".")[0] for module in self._imports}
        while name in taken:
            name += "_"
        return name

    def _named(self, name: Name) -> str:
        if name.module == "builtins":
            return name.attribute
        self._imports.add(name.module)
        return f"{name.module}.{name.attribute}"

    def _call(self, function: str, parameters: Parameters, values: Input, case: Case) -> str:
        """A function of no arguments."""
        args = parameters.source(values, self._imports)
        if not any(isinstance(recipe, Built) for recipe in recipes_in(values)) and "self" not in parameters.names:
            return f"lambda: {function}({args})"
        self._imports.add("functools")
        lenient = ", may_refuse=True" * case.may_refuse
        return f"{self._free('judge')}.made(lambda: functools.partial({function}, {args}){lenient})"

    def _check(self, check: Name, case: Case) -> str:
        """It sees the inputs as they went in, but `self` as the call left it."""
        profile, result, call = self.profile, self._free("result"), self._free("call")
        parts = [result]
        for place, (name, value) in enumerate(zip(profile.parameters.names, case.values)):
            if name == "self" and value is not OMITTED:
                used = f"{call}.args[{place}]" if place < profile.parameters.by_place else f"{call}.keywords['self']"
                parts.append(used if profile.listed else f"self={used}")
            else:
                given = self.defaults.get(name) if value is OMITTED else value
                parts.append(arguments(() if profile.listed else (name,), (given,), self._imports))
        return f"lambda {result}: {self._named(check)}({', '.join(parts)})"

    def _single(self, case: Case) -> list[str]:
        subject, parameters, rules = self.subject, self.profile.parameters, self._free("rules")
        lines, parts = [], [self._call(self._named(subject.target), parameters, case.values, case)]
        if subject.check and "self" in parameters.names:
            lines, parts = [f"{self._free('call')} = {parts[0]}"], [self._free("call")]
        if subject.same_as:
            parts.append(f"same_as={self._call(self._named(subject.same_as), parameters, case.values, case)}")
        if subject.check:
            parts.append(f"check={self._check(subject.check, case)}")
        if len(parts) > 1:
            return [*lines, f"{rules}.call(", *(f"    {part}," for part in parts), ")"]
        return [f"{rules}.call({parts[0]})"]

    def _sequence(self, case: Case) -> list[str]:
        profile, subject = self.profile, self.subject
        rules, obj, twin = map(self._free, ("rules", "obj", "twin"))
        lines = [
            f"{owner} = {rules}.start({self._call(self._named(name), profile.parameters, case.values[:-1], case)})"
            for owner, name in ((obj, subject.target), (twin, subject.same_as))
            if name
        ]
        operations = {operation.name: operation for operation in profile.operations}
        for name, values in case.values[-1]:
            operation = operations[name]
            own, other = (
                self._call(_method(owner, operation.method), operation.parameters, values, case)
                for owner in (obj, twin)
            )
            parts = [repr(operation.method), own, obj, *[other, twin] * bool(subject.same_as)]
            parts += [f"expect={operation.expect!r}, name={name!r}"] * (operation.expect != "either")
            lines.append(f"{rules}.step({', '.join(parts)})")
            lines += [f"{rules}.check({self._named(subject.check)}, {obj})"] if subject.check else []
        return lines

    def _test(self, case: Case) -> str:
        finding, rules, test = case.finding, self._free("rules"), self._free("test")
        lines = self._sequence(case) if self.profile.operations else self._single(case)
        options = [f"expect={case.expect!r}, name={case.class_name!r}"] * (case.expect != "either")
        options += [f"tries={case.tries}"] * (case.tries > 1) + ["apart=True"] * (finding.kind in _DEADLY)
        if len(lines) == 1 and not self.profile.operations:
            head, test = [], f"lambda {rules}: {lines[0]}"
        else:
            head = ["", f"def {test}({rules}):", *(f"    {line}" for line in lines), ""]
        body = [repr(f"{finding.error} at {finding.where}"), *head]
        body.append(f"{self._free('judge')}({', '.join([test, *options])})")
        return f"def {case.name}():\n" + textwrap.indent("\n".join(body), "    ")

    def can_write(self, case: Case) -> bool:
        try:
            compile(self._test(case), case.name, "exec")
        except (TypeError, ValueError, SyntaxError, RecursionError, MemoryError):
            return False
        return True

    def _importing(self) -> list[str]:
        """Modules that lie beside the profile are looked for from where the test file is."""
        scripts, homes, lines = self.subject.scripts, [], []
        for module in sorted(self._imports):
            top = module.partition(".")[0]
            if script := scripts.get(module):
                homes.append(Path(script).parents[module.count(".") + script.endswith("__init__.py")])
            else:
                places = [*map(Path, self.subject.folders), *(Path(path).parent for path in scripts.values())]
                homes += [
                    place for place in places if (place / f"{top}.py").exists() or any((place / top).rglob("*.py"))
                ][:1]
            odd = script and "." not in module and Path(script).stem not in (module, "__init__")
            lines.append(f"{module} = __import__({Path(script).stem!r})" if script and odd else f"import {module}")
        ways = [
            f"sys.path.insert(0, os.path.abspath(os.path.join(__file__, '..', {os.path.relpath(home, self.folder)!r})))"
            for home in dict.fromkeys(homes)
        ]
        return [*["import os", "import sys", "", *ways, ""] * bool(ways), *lines]

    def text(self, cases: list[Case]) -> str:
        self._imports = set()
        refusals = ", ".join(map(self._named, self.refusals)) + "," * (len(self.refusals) == 1)
        for _ in range(2):  # the first round finds the modules, whose names the second keeps clear of
            tests = [self._test(case) for case in cases]
        check, profile, maker = self.subject.check, self.profile, self._free("_judge_class")
        settings = f"({refusals}), {check.attribute if check else ''!r}, {profile.timeout!r}, {profile.memory!r}"
        head = [MARK, "# ruff: noqa", "from __future__ import annotations", "", *self._importing()]
        judge = f"# Refusals, the check's name, timeout and memory.\n{self._free('judge')} = {maker}()({settings})"
        return "\n\n\n".join(["\n".join(head), *tests, f"{_DIVIDER}\n{oracle_copy(maker)}", judge]) + "\n"


def _method(owner: str, name: str) -> str:
    return f"{owner}.{name}" if is_name(name) else f"getattr({owner}, {name!r})"
