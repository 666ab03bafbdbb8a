"""A profile as a pytest test. It is first read at set-up, so a broken one does not stop the collection."""

from __future__ import annotations

import contextlib
import os
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import pytest

from .._errors import NotRun, SetupError
from .._platform import can_fork, require_fork
from .._wording import visible
from . import root_of

if TYPE_CHECKING:
    from .._api.run import RunOptions
    from .._figures.results import Report

# Without --fuzzgauge-time, a profile gets a sample: its corpus and a fixed number of further tests.
_SAMPLE_SECONDS = 10  # ends the sample of a slow target
_NO_LIMIT = "30d"
_SAMPLE_STAGES = ("given", "use", "boundary")  # those whose inputs depend on the seed alone
_MOST_FINDINGS = 10
_MARK = "[fuzzgauge]"  # after the name of a Hypothesis test, for its campaign
# The profiles that each session has collected. pytest 6 has no stash to keep them in.
_SEEN: WeakKeyDictionary[pytest.Session, list[str]] = WeakKeyDictionary()


def check_time(config: pytest.Config) -> None:
    if not can_fork():  # each profile will say so
        return
    from .._api.options import seconds

    try:
        seconds(config.getoption("fuzzgauge_time"), "--fuzzgauge-time")
    except SetupError as error:
        raise pytest.UsageError(str(error)) from None


@contextlib.contextmanager
def _explained() -> Iterator[None]:
    """Turns a SetupError into a failed test, with its message and no traceback."""
    try:
        yield
    except NotRun as error:
        pytest.skip(error.cause)
    except SetupError as error:
        raise pytest.fail.Exception(visible(f"the set-up is wrong: {error}", "\n"), pytrace=False) from None


def _path_of(node: Any) -> Path:
    return Path(node.path if hasattr(node, "path") else node.fspath)  # the latter in pytest 6


def _settings_file_of(config: Any) -> Path | None:
    path = config.inipath if hasattr(config, "inipath") else config.inifile  # the latter in pytest 6.0
    return Path(path) if path else None


class ProfileFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        _SEEN.setdefault(self.session, []).append(str(_path_of(self)))
        item = ProfileItem.from_parent(self, name="fuzz")
        item.add_marker("fuzzgauge")
        yield item


class ProfileItem(pytest.Item):
    def reportinfo(self) -> tuple[str, int, str]:
        path = _path_of(self)
        return str(path), 0, path.name

    @property
    def _target(self) -> str:
        return str(_path_of(self))

    @property
    def _is_sample(self) -> bool:
        return self.config.getoption("fuzzgauge_time") is None

    def _sample_options(self) -> RunOptions:
        from .._api.run import RunOptions

        tests = str(self.config.getini("fuzzgauge_tests"))
        digits = tests.replace("_", "")
        if not digits.isdecimal() or not int(digits):
            cause = f"`fuzzgauge_tests` must be a whole number above 0, not `{tests}`"
            raise SetupError(cause, _settings_file_of(self.config))
        folder = tempfile.TemporaryDirectory(prefix="fuzzgauge-")
        self.addfinalizer(folder.cleanup)
        return RunOptions(
            time=_SAMPLE_SECONDS,
            tests=int(digits),
            stages=_SAMPLE_STAGES,
            seed=self.config.getoption("fuzzgauge_seed") or 0,
            jobs=1,
            out=folder.name,
        )

    def _campaign_options(self) -> RunOptions:
        from .._api.run import RunOptions
        from .._cli.places import folder_under
        from .._cli.settings import read_settings, with_defaults
        from .._store.database import DEFAULT_ROOT

        config = self.config
        settings = read_settings(root_of(config))
        settings.pop("junit", None)  # pytest writes its own
        root = settings.get("out", root_of(config) / DEFAULT_ROOT)
        flags = {
            "time": config.getoption("fuzzgauge_time"),
            "seed": config.getoption("fuzzgauge_seed"),
            "jobs": 1 if hasattr(config, "workerinput") else None,  # xdist has shared out the cores already
            "out": folder_under(root, self._target, _SEEN[self.session]),
        }
        return RunOptions(**with_defaults(flags, settings))

    def setup(self) -> None:
        with _explained():
            require_fork()
        from .._api.run import open_session

        self._source = os.path.relpath(path := str(_path_of(self))) + self._target.removeprefix(path)
        with _explained():
            self._options = self._sample_options() if self._is_sample else self._campaign_options()
            self._session = open_session(self._source, self._options)
        self.addfinalizer(self._session.__exit__)

    def _sample(self) -> Report:
        from .._api.run import open_session, run_session
        from .._campaign.given import corpus_examples

        session, given = self._session, self._options
        typed, raw = corpus_examples(session.profile, session.survey.signature)
        corpus = len(typed) + len(raw)
        report = run_session(session, self._source, replace(given, tests=corpus + (given.tests or 0)), sample=True)
        only_corpus = not any(stage.tests for name, stage in report.stages.items() if name != "given")
        if report.ended == "time" and only_corpus and not report.exit_code:
            # The limit is for the sample: a slow corpus is still run to its end.
            with open_session(self._source, given) as session:
                return run_session(
                    session, self._source, replace(given, time=_NO_LIMIT, tests=None, stages="given"), sample=True
                )
        return report

    def runtest(self) -> None:
        from .._api.run import run_session
        from .._render import words

        with _explained():
            report = self._sample() if self._is_sample else run_session(self._session, self._source, self._options)
        if report.ended == "interrupted":
            raise KeyboardInterrupt
        summary = visible("\n".join([report.verdict, *words.notices(report), words.effort(report)]), "\n")
        if report.exit_code:
            pytest.fail("\n\n".join([*self._accounts(report), summary]), pytrace=False)
        self.add_report_section("call", "fuzzgauge", summary)

    def _accounts(self, report: Report) -> Iterator[str]:
        from .._figures import summary
        from .._figures.outcome import Outcome
        from .._render import words
        from .._render.outcome import account, replay_command

        failing = summary.failing(report)
        for finding in failing[:_MOST_FINDINGS]:
            head = visible(f"{words.headline(finding)} ({finding.id}, {words.origin(finding, report.per)})")
            outcome = Outcome(self._source, report.exit_code, report)
            replay = "" if self._is_sample else replay_command(outcome, report, finding)  # a sample is not kept
            yield f"{head}\n\n{account(finding, replay)}"
        if len(failing) > _MOST_FINDINGS:
            yield f"And {len(failing) - _MOST_FINDINGS} more."


class PropertyItem(ProfileItem):
    """The campaign on a Hypothesis test. Its fixtures are set up by the pytest that runs in each host."""

    @classmethod
    def beside(cls, test: pytest.Item) -> PropertyItem:
        # With the file as its parent, no class is set up here.
        item = cls.from_parent(
            test.getparent(pytest.Module) or test.session, name=test.name + _MARK, nodeid=test.nodeid + _MARK
        )
        item.add_marker("fuzzgauge")
        _SEEN.setdefault(test.session, []).append(item._target)
        return item

    def reportinfo(self) -> tuple[str, int, str]:
        return str(_path_of(self)), 0, self.name

    @property
    def _target(self) -> str:
        return f"{_path_of(self)}::{self.nodeid.partition('::')[2].removesuffix(_MARK)}"

    def _campaign_options(self) -> RunOptions:
        config: Any = self.config
        words = config.workerinput["mainargv"][1:] if hasattr(config, "workerinput") else config.invocation_params.args
        return replace(super()._campaign_options(), arguments=list(map(str, words)))
