"""Our own errors. Each ends one part of a run, and is told; the rest goes on."""

from __future__ import annotations

import os
from collections import Counter

from .merger import Merger

_MEMORY_CHANCES = 3


class InternalErrors:
    def __init__(self, merger: Merger) -> None:
        self.merger = merger
        self._out_of_memory: Counter[str] = Counter()

    def ends_stage(self, stage: str, traceback: str) -> bool:
        """Whether it does. A worker that the target has filled may fail anywhere, and a fresh one will do."""
        if "MemoryError" in traceback.rstrip().rpartition("\n")[2]:
            self._out_of_memory[stage] += 1
            if self._out_of_memory[stage] <= _MEMORY_CHANCES:
                self.merger.notices["growth"] = (
                    "Memory growth: a worker ran out of memory between tests and was replaced."
                )
                return False
        self._tell(stage, f"The {stage} stage was dropped, and the others went on", traceback)
        return True

    def ends_confirming(self, finding: str, traceback: str) -> None:
        self._tell("confirm", f"{finding} could not be shrunk and replayed", traceback)

    def _tell(self, part: str, outcome: str, traceback: str) -> None:
        merger = self.merger
        if part not in merger.setting.broken:
            merger.setting.broken.append(part)
        path = merger.store.folder / "errors.log"
        try:
            with path.open("a", encoding="utf-8", errors="backslashreplace") as log:
                log.write(f"{outcome}:\n{traceback}\n")
            advice = f"Please report the traceback in {os.path.relpath(path)}."
        except OSError:
            advice = f"Please report this: {traceback}"
        cause = traceback.rstrip().rpartition("\n")[2]
        merger.notices[outcome] = f"{outcome}: fuzzgauge itself failed ({cause:.200}). {advice}"
