"""Runs one test under the debugger, in a child that has the user's terminal."""

from __future__ import annotations

import os
import signal
import subprocess
from multiprocessing import Pipe

from .._guard.scratch import remove
from .._loading import sanitizers
from .._profile.model import Input
from .._worker.start import command_for
from .plain import without_probes
from .process import ENVIRONMENT, START, own_path, scratch_name
from .session import Session


def debug(session: Session, values: Input, is_deadly: bool) -> None:
    """`is_deadly` says that the test ends its process, which leaves nothing to look at afterwards."""
    (ours, theirs), folder = Pipe(), scratch_name()
    command = command_for(START.format("debugger"), theirs.fileno())
    environment = ENVIRONMENT | sanitizers.environment(os.environ, session.survey.signature.preload)
    earlier = signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is for the debugger
    try:
        with ours, subprocess.Popen(command, pass_fds=[theirs.fileno()], env=environment):
            theirs.close()
            ours.send((without_probes(session.profile.subject), own_path(), folder))
            ours.send((session.profile, session.survey.signature, values, is_deadly))
    finally:
        signal.signal(signal.SIGINT, earlier)
        remove(folder)
