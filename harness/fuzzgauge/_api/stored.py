"""Opens a campaign for the commands that work on its findings."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from .._store.database import FILE_NAME, Store, campaign_folder
from .._store.records import Setting
from .._supervision.session import Session
from .._targets.kinds import kind_of, read_draft
from .against import again, compare, latest
from .options import PathLike


@contextlib.contextmanager
def stored_campaign(
    source: PathLike, out: PathLike | None, overrides: dict[str, Any], against: PathLike | None = None
) -> Iterator[tuple[Session, Store]]:
    """The session has no probes. A harness gets its latest command line, and a comparison its old version."""
    draft, setting = read_draft(os.fspath(source), overrides), Setting()
    folder = latest(campaign_folder(draft.name, out), against)
    if (folder / FILE_NAME).is_file():
        with Store(folder) as store:
            store.require_tests()
            setting = store.campaign.release.setting
    if kind_of(draft.subject).keeps_arguments:
        draft.subject = replace(draft.subject, arguments=tuple(setting.arguments))
    with Session(compare(draft, again(setting.against, against)), plain=True) as session, Store(folder) as store:
        yield session, store
