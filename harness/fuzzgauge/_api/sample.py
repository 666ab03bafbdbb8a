"""`fuzzgauge.sample`."""

from __future__ import annotations

import os
import secrets
from dataclasses import dataclass

from .._errors import SetupError
from .._figures.results import Result
from .._supervision.session import Session
from .._usage.drawing import draw_calls
from . import options
from .options import PathLike

MOST = 10**6


@dataclass(frozen=True)
class Sample(Result):
    class_name: str  # with steps, the usage
    call: str


def sample(profile: PathLike, n: int = 10, *, seed: int | None = None, usage: str = "default") -> list[Sample]:
    """Draws n inputs as the use stage would. The target is imported in a child process, and not called."""
    return draw_samples(profile, n, seed, usage)[0]


def draw_samples(profile: PathLike, n: int, seed: int | None, usage: str) -> tuple[list[Sample], list[str]]:
    """With the profile's warnings."""
    n = options.whole(n, 1, "-n")
    seed = options.whole(seed, 0, "--seed")
    if n > MOST:
        raise SetupError(f"-n must be at most {MOST:,}")
    with Session(os.fspath(profile)) as session:
        session.profile.check_usage(usage)
        calls, warnings = session.brief().call_remotely(
            draw_calls, usage, n, secrets.randbits(32) if seed is None else seed
        )
    return [Sample(*call) for call in calls], [*session.profile.warnings, *warnings]
