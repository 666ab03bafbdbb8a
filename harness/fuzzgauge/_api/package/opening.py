"""A package, imported, with a job for each of its targets: where every command on a package begins."""

from __future__ import annotations

import contextlib
import hashlib
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from ..._discovery.members import is_private
from ..._errors import SetupError
from ..._messages.package import Imported, Lead, Order
from ..._package.profiles import Profiles
from ..._package.recording import Recording
from ..._package.selection import Selection
from ..._package.tree import Tree
from ..._profile.against import Against, Leniency
from ..._profile.document import Item
from ..._profile.draft import Draft, override
from ..._profile.subject import Discovery, Name, Subject
from ..._store.index import Index
from ..._supervision.nursery import Nurseries
from ..._supervision.session import Session
from ..._targets.kinds import read_draft, with_kind
from .. import options
from ..against import FOLDER, changes_of, compare, compared

_LIMITS = {"timeout": "1s", "memory": "512MiB"}  # lower than usual, since hundreds of targets share the time


@dataclass(frozen=True)
class Place:
    source: str  # as the user named it
    tree: Tree
    folder: Path  # of the campaigns
    out: str | None = None  # the folder as commands have to name it; None for the usual one
    against: str | None = None  # the version to replay a comparison with, in place of the stored one

    @property
    def home(self) -> str:
        """The module's file, where it was named by that. Files in several folders may have one name."""
        return os.path.relpath(self.source) if self.source.endswith(".py") and Path(self.source).is_file() else ""


@dataclass
class Job:
    lead: Lead
    profile: str = ""  # the file, where the project has one

    @property
    def folder(self) -> str:
        """The hash keeps `Point` from `point` where the file system does not."""
        name = re.sub(r"[^\w.]", ".", self.lead.name)[:100]
        return f"targets/{name}-{hashlib.sha256(ascii((self.lead.name, self.profile)).encode()).hexdigest()[:4]}"


@dataclass
class Package:
    place: Place
    index: Index  # says how the targets are judged
    recording: Recording
    nurseries: Nurseries
    imported: Imported
    subject: Subject  # of the nurseries
    not_included: set[str]  # the targets that only `--include` leaves out
    partial: set[str]  # and the classes of which it leaves out some operations

    def jobs(self) -> list[Job]:
        profiles = Profiles()
        jobs = [Job(lead, path) for lead in self.imported.leads for path in profiles.of(lead.aliases) or [""]]
        for lead in self.imported.leads:  # a method is tested by its own profile as well as in its class
            for method in lead.profile.get("classes", ()):
                aliases = tuple(f"{alias}.{method}" for alias in lead.aliases)
                jobs += [Job(Lead(aliases[0], aliases, {}, {}), path) for path in profiles.of(aliases)]
        for each in list(self.imported.skipped):
            if paths := profiles.of((each.name,)):
                jobs += [Job(Lead(each.name, (each.name,), {}, {}), path) for path in paths]
                self.imported.skipped.remove(each)
        return jobs

    def draft(self, job: Job) -> Draft:
        index, lead, tree = self.index, job.lead, self.place.tree
        if job.profile:
            return compare(read_draft(job.profile, options.overrides(index.raises, index.guard or None)), index.against)
        root = Item.of(lead.profile | _LIMITS, lead.name)
        override(root, options.overrides(index.raises, index.guard is not False))
        draft = with_kind(Draft(root, Path.cwd(), lead.name.replace(":", "."), is_generated=True))
        discovery = Discovery(tree.packages, index.strict, self.recording.expected, lead.guessed, lead.loose)
        folders, against = self.subject.folders, self.subject.against
        draft.subject = replace(draft.subject, folders=folders, bare=True, discovery=discovery, against=against)
        draft.settings["seeds"] = lead.seeds
        return draft

    def session(self, job: Job, lanes: int = 1, plain: bool = False) -> Session:
        session = Session(self.draft(job), lanes, plain=plain, launcher=self.nurseries)
        if not job.profile:
            session.profile.assumed = True
            session.profile.warnings.clear()  # the package's report says what was guessed
        return session


def recording_folder(place: Place) -> Path:
    """A comparison shares the recorded calls with the plain campaign."""
    return place.folder.parent if place.folder.name == FOLDER else place.folder


def _folders(tree: Tree) -> tuple[str, ...]:
    return tuple(dict.fromkeys([*tree.folders, str(Path.cwd())]))


def _old_modules(against: Against, tree: Tree, selection: Selection) -> list[str]:
    come = {module.name for module in against.modules if not module.old_path}
    gone = [module.name for module in against.modules if not module.path and not is_private(module.name)]
    return selection.modules(
        [
            *(name for name in tree.modules if name not in come),
            *(name for name in gone if name.rpartition(".")[0] in tree.modules),
        ]
    )


@contextlib.contextmanager
def opened(place: Place, index: Index, recording: Recording, selection: Selection, probed: bool) -> Iterator[Package]:
    tree = place.tree
    if not (modules := selection.modules(tree.modules)):
        raise SetupError("every module is excluded", place.source)
    subject = Subject(
        place.source,
        Name(f"{modules[0]}:"),
        _folders(tree),
        cover=tuple(map(Name, tree.packages)),
        guard=index.guard is not False,
        discovery=Discovery(tree.packages),
    )
    wanted = tuple(re.split("[.:]", pattern)[-1] for pattern in index.include)
    order = Order(modules, tree.packages, wanted=wanted, calls=recording.calls)
    if index.against:
        subject = compared(subject, index.against, Leniency())
        assert subject.against
        index.against.pinned, index.against.changes = subject.against.pinned, changes_of(subject.against)
        order.old_modules = _old_modules(subject.against, tree, selection)
    with contextlib.closing(Nurseries(subject, order, probed)) as nurseries:
        found = nurseries.wait()
        imported = selection.apply(found, tree.modules, place.source)
        if not imported.leads and not imported.skipped:
            raise SetupError("there is no public function or class here to test", place.source)
        whole = {lead.name: lead for lead in replace(selection, include=()).apply(found, tree.modules, "").leads}
        partial = {lead.name for lead in imported.leads if lead.profile != whole[lead.name].profile}
        not_included = whole.keys() - {lead.name for lead in imported.leads}
        yield Package(place, index, recording, nurseries, imported, subject, not_included, partial)
