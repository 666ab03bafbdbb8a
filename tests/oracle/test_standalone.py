"""What passes and what fails, judged in this process as an exported test would judge it."""

import _thread
import asyncio
import itertools
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from multiprocessing.pool import ThreadPool
from types import SimpleNamespace

import pytest

import fuzzgauge
from fuzzgauge._oracle.standalone import Judge

pytestmark = pytest.mark.filterwarnings("ignore::pytest.PytestUnhandledThreadExceptionWarning")


def judge(target, refusals=(), **rules):
    Judge(refusals, "check", 10, 2**30)(lambda own: own.call(target, **rules))


def fail(*_):
    raise KeyError


def failing():
    yield fail()


async def fail_later():
    await asyncio.sleep(0.01)
    fail()


async def stream():
    yield fail()


@dataclass(slots=True)
class Page:
    rows: object


class Compiled:
    """Has a generator's methods and not its type, as Cython's have."""

    __next__ = send = throw = close = fail

    def __iter__(self):
        return self


class Awaitable:
    def __await__(self):
        return fail_later().__await__()


async def returns_a_coroutine():
    return fail_later()


async def starts_a_task():
    asyncio.get_running_loop().create_task(fail_later())


async def starts_a_callback():
    asyncio.get_running_loop().call_later(0.01, fail)


def runs_its_own_loop():
    async def main():
        asyncio.get_running_loop().call_soon(fail)
        await asyncio.sleep(0)

    asyncio.run(main())


def submits():
    with ThreadPoolExecutor(1) as pool:
        pool.submit(fail)


def submits_to_a_pool():
    with ThreadPool(1) as pool:
        pool.apply_async(fail).wait()


class FailsWhenFreed:
    def __init__(self):
        self.cycle = self

    __del__ = fail


FAILING = {
    "nested": lambda: {"a": [(1, failing())]},
    "generator of generators": lambda: (failing() for _ in "a"),
    "map": lambda: map(fail, "a"),
    "record": lambda: Page(SimpleNamespace(rows=failing())),
    "stream": lambda: [stream()],
    "compiled": Compiled,
    "awaitable": Awaitable,
    "coroutine": returns_a_coroutine,
    "thread": lambda: threading.Thread(target=lambda: fail(time.sleep(0.05))).start(),
    "thread of a thread": lambda: threading.Timer(0, threading.Timer(0.02, fail).start).start(),
    "bare thread": lambda: _thread.start_new_thread(fail, ()),
    "task": starts_a_task,
    "callback": starts_a_callback,
    "own loop": runs_its_own_loop,
    "executor": submits,
    "pool": submits_to_a_pool,
    "finaliser": FailsWhenFreed,
}


@pytest.mark.parametrize("case", FAILING)
def test_a_failure_outside_the_call_is_the_tests(case):
    with pytest.raises(KeyError):
        judge(FAILING[case])


def handles_a_future():
    with ThreadPoolExecutor(1) as pool:
        return repr(pool.submit(fail).exception())


async def gathers():
    return len(await asyncio.gather(fail_later(), fail_later(), return_exceptions=True))


async def cancels():
    asyncio.ensure_future(fail_later()).cancel()


PASSING = {
    "endless": lambda: [itertools.repeat(1), (n for n in itertools.count())],
    "thread that exits": lambda: threading.Thread(target=_thread.exit).start(),
    "handled future": handles_a_future,
    "gathered": gathers,
    "cancelled": cancels,
}


@pytest.mark.parametrize("case", PASSING)
def test_what_is_dealt_with_passes(case):
    assert judge(PASSING[case]) is None


def group(*errors):
    def target():
        raise BaseExceptionGroup("", [errors[0], BaseExceptionGroup("", errors[1:])])

    return target


def discarded():
    try:
        fuzzgauge.discard()
    except BaseException as error:
        return error


def test_each_leaf_of_a_group_is_judged_by_itself():
    judge(group(ValueError(), ValueError()), (ValueError,))
    judge(group(ValueError(), discarded()), (ValueError,))
    with pytest.raises(KeyError):
        judge(group(discarded(), KeyError()), (ValueError,))
    with pytest.raises(AssertionError):
        judge(group(ValueError(), AssertionError()), (Exception,))


def test_lazy_results_are_compared_by_what_they_give():
    judge(lambda: {"a": iter([1, 2])}, same_as=lambda: {"a": [1, 2]})
    with pytest.raises(AssertionError, match="Mismatch"):
        judge(lambda: {"a": iter([1, 2])}, same_as=lambda: {"a": iter([1, 3])})


def test_a_check_gets_an_iterator_unused():
    with pytest.raises(AssertionError, match="CheckFailed"):
        judge(lambda: iter([-1]), check=lambda result: all(n > 0 for n in result))
