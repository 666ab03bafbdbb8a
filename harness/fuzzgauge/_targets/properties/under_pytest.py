"""Has pytest collect Hypothesis tests, and set one of them up. It runs in a child."""

from __future__ import annotations

import contextlib
import importlib.util
import io
import json
import os
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import pytest

from ..._errors import NotRun, SetupError, suggestion
from .plainly import run_plainly

# No workers, no debugger, no choice by earlier results, and no reports written into the project.
_OPTIONS: dict[str, Any] = {"numprocesses": 0, "dist": "no", "tx": [], "fuzzgauge_time": None, "stepwise": False}
_OPTIONS |= dict.fromkeys(
    ("usepdb", "trace", "lf", "failedfirst", "fuzzgauge_hypothesis", "setuponly", "setupplan", "collectonly"), False
)
_OPTIONS |= dict.fromkeys(("xmlpath", "htmlpath", "report_log", "json_report", "pastebin", "basetemp", "reruns"))
_MOST_LINES = 12


def _is_property(item: Any) -> bool:
    return getattr(getattr(item, "obj", None), "is_hypothesis_test", None) is True


def _node_of(item: Any) -> str:
    return str(item.nodeid.partition("::")[2])


def _named(items: Sequence[Any], node: str) -> list[Any]:
    """A class, or a test with parameters, stands for its tests."""
    exact = [item for item in items if _node_of(item) == node]
    return exact or [item for item in items if not node or _node_of(item).startswith((f"{node}::", f"{node}["))]


def _cause(report: Any) -> str:
    lines = str(report.longrepr).splitlines()
    own = [line[1:].strip() for line in lines if line.startswith("E ")] or lines[-_MOST_LINES:]
    place = getattr(report.longrepr, "reprcrash", None)
    lines = own[:_MOST_LINES] + ([f"at {place.path}:{place.lineno}"] if place else [])
    return "".join(f"\n  {line}" for line in lines)


def _spare_from_rewriting() -> None:
    """pytest rewrites the assertions of each plugin's whole package. For Hypothesis that takes seconds.

    Of our own it would warn that it is imported already, and many projects make warnings errors.
    """
    from _pytest.assertion.rewrite import AssertionRewritingHook

    mark = AssertionRewritingHook.mark_rewrite

    def mark_others(hook: Any, *names: str) -> None:
        mark(hook, *(name for name in names if name.partition(".")[0] not in ("hypothesis", "fuzzgauge")))

    AssertionRewritingHook.mark_rewrite = mark_others  # type: ignore[method-assign, assignment]


class _Collecting:
    def __init__(self, path: str, node: str) -> None:
        self.path, self.node = path, node
        self.items: list[Any] = []
        self.trouble: Exception | None = None

    @pytest.hookimpl(tryfirst=True)
    def pytest_cmdline_main(self, config: pytest.Config) -> None:
        config.args = [self.path]
        vars(config.option).update((name, value) for name, value in _OPTIONS.items() if hasattr(config.option, name))

    @pytest.hookimpl(optionalhook=True, tryfirst=True)
    def pytest_timeout_set_timer(self) -> bool:
        return True  # so that pytest-timeout sets none

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        if report.failed:
            self.trouble = self.trouble or SetupError(f"pytest cannot collect it:{_cause(report)}")
        elif report.skipped and isinstance(report.longrepr, tuple):
            self.trouble = self.trouble or NotRun(f"pytest skips it ({report.longrepr[2].removeprefix('Skipped: ')})")

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        self.items = _named(session.items, self.node)
        if not self.items and self.node and not self.trouble:
            known = [_node_of(item) for item in session.items if _is_property(item)]
            self.trouble = SetupError(f"pytest finds no test `{self.node}` there{suggestion(self.node, known)}")
        return True

    def run(self, arguments: Sequence[str]) -> None:
        """`arguments` are those of a pytest that has asked for this run."""
        options = [
            "--capture=no",
            "-o",
            "faulthandler_timeout=0",
            "-o",
            "log_cli=false",
            "-o",
            "log_file=" + os.devnull,
        ]
        options += ["-p", "no:unraisableexception", "-p", "no:threadexception"]  # a worker sees to those
        options += ["--no-cov"] if importlib.util.find_spec("pytest_cov") else []
        _spare_from_rewriting()
        said = io.StringIO()
        with tempfile.TemporaryDirectory() as cache, contextlib.redirect_stderr(said):
            code = pytest.main([*options, "-o", f"cache_dir={cache}", *(arguments or [self.path])], plugins=[self])
        if not self.items and not self.trouble and code not in (0, pytest.ExitCode.NO_TESTS_COLLECTED):
            lines = "".join(f"\n  {line}" for line in said.getvalue().strip().splitlines()[-_MOST_LINES:])
            self.trouble = SetupError(f"pytest ended with exit code {int(code)}{lines}")


class Hosting(_Collecting):
    """Runs one test inside the context that `around` gives for its item."""

    def __init__(
        self,
        path: str,
        node: str,
        around: Callable[[Any], contextlib.AbstractContextManager[None]],
        tries_plainly: bool,
    ) -> None:
        super().__init__(path, node)
        self._around, self._stderr, self._tries_plainly = around, sys.stderr, tries_plainly
        self._failures: list[str] = []
        self.plain_failure, self.notices = "", list[str]()  # see `run_plainly`

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        super().pytest_runtestloop(session)
        chosen = list(filter(_is_property, self.items))
        if self.trouble and not self.items:
            return True
        if len(chosen) == 1:
            self.trouble = None
            with contextlib.redirect_stderr(self._stderr):
                self._run(chosen[0])
        elif chosen:
            self.trouble = SetupError(f"this names {len(chosen)} tests; name one, such as `{_node_of(chosen[0])}`")
        else:
            self.trouble = SetupError("this is no `@given` test, nor the TestCase of a state machine")
        return True

    def run(self, arguments: Sequence[str]) -> None:
        from _pytest.assertion import rewrite

        # A test module gets probes only if we see it compiled, so pytest must not take it from its cache.
        vars(rewrite).update(_read_pyc=lambda *_, **__: None)
        super().run(arguments)

    def _run(self, item: Any) -> None:
        if self._tries_plainly:
            around, self._around = self._around, lambda _item: contextlib.nullcontext()
            self.plain_failure, self.notices = run_plainly(item, lambda: "".join(self._failures[:1]))
            self._around = around
        item.ihook.pytest_runtest_protocol(item=item, nextitem=None)

    @pytest.hookimpl(hookwrapper=True, trylast=True)
    def pytest_runtest_call(self, item: Any) -> Iterator[None]:
        from _pytest.skipping import evaluate_xfail_marks

        if evaluate_xfail_marks(item) or getattr(item.obj, "__unittest_expecting_failure__", False):
            self.trouble = NotRun("it is expected to fail")
            pytest.skip()
        for fixture in getattr(item, "funcargs", {}).values():
            if type(fixture).__name__.lower() == "subtests":  # else a failed one would only be logged
                fixture.test = lambda *_, **__: contextlib.nullcontext()
        with self._around(item):
            yield

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.failed:
            self._failures.append(f" at {report.when}:{_cause(report)}")
            self.trouble = self.trouble or SetupError(
                f"under pytest, it fails before its first example:{_cause(report)}"
            )
        elif report.skipped:
            why = report.longrepr[2].removeprefix("Skipped: ") if isinstance(report.longrepr, tuple) else "xfail"
            self.trouble = self.trouble or NotRun(f"pytest skips it ({why})")


def recapturing(item: Any) -> list[Callable[[], None]]:
    """A worker points descriptors 1 and 2 elsewhere for each batch, so `capfd` has to take them again."""
    held = [os.stat(os.curdir)]

    def recapture(fixture: Any) -> None:
        if not os.path.samestat(os.fstat(1), held[0]):
            fixture.close()
            fixture._start()
            held[0] = os.fstat(1)

    return [
        partial(recapture, each)
        for name, each in getattr(item, "funcargs", {}).items()
        if name.startswith("capfd") and hasattr(each, "_start")
    ]


def list_tests(plain_path: list[str]) -> None:
    """A child's main. It gets the file to write, the path, the node, and what goes around `sys.path`."""
    output, path, node, (first, last) = *sys.argv[1:4], json.loads(sys.argv[4])
    sys.path[:], sys.argv[:] = [*first, *plain_path, *last], ["pytest"]
    plugin = _Collecting(path, node)
    plugin.run(())
    tests = [
        (str(getattr(item, "path", None) or item.fspath), _node_of(item)) for item in plugin.items if _is_property(item)
    ]
    trouble = "" if plugin.trouble is None or (tests and isinstance(plugin.trouble, NotRun)) else str(plugin.trouble)
    with open(output, "w", encoding="ascii") as file:
        json.dump({"tests": tests, "others": len(plugin.items) - len(tests), "trouble": trouble}, file)
    os._exit(0)  # a thread that an import has started would keep the process
