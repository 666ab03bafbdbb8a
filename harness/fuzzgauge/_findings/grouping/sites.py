"""Where a failure comes from, put so that it survives edits elsewhere: this is what makes failures one finding."""

from __future__ import annotations

import ast
import hashlib
from collections.abc import Sequence

from ..._loading.roots import Roots
from ..._messages.tally import Fault
from ..._paths import is_ours, short_path
from . import former
from .awaiting import MARK
from .causes import Link
from .hangs import stuck
from .helpers import blame, is_deliberate
from .recursion import runaway
from .source import Frame, enclosing, function_name, identity, last_name


def fault_id(kind: str, error: str, identity: str) -> str:
    digest = hashlib.sha256(f"{kind} {error} {identity}".encode(errors="replace")).hexdigest()
    # A letter first, and never an e, so that YAML cannot read an id as a number.
    return "f" + digest[:7]


class Sites:
    """Names the fault behind an exception or a stack. Failures with the same fault are one finding."""

    def __init__(self, roots: Roots) -> None:
        self.covered, self.named, self.target = roots.covered, roots.named, roots.target

    def _candidates(self, places: Sequence[tuple[str, int]]) -> list[Frame]:
        frames = [Frame(file, line) for file, line in places if not is_ours(file)]
        covered = [frame for frame in frames if frame.file.startswith(self.covered)]
        return covered or [frame for frame in frames if frame.file in self.named] or frames

    def _fault(self, kind: str, error: str, frame: Frame | None, identity: str, former_identity: str) -> Fault:
        name = fault_id(kind, error, identity)
        former_name = "" if former_identity == identity else fault_id(kind, error, former_identity)
        if frame is None:
            return Fault(name, kind, error, self.target, former=former_name)
        return Fault(name, kind, error, f"{short_path(frame.file)}:{frame.line}", function_name(frame), former_name)

    def _site(self, link: Link, has_cause: bool) -> tuple[Frame | None, str]:
        """The frame to blame for one exception, and the identity of that."""
        candidates = self._candidates(link.frames)
        if not candidates:
            return None, ""
        if link.error == "RecursionError":
            return runaway([Frame(*frame) for frame in link.frames], candidates)
        if has_cause and function_name(candidates[-1]).endswith((".__exit__", ".__aexit__")):
            return candidates[-1], identity(candidates[-1])  # the cause says more than the `with` does
        place, marks = blame(candidates)
        culprit = candidates[place]
        if candidates[-1] != link.frames[-1]:  # it was raised in a library, whose statements do not count
            return culprit, identity(culprit) + marks
        return culprit, identity(link.victim or culprit) + marks + link.detail

    def _is_translation(self, link: Link, cause: Link) -> bool:
        """As in `try: table[key]` and `except KeyError: raise Missing from None`, where the cause adds nothing."""
        candidates = self._candidates(cause.frames)
        if cause.shown or len(candidates) != 1 or not link.frames:
            return False
        match enclosing(candidates[0])[1][-2:]:
            case (ast.Try([only], [ast.ExceptHandler(ast.expr() as caught)]) as attempt, statement):
                is_handler = attempt in enclosing(Frame(*link.frames[-1]))[1]
                return is_handler and only is statement and last_name(caught) == cause.error
        return False

    def _is_users(self, file: str) -> bool:
        return file.startswith(self.covered) or file in self.named

    def _without_internals(self, links: Sequence[Link]) -> Sequence[Link]:
        """Leaves out what a library raised and caught by itself on the way to its own error."""
        own = [i for i, link in enumerate(links) if any(self._is_users(file) for file, _ in link.frames)]
        if not own or self._is_users(links[own[-1]].frames[-1][0]):
            return links
        is_printed = len(links) > 1 and links[1].shown  # released ids count a direct cause, wherever it was
        return links[: max(own[-1], is_printed) + 1]

    def _causes(self, links: Sequence[Link]) -> str:
        """The first cause and what caught it. Wrappers further out only pass it on, as often as the input is nested."""
        if len(links) == 1 or (len(links) == 2 and self._is_translation(*links)):
            return ""
        accidents = [link for link in links[1:-2] if link.frames and not is_deliberate(Frame(*link.frames[-1]))]
        telling = [*accidents, *links[1:][-2:]]
        own, *causes = (f"{link.error} {self._site(link, link is not links[-1])[1]}" for link in (links[0], *telling))
        *between, first = causes
        return " ".join(dict.fromkeys([*(cause for cause in between if cause != own), first]))

    def failed(self, kind: str, error: str, links: Sequence[Link], key: str = "", former_key: str = "") -> Fault:
        """From an exception and those behind it. `key` is whatever else tells this failure from others."""
        links = self._without_internals(links)
        frame, site = self._site(links[0], len(links) > 1)
        candidates = self._candidates(links[0].frames)
        if error == "RecursionError" and candidates:
            return self._fault(kind, error, frame, site, former.recursion(candidates))
        if len(links) > 1 and links[1].shown:
            former_key += former.cause(links[1].error, self._candidates(links[1].frames))
        before = f"{former.statement(candidates)} {former_key}"
        return self._fault(kind, error, frame, f"{site} {key}{self._causes(links)}", before)

    def raised(self, kind: str, error: str, frames: Sequence[Frame], cause: str = "") -> Fault:
        """From a stack alone, such as a dead process leaves."""
        return self.failed(kind, error, [Link(error, tuple(frames))], cause, cause)

    def stalled(self, samples: Sequence[Sequence[Frame]]) -> tuple[Fault, list[Frame]]:
        """From stacks taken one after another. Gives the stack to show too."""
        # A dump begins with the innermost frame, so one that the worker's end cut short lacks the outer ones.
        outermost = [sample[0] for sample in samples]
        if len(samples) > 2 and len(set(outermost[:-1])) == 1 and outermost[-1] != outermost[0]:
            samples = samples[:-1]
        samples = [sample for sample in samples if self._candidates(sample)] or samples
        of_thread = [sample for sample in samples if sample[-1] != MARK]
        telling = [sample[:-1] for sample in samples if sample[-1] == MARK] or of_thread
        place = stuck([self._candidates(sample) for sample in telling])
        before = former.hang([self._candidates(sample) for sample in of_thread])
        return self._fault("hang", "Timeout", *place, before), list(telling[-1]) if telling else []
