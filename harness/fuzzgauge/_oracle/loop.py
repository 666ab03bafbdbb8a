"""The event loop on which a test's coroutines run."""

from __future__ import annotations

from typing import Any

LOOPS: list[Any] = []  # the one loop, once there is one
UNSETTLED: list[object] = []  # not empty while a test has left something to wait for or to report


def event_loop() -> Any:
    """The same for every test, since a target may keep objects that belong to it."""
    if not LOOPS or LOOPS[0].is_closed():
        import asyncio

        LOOPS[:] = [asyncio.new_event_loop()]
        asyncio.set_event_loop(LOOPS[0])
    return LOOPS[0]


def run_coroutine(coroutine: Any) -> Any:
    import asyncio

    loop = event_loop()
    try:
        return loop.run_until_complete(asyncio.Task(coroutine, loop=loop))
    finally:
        if loop._ready or loop._scheduled:
            UNSETTLED.append(loop)


def next_callbacks() -> list[Any]:
    """The handles that the loop has yet to call. asyncio has no public way to ask."""
    if not LOOPS or LOOPS[0].is_closed() or LOOPS[0].is_running():
        return []
    return [handle for handle in (*LOOPS[0]._ready, *LOOPS[0]._scheduled) if not handle.cancelled()]


def seconds_until(handle: Any) -> float:
    return float(handle.when() - LOOPS[0].time()) if hasattr(handle, "when") else 0.0


def turn_loop() -> None:
    """Calls what is due, without waiting."""
    if LOOPS and not LOOPS[0].is_closed() and not LOOPS[0].is_running():
        LOOPS[0].stop()
        LOOPS[0].run_forever()
