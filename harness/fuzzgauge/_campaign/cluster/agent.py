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
from ..._messages.batch import Batch
from ..._messages.folding import folded
from ..._messages.package import Order
from ..._messages.tally import Tally
from ..._profile.model import Profile
from ..._profile.subject import Subject
from ..._supervision.nursery import Nurseries
from ..._supervision.supervisor import Supervisor
from .parcel import Parcel
from .paths import PICKLE_PROTOCOL, Paths

_EXIT_SECONDS = 0.2  # for each lane's thread to end, before the folder is deleted


@dataclass
class Orders:
    """What the coordinator sends an agent at the start."""

    parcel: Parcel
    hash_seed: str | None
    package: tuple[Subject, Order] | None  # to import once, for the sake of all its targets


@dataclass
class Briefing:
    """The target of a lane's coming batches, and what the agent must find once that is loaded."""

    profile: Profile
    w: int
    fingerprint: str
    footprint: dict[str, str]  # what importing the target loaded, with digests
    roots: Roots


class _Agent:
    def __init__(self, folder: str) -> None:
        self.folder, self.paths = folder, Paths(os.path.join(folder, "files"))
        self.supervisors: dict[int, Supervisor] = {}  # by lane
        self.nurseries: Nurseries | None = None

    def settle_in(self, request: bytes) -> None:
        """Carries out the pickled Orders."""
        orders: Orders = pickle.loads(request)
        orders.parcel.unpack(self.paths.root)
        os.chdir(self.paths.root + orders.parcel.working_folder)
        os.environ["TMPDIR"] = tempfile.mkdtemp(dir=self.folder)
        os.environ.pop("PYTHONHASHSEED", None)  # Dask sets its own, and sets would come in another order
        if orders.hash_seed is not None:
            os.environ["PYTHONHASHSEED"] = orders.hash_seed
        if orders.package:
            subject, order = orders.package
            self.nurseries = Nurseries(self.paths.moved(subject), order, probed=True, plain=False)
            self.nurseries.wait()

    def _brief(self, lane: int, briefing: Briefing) -> list[str]:
        """Gives the lane a new supervisor, and returns the footprint's keys that differ here but are allowed to.

        Raises SetupError if the code under test is not the coordinator's.
        """
        if former := self.supervisors.pop(lane, None):
            former.close()
        profile = replace(briefing.profile, subject=self.paths.moved(briefing.profile.subject))
        supervisor = self.supervisors[lane] = Supervisor(profile.subject, self.nurseries)
        survey, wanted = supervisor.survey(), briefing.footprint
        if survey.fingerprint != briefing.fingerprint:
            places = ", ".join(dict.fromkeys((*survey.roots.covered, *survey.roots.named))) or "Python itself"
            raise SetupError(f"its covered code differs from this machine's ({places})")
        differing = digests.differences(wanted, survey.code.footprint)
        contents = [key for key in differing if digests.is_content(key, wanted[key])]
        if files := [key for key in contents if not key.startswith("file:/")]:  # those are each machine's own
            raise SetupError(f"what the target loads differs from this machine's: {digests.described(files)}")
        self.paths.pair(survey.roots, briefing.roots)
        supervisor.brief(profile, briefing.w)
        return [key for key in differing if key in contents or digests.is_version(wanted[key])]

    def _answer(self, lane: int, request: bytes) -> list[str] | list[Tally]:
        work: Briefing | Batch = self.paths.arrived(request)
        if isinstance(work, Briefing):
            return self._brief(lane, work)
        tallies = folded(self.supervisors[lane].run(work))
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

    def serve(self, lane: int, line: Connection) -> None:
        """Answers a lane's requests until its line closes."""
        with contextlib.suppress(EOFError, OSError):
            while True:
                line.send_bytes(self.reply(self._answer, lane, line.recv_bytes()))


def main() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    control, *lines = (Connection(int(descriptor)) for descriptor in sys.argv[2:])
    agent = _Agent(os.path.realpath(tempfile.mkdtemp(prefix="fuzzgauge-", dir=sys.argv[1])))
    threads: list[threading.Thread] = []
    try:
        with contextlib.suppress(EOFError, OSError, KeyboardInterrupt):
            reply = agent.reply(agent.settle_in, control.recv_bytes())
            for pair in enumerate(lines):
                threads.append(threading.Thread(target=agent.serve, args=pair, daemon=True))
                threads[-1].start()
            control.send_bytes(reply)
            control.recv_bytes()  # nothing more comes, but the line ends with the run or with the Dask worker
    finally:
        for supervisor in list(agent.supervisors.values()):
            supervisor.interrupt()
        if agent.nurseries:
            agent.nurseries.close()
        for thread in threads:
            thread.join(_EXIT_SECONDS)
        shutil.rmtree(agent.folder, ignore_errors=True)
