"""Where batches run: on this machine's workers, or on a cluster's."""

from __future__ import annotations

import contextlib
import importlib.util
from collections.abc import Iterator, Sequence

from .._errors import SetupError
from .._messages.lanes import Lane
from .._supervision.session import Session


@contextlib.contextmanager
def lanes_of(session: Session, w: int, cluster: str | None) -> Iterator[Sequence[Lane]]:
    """Briefs the session, whose own workers still shrink and replay when there is a cluster."""
    session.brief(w)
    if cluster is None:
        yield session.supervisors
        return
    if not importlib.util.find_spec("distributed"):
        raise SetupError("--cluster needs Dask: run `pip install '.[cluster]'` in fuzzgauge's source folder")
    from .cluster.lanes import cluster_lanes

    with cluster_lanes(session, w, cluster) as lanes:
        yield lanes
