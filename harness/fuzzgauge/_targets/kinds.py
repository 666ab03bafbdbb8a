"""The kinds of target, and the way from a profile to its kind."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from .._errors import SetupError
from .._profile.draft import Draft, read_profile
from .._profile.model import Input, Profile
from .._profile.overlap import overlaps
from .._profile.subject import Signature, Subject
from .comparable import make_comparable, without_new_arguments
from .function import FunctionKind
from .harness.kind import HarnessKind
from .interface import TargetKind
from .properties.kind import PropertyKind
from .service.kind import ServiceKind, suits_a_service
from .steps import StepsKind

KINDS: dict[str, TargetKind] = {
    "function": FunctionKind(),
    "steps": StepsKind(),
    "harness": HarnessKind(),
    "property": PropertyKind(),
    "service": ServiceKind(),
}
_FALLBACK = "function"  # for a profile that no other kind claims


def kind_of(subject: Subject) -> TargetKind:
    return KINDS[subject.kind]


def with_kind(draft: Draft) -> Draft:
    """Chooses the draft's kind, and lets that check it."""
    name, *rivals = [name for name, kind in KINDS.items() if name != _FALLBACK and kind.claims(draft)] or [_FALLBACK]
    if rivals:
        keys = "` and `".join(KINDS[each].key for each in (name, *rivals))
        raise draft.root.error(f"`{keys}` ask for different kinds of target; keep one")
    if draft.subject.arguments and not KINDS[name].takes_arguments:
        raise SetupError(f"`{draft.subject.arguments[0]}` is for an atheris harness, and this is none", draft.root.file)
    draft.subject = replace(draft.subject, may_serve=name == _FALLBACK and suits_a_service(draft))
    draft.subject = replace(KINDS[name].subject(draft), kind=name)
    return draft


def read_draft(source: str | Path, overrides: dict[str, Any] | None = None) -> Draft:
    """From a profile file, or from module:function. `overrides` replace top-level keys. Runs no code of the user's."""
    return with_kind(read_profile(source, overrides))


def assemble(draft: Draft, signature: Signature) -> Profile:
    if signature.service:
        draft.subject = replace(KINDS["service"].subject(draft), kind="service")
    signature = without_new_arguments(signature)
    profile = kind_of(draft.subject).assemble(draft, signature)
    if draft.subject.against:
        make_comparable(profile, signature)
    profile.warnings[:0] = [] if signature.service else overlaps(profile, show_call)
    return profile


def show_call(profile: Profile, values: Input) -> str:
    return kind_of(profile.subject).show(profile, values)
