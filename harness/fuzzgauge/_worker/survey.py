"""Tells the coordinator what importing the target showed: its parameters, and the criteria of its code."""

from __future__ import annotations

import os
import sys
from collections.abc import Collection
from dataclasses import replace
from importlib.util import decode_source
from pathlib import Path

from .._errors import SetupError
from .._loading.footprint.watch import Watch
from .._loading.load import Loaded, fingerprint
from .._loading.roots import file_of
from .._loading.sanitizers import is_sanitized
from .._loading.signatures import signature_of
from .._loading.threads import Threads
from .._messages.tally import Code, Source, Survey
from .._paths import short_path
from .._probes.importer import EVERYWHERE
from .._probes.table import Criterion, ModuleTable
from .._profile.against import OLD
from .._profile.subject import Subject
from .._targets.kinds import KINDS, kind_of


class CodeNews:
    """Reports each criterion, module and part of the footprint once.

    A package has far more code than one of its targets runs. So `lean` news has only the functions that tests enter.
    """

    def __init__(self, loaded: Loaded, watch: Watch | None, is_lean: bool = False) -> None:
        self.probes, self._shadows, self._watch, self.is_lean = loaded.probes, loaded.shadows, watch, is_lean
        self._criteria = self._tables = 0
        self._slots: set[int] = set()
        self._modules: set[str] = set()
        self._waiting: dict[str, list[Criterion]] = {}  # by function: it has run, but perhaps only at import

    def _entered(self, met: Collection[str]) -> list[Criterion]:
        """The criteria of the functions that tests have newly entered."""
        probes = self.probes
        if len(probes.live) > len(self._slots):
            for criterion in filter(None, map(probes.criteria.get, sorted(probes.live - self._slots))):
                self._waiting.setdefault(criterion.function, []).append(criterion)
            self._slots = set(probes.live)
        entered = [name for name, own in self._waiting.items() if not name or any(each.id in met for each in own)]
        return [criterion for name in entered for criterion in self._waiting.pop(name)]

    def take(self, met: Collection[str] = ()) -> Code:
        """`met` are the criteria that tests have met since the last call.

        Raises SetupError if a test has imported the wrong one of two modules with one name.
        """
        self._shadows.check()
        probes, code = self.probes, Code(footprint=self._watch.take() if self._watch else {})
        tables: list[ModuleTable] = []
        if self.is_lean:
            code.criteria = self._entered(met)
            modules = {criterion.module for criterion in code.criteria} - self._modules
            tables = [table for table in probes.tables.values() if table.module in modules]
            self._modules |= modules
        elif len(probes.criteria) > self._criteria or len(probes.tables) > self._tables:
            code.criteria, code.at_import = list(probes.criteria.values())[self._criteria :], set(probes.at_import)
            tables = list(probes.tables.values())[self._tables :]
            self._criteria, self._tables = len(probes.criteria), len(probes.tables)
        for table in tables:
            text = decode_source(Path(table.path).read_bytes())
            code.sources[table.module] = Source(
                table.path, OLD * table.module.startswith(OLD) + short_path(table.path), text
            )
        return code


def _covered_files(loaded: Loaded, code: Code) -> set[str]:
    """Without those that were imported and got no probes, which would pass for never imported."""
    imported = set(map(file_of, list(sys.modules.values())))
    unprobed = imported - {source.path for source in code.sources.values()}
    folders = (Path(root) for root in loaded.roots.covered if root.endswith(os.sep))
    files = {str(path) for folder in folders for path in folder.rglob("*.py")} - unprobed
    return {*map(short_path, files), *(source.short for source in code.sources.values())}


def survey(subject: Subject, loaded: Loaded, news: CodeNews, threads: Threads) -> Survey:
    """Raises SetupError where the profile does not fit the code."""
    try:
        signature = (KINDS["service"] if loaded.is_service else kind_of(subject)).signature(subject, loaded)
        helpers = {"check": loaded.check, "same_as": loaded.reference}
        signature.helpers.update({key: signature_of(function, None) for key, function in helpers.items() if function})
    except SetupError as error:
        raise error if error.file else SetupError(error.cause, subject.file, subject.target.line) from None
    if is_sanitized():
        signature = replace(signature, preload=os.environ.get("LD_PRELOAD", ""))
    code = news.take()
    code.covered_files = set() if news.is_lean else _covered_files(loaded, code)
    notices = list(loaded.probes.warnings)
    if loaded.inferred:
        signature = replace(signature, raises=loaded.inferred)
        names = ", ".join(name.rpartition(".")[2] for name in loaded.inferred)
        notices.append(f"These count as refusals, going by the target's docstring and its package: {names}.")
    if not (loaded.probes.criteria or loaded.probes.guides) and EVERYWHERE not in subject.unprobed:
        notices.append(
            f"{subject.target.text} has no Python source to probe, so the search runs blind and there are no code "
            "criteria."
        )
    return Survey(
        signature,
        fingerprint(loaded.roots, subject.folders),
        loaded.roots,
        code,
        notices,
        not threads.started(),
    )
