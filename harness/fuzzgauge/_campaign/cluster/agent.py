"""The child of a Dask worker that holds one run's files and supervisors.

As a process of its own it can take the run's working folder and environment, and tidy up after a killed Dask worker.
Its arguments are a folder to work in, and the descriptors of the control line and of one line for each lane.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import shutil
import signal
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection

from ..._errors import SetupError
from ..._loading.footprint import digests
from ..._loading.roots import Roots
from ..._messages.tally import Tally
from ..._profile.model import Profile
from ..._supervision.supervisor import Supervisor
from .parcel import Parcel
from .paths import PICKLE_PROTOCOL, Paths

_EXIT_SECONDS = 0.2  # for each lane's thread to end, before the folder is deleted


@dataclass
class Orders:
    """What the coordinator sends an agent at the start: the files, and what it must find once they are loaded."""

    parcel: Parcel
    profile: Profile
    w: int
    fingerprint: str
    footprint: dict[str, str]  # what importing the target loaded, with digests
    roots: Roots
    hash_seed: str | None


class _Agent:
    def __init__(self, folder: str) -> None:
        self.folder, self.paths = folder, Paths(os.path.join(folder, "files"))
        self.supervisors: list[Supervisor] = []

    def settle_in(self, request: bytes, lanes: int) -> None:
        """Unpacks the pickled Orders, and starts a supervisor for each lane."""
        orders: Orders = pickle.loads(request)
        orders.parcel.unpack(self.paths.root)
        orders.parcel.files.clear()
        os.chdir(self.paths.root + orders.parcel.working_folder)
        os.environ["TMPDIR"] = tempfile.mkdtemp(dir=self.folder)
        os.environ.pop("PYTHONHASHSEED", None)  # Dask sets its own, and sets would come in another order
        if orders.hash_seed is not None:
            os.environ["PYTHONHASHSEED"] = orders.hash_seed
        self.orders = orders
        self.profile = replace(orders.profile, subject=self.paths.moved(orders.profile.subject))
        for _ in range(lanes):
            self.supervisors.append(Supervisor(self.profile.subject))

    def _brief(self, supervisor: Supervisor) -> list[str]:
        """Readies the supervisor, and returns the footprint's keys that differ here but are allowed to.

        Raises SetupError if the code under test is not the coordinator's.
        """
        survey = supervisor.survey()
        if survey.fingerprint != self.orders.fingerprint:
            places = ", ".join(dict.fromkeys((*survey.roots.covered, *survey.roots.named))) or "Python itself"
            raise SetupError(f"its covered code differs from this machine's ({places})")
        differing = digests.differences(self.orders.footprint, survey.code.footprint)
        contents = [key for key in differing if digests.is_content(key, self.orders.footprint[key])]
        if files := [key for key in contents if not key.startswith("file:/")]:  # those are each machine's own
            raise SetupError(f"what the target loads differs from this machine's: {digests.described(files)}")
        self.paths.pair(survey.roots, self.orders.roots)
        supervisor.brief(self.profile, self.orders.w)
        return [key for key in differing if key in contents or digests.is_version(self.orders.footprint[key])]

    def _run(self, supervisor: Supervisor, request: bytes) -> list[Tally]:
        tallies = supervisor.run(self.paths.batch_of(request))
        for tally in tallies:
            self.paths.send_home(tally)
        return tallies

    def reply(self, work: Callable[..., object], *args: object) -> bytes:
        """The pickle of the result, or of what the coordinator is to raise."""
        try:
            return pickle.dumps(work(*args), PICKLE_PROTOCOL)
        except SetupError as error:
            return pickle.dumps(self.paths.error_at_home(error))
        except Exception:
            return pickle.dumps(RuntimeError(traceback.format_exc()))

    def serve(self, supervisor: Supervisor, line: Connection) -> None:
        """Answers a lane's requests until its line closes.

        The first is empty, and is answered once the target loads.
        """
        with contextlib.suppress(EOFError, OSError):
            while True:
                request = line.recv_bytes()
                line.send_bytes(
                    self.reply(self._run, supervisor, request) if request else self.reply(self._brief, supervisor)
                )


def main() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    control, *lines = (Connection(int(descriptor)) for descriptor in sys.argv[2:])
    agent = _Agent(os.path.realpath(tempfile.mkdtemp(prefix="fuzzgauge-", dir=sys.argv[1])))
    threads: list[threading.Thread] = []
    try:
        with contextlib.suppress(EOFError, OSError, KeyboardInterrupt):
            reply = agent.reply(agent.settle_in, control.recv_bytes(), len(lines))
            for pair in zip(agent.supervisors, lines):
                threads.append(threading.Thread(target=agent.serve, args=pair, daemon=True))
                threads[-1].start()
            control.send_bytes(reply)
            control.recv_bytes()  # nothing more comes, but the line ends with the run or with the Dask worker
    finally:
        for supervisor in agent.supervisors:
            supervisor.interrupt()
        for thread in threads:
            thread.join(_EXIT_SECONDS)
        shutil.rmtree(agent.folder, ignore_errors=True)
