"""Progress on standard error: a live line in a terminal, and plain lines in a log."""

from __future__ import annotations

import contextlib
import sys
import threading
from time import monotonic
from typing import TYPE_CHECKING

from .._render.terminal.screen import Table, Text
from .._render.words import counted, visible
from .common import console

if TYPE_CHECKING:
    from rich.live import Live

    from .._campaign.coordinator import Progress

_QUIET_SECONDS, _LOG_SECONDS = 1, 10


class Display:
    """Shows nothing in the first second, so a quick command stays quiet."""

    def __init__(self, doing: str) -> None:
        self._console, self._line, self._started = console(stderr=True), doing, monotonic()
        self._share: float | None = None
        self._stages: set[str] = set()
        self._due, self._ended = self._started + _QUIET_SECONDS, threading.Event()
        # FORCE_COLOR makes a log pass for a terminal, and a dumb terminal cannot redraw a line.
        self._is_live = sys.stderr.isatty() and self._console.is_interactive
        self._live = self._live_line() if self._is_live else None
        self._logger = threading.Thread(target=self._keep_log, daemon=True)

    def _live_line(self) -> Live:
        from rich.live import Live  # only a working rich is interactive

        return Live(console=self._console, get_renderable=self._render, transient=True, redirect_stdout=False)

    def __enter__(self) -> Display:
        self._live.start() if self._live else self._logger.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        self._live.stop() if self._live else self._logger.join()

    def _render(self) -> Table:
        from rich.progress_bar import ProgressBar

        row, width = Table.grid(padding=(0, 1)), self._console.width
        if monotonic() - self._started > _QUIET_SECONDS or self._stages:
            room = min(20, width - 68) if width >= 72 else 0
            bar = [ProgressBar(1.0 if self._share is not None else None, self._share or 0, room)] if room else []
            text = Text(visible(self._line), no_wrap=True)
            text.truncate(width - room - len(bar), overflow="ellipsis")
            row.add_row(*bar, text)
        return row

    def _keep_log(self) -> None:
        """From a thread, since a slow import or fit reports nothing while it works."""
        while not self._ended.wait(0.1):
            if monotonic() >= self._due:
                self._log(self._line)

    def _log(self, line: str, style: str = "") -> None:
        self._due = monotonic() + _LOG_SECONDS
        with contextlib.suppress(OSError):  # a log that cannot be written is no reason to stop
            self._console.print(Text(visible(line), style), soft_wrap=not self._is_live)

    def update(self, line: str, share: float | None = None, now: bool = False) -> None:
        self._line, self._share = line, share
        if now and not self._is_live:
            self._log(line)

    def campaign(self, progress: Progress) -> None:
        for finding in progress.new:
            self._log(f"found {finding.id}: {finding.error} at {finding.where}", "red")
        tests, found = counted(progress.tests, "test"), counted(progress.findings, "finding")
        if self._is_live and self._console.width < 72:
            line = f"{progress.seconds:.0f} s {progress.stage}: {progress.findings} found, {tests}"
        else:
            criteria = f"{progress.at_w:,}/{progress.criteria:,} criteria"
            line = f"{progress.seconds:3.0f} s  {progress.stage:8}  {tests}, {found}, {criteria}"
        self.update(line, progress.share, now=progress.stage not in self._stages)
        self._stages.add(progress.stage)
