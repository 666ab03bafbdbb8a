"""What a kind of target has to do."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, MutableSequence, Sequence
from pathlib import Path as FilePath
from typing import Any, TypeVar

from .._loading.load import Ground, Loaded, load
from .._oracle.intent import Intent
from .._oracle.rules import Rules
from .._oracle.transcript import Transcriber
from .._profile.draft import Draft
from .._profile.model import UNCLASSIFIED, Input, InputClass, Profile
from .._profile.space import Space
from .._profile.subject import Signature, Subject
from .._values.paths import Path
from .source import TestSource

T = TypeVar("T")


def reading_of(subject: Subject, is_harness: bool) -> tuple[Any, ...] | None:
    """The arguments of the oracle's `Intent`; None where only `raises` says what a refusal is."""
    if subject.discovery and subject.reads_intent:
        return subject.discovery.packages, subject.discovery.expected, True
    return ((), (), bool(subject.discovery)) if subject.bare and not is_harness else None


class Caller(ABC):
    """Calls one loaded target under the profile's rules. It lives in a worker."""

    def __init__(self, profile: Profile, loaded: Loaded) -> None:
        self.profile, self.loaded = profile, loaded
        check = profile.subject.check
        reading = reading_of(profile.subject, loaded.is_harness)
        self.rules = (Transcriber if profile.subject.against else Rules)(
            loaded.refusals, check.attribute if check else "", Intent(*reading) if reading else None
        )
        # A test of several operations counts those that have begun in `begun[0]`. The executor puts shared memory
        # here, so that the count outlives a crash.
        self.begun: MutableSequence[int] | memoryview = [0]
        # Likewise for a test that makes its own choices as it runs; see `TargetKind.completed`.
        self.trail: Callable[[object], None] = lambda _event: None
        self.is_replay = self.is_shrinking = False

    @abstractmethod
    def call(self, values: Input) -> Any:
        """Runs one test, and gives its result. Raises what the target raises, or Broken."""

    def quick_call(self, values: Input) -> Any:
        """The same for an input that is known to lie in the space. Inputs from files need not."""
        return self.call(values)

    def example_for(self, values: Input) -> Input:
        """Of the test that has just failed: an input that shows the same in a new worker."""
        return values

    @abstractmethod
    def classes_run(
        self, inputs: Sequence[Input], kinds: Sequence[InputClass], labels: Mapping[str, T]
    ) -> Sequence[Iterable[T]]:
        """For each input, the labels of the `counted` classes that its test counts for.

        `kinds` are the classes that the inputs were drawn from. Each item is valid just after its test has run.
        """

    def class_at_failure(self, values: Input, kind: InputClass | None) -> str | None:
        """The class to blame for the test that has just failed."""
        return kind.name if kind else None


class TargetKind(ABC):
    """How to load a target, what inputs it takes, how to call it, and how to show and export a call.

    A kind has no state. `enter`, `signature`, `caller` and `class_of` run the user's code, so only a child calls them.
    """

    key: str  # the profile key that asks for this kind
    unit: str  # what reports call one test
    has_operations = False  # whether a test is made of several operations, which are then the classes that count
    takes_arguments = False  # whether words may follow the target on the command line
    keeps_arguments = False  # and whether replays get them again
    is_pasted = False  # whether a finding is exported as a line to paste into the target
    remembers = False  # whether the target is meant to keep what earlier tests did, so that each replay needs a new one
    is_comparable = False  # whether its tests have outcomes that another version can be held to
    tears_down = False  # whether its host has something to undo when the run is over

    def claims(self, draft: Draft) -> bool:
        return self.key in draft.top

    @abstractmethod
    def subject(self, draft: Draft) -> Subject:
        """Checks the keys that depend on the kind, and adds to `draft.subject` what a child has to look up."""

    def enter(self, subject: Subject, ground: Ground, then: Callable[[Loaded], None]) -> None:
        """Loads the target, and calls `then` while all is set up for it. That returns only if the kind `tears_down`."""
        then(load(subject, ground))

    @abstractmethod
    def signature(self, subject: Subject, loaded: Loaded) -> Signature:
        """What the loaded code says of its inputs, as plain data."""

    @abstractmethod
    def assemble(self, draft: Draft, signature: Signature) -> Profile:
        """Puts together the inputs that the profile gives and those that the signature suggests."""

    def misfit(self, profile: Profile, inputs: Mapping[str, Any]) -> str:
        """Why a stored input cannot be run, though its names are the profile's; empty if it can."""
        return ""

    @abstractmethod
    def caller(self, profile: Profile, loaded: Loaded, signature: Signature) -> Caller: ...

    def class_of(self, profile: Profile, values: Input, drawn_from: str | None) -> str | None:
        """The class to name beside a finding that this shrunk input shows."""
        kind, _ = Space(profile).classify(values)
        return drawn_from or (kind.name if kind else UNCLASSIFIED)

    def arguments(self, profile: Profile, values: Input) -> Iterator[tuple[str, Path]]:
        """Each argument of the test, by its name in a `Discovery`, with its place in the input."""
        return ((name, (place,)) for place, name in enumerate(profile.parameters.names))

    def operation_at(self, values: Input, begun: int) -> str:
        """The operation that is running when so many have begun; empty if there is none."""
        return ""

    def completed(self, values: Input, trail: list[Any]) -> Input:
        """The input of a test that never ended, with what its caller had put on the `trail`."""
        return values

    def to_paste(self, values: Input) -> str:
        """For an input that has just been replayed."""
        return ""

    def curl(self, profile: Profile, values: Input) -> str:
        """The test as a shell line, where there is one."""
        return ""

    def enclose(self, source: TestSource, lines: list[str], folder: FilePath) -> tuple[list[str], str]:
        """The whole body of an exported test in this folder, and the source of any helper that it needs."""
        return lines, ""

    @abstractmethod
    def show(self, profile: Profile, values: Input) -> str:
        """The test as one line that a user can read and paste."""

    @abstractmethod
    def export(self, source: TestSource, values: Input) -> list[str]:
        """The test as lines of Python, which hand each call to the oracle's `Rules` in `source.free("rules")`."""
