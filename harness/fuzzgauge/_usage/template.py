"""The text of a first profile."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .._messages.package import Lead
from .._profile.document import to_yaml
from .._profile.subject import Signature
from .._wording import visible
from .paths import Groups
from .proposal import Proposed

_LINE_WIDTH = 120
_LONGEST_EXAMPLE = 100  # characters of a call in a comment
_OPTIONAL = """\
# when: "a < b"               # what every input must satisfy
# check: checks:is_right      # called as is_right(result, **inputs); fails by raising or returning False
# same_as: reference:function # must give an equal result
# goal: {failure_rate: 1e-5}  # what a run must demonstrate
"""
HEADING = "A fuzzgauge profile. `fuzzgauge sample FILE` shows what it draws; `fuzzgauge run FILE` tests."


def comment(text: str, indent: int = 0) -> str:
    return f"{' ' * indent}# {visible(text)}"


def flow(data: Any) -> str:
    """The data as YAML in flow style, as in {int: [0, 9]}."""
    return to_yaml([data], flow=True).strip()[1:-1]


def pairs(specs: dict[str, Any], indent: int) -> list[str]:
    """The lines of a YAML mapping. An entry is in flow style if it then fits on one line."""
    lines = []
    for name, spec in specs.items():
        line = f"{flow(name)}: {flow(spec)}"
        if len(line) + indent <= _LINE_WIDTH and "\n" not in line:
            lines.append(line)
        else:
            lines += to_yaml({name: spec}).split("\n")[:-1]
    return [" " * indent + line for line in lines]


def _inputs(signature: Signature, hints: dict[str, Any]) -> list[str]:
    if not hints:
        return []
    lines = [comment("Every input that the target should survive, guessed from its hints and defaults.")]
    lines.append("inputs:")
    for name, spec in hints.items():
        if name in signature.guessed:
            lines.append(comment(f"A guess, since no hint says what `{name}` takes. Put its real values here.", 2))
        lines += pairs({name: spec}, 2)
    lines.append("")
    if signature.define:
        lines += ["define:", *pairs(signature.define, 2), ""]
    return lines


def _example_classes(hints: dict[str, Any]) -> list[str]:
    """Classes to copy from, all commented out. The first argument serves as the example of an input."""
    own = []
    if hints:
        name, spec = next(iter(hints.items()))
        own = ["#     inputs:", *(f"#{line}" for line in pairs({name: spec}, 7))]
    return [
        "# The operational profile: how the target is really used. Without classes, the figures hold for the inputs",
        "# above as they are drawn. `fuzzgauge init TARGET --from CALLS` proposes classes from recorded calls.",
        "# classes:",
        "#   usual:",
        "#     weight: 95",
        "#     expect: accept          # a refusal is a failure here",
        *own,
        "#   rare:",
        "#     weight: 5",
    ]


def _classes(found: Groups, classes: list[Proposed], raises: Sequence[str]) -> list[str]:
    refusals = {name.rpartition(".")[2] for name in raises}
    used = sum(len(group.calls) for group in found.groups)
    lines = [
        comment(f"One class for each path through the code, from {used:,} of {found.read:,} recorded calls."),
        comment("The weights count calls. The values are real data: look them over before you share this file."),
        *map(comment, found.notices),
        "classes:",
    ]
    for kind in classes:
        group = kind.group
        notes = [group.mark, f"for example {group.example[:_LONGEST_EXAMPLE]}"]
        if group.raised in refusals:
            notes.append(f"These calls raise {group.raised}, which `raises` lists as a refusal.")
        elif group.raised:
            notes.append(f"These calls raise {group.raised}. If they should, list it under `raises`.")
        if kind.intruders:
            notes.append(f"These inputs also hold {len(kind.intruders):,} calls of other paths.")
        lines += [f"  {flow(kind.name)}:", *(comment(note, 4) for note in notes if note)]
        lines += pairs({"weight": len(group.calls)}, 4)
        if kind.when:
            lines += pairs({"when": kind.when}, 4)
        if kind.inputs:
            lines += ["    inputs:", *pairs(kind.inputs, 6)]
    return lines


def profile_text(target: str, signature: Signature, found: Groups | None, classes: list[Proposed]) -> str:
    """A commented profile. With `found`, the recorded calls, it has their `classes`; without, an example of some."""
    # With recorded calls, an argument without a hint gets no guess: that would widen the space beyond the calls.
    hints = {name: spec for name, spec in signature.hints.items() if not found or name not in signature.untyped}
    lines = [
        comment(HEADING),
        *pairs({"target": target}, 0),
        "",
        comment("The exceptions with which the target refuses an input. Any other is a finding."),
        f"raises: {flow(list(signature.raises))}" if signature.raises else "# raises: [ValueError]",
        "",
        *_inputs(signature, hints),
        *([*pairs({"argv": signature.argv}, 0), ""] if signature.argv else []),
        *(_classes(found, classes, signature.raises) if found else _example_classes(hints)),
        "",
        _OPTIONAL,
    ]
    return "\n".join(lines)


def lead_text(lead: Lead) -> str:
    """A commented profile for a target that was found in a package."""
    data = dict(lead.profile)
    lines = [
        comment(HEADING),
        *pairs({"target": data.pop("target")}, 0),
        "guard: true  # stops tests that act outside a scratch folder",
        "",
        comment("The exceptions with which the target refuses an input. Any other is a finding."),
        f"raises: {flow(list(lead.raises))}" if lead.raises else "# raises: [ValueError]",
        "",
    ]
    if lead.guessed:
        lines.append(comment(f"Guesses, since no hint says what they take: {', '.join(lead.guessed)}."))
    if lead.is_from_tests:
        lines.append(comment("Some values come from the project's tests, which are not real use."))
    for key in sorted(data, key=["inputs", "argv", "steps", "classes", "define"].index):
        is_mapping = isinstance(data[key], dict) and key != "argv"
        lines += [f"{key}:", *pairs(data[key], 2), ""] if is_mapping else [*pairs({key: data[key]}, 0), ""]
    return "\n".join([*lines, _OPTIONAL.splitlines()[-1], ""] if lead.is_class else [*lines, _OPTIONAL])
