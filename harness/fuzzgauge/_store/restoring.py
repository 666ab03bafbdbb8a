"""From inputs as they are stored, by name, to the inputs that today's profile runs."""

from __future__ import annotations

from pathlib import Path

from .._errors import suggestion
from .._profile.model import Input, Profile
from .._profile.subject import Signature
from .._targets.kinds import kind_of
from .._values.recipes import OMITTED
from .corpus import Named, from_text


def misfit(profile: Profile, signature: Signature, inputs: Named) -> str:
    """Why these inputs cannot be passed to the target as the profile now has it; empty if they can."""
    for name in inputs:
        if name not in profile.labels:
            return f"the profile has no input `{name}`{suggestion(name, profile.labels)}"
    for name in signature.required:
        if name not in inputs:
            return f"the input `{name}` is missing"
    return kind_of(profile.subject).misfit(profile, inputs)


def arranged(profile: Profile, inputs: Named) -> Input:
    return tuple(inputs.get(label, OMITTED) for label in profile.labels)


def restored(profile: Profile, signature: Signature, text: str, store: Path) -> Input | None:
    """None where it no longer fits the profile."""
    inputs = from_text(text, store)
    return None if misfit(profile, signature, inputs) else arranged(profile, inputs)
