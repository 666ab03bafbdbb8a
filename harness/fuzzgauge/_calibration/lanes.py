"""Deals remote calls out to lanes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Any

from .._errors import SetupError
from .._messages.batch import RemoteCall
from .._messages.lanes import Lane
from .._messages.tally import Tally


def answers(lanes: Sequence[Lane], calls: Iterable[RemoteCall]) -> Iterator[tuple[int, Any]]:
    """The number and the answer of each call, as they finish. A remote call is asked for only when a lane is free."""
    waiting, free = enumerate(calls), list(lanes)
    running: dict[Future[list[Tally]], tuple[int, Lane]] = {}
    with ThreadPoolExecutor(len(lanes)) as threads:
        try:
            while True:
                while free and (item := next(waiting, None)):
                    lane = free.pop()
                    running[threads.submit(lane.run, item[1])] = item[0], lane
                if not running:
                    return
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    number, lane = running.pop(future)
                    tallies = future.result()
                    if not tallies or not tallies[-1].last:
                        raise SetupError("a worker was ended from outside, perhaps by the target or for want of memory")
                    free.append(lane)
                    yield number, tallies[-1].answer
        finally:
            for _, lane in running.values():
                lane.interrupt()
