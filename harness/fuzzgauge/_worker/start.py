"""How a child process starts. Until `meet` has run, it imports nothing that the project may have its own version of.

A host is run as a script, with the descriptors of: the control socket, the lifeline, the shared state, the output,
the stacks and the journal.
"""

from __future__ import annotations

import gc
import os
import signal
import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from collections.abc import Sequence
    from multiprocessing.connection import Connection

    from .._profile.subject import Subject

PACKAGE_ROOT = os.path.dirname(os.path.dirname(os.path.dirname(os.path.realpath(__file__))))
# The package is imported from where the coordinator has it, and with PYTHONPATH last, so that no module of the
# user's takes the place of one that we need.
_BOOT = """
import os, sys
plain_path = sys.path[:]
given = {os.path.abspath(entry) for entry in os.environ.get("PYTHONPATH", "").split(os.pathsep)}
sys.path.sort(key=given.__contains__)
import __future__, importlib, typing
sys.path.insert(0, sys.argv.pop(1))
import fuzzgauge
del sys.path[0]
"""


def command_for(code: str, *arguments: object, flags: Sequence[str] = ()) -> list[str]:
    """The command line of a child that runs this code of ours."""
    return [sys.executable, "-P", *flags, "-c", _BOOT + code, PACKAGE_ROOT, *map(str, arguments)]


def tie_to(lifeline: int) -> None:
    """Leaves a process behind that ends this whole group when the coordinator goes, however it goes."""
    if child := os.fork():
        os.waitpid(child, 0)
        os.close(lifeline)
        return
    if not os.fork():
        os.closerange(0, lifeline)
        os.closerange(lifeline + 1, 4096)
        os.read(lifeline, 1)
        os.killpg(0, signal.SIGKILL)
    os._exit(0)


def connect(descriptors: list[int]) -> Connection:
    """A child without a lifeline belongs to the terminal's group, and ends with that."""
    control, *others = descriptors
    if others:
        tie_to(others.pop(0))
    for descriptor in (control, *others):
        os.set_inheritable(descriptor, False)

    from multiprocessing.connection import Connection

    return Connection(control)


def meet(plain_path: list[str]) -> tuple[Connection, list[int], Subject, list[str], str]:
    """Gives the control line, the descriptors, the subject, the path for it, and the scratch folder.

    `plain_path` is `sys.path` as Python made it. Until our own imports are done, PYTHONPATH comes last.
    """
    descriptors = list(map(int, sys.argv[1:]))
    del sys.argv[1:]
    gc.disable()  # our imports leave no garbage, and looking for some takes a fifth of their time
    control = connect(descriptors)

    from .._errors import SetupError
    from .._loading.search_path import inherit, share_numpy

    subject, coordinators_path, folder = control.recv()
    path = inherit(plain_path, coordinators_path)
    try:
        share_numpy(subject, path)
    except SetupError as error:
        control.send(error)
        os._exit(1)
    return control, descriptors, subject, path, folder
