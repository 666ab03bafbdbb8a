"""What a test did, in a form that can be compared with what it does in another version."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Iterator
from typing import Any, NamedTuple

from .intent import Intent
from .lazy import SCALARS, finish, role_of, unwrapped
from .partings import ABSENT, Likeness, Parting, Trail, name_of, written
from .rules import Broken, Call, Rules, error_name, is_discard, leaves
from .snapshot import INERT, UNSEEN, Thing, developed, public_fields, snapshot

RESULT, RAISED, MESSAGE, FORM, OWNER = "result", "(exception)", "(message)", "(form)", "obj"
_FORMS = {"coroutine": "an awaitable", "awaitable": "an awaitable", "stream": "an async iterator"}
_FORMS |= {"generator": "an iterator", "iterator": "an iterator"}
# One call: its operation, its exception or else "", its result or message, and the arguments that it has changed.
Event = tuple[str, str, Any, tuple[tuple[str, bytes], ...]]
FIXED = SCALARS - {bytearray}  # no call can change such an argument
Account = list[dict[str, Any]]  # the events, developed


def _error_label(error: BaseException) -> str:
    if type(error) is Broken:
        return error.error
    if isinstance(error, BaseExceptionGroup):
        return f"{error_name(error)}({', '.join(sorted(set(map(_error_label, leaves(error)))))})"
    if isinstance(error, SystemExit):
        return f"SystemExit({error.code or 0 if isinstance(error.code, int | None) else 1})"
    return error_name(error)


def _said(error: BaseException) -> str:
    try:
        return str(error)
    except Exception:
        return ""


def _arguments_of(call: Call) -> list[tuple[str, Any]]:
    """Those that can be changed. A call that has any is a `functools.partial`."""
    found = [(name, value) for name, value in getattr(call, "keywords", {}).items() if type(value) not in FIXED]
    for place, value in enumerate(getattr(call, "args", ())):
        if type(value) not in FIXED:
            found.append((f"args[{place}]", value))
    return found


class Transcriber(Rules):
    """Rules that also write down each call. `begin` starts a test, and `end` completes its events."""

    def __init__(self, refusals: tuple[type[BaseException], ...], check_name: str, intent: Intent | None) -> None:
        super().__init__(refusals, check_name, intent)
        self.keep_results = True
        self.viewed: Collection[str] = ()  # see `snapshot`
        self.with_messages = False
        self._owner: Any = None
        self._form = ""  # of the latest result, if that was lazy
        self._refusal: BaseException | None = None
        self.begin()

    def begin(self) -> None:
        self.events: list[Event] = []
        self.unchanged: dict[int, dict[str, bytes]] = {}  # by event, its other arguments

    def _noted(self, step: str, call: Call, run: Call, keeps_result: bool = True) -> Any:
        watched = [(name, value, snapshot(value, self.viewed)) for name, value in _arguments_of(call)]
        try:
            result = run()
        except BaseException as error:
            self._note(step, watched, error)
            raise
        self._note(step, watched, self._refusal, result if keeps_result else None)
        self._refusal = None
        return result

    def _forming(self, call: Call) -> Call:
        def formed() -> Any:
            self._form = _FORMS.get(role_of(result := call()), "")
            return result

        return formed

    def _note(
        self, step: str, watched: list[tuple[str, Any, bytes]], error: BaseException | None, result: Any = None
    ) -> None:
        changed = []
        for name, value, before in watched:
            if (after := snapshot(value, self.viewed)) != before:
                changed.append((name, after))
            else:
                self.unchanged.setdefault(len(self.events), {})[name] = after
        if self._form and error is None:
            changed.append((FORM, snapshot(self._form)))
        self._form = ""
        if error is None:
            self.events.append((step, "", snapshot(result, self.viewed, self._owner), tuple(changed)))
        else:
            self.events.append((step, _error_label(error), _said(error) if self.with_messages else "", tuple(changed)))

    def call(self, call: Call, same_as: Call | None = None, check: Callable[[Any], Any] | None = None) -> Any:
        return self._noted("", call, lambda: Rules.call(self, self._forming(call), same_as, check))

    def call_with(self, function: Callable[[Any], Any], values: Any) -> None:
        """The same in fewer steps, where there is no check and all the values are FIXED."""
        try:
            if type(result := function(values)) not in INERT:
                self._form = _FORMS.get(role_of(result), "")
                result = finish(unwrapped(result), True)
        except BaseException as error:
            self._note("", [], error)
            raise
        if self._form:
            self._note("", [], None, result)
        else:
            self.events.append(("", "", snapshot(result, self.viewed), ()))

    def start(self, call: Call) -> Any:
        if self.events:  # the object of `same_as`
            return super().start(call)
        self._owner = self._noted("", call, lambda: Rules.start(self, call), keeps_result=False)
        return self._owner

    def step(self, method: str, call: Call, *others: Any, **options: Any) -> Any:
        return self._noted(method, call, lambda: Rules.step(self, method, self._forming(call), *others, **options))

    def refused_step(self, error: BaseException) -> None:
        self._refusal = error

    def end(self, errors: list[BaseException]) -> None:
        """`errors` are what the test has raised, or else what it has left running."""
        if errors and self.events and self.events[-1][1] != (label := _error_label(errors[0])):
            step, _, _, changed = self.events.pop()
            self.events.append((step, label, _said(errors[0]) if self.with_messages else "", changed))
        if self._owner is not None and not errors:
            self.events.append((OWNER, "", snapshot(public_fields(self._owner), self.viewed, self._owner), ()))
        self._owner = self._refusal = None


def account_of(events: list[Event], unchanged: dict[int, dict[str, bytes]]) -> Account:
    account: Account = []
    for number, (step, error, outcome, changed) in enumerate(events):
        entry = {"raised": error, "message": outcome} if error else {RESULT: developed(outcome)}
        arguments = {"changed": dict(changed), "unchanged": unchanged.get(number, {})}
        entry |= {key: {name: developed(each) for name, each in own.items()} for key, own in arguments.items() if own}
        account.append({"step": step, **entry} if step else entry)
    return account


def _of_entries(likeness: Likeness, old: dict[str, Any], new: dict[str, Any], messages: bool) -> Iterator[Parting]:
    if not likeness.is_one_class(old.get("raised"), new.get("raised")):
        yield Parting((RAISED,), old.get("raised", ABSENT), new.get("raised", ABSENT))
        return
    if old.get("step") == OWNER:
        lacking = new[RESULT].get("__getattr__", ABSENT)
        for name, field in old[RESULT].items():
            yield from likeness.partings(field, new[RESULT].get(name, lacking), (OWNER, f".{name}"))
    elif RESULT in old:
        yield from likeness.partings(old[RESULT], new[RESULT], (RESULT,))
    elif messages:
        yield from likeness.partings(old["message"], new["message"], (MESSAGE,))
    before, after = ({**entry.get("unchanged", {}), **entry.get("changed", {})} for entry in (old, new))
    for name in old.get("changed", {}) | new.get("changed", {}):
        yield from likeness.partings(before.get(name, ABSENT), after.get(name, ABSENT), (name,))


def differences(likeness: Likeness, old: Account, new: Account, messages: bool) -> Iterator[Parting]:
    """Each trail begins with the number of its event."""
    for number, (before, after) in enumerate(zip(old, new)):
        if before.get("step") != after.get("step"):
            return
        for parting in _of_entries(likeness, before, after, messages):
            yield parting._replace(trail=(str(number), *parting.trail))


def unsteady_trails(partings: Iterable[Parting]) -> set[Trail]:
    """From two runs of one version. Where a part comes and goes by chance, all that holds it is unsteady."""
    trails = set()
    for trail, old, new in partings:
        if trail[1] == RAISED:
            trails.add(trail[:1])
        else:
            trails.add(trail[:-1] if (old is ABSENT or new is ABSENT) and len(trail) > 2 else trail)
    return trails


def steady(partings: Iterable[Parting], unsteady: Collection[Trail]) -> list[Parting]:
    return [each for each in partings if not any(each.trail[:n] in unsteady for n in range(1, len(each.trail) + 1))]


def path_of(trail: Trail, general: bool = False) -> str:
    """As Python would write it. A `general` one is the same for any index."""
    steps = (step for step in trail[1:] if step[0] != "~")
    return "".join(step if name_of(step) or not general else "[*]" for step in steps)


class Difference(NamedTuple):
    error: str
    path: str  # to the first place where the two part
    old: str
    new: str
    message: str


def _outcome_in_words(entry: dict[str, Any]) -> str:
    changed = dict(entry.get("changed", {}))
    form = f"{changed.pop(FORM)} that gives " if FORM in changed else ""
    if "raised" in entry:
        words = f"raises {entry['raised']}" + (f": {entry['message']:.300}" if entry["message"] else "")
    elif entry.get("step") == OWNER:
        fields = {name: each for name, each in entry[RESULT].items() if getattr(each, "kind", "") != UNSEEN}
        words = f"leaves {OWNER} with {written(fields)}"
    else:
        words = f"returns {form}{written(entry[RESULT])}"
    return words + "".join(f", and changes {name} to {written(each)}" for name, each in changed.items())


def _around_parting(old: Any, new: Any) -> tuple[str, str]:
    """Two long texts may begin alike."""
    if type(old) is not type(new) or type(old) not in (str, bytes):
        return written(old, 100), written(new, 100)
    alike = next((i for i, (a, b) in enumerate(zip(old, new)) if a != b), min(len(old), len(new)))
    start = alike - 20 if alike > 60 else 0
    return "..." * bool(start) + written(old[start:], 100), "..." * bool(start) + written(new[start:], 100)


def difference_at(parting: Parting, old: Account, new: Account) -> Difference:
    (number, root, *_), path = parting.trail, path_of(parting.trail)
    before, after = (_outcome_in_words(account[int(number)]) for account in (old, new))
    step = old[int(number)].get("step", OWNER)
    of_step = "" if step == OWNER else f"step {number}, {step}: "
    if root == RAISED:
        error = (
            "NewException" if parting.old is ABSENT else "NoException" if parting.new is ABSENT else "OtherException"
        )
        return Difference(error, "", before, after, f"{of_step}now {after}; the old version {before}")
    if root == FORM:
        return Difference("OtherResult", "", before, after, f"{of_step}now {after}; the old version {before}")
    error = {RESULT: "OtherResult", MESSAGE: "OtherMessage", OWNER: "OtherState"}.get(root, "OtherArgument")
    was, now = _around_parting(parting.old, parting.new)
    return Difference(error, path, before, after, f"{of_step}{path} was {was}, and is now {now}")


class Before(NamedTuple):
    """The old outcome, as an exported test holds it."""

    account: str  # as source
    unsteady: tuple[Trail, ...] = ()
    viewed: tuple[str, ...] = ()
    tolerance: float = 0.0
    ignore: tuple[str, ...] = ()
    messages: bool = False

    def read(self) -> Account:
        names = {"Thing": Thing, "nan": math.nan, "inf": math.inf}
        account: Account = eval(self.account, names)
        return account

    def holding(self, test: Callable[[Rules], Any], rules: Rules) -> Callable[[Rules], None]:
        """A test that fails unless this one has the old outcome."""

        def held(_: Rules) -> None:
            own, errors = Transcriber(rules.refusals, rules.check_name, rules.intent), list[BaseException]()
            own.viewed, own.with_messages = self.viewed, True
            try:
                test(own)
            except (Exception, SystemExit, BaseExceptionGroup) as error:
                if not own.events or is_discard(error):
                    raise
                errors.append(error)
            own.end(errors)
            old, new = self.read(), account_of(own.events, own.unchanged)
            likeness = Likeness(self.tolerance, self.ignore)
            for parting in steady(differences(likeness, old, new, self.messages), self.unsteady):
                found = difference_at(parting, old, new)
                raise Broken(found.error, found.message, next(iter(errors), None))

        return held
