"""A `@given` test or a state machine as the target. Its input is the choices that its strategies make."""

from __future__ import annotations

import contextlib
import importlib.util
import os
import pkgutil
import sys
import unittest
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..._annotations import bare_signature
from ..._errors import NotRun, SetupError
from ..._loading.harness import worth_probing
from ..._loading.load import Ground, Loaded, load
from ..._loading.search_path import modules_in
from ..._oracle.intent import links_of
from ..._probes.importer import EVERYWHERE
from ..._profile.draft import Draft
from ..._profile.model import Input, InputClass, Parameters, Profile
from ..._profile.project import import_roots
from ..._profile.sources import file_of_target, imported_by, names_property, tree_of
from ..._profile.subject import Signature, Subject
from ..._values.choice_tree import Choices
from ..._values.choices.reader import rebuilt
from ..._values.choices.spec import ChoiceSpec
from ..._values.recipes import Discard
from ..._values.records import Tuple
from ..interface import Caller, T, TargetKind
from ..source import TestSource
from .showing import describe

if TYPE_CHECKING:
    from .driver import Driver

LABEL = "choices"
_OF_INPUTS = ("inputs", "classes", "steps", "argv", "when", "weightings", "check", "same_as")
_SHARES = {"use": 15.0, "boundary": 12.0, "search": 65.0, "weighted": 8.0}
_TIMEOUT, _DEADLINES = 10.0, 5  # seconds, since a test draws its input too; or so many times its own deadline
_SAVED = "Hypothesis's database now holds the findings, so plain pytest fails on them too, hangs and crashes apart."
_ONLY_ONCE = (
    "An example raised {} while its arguments were being printed, and passed when run again without that. It counts as "
    "a pass. Either printing changes them, or the failure rests on what ran before."
)
_NOT_SAVED = "The findings are not in Hypothesis's database, since {}. `fuzzgauge export` gives lines to paste."


def _project_modules(test_file: Path) -> list[str]:
    """The top-level names of the project's own code, and of what lies beside the test."""
    names = set(modules_in(str(test_file.parent)))
    for root in import_roots(test_file.parent):
        spaces = (each.name for each in root.iterdir() if each.name.isidentifier() and any(each.glob("*.py")))
        names.update(modules_in(str(root)), spaces)
    return worth_probing(names - sys.stdlib_module_names)


def _cover_imports(ground: Ground, test_file: Path) -> None:
    """Where the project holds only tests, the code under test is what they import."""
    loaded = (name for name in ground.probes.cover if name in sys.modules)
    if all(name == "conftest" or "test" in name.lower() or name == test_file.stem for name in loaded):
        ground.probes.widen(*worth_probing(imported_by(tree_of(test_file))))


def _call_directly(subject: Subject, found: Any) -> None:
    from hypothesis.stateful import RuleBasedStateMachine, run_state_machine_as_test

    owner_name, _, name = subject.target.attribute.rpartition(".")
    if isinstance(found, type) and issubclass(found, RuleBasedStateMachine):
        return run_state_machine_as_test(found)
    if isinstance(found, type) and issubclass(found, unittest.TestCase):
        return unittest.TestSuite([found("runTest")]).debug()
    if owner_name:
        owner = pkgutil.resolve_name(f"{subject.target.module}:{owner_name}")
        if issubclass(owner, unittest.TestCase):
            return unittest.TestSuite([owner(name)]).debug()
        found = getattr(owner(), name)
    if missing := [key for key, each in bare_signature(found).parameters.items() if each.default is each.empty]:
        raise SetupError(f"it takes `{missing[0]}`, which only pytest can give; name it as FILE.py::{name}")
    found()
    return None


class PropertyCaller(Caller):
    """A test tells what it was given only where that will be shown, or where it may be about to end the process."""

    def __init__(self, profile: Profile, loaded: Loaded) -> None:
        super().__init__(profile, loaded)
        self._driver: Driver = loaded.driver
        self._is_first = True  # a test that has hung or crashed is run again as the first of a fresh worker
        self._shown: set[tuple[type, int]] = set()

    def _run_telling(self, choices: Choices, trail: Callable[[Any], None]) -> None:
        told: list[tuple[str, str]] = []

        def tell(event: tuple[str, str]) -> None:
            told.append(event)
            trail(event)

        try:
            self._driver.run(choices, trail, tell)
        finally:
            describe(choices, told)
            choices.paste = choices.paste or self._driver.reproducer()

    def call(self, values: Input) -> None:
        self._is_first = False
        if not isinstance(values[0], Choices):
            raise Discard
        try:
            self._run_telling(values[0], self.trail)
        except BaseException as error:
            if self.is_replay and not isinstance(error, Discard) and self.rules.unexcused(error):
                self._save()
            if self.is_replay or values[0].example is not None or values[0].paste.startswith("@example"):
                raise
            failed = "" if isinstance(error, Discard) or not self.rules.unexcused(error) else type(error).__name__
        else:
            return
        self._driver.run(values[0], self.trail)  # to print an object may have changed it
        if failed:
            self._notice(_ONLY_ONCE.format(failed))

    def _save(self) -> None:
        notice = _SAVED
        if self.profile.subject.guard or not self._driver.database:
            notice = _NOT_SAVED.format("the guard is on" if self._driver.database else "its settings turn that off")
        else:
            self._driver.save()
        self._notice(notice)

    def _notice(self, notice: str) -> None:
        if notice not in (notices := self.loaded.probes.warnings):
            notices.append(notice)

    def quick_call(self, values: Input) -> None:
        if self._is_first:
            return self.call(values)
        try:
            return self._driver.run(values[0], self.trail)
        except Discard:
            raise
        except BaseException as error:
            if (place := (type(error), links_of(error)[-1].tb_lineno)) not in self._shown:
                self._shown.add(place)
                with contextlib.suppress(BaseException):
                    self._run_telling(again := replace(values[0]), lambda _event: None)
                values[0].shown, values[0].paste = again.shown, again.paste
            raise

    def classes_run(
        self, inputs: Sequence[Input], kinds: Sequence[InputClass], labels: Mapping[str, T]
    ) -> Sequence[Iterable[T]]:
        return [tuple(labels.values())] * len(kinds)


class PropertyKind(TargetKind):
    key, unit = "target", "example"
    takes_arguments = tears_down = is_pasted = True

    def claims(self, draft: Draft) -> bool:
        if draft.subject.node:
            return True
        return not draft.top.keys() & _OF_INPUTS and not draft.subject.discovery and names_property(draft.subject)

    def subject(self, draft: Draft) -> Subject:
        for key in sorted(draft.top.keys() & _OF_INPUTS):
            raise draft.top[key].key_error(f"a Hypothesis test has its own inputs and checks, so `{key}` has no place")
        subject, has_pytest = draft.subject, importlib.util.find_spec("pytest") is not None
        attribute, node = subject.target.attribute, subject.node
        if not node and attribute.lower().startswith("test") and not attribute.endswith(".TestCase"):
            node = attribute.replace(".", "::")  # so that it has its conftest.py and its fixtures
        return replace(subject, node=node if has_pytest else "", bare=False)

    def enter(self, subject: Subject, ground: Ground, then: Callable[[Loaded], None]) -> None:
        path, done = Path(file_of_target(subject)), list[Exception | None]()
        if not subject.cover:
            ground.probes.widen(*_project_modules(path))

        def go_on(driver: Driver) -> None:
            if not subject.cover:
                _cover_imports(ground, path)
            ground.probes.end_set_up()
            try:
                loaded = load(subject, ground, driver.test)
            except SetupError as error:
                return done.append(error)
            done.append(None)
            return then(replace(loaded, driver=driver))

        trouble = (self._under_pytest if subject.node else self._directly)(subject, ground, path, go_on)
        if error := done[0] if done else trouble or SetupError("it ended without running an example"):
            is_own = isinstance(error, SetupError) and not error.file
            raise type(error)(str(error), subject.file, subject.target.line) if is_own else error

    def _under_pytest(self, subject: Subject, ground: Ground, path: Path, go_on: Any) -> Exception | None:
        from .under_pytest import Hosting, recapturing

        @contextlib.contextmanager
        def around(item: Any) -> Iterator[None]:
            from .driver import taking_over  # only now, since a conftest.py may prepare for Hypothesis's import

            # pytest may have imported it under another name.
            sys.modules.setdefault(subject.target.module, item.module)
            if not subject.cover:
                ground.probes.widen(item.module.__name__)

            def prepared(driver: Driver) -> None:
                driver.preparations, driver.plain_failure = recapturing(item), plugin.plain_failure
                ground.probes.warnings.extend(plugin.notices)
                go_on(driver)

            with taking_over(item.obj, prepared, lambda error: setattr(plugin, "trouble", error)):
                yield

        plugin = Hosting(
            os.fspath(path), subject.node, around, EVERYWHERE not in subject.unprobed and not subject.guard
        )
        plugin.run(subject.arguments)
        if plugin.plain_failure and isinstance(plugin.trouble, NotRun):
            return SetupError(f"plain pytest fails on it{plugin.plain_failure}")
        return plugin.trouble

    def _directly(self, subject: Subject, ground: Ground, path: Path, go_on: Any) -> Exception | None:
        from .driver import Over, taking_over

        found, trouble = load(subject, ground).target, list[Exception]()
        try:
            with taking_over(found, go_on, trouble.append), contextlib.suppress(Over):
                _call_directly(subject, found)
        except SetupError as error:
            return error
        except unittest.SkipTest as error:
            return NotRun(f"it is skipped ({error})")
        except Exception as error:
            return SetupError(f"it fails before its first example: {type(error).__name__}: {error}")
        return trouble[0] if trouble else None

    def signature(self, subject: Subject, loaded: Loaded) -> Signature:
        driver: Driver = loaded.driver
        seeds = [Choices(example=number) for number in range(len(driver.examples))]
        seeds += [Choices(saved=choices) for choices in driver.saved()]
        return Signature(
            (LABEL,), 1, (LABEL,), seeds=tuple(seeds), deadline=driver.deadline, plain_failure=driver.plain_failure
        )

    def assemble(self, draft: Draft, signature: Signature) -> Profile:
        classes = [InputClass("all", Tuple([ChoiceSpec()], [LABEL]))]
        usual: dict[str, Any] = {"timeout": max(_TIMEOUT, _DEADLINES * signature.deadline), "stages": _SHARES}
        return Profile(
            name=draft.name,
            target=draft.top["target"].text,
            subject=draft.subject,
            parameters=Parameters((LABEL,), 1),
            labels=(LABEL,),
            classes=classes,
            usages=draft.usages,
            counted=classes,
            counted_shares=draft.usages,
            surroundings=[],
            fingerprint=draft.fingerprint(()),
            assumed=True,
            not_use="the draws of strategies",
            seeds=[{LABEL: seed} for seed in (Choices(seed=None), *signature.seeds)],
            **(usual | draft.settings),
        )

    def misfit(self, profile: Profile, inputs: Mapping[str, Any]) -> str:
        return "" if isinstance(inputs[LABEL], Choices) else f"`{LABEL}` has to be `Choices(...)`"

    def caller(self, profile: Profile, loaded: Loaded, signature: Signature) -> Caller:
        return PropertyCaller(profile, loaded)

    def class_of(self, profile: Profile, values: Input, drawn_from: str | None) -> str | None:
        return "all"

    def completed(self, values: Input, trail: list[Any]) -> Input:
        choices, made = replace(values[0]), [event for event in trail if len(event) == 3]
        if made:
            choices.complete(rebuilt(made))
        if len(made) < len(trail):
            describe(choices, [event for event in trail if len(event) == 2])
        return (choices,)

    def show(self, profile: Profile, values: Input) -> str:
        return str(values[0].shown or f"{profile.subject.target.attribute}(...)  # {values[0]!r:.200}")

    def to_paste(self, values: Input) -> str:
        return str(values[0].paste)

    def export(self, source: TestSource, values: Input) -> list[str]:
        raise TypeError("a Hypothesis test is its own regression test")
