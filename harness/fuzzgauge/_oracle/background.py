"""Catches the failures of threads, tasks and callbacks, which Python would only print, and waits for them."""

from __future__ import annotations

import _thread
import contextlib
import functools
import sys
import threading
import time
import warnings
import weakref
from collections.abc import Callable, Iterator
from typing import Any

from .jobs import FINISHING, BareThreadJob, Job, PoolJob, TaskJob, ThreadJob, name_of
from .loop import UNSETTLED, next_callbacks, seconds_until, turn_loop

GRACE = 1.0  # seconds for which work that outlives its call is waited for
_SHORT_GRACE = 0.005  # for work that is known to go on for ever
_QUIET = 0.02  # seconds in which all work is blocked, after which none is expected to go on
_POLL = 0.0002
_POOLS = (
    "concurrent.futures.",
    "multiprocessing.",
    "anyio.",
    "asgiref.",
)  # their threads idle; it is their jobs that count
_LOOP_NAME = "the event loop's callbacks"
_TIMER_NAME = "a timer of the event loop"
# Wrapped, so that a target which freezes or mocks the clock does not reach them.
_clock, _sleep = functools.partial(time.perf_counter), functools.partial(time.sleep)


class Background:
    """Call `settle` after each test that leaves UNSETTLED not empty."""

    def __init__(self) -> None:
        self.services: set[str] = set()  # the names of work that has outlived its grace
        self.never_awaited: set[str] = set()  # the names of coroutines that were dropped unstarted
        self.strays: list[BaseException] = []  # failures that may come from any earlier test
        self.has_lost_thread = False  # one that served earlier tests has died, so later ones would run without it
        self._errors: list[BaseException] = []  # of the running test
        self._jobs: list[Job] = []
        self._lingering: list[Job] = []
        self._threads: weakref.WeakSet[threading.Thread] = weakref.WeakSet()  # of the running test
        self._futures: weakref.WeakKeyDictionary[Any, str] = weakref.WeakKeyDictionary()  # likewise, with names
        self._failed: dict[Any, BaseException] = {}  # futures whose failure nobody has asked for yet
        self._asked: set[tuple[str, type]] = set()  # the failures that were asked for: the job's name, and their type
        self._hooks: list[Any] = []  # ours, for threads
        self._patches = contextlib.ExitStack()

    def _add(self, job: Job) -> None:
        self._jobs.append(job)
        UNSETTLED[:] = [self]

    def _note(self, error: BaseException | None, is_stray: bool = False, is_own: bool = False) -> None:
        if error is None or isinstance(error, SystemExit) or any(error is known for known in self._errors):
            return  # SystemExit is how a thread ends itself
        thread = threading.current_thread()
        is_own = is_own or thread is threading.main_thread() or thread in self._threads
        (self._errors if is_own and not is_stray else self.strays).append(error)
        UNSETTLED[:] = [self]

    def _patch(self, owner: Any, name: str, replacement: Callable[..., Any]) -> None:
        """The replacement gets the original first."""
        original = getattr(owner, name)

        @functools.wraps(original)
        def patched(*args: Any, **named: Any) -> Any:
            return replacement(original, *args, **named)

        setattr(owner, name, patched)
        self._patches.callback(setattr, owner, name, original)

    @contextlib.contextmanager
    def watching(self) -> Iterator[Background]:
        self.install()
        with self._patches:
            yield self

    def install(self) -> None:
        import asyncio
        import concurrent.futures as futures
        import logging
        from multiprocessing import pool

        self._patch(threading.Thread, "start", self._start_thread)
        self._patch(_thread, "start_new_thread", self._start_bare_thread)
        self._watch_threads()
        self._patch(sys, "unraisablehook", self._unraisable)
        self._patch(warnings, "_warn_unawaited_coroutine", self._unawaited)
        self._patch(asyncio.BaseEventLoop, "create_task", self._create_task)
        self._patch(asyncio.BaseEventLoop, "call_exception_handler", self._loop_error)
        # Jobs are noticed as their results are made, since a target may have kept `submit` from before our patches.
        self._patch(futures.Future, "__init__", self._new_future)
        self._patch(futures.Future, "set_result", self._finish)
        self._patch(futures.Future, "set_exception", self._set_exception)
        for name in ("result", "exception", "cancel"):
            self._patch(futures.Future, name, self._ask)
        self._patch(pool.ApplyResult, "__init__", self._new_pool_result)
        self._patch(pool.IMapIterator, "__init__", self._new_pool_result)
        for kind in (pool.ApplyResult, pool.MapResult, pool.IMapIterator, pool.IMapUnorderedIterator):
            self._patch(kind, "_set", self._set_pool_result)
        for name in ("next", "__next__"):
            self._patch(pool.IMapIterator, name, self._ask)
        for name in ("get", "successful"):
            self._patch(pool.ApplyResult, name, self._ask)
        # Other event loops, and the callbacks of futures, only log their failures.
        for name in ("asyncio", "concurrent.futures"):
            self._patch(logging.getLogger(name), "error", self._logged)

    def _watch_threads(self) -> None:
        """Again where the target has set a hook of its own: that logs a thread's death, and does not undo it."""
        if threading.excepthook not in self._hooks:
            self._patch(threading, "excepthook", self._thread_died)
            self._hooks[1:] = [threading.excepthook]

    def _thread_died(self, original: Any, args: Any) -> None:
        if args.thread not in self._threads and not isinstance(args.exc_value, SystemExit):
            self.has_lost_thread = True
        self._note(args.exc_value)
        original(args)

    def _start_thread(self, start: Any, thread: threading.Thread) -> None:
        self._watch_threads()
        work = getattr(thread, "function", None) or getattr(thread, "_target", None) or type(thread)
        self._threads.add(thread)
        start(thread)
        if not str(getattr(work, "__module__", "")).startswith(_POOLS):
            self._add(ThreadJob(name_of(work), thread))

    def _start_bare_thread(self, start: Any, function: Any, *arguments: Any) -> Any:
        def run(*args: Any, **named: Any) -> None:
            try:
                function(*args, **named)
            except BaseException as error:
                self._note(error, is_stray=job not in self._jobs, is_own=True)
            finally:
                job.has_ended = True

        self._add(job := BareThreadJob(name_of(function), run))
        return start(run, *arguments)

    def _unraisable(self, _original: Any, args: Any) -> None:
        """Mostly from a finaliser, which the collector may run during any later test."""
        if not isinstance(args.exc_value, RecursionError | MemoryError | Warning):  # those tell of its surroundings
            self._note(args.exc_value, is_stray=True)

    def _unawaited(self, original: Any, coroutine: Any) -> None:
        self.never_awaited.add(name_of(coroutine))
        original(coroutine)

    def _create_task(self, create: Any, loop: Any, /, *args: Any, **named: Any) -> Any:
        task = create(loop, *args, **named)
        self._add(TaskJob(name_of(task.get_coro()), task))
        return task

    def _loop_error(self, original: Any, loop: Any, context: dict[str, Any]) -> None:
        error = context.get("exception")
        if isinstance(error, BaseException):
            self._note(error, is_stray="future" in context)  # a future tells when it is freed
        original(loop, context)

    def _logged(self, original: Any, *args: Any, **named: Any) -> None:
        told = named.get("exc_info")
        error = sys.exception() if told is True else None
        if isinstance(told, tuple):
            error = told[1]
        if not any(error is known for known in self.strays):
            self._note(error, is_stray="never retrieved" in str(args[:1]))
        original(*args, **named)

    def _new_future(self, original: Any, future: Any) -> None:
        original(future)
        maker = sys._getframe(2)
        if maker.f_code.co_name == "submit" and str(maker.f_globals.get("__name__")).startswith(_POOLS):
            self._futures[future] = name = name_of(maker.f_locals.get("fn"))
            self._add(Job(name, future))

    def _new_pool_result(self, original: Any, result: Any, /, *args: Any, **named: Any) -> None:
        original(result, *args, **named)
        maker = sys._getframe(2)
        while maker.f_code.co_name == "__init__" and maker.f_back:
            maker = maker.f_back
        self._futures[result] = name = name_of(maker.f_locals.get("func"))
        self._add(PoolJob(name, result))

    def _finish(self, original: Any, future: Any, /, *args: Any, **named: Any) -> None:
        FINISHING.add(id(future))
        try:
            original(future, *args, **named)
        finally:
            FINISHING.discard(id(future))

    def _set_exception(self, original: Any, future: Any, exception: BaseException) -> None:
        self._failed[future] = exception
        UNSETTLED[:] = [self]
        self._finish(original, future, exception)

    def _set_pool_result(self, original: Any, result: Any, index: int, outcome: tuple[bool, Any]) -> None:
        if not outcome[0] and not getattr(result, "_error_callback", None):
            self._failed[result] = outcome[1]
            UNSETTLED[:] = [self]
        original(result, index, outcome)

    def _ask(self, original: Any, future: Any, *args: Any, **named: Any) -> Any:
        try:
            return original(future, *args, **named)
        finally:
            name = self._futures.pop(future, "")
            if future in self._failed:
                self._asked.add((name, type(self._failed.pop(future, None))))
            del future  # a traceback holds this frame, and the future holds the traceback

    def _wait(self, grace: float) -> None:
        started = active = _clock()
        while True:
            waited = _clock() - started
            running = [job for job in self._jobs if job.is_running()]
            callbacks = [handle for handle in next_callbacks() if seconds_until(handle) < grace - waited]
            names = {job.name for job in running} | ({_LOOP_NAME} if callbacks else set())
            if not names:
                if next_callbacks():
                    self.services.add(_TIMER_NAME)
                return
            if callbacks or not all(job.is_blocked() for job in running):
                active = _clock()
            if waited > (_SHORT_GRACE if names <= self.services else grace) or _clock() - active > _QUIET:
                self.services |= names
                return
            if not running and _LOOP_NAME in self.services and all(seconds_until(one) > 0 for one in callbacks):
                return
            try:
                turn_loop()
            except BaseException as error:  # a task that exits stops the loop
                self._errors.append(error)
            if all(seconds_until(handle) > 0 for handle in callbacks):
                _sleep(max(_POLL, waited / 20))

    def settle(self, grace: float = GRACE) -> list[BaseException]:
        """Waits for what the test has started, and gives its failures."""
        self._wait(grace)
        UNSETTLED.clear()
        jobs, self._jobs = self._jobs, []
        self._lingering += [job for job in jobs if job.is_running()]
        errors, self._errors = self._errors, []
        errors += filter(None, (job.failure() for job in jobs))
        for future in list(self._failed):
            if (error := self._failed.pop(future, None)) is None:  # another thread has just asked
                continue
            # Code that stops at the first failure of many has dealt with the others like it.
            if future in self._futures and (self._futures[future], type(error)) not in self._asked:
                errors.append(error)
            elif any(job.handle() is future for job in self._lingering):
                self.strays.append(error)
        for done in (self._threads, self._futures, self._asked):
            done.clear()
        return errors

    def take_strays(self) -> list[BaseException]:
        lingering, self._lingering = self._lingering, []
        for job in lingering:
            if job.is_running():
                self._lingering.append(job)
            elif error := job.failure():
                self.strays.append(error)
        strays, self.strays = self.strays, []
        return strays

    def pause(self, seconds: float) -> None:
        """Gives threads that are always there the time to take up what the test has handed them."""
        if threading.active_count() > 1:
            _sleep(seconds)
