"""`fuzzgauge init` on a package."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

from ..._package.recording import read_recording
from ..._package.selection import Selection
from ..._store.index import Index
from ..._usage.template import lead_text
from .. import options
from .opening import Place, opened


@dataclass
class Drafts:
    files: list[str] = field(default_factory=list)
    kept: list[str] = field(default_factory=list)  # profiles that were there already
    skipped: dict[str, str] = field(default_factory=dict)  # why, by target


def init_package(place: Place, selection: Selection, folder: Path, force: bool) -> Drafts:
    """With `force`, the files that an earlier call has written into the folder are replaced."""
    drafts, taken = Drafts(), set[str]()
    recording = read_recording(place.folder, place.tree.packages)
    with opened(place, Index(), recording, selection, probed=False) as package:
        for job in package.jobs():
            name = job.lead.name.replace(":", ".")
            name += "_" * (name.casefold() in taken)  # `Point` beside `point`
            taken.add(name.casefold())
            path = folder / f"{name}.yaml"
            is_elsewhere = job.profile and Path(job.profile).resolve() != path.resolve()
            if is_elsewhere or not job.lead.profile or (path.exists() and not force):
                drafts.kept.append(job.profile or str(path))
            else:
                options.write_file(path, lead_text(job.lead))
                drafts.files.append(str(path))
        drafts.skipped = {each.name: each.why for each in package.imported.skipped}
    return drafts
