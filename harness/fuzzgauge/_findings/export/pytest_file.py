"""Findings as a pytest file that needs nothing of ours."""

from __future__ import annotations

import os
import textwrap
from dataclasses import dataclass
from pathlib import Path

from ..._loading.search_path import script_roots
from ..._oracle.transcript import Before
from ..._profile.model import Input, Profile
from ..._profile.subject import Name, Signature
from ..._store.records import StoredFinding
from ..._targets.interface import reading_of
from ..._targets.kinds import kind_of
from ..._targets.source import TestSource
from .oracle_copy import oracle_copy

MARK = "# Regression tests written by `fuzzgauge export`. Each fails until its fault is fixed."
_DIVIDER = (
    "# The tests end here, and you need not read on. The rest is fuzzgauge's own way to judge a call, copied so that\n"
    "# these tests agree with it: it runs lazy results, waits for threads and tasks, and compares results."
)
_START_SECONDS = 10  # for a web application, which starts within each test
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
    before: Before | None = None  # the outcome in the other version, of a comparison


class RegressionFile:
    def __init__(self, profile: Profile, refusals: list[Name], signature: Signature, folder: Path) -> None:
        self.profile, self.subject, self.refusals = profile, profile.subject, refusals
        self.signature, self.folder, self._helper = signature, folder, ""
        self._reading = reading_of(profile.subject, signature.harness) or ()
        self._imports: set[str] = set()

    def _source(self, may_refuse: bool = False) -> TestSource:
        return TestSource(self.profile, self.signature, self._imports, may_refuse)

    def _test(self, case: Case) -> str:
        source, finding = self._source(case.may_refuse), case.finding
        rules, test = source.free("rules"), source.free("test")
        lines = kind_of(self.subject).export(source, case.values)
        options = []
        if case.expect != "either" and not self.profile.service:
            options.append(f"expect={case.expect!r}, name={case.class_name!r}")
        if case.tries > 1:
            options.append(f"tries={case.tries}")
        if finding.kind in _DEADLY or kind_of(self.subject).remembers:
            options.append("apart=True")
        if len(lines) == 1 and lines[0].startswith(f"{rules}."):  # an expression
            head, test = [], f"lambda {rules}: {lines[0]}"
        else:
            head = ["", f"def {test}({rules}):", *(f"    {line}" for line in lines), ""]
        if case.before:
            before, judge = source.free("before"), source.free("judge")
            given = [f"{key}={value!r}" for key, value in case.before._asdict().items() if value and key != "account"]
            head = [f"{before} = {judge}.Before({', '.join([repr(case.before.account), *given])})", *head]
            test = f"{before}.holding({test}, {judge}.rules)"
        body = [*head, f"{source.free('judge')}({', '.join([test, *options])})"]
        body, self._helper = kind_of(self.subject).enclose(source, body, self.folder)
        body.insert(0, repr(f"{finding.error} at {finding.where}"))
        return f"def {case.name}():\n" + textwrap.indent("\n".join(body), "    ")

    def can_write(self, case: Case) -> bool:
        try:
            compile(self._test(case), case.name, "exec")
        except (TypeError, ValueError, SyntaxError, RecursionError, MemoryError):
            return False
        return True

    def _importing(self) -> list[str]:
        """Modules that lie beside the profile are looked for from where the test file is."""
        scripts, homes, lines = self.subject.scripts, list[Path](), []
        if self.signature.setup:  # the script is not imported, but what it imports has to be found
            homes += map(Path, [*script_roots(self.subject), *self.subject.folders])
        for module in sorted(self._imports):
            top = module.partition(".")[0]
            if script := scripts.get(module):
                homes.append(Path(script).parents[module.count(".") + script.endswith("__init__.py")])
            else:
                places = [*map(Path, self.subject.folders), *(Path(path).parent for path in scripts.values())]
                places += map(Path, self.subject.fallbacks)
                homes += [
                    place for place in places if (place / f"{top}.py").exists() or any((place / top).rglob("*.py"))
                ][:1]
            odd = script and "." not in module and Path(script).stem not in (module, "__init__")
            lines.append(f"{module} = __import__({Path(script).stem!r})" if script and odd else f"import {module}")
        ways = [
            f"sys.path.insert(0, os.path.abspath(os.path.join(__file__, '..', {os.path.relpath(home, self.folder)!r})))"
            for home in dict.fromkeys(homes)
        ]
        return ["import os", "import sys", "", *ways, "", *lines] if ways else lines

    def text(self, cases: list[Case]) -> str:
        self._imports = set()
        source = self._source()
        refusals = ", ".join(map(source.named, self.refusals))
        if len(self.refusals) == 1:
            refusals += ","  # so that it is a tuple
        for _ in range(2):  # the first round finds the modules, whose names the second keeps clear of
            tests = [self._test(case) for case in cases]
        check, profile, maker = self.subject.check, self.profile, source.free("_judge_class")
        timeout = profile.timeout + _START_SECONDS * bool(profile.service)
        settings = f"({refusals}), {check.attribute if check else ''!r}, {timeout!r}, {profile.memory!r}"
        settings += "".join(f", {part!r}" for part in self._reading)
        head = [MARK, "# ruff: noqa", "from __future__ import annotations", "", *self._importing()]
        judge = f"# Refusals, the check's name, timeout and memory.\n{source.free('judge')} = {maker}()({settings})"
        tail = [f"{_DIVIDER}\n{oracle_copy(maker, bool(self.subject.against))}", *filter(None, [self._helper]), judge]
        return "\n\n\n".join(["\n".join(head), *tests, *tail]) + "\n"
