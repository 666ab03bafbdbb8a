"""The code under test: what a profile says of it, and what a worker finds out by importing it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from .against import Against
from .routes import Service

Shape = tuple[tuple[str, int, bool], ...]  # of each parameter: its name, its `inspect` kind, and whether it is required
REST = "*args"  # in a `Discovery`: how many values go there


@dataclass(frozen=True)
class Name:
    """Something to import, with the place in the profile that names it."""

    text: str
    line: int | None = None
    by_file: bool = False  # the profile gives the module's path

    @property
    def module(self) -> str:
        return self.text.partition(":")[0]

    @property
    def attribute(self) -> str:
        return self.text.partition(":")[2]


@dataclass(frozen=True)
class Discovery:
    """What is known of a target that nobody named. An argument of an operation is called `OPERATION.NAME` here."""

    packages: tuple[str, ...]  # whose own `raise` statements refuse an input
    strict: bool = False  # it is judged as a named function is
    expected: tuple[str, ...] = ()  # the exceptions that the project's tests expect; see `_oracle.intent.site`
    guessed: tuple[str, ...] = ()  # arguments whose type is a guess
    loose: tuple[str, ...] = ()  # arguments of a known type, with parts that are guesses


@dataclass(frozen=True)
class Subject:
    """All that a worker needs to import the code. Names have the form module:attribute."""

    file: str  # the profile, for messages
    target: Name
    folders: tuple[str, ...]  # looked in before Python's own path
    kind: str = ""  # of target; see `_targets.kinds`
    scripts: dict[str, str] = field(default_factory=dict)  # modules that were named by their file
    cover: tuple[Name, ...] = ()  # empty: the target's top-level package
    raises: tuple[Name, ...] = ()
    check: Name | None = None
    same_as: Name | None = None
    makers: tuple[Name, ...] = ()  # factories and strategies
    given: tuple[str, ...] | None = None  # the arguments that the profile names; None if it lists them by place
    methods: tuple[tuple[str, Name, tuple[str, ...] | None], ...] = ()  # with steps: class, method and `given`
    bare: bool = False  # there is no profile, so the code has to say what it `raises`
    lenient: bool = False  # an argument without a usable hint gets a guess
    unprobed: frozenset[str] = frozenset()  # code that gets no probes; see `Probes`
    fallbacks: tuple[str, ...] = ()  # folders that are looked in last: the project's `src` and the like
    guard: bool = False
    discovery: Discovery | None = None
    arguments: tuple[str, ...] = ()  # the command line of a harness, or of pytest
    node: str = ""  # a test's pytest id, from after its file's name
    against: Against | None = None
    may_serve: bool = False  # the profile also suits a web application, should the target be one
    openapi: str = ""  # the file
    reset: Name | None = None
    sign_in: Name | None = None  # gives the headers

    @property
    def reads_intent(self) -> bool:
        """Whether what the code raises on purpose is a refusal, and a finding may be doubtful."""
        return self.discovery is not None and not self.discovery.strict

    @property
    def names(self) -> tuple[Name, ...]:
        """All that has to be imported, exceptions apart."""
        return (self.target, *filter(None, (self.check, self.same_as)), *self.makers, *self.cover)


@dataclass(frozen=True)
class Setup:
    """What a harness has passed to `atheris.Setup`."""

    function: str  # its name
    words: tuple[str, ...]  # libFuzzer's command line
    folder: str  # to which paths in that are relative
    has_mutator: bool = False
    has_crossover: bool = False


@dataclass(frozen=True)
class Signature:
    """The target's parameters. `names` is None where Python cannot tell them."""

    names: tuple[str, ...] | None = None
    by_place: int = 0  # how many lead that cannot be passed by name
    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    defaults: dict[str, Any] = field(default_factory=dict)  # those that are plain data
    any_place: bool = True  # takes *args
    any_name: bool = True  # takes **kwargs
    rest: str = ""  # those two, as they are written
    hints: dict[str, Any] = field(default_factory=dict)  # specs for what the profile leaves out
    define: dict[str, Any] = field(default_factory=dict)
    guessed: tuple[str, ...] = ()  # required arguments whose hints are guesses
    untyped: tuple[str, ...] = ()  # those, and the optional ones of which nothing is known
    raises: tuple[str, ...] = ()  # with no profile, the refusals that the code shows
    argv: Any = None  # the spec of `sys.argv[1:]`, for a target that reads its command line
    harness: bool = False  # an atheris harness
    setup: Setup | None = None
    seeds: tuple[Any, ...] = ()  # of a Hypothesis test: its examples, and what its database holds
    deadline: float = 0.0  # and the seconds that it allows, if it says
    plain_failure: str = ""  # how it fails when pytest runs it briefly in its own way
    service: Service | None = None
    preload: str = ""  # the sanitizer's runtime, without which the target cannot be imported
    methods: dict[str, Signature] = field(default_factory=dict)  # by class
    shapes: dict[str, tuple[Shape | None, Shape | None]] = field(
        default_factory=dict
    )  # old and new, by operation or ""
    helpers: dict[str, Signature] = field(default_factory=dict)  # of `check` and `same_as`
