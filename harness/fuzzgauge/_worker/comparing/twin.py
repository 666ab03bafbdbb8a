"""The process that runs a worker's tests in the old version."""

from __future__ import annotations

import contextlib
import filecmp
import os
import sys
from functools import partial
from typing import Any, NamedTuple

from ... import _clock
from ..._errors import SetupError
from ..._guard.guard import Guard
from ..._loading.load import Ground, Loaded, load
from ..._loading.old import as_old, check_origins, counterpart, find_moved
from ..._loading.shapes import shape_of, shape_of_method
from ..._messages.shared_state import SharedState
from ..._oracle.snapshot import OPAQUE
from ..._probes.runtime import ENTERED, LATEST, OPERANDS, STAMPS, start_recording
from ..._probes.stamps import ADDRESSES, SCOPE, STAMP
from ..._profile.against import READS_NEW_FILE, Against
from ..._profile.model import Profile
from ..._profile.subject import Shape, Signature, Subject
from ..._targets.kinds import kind_of
from ..._values.spec import DrawError
from ..aftermath import Aftermath
from ..limits import Growth
from .line import Line
from .side import Side, Way

LOT_SECONDS = 0.002  # after which a twin answers for the tests that it has run so far


class Home(NamedTuple):
    """What a twin inherits."""

    line: Line
    ground: Ground
    guard: Guard | None
    folder: str
    foreign: frozenset[str]  # the modules that were there before the old version
    notices: list[str]  # see `watch_files`


class Stopped(NamedTuple):
    attempt: str


def shapes_of(subject: Subject, loaded: Loaded) -> dict[str, Shape | None]:
    methods = {name: shape_of_method(loaded.target, method.text) for name, method, _ in subject.methods}
    return {"": shape_of(loaded.target), **methods}


def _loaded(home: Home, subject: Subject) -> Loaded:
    for maker in subject.makers if subject.discovery else ():
        find_moved(subject, maker)
    loaded = load(subject, home.ground)
    named = {name.module for name in subject.names}
    if not check_origins(subject, sys.modules.keys() - (home.foreign - named)):
        raise SetupError(
            f"there is no module that `{subject.target.module}` imports. If it imports one only when it is called, "
            "name that under `cover` in a profile"
        )
    return loaded


def survey(home: Home, subject: Subject) -> dict[str, Shape | None]:
    """Raises SetupError if the old version lacks something that the profile names."""
    loaded = _loaded(home, subject := as_old(subject))
    for _, method, _ in subject.methods:
        if isinstance(loaded.target, type) and not hasattr(loaded.target, method.text):
            raise SetupError(f"`{subject.target.attribute}` has no method `{method.text}`", line=method.line)
    return shapes_of(subject, loaded)


def wake(_home: Home) -> None:
    """Does nothing, once the old version is imported."""


def watch_files(against: Against) -> list[str]:
    """Both versions have one working directory, so a relative path leads both to one file. Gives a list of notices."""
    seen, notices = {""}, list[str]()

    def hook(event: str, args: tuple[Any, ...]) -> None:
        if event == "open" and isinstance(args[0], str | os.PathLike) and (path := str(args[0])) not in seen:
            seen.add(path)
            with contextlib.suppress(OSError, ValueError):
                seen.add(own := counterpart(against, path))
                if own and not path.endswith((".py", ".pyc")) and not filecmp.cmp(path, own, shallow=False):
                    notices.append(f"{READS_NEW_FILE} {os.path.relpath(own, against.trees[0])}, which has changed.")

    if against.trees:
        sys.addaudithook(hook)
    return notices


def _leave_stopped(line: Line, attempt: str) -> None:
    line.send(Stopped(attempt))
    os._exit(0)


def attend(home: Home, profile: Profile, signature: Signature) -> None:
    """Answers each lot of tests, until the worker goes."""
    line, notices = home.line, home.notices
    subject = profile.subject = as_old(profile.subject)
    loaded = _loaded(home, subject)
    caller, probes, size = kind_of(subject).caller(profile, loaded, signature), loaded.probes, home.ground.shared_slots
    if guard := home.guard:
        guard.prepare(home.folder)
        guard.begin_tests(partial(_leave_stopped, line))
        vars(caller).update(call=guard.around(caller.call))
        caller.rules.on_error = guard.mind
    aftermath, growth = Aftermath(), Growth(profile.memory)
    side, way, known = Side(caller, aftermath, SharedState(-1)), Way(), set(sys.modules)
    slots, latest = ADDRESSES[:size], ADDRESSES[LATEST:]
    growth.start()
    line.send(None)
    while True:
        inputs, news = line.receive()
        if news:
            way, watched = news
            probes.watch([each for each in probes.comparisons if each.slot in watched])
        answers, end = [], _clock.now() + LOT_SECONDS
        for values in inputs:
            SCOPE[STAMP] = STAMPS[LATEST] = object()
            if probes.watched:
                start_recording(True)
            try:
                run = side.run(values, way)
            except DrawError as error:
                raise SetupError(str(error)) from None
            side.error = rare = None
            if ENTERED or probes.watched or notices or OPAQUE:
                rare = (
                    [slot for slot in ENTERED if slot < size],
                    OPERANDS[:200] * bool(probes.watched),
                    [*notices],
                    {*OPAQUE},
                )
                probes.take_entered()
                notices.clear()
                OPAQUE.clear()
            answers.append((run[:], (slots == latest).nonzero()[0].tolist() if size else (), rare))
            if _clock.now() > end:
                break
        if len(sys.modules) != len(known):
            check_origins(subject, sys.modules.keys() - known)
            known = set(sys.modules)
        line.send(answers)
