"""What passes and what fails, judged in this process as an exported test would judge it."""

import _thread
import asyncio
import itertools
import queue
import threading
import time
from collections import UserDict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from multiprocessing.pool import ThreadPool
from types import MappingProxyType, SimpleNamespace

import pytest

import fuzzgauge
from fuzzgauge._oracle.lazy import LEFT_ALONE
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


class Result:
    def __init__(self, rows):
        self.rows = rows


@dataclass
class Mail:
    rows: object
    read: bool = False


def peeks():
    rows = (1 // n if n else fail() for n in (1, 0))
    return next(rows), rows


def asks_for_one_job_of_two():
    with ThreadPoolExecutor(1) as pool:
        pool.submit(lambda: fail()).exception()
        pool.submit(fail)


def drops_an_imap():
    pool = ThreadPool(1)
    pool.imap_unordered(fail, "a")
    pool.close()
    pool.join()


FAILING = {
    "map in an attribute": lambda: Result(map(fail, "a")),
    "field named as a file's method": lambda: Mail(failing()),
    "mapping proxy": lambda: MappingProxyType({"a": failing()}),
    "dict view": lambda: {"a": failing()}.items(),
    "user dict": lambda: UserDict(a=failing()),
    "begun generator": peeks,
    "another job's failure": asks_for_one_job_of_two,
    "imap": drops_an_imap,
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


@pytest.mark.parametrize("case", ["thread", "task", "callback", "executor", "pool", "finaliser"])
def test_what_never_reaches_the_caller_is_no_refusal(case):
    with pytest.raises(KeyError):
        judge(FAILING[case], (KeyError,))


@pytest.mark.parametrize("case", ["thread", "executor", "finaliser"])
def test_a_refused_input_may_be_refused_in_the_background_too(case):
    assert judge(lambda: fail(FAILING[case]()), (KeyError,)) is None


def test_a_job_is_seen_where_submit_was_kept_from_before():
    with ThreadPoolExecutor(1) as pool, pytest.raises(KeyError):
        submit = pool.submit
        judge(lambda: submit(fail) and None)


def handles_a_future():
    with ThreadPoolExecutor(1) as pool:
        return repr(pool.submit(fail).exception())


async def gathers():
    return len(await asyncio.gather(fail_later(), fail_later(), return_exceptions=True))


async def cancels():
    asyncio.ensure_future(fail_later()).cancel()


def handles_in_a_callback():
    def done(future):
        time.sleep(0.05)
        future.exception()

    pool = ThreadPoolExecutor(1)
    pool.submit(lambda: fail(time.sleep(0.01))).add_done_callback(done)
    pool.shutdown(wait=False)


def stops_at_the_first_failure():
    with ThreadPoolExecutor(1) as pool:
        futures = [pool.submit(fail) for _ in "ab"]
        futures[0].exception()


def reads_an_imap():
    with ThreadPool(1) as pool, pytest.raises(KeyError):
        list(pool.imap(fail, "ab"))


PASSING = {
    "handled in a callback": handles_in_a_callback,
    "first of many": stops_at_the_first_failure,
    "read imap": reads_an_imap,
    "endless": lambda: [itertools.repeat(1), (n for n in itertools.count())],
    "thread that exits": lambda: threading.Thread(target=_thread.exit).start(),
    "handled future": handles_a_future,
    "gathered": gathers,
    "cancelled": cancels,
}


@pytest.mark.parametrize("case", PASSING)
def test_what_is_dealt_with_passes(case):
    assert judge(PASSING[case]) is None


def primed():
    def total():
        sum_so_far = 0
        while True:
            sum_so_far += yield sum_so_far

    next(consumer := total())
    return consumer


@pytest.mark.parametrize("case", ["primed", "nested primed", "blocking", "shared"])
def test_an_iterator_that_is_not_the_callers_to_use_up_is_left_and_named(case):
    shared = iter([1, 2])
    targets = {
        "primed": primed,
        "nested primed": lambda: [primed()],
        "blocking": lambda: [iter(queue.Queue().get_nowait, None)],
        "shared": lambda: {"ids": shared},
    }
    LEFT_ALONE.clear()
    judge(targets[case])
    assert (len(LEFT_ALONE), next(shared)) == (1, 1)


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


def test_lazy_parts_of_views_are_compared_by_what_they_give():
    def proxy(n):
        return lambda: MappingProxyType({"a": iter([n])})

    judge(proxy(1), same_as=proxy(1))
    with pytest.raises(AssertionError, match="Mismatch"):
        judge(proxy(1), same_as=proxy(2))
