"""Takes a Hypothesis test over just before its first example, and runs one example at a time.

The provider is Hypothesis's public interface. All that we use beyond it is in this file.
"""

from __future__ import annotations

import contextlib
import copy
import re
import unittest
from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any

import hypothesis
from hypothesis import core, errors
from hypothesis.control import current_build_context
from hypothesis.database import choices_from_bytes, choices_to_bytes
from hypothesis.internal import entropy
from hypothesis.internal.conjecture.data import ConjectureData
from hypothesis.internal.healthcheck import fail_health_check
from hypothesis.internal.reflection import function_digest
from hypothesis.reporting import with_reporter
from hypothesis.vendor.pretty import RepresentationPrinter

from ..._annotations import bare_signature
from ..._errors import NotRun
from ..._loading.signatures import is_plain
from ..._values.choice_tree import Choices, complexity
from ..._values.choices.reader import Reader
from ..._values.literal import literal
from ..._values.recipes import Discard, realise
from .provider import Provider
from .showing import CALL, LINE, PASTE

_LONGEST_PART = 2000  # of what is shown: an argument, a note or a step
_MOST_SAVED = 200
_FEW_EXAMPLES = 10


class Over(unittest.SkipTest):
    """Ends the test once we are done with it, in a way that has every runner tear down."""


@contextlib.contextmanager
def taking_over(test: Any, then: Callable[[Driver], None], otherwise: Callable[[Exception], None]) -> Iterator[None]:
    """While the block calls the test, or any state machine. Other uses of Hypothesis, as in a fixture, run as ever."""
    original: Any = core.execute_explicit_examples

    def first_step(state: Any, wrapped: Any, *rest: Any) -> Any:
        if wrapped.hypothesis is not getattr(test, "hypothesis", None) and wrapped.__name__ != "run_state_machine":
            return original(state, wrapped, *rest)
        core.execute_explicit_examples = original
        if hypothesis.Phase.generate in state.settings.phases:
            then(Driver(state, wrapped, rest))
        else:
            otherwise(NotRun("its settings leave out the phase `generate`"))
        raise Over("fuzzgauge has run it")

    core.execute_explicit_examples = first_step
    try:
        yield
    finally:
        core.execute_explicit_examples = original


@contextlib.contextmanager
def briefly() -> Iterator[list[Any]]:
    """From here on, Hypothesis runs few examples and judges no speed. The list gets an item for each call."""
    original: Any = core.execute_explicit_examples
    calls: list[Any] = []

    def first_step(state: Any, wrapped: Any, *rest: Any) -> Any:
        if not calls or wrapped is calls[0]:
            calls.append(wrapped)
        phases = [phase for phase in state.settings.phases if phase.name in ("explicit", "generate")]
        unheeded = [check for check in hypothesis.HealthCheck if check.name != "return_value"]
        fewer = min(_FEW_EXAMPLES, state.settings.max_examples)
        state.settings = hypothesis.settings(
            state.settings,
            max_examples=fewer,
            deadline=None,
            database=None,
            phases=phases,
            derandomize=True,
            suppress_health_check=unheeded,
        )
        return original(state, wrapped, *rest)

    core.execute_explicit_examples = first_step
    yield calls


def _one_line(text: object) -> str:
    line = re.sub(r"(?<=[(\[{])\n\s*|,?\n\s*(?=[)\]}])", "", str(text))
    line = re.sub(r"\s*\n\s*", " ", line)
    return line if len(line) <= _LONGEST_PART else f"{line[:_LONGEST_PART]}..."


def _pretty(value: Any) -> str:
    printer = RepresentationPrinter(context=current_build_context())
    try:
        printer.pretty(value)
    except Exception:
        return f"<a {type(value).__name__} that cannot be shown>"
    return _one_line(printer.getvalue())


class Driver:
    def __init__(self, state: Any, wrapped: Any, rest: tuple[Any, ...]) -> None:
        self._state, self._wrapped, self._rest = state, wrapped, rest
        self.test, settings = state.test, state.settings
        self._is_machine = not state.print_given_args
        examples = getattr(wrapped, "hypothesis_explicit_examples", ())
        self.examples = list(examples) if hypothesis.Phase.explicit in settings.phases else []
        self.deadline = settings.deadline.total_seconds() if settings.deadline else 0.0
        self.database = settings.database if hypothesis.Phase.reuse in settings.phases else None
        self._key = getattr(wrapped, "_hypothesis_internal_database_key", None) or function_digest(state.test)
        self._skips = (errors.UnsatisfiedAssumption, *core.skip_exceptions_to_reraise())  # type: ignore[no-untyped-call]
        self._tell: Callable[[tuple[str, str]], None] | None = None
        self._data: Any = None
        self.plain_failure = ""  # see `Signature`
        self._passed: set[int] = set()  # explicit examples
        self.preparations: list[Callable[[], None]] = []  # for each example
        # Probes and a busy machine would miss deadlines, so `timeout` takes their place.
        state.settings = hypothesis.settings(settings, deadline=None, verbosity=hypothesis.Verbosity.normal)
        state.test = self._telling(state.test)
        if hasattr(entropy, "PRNGSession"):  # it spares saving every random generator for each example
            state._prng_session = entropy.PRNGSession().__enter__()
        if isinstance(case := state.stuff.selfy, unittest.TestCase):  # else a failed subtest would pass
            vars(case)["subTest"] = lambda *_, **__: contextlib.nullcontext()

    def saved(self) -> list[tuple[Any, ...]]:
        """The failures that Hypothesis knows already."""
        entries = sorted(self.database.fetch(self._key), key=len)[:_MOST_SAVED] if self.database else []
        return [tuple(choices) for choices in map(choices_from_bytes, entries) if choices is not None]

    def _telling(self, test: Callable[..., Any]) -> Callable[..., Any]:
        names, own_name = list(self._state.stuff.given_kwargs), test.__name__

        @wraps(test)
        def told(*args: Any, **named: Any) -> Any:
            if self._tell and not self._is_machine:  # now, since the test may change them
                given = {name: named[name] for name in names}
                self._tell((CALL, f"{own_name}({', '.join(f'{k}={_pretty(v)}' for k, v in given.items())})"))
                with contextlib.suppress(TypeError, RecursionError):
                    self._tell((PASTE, f"@example({', '.join(f'{k}={literal(v, set())}' for k, v in given.items())})"))
            return test(*args, **named)

        vars(told)["__signature__"] = bare_signature(told, follow_wrapped=False)
        return told

    def run(self, choices: Choices, trail: Callable[[Any], None], tell: Callable[[Any], None] | None = None) -> None:
        """Raises what the test raises, or Discard. `tell` gets what shows the test, which takes time."""
        self._tell, self._data = tell, None
        for prepare in self.preparations:
            prepare()
        if choices.example is not None:
            return self._run_example(choices.example)
        reader, below = Reader(choices, trail), choices.below
        if choices.saved is None:
            self._data = data = ConjectureData(random=None, provider=Provider(reader))
        else:
            self._data = data = ConjectureData.for_choices(choices.saved)
        try:
            if tell:
                with with_reporter(lambda line: tell((LINE, _one_line(line)))):
                    result = self._state.execute_once(data, is_final=True)
            else:
                result = self._state.execute_once(data)
            if result is not None:  # such as a coroutine, of which nothing has run
                cause = f"A test under @given has to return None, and this one returned {result!r:.100}."
                fail_health_check(self._state.settings, cause, hypothesis.HealthCheck.return_value)
        except BaseException as error:
            is_skipped = isinstance(error, self._skips) or type(error).__name__ == "XFailed"
            # Once Hypothesis has given the example up, whatever is raised comes of that.
            if not (is_skipped or data.frozen or (below and complexity(reader.tree) >= below)):
                raise
            raise Discard from None
        finally:
            choices.complete(reader.tree)
        if data.frozen or (below and complexity(reader.tree) >= below):
            raise Discard
        return None

    def _run_example(self, number: int) -> None:
        """Hypothesis runs each only once, so a test may well change its arguments."""
        if not 0 <= number < len(self.examples):
            raise Discard
        example = copy.copy(self.examples[number])
        if is_plain(given := (example.args, example.kwargs)):
            for name, fresh in zip(("args", "kwargs"), realise(given)):
                object.__setattr__(example, name, fresh)
        elif number in self._passed:
            raise Discard
        self._wrapped.hypothesis_explicit_examples = [example]
        execute: Any = core.execute_explicit_examples
        for failure in list(execute(self._state, self._wrapped, *self._rest)):
            error = failure[1] if isinstance(failure, tuple) else failure.exception
            raise Discard if isinstance(error, self._skips) else error
        self._passed.add(number)

    def reproducer(self) -> str:
        """For the latest test, where `@example` cannot give its arguments."""
        blob = core.encode_failure(self._data.choices) if self._data else b""
        return f"@reproduce_failure({hypothesis.__version__!r}, {blob!r})" if blob else ""

    def save(self) -> None:
        """Puts the latest test where Hypothesis looks first. An `@example` is run anyway."""
        if self.database and self._data:
            self.database.save(self._key, choices_to_bytes(self._data.choices))
