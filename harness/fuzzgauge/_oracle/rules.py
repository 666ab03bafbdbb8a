"""Holds a call to `raises`, `check`, `same_as` and `expect`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from .equality import Incomparable, equal
from .intent import Intent
from .lazy import finish, unwrapped

Call = Callable[[], Any]
ODD_REFUSALS: set[str] = set()  # what the reference raised, though not under `raises`, where the target refused
_GRAVE = (AssertionError, MemoryError)  # `raises: [Exception]` does not excuse these; they have to be named


class Broken(Exception):
    """A failure that `raises` cannot excuse: a check did not hold, or a class's `expect`."""

    def __init__(
        self, error: str, message: str = "", cause: BaseException | None = None, kind: str = "check", key: str = ""
    ) -> None:
        super().__init__(message)
        self.error, self.cause, self.kind, self.key = error, cause, kind, key
        # Of a difference between two versions: its place and function; the old and the new outcome, and the path.
        self.place: tuple[str, ...] = ()
        self.sides: tuple[str, ...] = ()


def error_name(error: BaseException) -> str:
    """With its module where the name alone says nothing, as for re.error."""
    kind = type(error)
    return f"{kind.__module__.lstrip('_')}.{kind.__name__}" if kind.__name__ in ("error", "Error") else kind.__name__


def not_refused(name: str) -> Broken:
    return Broken("NotRefused", f"the class `{name}` must be refused, and this input was accepted", key=name)


def refused(error: BaseException) -> Broken:
    first = next(leaves(error))
    return Broken(error_name(first), cause=first, kind="exception")


def leaves(error: BaseException) -> Iterator[BaseException]:
    """The exceptions in a group, at any depth; else the exception itself."""
    if not isinstance(error, BaseExceptionGroup):
        yield error
        return
    for part in error.exceptions:
        if part.__traceback__ is None:  # it was collected without being raised
            part.__traceback__ = error.__traceback__
        yield from leaves(part)


def _is_from_fuzzgauge(error: BaseException, name: str) -> bool:
    """By name, since an exported test does not import it."""
    return type(error).__name__ == name and type(error).__module__.startswith("fuzzgauge.")


def is_discard(error: BaseException) -> bool:
    kind = type(error)
    is_given_up = kind.__module__ == "hypothesis.errors" and kind.__name__ in ("UnsatisfiedAssumption", "StopTest")
    return is_given_up or _is_from_fuzzgauge(error, "Discard")


def _shown(value: Any) -> str:
    try:
        return f"{value!r:.200}"
    except Exception:
        return f"a {type(value).__name__}"


def _says_no(verdict: Any) -> bool:
    """False, also as NumPy's, and a boolean array or frame that holds one."""
    if verdict is None or type(verdict) is bool:
        return verdict is False
    if hasattr(type(verdict), "columns") and hasattr(type(verdict), "to_numpy"):
        return any(cell is False for cell in verdict.to_numpy().ravel().tolist())
    item_type = str(getattr(verdict, "dtype", "")).lower()
    if item_type == "object" and hasattr(verdict, "to_numpy"):
        verdict = verdict.to_numpy()
    if item_type == "object":
        return any(item is False for item in verdict.ravel().tolist())
    return "bool" in item_type and not verdict.all()


def _disagreement(result: Any, expected: Any) -> str:
    message = f"gave {_shown(result)}, but the reference gave {_shown(expected)}"
    if result is not None and not any("__eq__" in vars(base) for base in type(result).__mro__[:-1]):
        message += f"; {type(result).__name__} has no __eq__, so compare such results in `check`"
    return message


class Rules:
    """The methods that take a call give its result. They raise what it raises, or Broken."""

    def __init__(
        self,
        refusals: tuple[type[BaseException], ...] = (),
        check_name: str = "the check",
        intent: Intent | None = None,
    ) -> None:
        self.refusals, self.check_name, self.intent = refusals, check_name, intent
        self.on_error: Callable[[BaseException], object] | None = None  # sees each before it is judged
        self.keep_results = False  # lazy parts of a result are then filled in, where else they are only run
        self.why_false: Callable[[Call], str] = lambda _: ""  # tells a check's reasons for False apart
        self._has_refused_step = False  # in the latest sequence

    def unexcused(self, error: BaseException, in_named_group: bool = False) -> list[BaseException]:
        """The leaves of the error that are no refusals."""
        if self.on_error:
            self.on_error(error)
        named = [kind for kind in self.refusals if isinstance(error, kind)]
        if isinstance(error, BaseExceptionGroup):
            # A group under `raises`, such as a validator's, is a refusal whatever it has collected.
            is_named = in_named_group or any(kind not in (Exception, BaseException) for kind in named)
            list(leaves(error))  # gives each a traceback
            return [leaf for part in error.exceptions for leaf in self.unexcused(part, is_named)]
        if type(error) in (Broken, Incomparable) or is_discard(error) or _is_from_fuzzgauge(error, "DrawError"):
            return [error]
        if not named and self.intent and self.intent.excuses(error):
            return []
        if isinstance(error, _GRAVE):
            return [] if any(issubclass(kind, _GRAVE) for kind in named) else [error]
        return [] if named or in_named_group else [error]

    def unheard(self, errors: list[BaseException]) -> list[BaseException]:
        """The failures in the background of a call that returned. The caller never saw them, so none is a refusal."""
        if self._has_refused_step:
            return errors
        return [leaf if self.unexcused(leaf) else refused(leaf) for error in errors for leaf in leaves(error)]

    def call(self, call: Call, same_as: Call | None = None, check: Callable[[Any], Any] | None = None) -> Any:
        result = self._compared(call, same_as) if same_as else unwrapped(call())
        if check:
            self.check(check, result)
        # Only now, so that the check has had the lazy parts unused.
        return result if same_as else finish(result, self.keep_results)

    def start(self, call: Call) -> Any:
        """Makes the object of a sequence of steps."""
        self._has_refused_step = False
        made = call()
        is_own_generator = hasattr(type(made), "__next__") and not hasattr(type(made), "gi_frame")
        return made if is_own_generator else unwrapped(made)

    def step(
        self,
        method: str,
        call: Call,
        owner: Any,
        same_as: Call | None = None,
        twin: Any = None,
        expect: str = "either",
        name: str = "",
    ) -> Any:
        """One operation on `owner`, and on the reference's `twin`. A refusal gives its type, and ends nothing."""
        try:
            if same_as:
                result = self._compared(call, same_as, owner, twin, method)
            else:
                result = finish(call(), self.keep_results, owner)
        except BaseException as error:
            if self.unexcused(error):
                raise
            if expect == "accept":
                raise refused(error) from None
            self._has_refused_step = True
            self.refused_step(error)
            return type(error)
        if expect == "reject":
            raise not_refused(name or method)
        return result

    def refused_step(self, error: BaseException) -> None:
        """For subclasses."""

    def check(self, check: Callable[[Any], Any], subject: Any) -> None:
        try:
            verdict = unwrapped(check(subject))
        except (Exception, SystemExit, BaseExceptionGroup) as error:
            first = next((leaf for leaf in leaves(error) if not is_discard(leaf)), None)
            if first is None:
                raise
            raise Broken(error_name(first), cause=first) from None
        if _says_no(verdict):
            message = f"{self.check_name} returned False for {_shown(subject)}"
            raise Broken("CheckFailed", message, key=self.why_false(lambda: check(subject)))

    def _compared(self, call: Call, reference: Call, owner: Any = None, twin: Any = None, key: str = "") -> Any:
        refusal: BaseException | None = None
        try:
            result = finish(call(), True, owner)
        except BaseException as error:
            if self.unexcused(error):
                raise
            refusal, result = error, None
        try:
            expected = finish(reference(), True, twin)
        except (Exception, SystemExit) as error:
            if refusal:
                ODD_REFUSALS.update(map(error_name, self.unexcused(error)))
                raise refusal from refusal.__cause__
            message = f"gave {_shown(result)}, but the reference raised {_shown(error)}"
            raise Broken("Mismatch", message, key=f"{key} accepted {type(error).__name__}") from None
        if refusal:
            raise Broken("Mismatch", f"raised {_shown(refusal)}, but the reference gave {_shown(expected)}", refusal)
        # Methods that return their object, so that calls can be chained, agree even where the classes differ.
        chained = result is owner and expected is twin and type(owner) is not type(twin)
        if not chained and not equal(result, expected):
            raise Broken("Mismatch", _disagreement(result, expected), key=key)
        return result
