"""Progress on standard error: a live line in a terminal, and plain lines in a log."""

from __future__ import annotations

import contextlib
import sys
import threading
from time import monotonic
from typing import TYPE_CHECKING

from .._render.terminal.screen import Table, Text
from .._wording import counted, visible
from .common import console

if TYPE_CHECKING:
    from rich.live import Live

    from .._campaign.coordinator import Progress

_QUIET_SECONDS = 1  # before anything is shown
_LOG_SECONDS = 10  # between two lines in a log
_POLL_SECONDS = 0.1
# In characters: a campaign's line of text, the bar beside it, and the window that has room for both.
_TEXT_WIDTH = 68
_LONGEST_BAR = 20
_WIDE = 72


class Display:
    """Shows nothing in the first second, so a quick command stays quiet."""

    def __init__(self, doing: str) -> None:
        self._console = console(stderr=True)
        self._line = doing
        self._started = monotonic()
        self._share: float | None = None
        self._stages: set[str] = set()
        self._due = self._started + _QUIET_SECONDS  # when the log gets its next line
        self._ended = threading.Event()
        # FORCE_COLOR makes a log pass for a terminal, and a dumb terminal cannot redraw a line.
        self._is_live = sys.stderr.isatty() and self._console.is_interactive
        self._live = self._live_line() if self._is_live else None
        self._logger = threading.Thread(target=self._keep_log, daemon=True)

    def _live_line(self) -> Live:
        from rich.live import Live  # only a working rich is interactive

        return Live(console=self._console, get_renderable=self._render, transient=True, redirect_stdout=False)

    def __enter__(self) -> Display:
        if self._live:
            self._live.start()
        else:
            self._logger.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        if self._live:
            self._live.stop()
        else:
            self._logger.join()

    def _render(self) -> Table:
        from rich.progress_bar import ProgressBar

        row, width = Table.grid(padding=(0, 1)), self._console.width
        if monotonic() - self._started > _QUIET_SECONDS or self._stages:
            room = min(_LONGEST_BAR, width - _TEXT_WIDTH) if width >= _WIDE else 0
            total = None if self._share is None else 1.0  # without a total, the bar only pulses
            bar = [ProgressBar(total, self._share or 0, room)] if room else []
            text = Text(visible(self._line), no_wrap=True)
            text.truncate(width - room - len(bar), overflow="ellipsis")
            row.add_row(*bar, text)
        return row

    def _keep_log(self) -> None:
        """Runs in a thread, so that the log gets lines even while a slow import or fit reports nothing."""
        while not self._ended.wait(_POLL_SECONDS):
            if monotonic() >= self._due:
                self._log(self._line)

    def _log(self, line: str, style: str = "") -> None:
        self._due = monotonic() + _LOG_SECONDS
        with contextlib.suppress(OSError):  # a log that cannot be written is no reason to stop
            self._console.print(Text(visible(line), style), soft_wrap=not self._is_live)

    def update(self, line: str, share: float | None = None, now: bool = False) -> None:
        """`share` is how much is done, if that is known. `now` gives a log the line without waiting."""
        self._line, self._share = line, share
        if now and not self._is_live:
            self._log(line)

    def found(self, name: str, error: str, where: str) -> None:
        self._log(f"found {name}: {error} at {where}", "red")

    def campaign(self, progress: Progress) -> None:
        for finding in progress.new:
            self.found(finding.id, finding.error, finding.where)
        tests, found = counted(progress.tests, "test"), counted(progress.findings, "finding")
        if self._is_live and self._console.width < _WIDE:
            line = f"{progress.seconds:.0f} s {progress.stage}: {progress.findings} found, {tests}"
        else:
            criteria = f"{progress.at_w:,}/{progress.criteria:,} criteria"
            line = f"{progress.seconds:3.0f} s  {progress.stage:8}  {tests}, {found}, {criteria}"
        self.update(line, progress.share, now=progress.stage not in self._stages)
        self._stages.add(progress.stage)
