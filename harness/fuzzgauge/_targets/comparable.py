"""Fits a profile for a comparison with another version."""

from __future__ import annotations

from dataclasses import replace

from .._errors import SetupError
from .._loading.shapes import added, changed_signature, keeps_calls, takes
from .._profile.model import InputClass, Parameters, Profile
from .._profile.space import Space, arguments_of
from .._profile.subject import Shape, Signature
from .._values.spec import Spec
from .assembly import is_left_out, may_be_left_out


def _fits(shape: Shape, parameters: Parameters, regions: list[Spec]) -> bool:
    """With all the arguments that a test may pass, and with only those that each one does."""
    parts = list(zip(parameters.names, *(arguments_of(region).parts for region in regions)))
    most = [name for name, *specs in parts if not all(map(is_left_out, specs))]
    fewest = [name for name, *specs in parts if not any(map(may_be_left_out, specs))]
    leading = parameters.names[: parameters.by_place]
    return all(
        takes(shape, sum(name in leading for name in names), [name for name in names if name not in leading])
        for names in (most, fewest)
    )


def _either(kinds: list[InputClass]) -> list[InputClass]:
    return [replace(kind, expect="either") for kind in kinds]


def without_new_arguments(signature: Signature) -> Signature:
    """In a comparison, no hint leads to passing what the old version does not take."""
    old, new = signature.shapes.get("", (None, None))
    if old is None or new is None:
        return signature
    return replace(
        signature,
        hints=signature.hints | {name: {"default": True} for name in added(old, new) & signature.hints.keys()},
    )


def make_comparable(profile: Profile, signature: Signature) -> None:
    """Raises SetupError if the old version cannot take the profile's calls."""
    subject = profile.subject
    assert subject.against
    calls = {"": (subject.target.attribute, profile.parameters, Space(profile).regions)}
    for kind in (kind for kind in profile.counted if kind.method):
        calls[kind.name] = (
            f"{subject.target.attribute}.{kind.method}",
            kind.parameters,
            [arguments_of(kind.spec).parts[1]],
        )
    for key, (name, parameters, regions) in calls.items():
        old, new = signature.shapes.get(key, (None, None))
        if old is None or new is None or old == new:
            continue
        if not _fits(old, parameters, regions):
            cause = (
                f"{changed_signature(name, old, new)}, so {subject.against.ref} cannot take the same calls. To compare "
                "what both take, list only those arguments in a profile, by place if their names differ"
            )
            raise SetupError(cause, subject.file, subject.target.line)
        if not keeps_calls(old, new):
            profile.breaks.append(changed_signature(name, old, new))
        elif not subject.discovery:
            profile.warnings.append(
                f"Only the calls that both take were compared: {changed_signature(name, old, new)}."
            )
    # The old version is the oracle for what is accepted.
    is_one_list = profile.counted is profile.classes
    profile.classes, profile.weightings = _either(profile.classes), _either(profile.weightings)
    profile.counted, profile.unclassified = profile.classes if is_one_list else _either(profile.counted), "either"
    profile.warnings += subject.against.notices
