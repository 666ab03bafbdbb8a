"""`fuzzgauge run` on a package."""

from __future__ import annotations

import builtins
import contextlib
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING

from ..._campaign.backends import crew_for
from ..._errors import ClusterError, SetupError, suggestion
from ..._figures.package import PackageReport
from ..._figures.results import Finding
from ..._package import recording
from ..._package.selection import Selection
from ..._profile.subject import Subject
from ..._store import index as stored
from ..._store.database import locked
from ..._store.index import Entry, Index
from ..._wording import counted, some_of
from .. import options
from ..run import RunOptions
from .opening import Job, Package, Place, opened, recording_folder
from .report import leave_page, own_index, report_of, stored_report
from .turns import Turns

if TYPE_CHECKING:
    from ..._campaign.cluster.crew import Crew

_SAVE_SECONDS = 2.0

Show = Callable[[str, float | None, Sequence[Finding]], None]  # a line, the share that is done, and new findings


@dataclass(frozen=True)
class PackageOptions:
    selection: Selection = field(default_factory=Selection)
    strict: bool = False
    from_tests: bool = False
    known: Sequence[str] = ()
    with_rates: bool = False  # see `stored_report`


def _test(run: Turns, show: Show, save: Callable[[], None]) -> str:
    """Gives why it ended."""
    shown: set[tuple[str, str]] = set()
    saved, ended = monotonic(), "time"
    with ThreadPoolExecutor(run.threads) as threads:
        futures = [threads.submit(run.work) for _ in range(run.threads)]
        while True:
            try:
                is_over = not wait(futures, 0.2).not_done
                results = [target.result for target in run.targets if target.result.report]
                failing = {
                    (each.error, each.where): each for result in results for each in result.findings if each.fails_run
                }
                line = f"{len(results):,} of {counted(len(run.targets), 'target')}, {counted(len(failing), 'finding')}"
                new = [each for place, each in failing.items() if place not in shown]
                if new or monotonic() - saved > _SAVE_SECONDS:  # so that a kill loses no finding that was shown
                    saved = monotonic()
                    save()
                show(line, run.sharing.progress(), new)
                shown |= failing.keys()
                if is_over:
                    break
            except KeyboardInterrupt:
                ended = "interrupted"
                run.interrupt()
            except BaseException:
                run.interrupt()
                raise
        for future in futures:
            future.result()
    return ended


def _left_out(earlier: Index | None, package: Package) -> list[Entry]:
    """The targets that have failed, still exist, and get no test now. They must not look fixed."""
    starts = [f"{each.name}:" for each in package.imported.skipped if each.kind in ("import", "broken")]
    starts += [f"{name}." for name in package.not_included]  # a method may have a profile of its own
    failed = (entry for entry in (earlier.remembered if earlier else ()) if entry.fails)
    return [each for each in failed if each.target in package.not_included or each.target.startswith(tuple(starts))]


def _notices(package: Package) -> list[str]:
    imported, left_out = package.imported, package.place.tree.left_out
    notices = [*imported.notices, *package.recording.notices]
    notices += package.subject.against.notices if package.subject.against else ()
    if not imported.forks:
        notices.append("The import starts a thread, so each target imports the code anew. That takes more of the time.")
    if left_out:
        notices.append(f"Taken for no part of the product, and tested only when named: {some_of(left_out, 6)}.")
    if failed := [entry.target for entry in package.index.left_out]:
        notices.append(f"Not tested in this run, and with findings in an earlier one: {some_of(failed, 6)}.")
    return notices


def _crew(package: Package, jobs: Sequence[Job], address: str | None) -> contextlib.AbstractContextManager[Crew | None]:
    if address is None:
        return contextlib.nullcontext()
    subjects: list[tuple[Subject, Path | None]] = [(package.subject, None)]
    for job in (job for job in jobs if job.profile):
        with contextlib.suppress(SetupError):  # its turn will report that
            draft = package.draft(job)
            subjects.append((draft.subject, draft.settings.get("corpus")))
    return crew_for(address, subjects, order=replace(package.nurseries.order, calls=[]))


def run_package(place: Place, given: RunOptions, own: PackageOptions, show: Show) -> PackageReport:
    raises = options.overrides(given.raises, None).get("raises", [])
    for name in raises:
        if name.isidentifier() and not hasattr(builtins, name):
            advice = suggestion(name, dir(builtins)) or "; give its dotted path, as in `json.JSONDecodeError`"
            raise SetupError(f"--raises: unknown exception `{name}`{advice}")
    with locked(place.folder):
        earlier = own_index(place)
        if own.from_tests:
            show("running the project's tests", None, ())
            options.write_file(
                recording_folder(place) / recording.FILE_NAME, recording.record(place.tree, place.source)
            )
        calls = recording.read_recording(recording_folder(place), place.tree.packages)
        index = Index(home=place.home, strict=own.strict, guard=given.guard, raises=raises)
        index.against = given.comparison
        index.include, index.exclude = list(own.selection.include), list(own.selection.exclude)
        index.is_from_tests = bool(calls.notices)
        show(f"importing {counted(len(place.tree.modules), 'module')}", None, ())
        with (
            opened(place, index, calls, own.selection, probed=True) as package,
            _crew(package, jobs := package.jobs(), given.cluster) as crew,
        ):
            run, started = Turns(package, jobs, given, own.known, earlier, crew), monotonic()
            index.left_out = _left_out(earlier, package)
            notices = _notices(package)

            def save() -> None:
                index.notices = notices + (crew.notices if crew else [])
                index.entries, index.seconds = [result.entry for result in run.results()], monotonic() - started
                options.write_file(place.folder / stored.FILE_NAME, index.text())

            try:
                index.ended = _test(run, show, save) if run.targets else "done"
                run.finish()
            except ClusterError:
                save()
                raise
            save()
        report = stored_report(place, own.known, True) if own.with_rates else report_of(place, index, run.results())
        return leave_page(report)
