"""Where batches run: on this machine's workers, or on a cluster's."""

from __future__ import annotations

import contextlib
import importlib.util
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from .._errors import SetupError
from .._messages.lanes import Lane
from .._messages.package import Order
from .._profile.subject import Subject
from .._supervision.session import Session

if TYPE_CHECKING:
    from .cluster.crew import Crew


def crew_for(
    address: str, subjects: Sequence[tuple[Subject, Path | None]], order: Order | None = None
) -> contextlib.AbstractContextManager[Crew]:
    """The cluster, with the files of these subjects but not their corpora. With an `order`, the first is a package."""
    if not importlib.util.find_spec("distributed"):
        raise SetupError("--cluster needs Dask: run `pip install '.[cluster]'` in fuzzgauge's source folder")
    from .cluster.crew import crew_at
    from .cluster.parcel import pack

    return crew_at(address, pack(subjects), (subjects[0][0], order) if order else None)


@contextlib.contextmanager
def lanes_of(session: Session, w: int, cluster: str | None) -> Iterator[Sequence[Lane]]:
    """Briefs the session, whose own workers still shrink and replay when there is a cluster."""
    session.brief(w)
    if cluster is None:
        yield session.supervisors
        return
    with (
        crew_for(cluster, [(session.profile.subject, session.profile.corpus)]) as crew,
        crew.lanes(session, w) as lanes,
    ):
        session.survey.notices += crew.notices
        yield lanes
