"""Sends the recorded requests again under coverage.py, and prints the bugs and branches that they reach."""

import asyncio
import contextlib
import io
import json
import logging
import os
import pickle
import sys
import traceback
from fnmatch import fnmatch
from pathlib import Path

import coverage
import served

seconds, code, bugs = int(sys.argv[1]), sys.argv[2], set()


def recorded():
    """Those of the busiest process, as state and ids belong to one."""
    requests = []
    path = max(Path(os.environ["REQUESTS"]).iterdir(), key=lambda path: path.stat().st_size)
    with path.open("rb") as file, contextlib.suppress(EOFError, pickle.UnpicklingError):
        while True:
            requests.append(pickle.load(file))
    return [request for when, request in requests if when < requests[0][0] + seconds]


def note(error):
    frames = [each for each in traceback.extract_tb(error.__traceback__) if fnmatch(each.filename, code)]
    if frames and not hasattr(error, "get_response"):  # that would be an answer such as a 404
        bugs.add(f"{type(error).__name__} at {Path(frames[-1].filename).name}:{frames[-1].lineno}")


async def send_async(requests):
    async with served.inner.router.lifespan_context(served.inner) as state:
        for scope, body in requests:

            async def receive(body=body):
                return {"type": "http.request", "body": body}

            try:
                await served.inner(scope | {"state": dict(state or {})}, receive, lambda _: asyncio.sleep(0))
            except Exception as error:
                note(error)


def send(requests):
    handle = served.inner.handle_user_exception
    served.inner.handle_user_exception = lambda error: note(error) or handle(error)
    for environ, body in requests:
        try:
            list(served.inner(environ | {"wsgi.input": io.BytesIO(body), "wsgi.errors": sys.stderr}, lambda *_: None))
        except Exception as error:
            note(error)


logging.disable()
requests, measure = recorded(), coverage.Coverage(branch=True, include=code, data_file=None)
with measure.collect():
    asyncio.run(send_async(requests)) if served.is_async else send(requests)
arcs = sum(len(measure.get_data().arcs(name)) for name in measure.get_data().measured_files())
print(json.dumps({"bugs": sorted(bugs), "arcs": arcs, "requests": len(requests)}))
