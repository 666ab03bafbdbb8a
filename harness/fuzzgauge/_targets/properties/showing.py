"""Puts together what a test has told of itself: its arguments, notes, draws and steps."""

from __future__ import annotations

from collections.abc import Sequence

from ..._values.choice_tree import Choices

CALL, LINE, PASTE = "call", "line", "paste"


def describe(choices: Choices, told: Sequence[tuple[str, str]]) -> None:
    """A state machine has no call, and its lines are its steps."""
    call, lines, paste = ([text for kind, text in told if kind == wanted] for wanted in (CALL, LINE, PASTE))
    choices.shown = "  # ".join(filter(None, [*call[-1:], "; ".join(lines)]))
    choices.paste = "".join(paste[-1:])
