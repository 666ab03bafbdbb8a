"""A profile with its target imported in supervised children: where every command that runs code begins."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from .._messages.lanes import call_remotely
from .._profile.draft import Draft
from .._targets.kinds import assemble, read_draft
from .plain import without_probes
from .process import Launcher
from .supervisor import Supervisor

T = TypeVar("T")


class Session:
    """Call `brief` once, before any batch. A `plain` session has no probes."""

    def __init__(
        self,
        source: str | Path | Draft,
        jobs: int = 1,
        overrides: dict[str, Any] | None = None,
        plain: bool = False,
        launcher: Launcher | None = None,
    ) -> None:
        self.launcher = launcher
        self.draft = source if isinstance(source, Draft) else read_draft(source, overrides)
        self.supervisors: list[Supervisor] = []
        subject = without_probes(self.draft.subject) if plain else self.draft.subject
        with contextlib.ExitStack() as stack:
            for _ in range(jobs):
                self.supervisors.append(stack.enter_context(contextlib.closing(Supervisor(subject, launcher))))
            self.survey, *_ = [supervisor.survey() for supervisor in self.supervisors]
            self.profile = assemble(self.draft, self.survey.signature)
            self._stack = stack.pop_all()

    def brief(self, w: int = 1) -> Session:
        for supervisor in self.supervisors:
            supervisor.brief(self.profile, w)
        return self

    @property
    def lane(self) -> Supervisor:
        """For work that needs only one."""
        return self.supervisors[0]

    def call_remotely(self, function: Callable[..., T], *args: Any) -> T:
        return call_remotely(self.lane, function, *args)

    def __enter__(self) -> Session:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()
