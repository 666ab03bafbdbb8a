"""An atheris harness as the target. Its script is left inside `Fuzz()`, so that all it has set up stays."""

from __future__ import annotations

import inspect
import os
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..._errors import SetupError
from ..._loading import import_errors
from ..._loading.harness import Script
from ..._loading.load import Ground, Loaded, load
from ..._loading.signatures import HARNESS_INPUT, HARNESS_LENGTH
from ..._profile.draft import Draft
from ..._profile.flags import FLAG, Flags, for_replays, read_flags
from ..._profile.model import Input, Profile
from ..._profile.samples import read_dictionary
from ..._profile.sources import MAIN, file_of_target, names_harness, names_property
from ..._profile.subject import Setup, Signature, Subject
from ..._values.harness_bytes import CUSTOM, CustomBytes, HarnessBytes
from ..._values.literal import is_name
from ..function import FunctionCaller, FunctionKind
from ..interface import Caller
from ..source import TestSource
from . import standalone

_USUAL_LENGTH, _MOST_LENGTH = HARNESS_LENGTH, 2**20  # the longest input of the corpus sets it between these
_NO_TIMEOUT, _NO_MEMORY_LIMIT = 10.0**8, 2**50
# Random bytes measure nothing, so nearly all the time goes to the search.
_SHARES = {"use": 1.0, "boundary": 3.0, "search": 94.0, "weighted": 2.0}
_DATA = Signature(("data",), 1, ("data",), hints={"data": HARNESS_INPUT}, harness=True)


def _name_of(function: Any) -> str:
    name = getattr(getattr(function, "func", function), "__name__", "")
    return name if isinstance(name, str) and is_name(name) else "TestOneInput"


def _beside(script: Path) -> dict[str, Any]:
    """The corpus and the dictionary, where they lie in the usual places."""
    folders = [f"{script.stem}_corpus", f"{script.stem}_seed_corpus", f"corpus/{script.stem}", "corpus", "seeds"]
    found: dict[str, Any] = {}
    if corpus := next((script.parent / name for name in folders if (script.parent / name).is_dir()), None):
        found["corpus"] = corpus
    if script.with_suffix(".dict").is_file():
        found["words"] = read_dictionary(script.with_suffix(".dict"))
    return found


def _flags(subject: Subject, setup: Setup | None) -> Flags:
    """Of what the harness hands to libFuzzer. The user's flags count even if it does not pass them on."""
    if setup is None:
        return read_flags(subject.arguments)
    withheld = [word for word in subject.arguments if word not in setup.words]
    flags = read_flags([*setup.words, *filter(FLAG.fullmatch, withheld)], setup.folder)
    notices = [
        f"The harness did not pass {word} on to `Setup`, so that was run neither as a corpus nor as an input."
        for word in withheld
        if os.path.exists(word)
    ]
    return replace(flags, notices=(*flags.notices, *notices))


def _settings(flags: Flags, earlier: dict[str, Any]) -> dict[str, Any]:
    settings: dict[str, Any] = earlier | {"flags": flags}
    if flags.timeout is not None:
        settings["timeout"] = float(flags.timeout) or _NO_TIMEOUT
    if flags.rss_limit_mb is not None:
        settings["memory"] = flags.rss_limit_mb << 20 or _NO_MEMORY_LIMIT
    if flags.dict:
        settings["words"] = [*read_dictionary(flags.dict), *settings.get("words", ())]
    return settings


def _longest(flags: Flags, corpus: Path | None) -> int:
    folders = [*flags.folders, *([corpus] if corpus else [])]
    files = [*flags.files, *(path for folder in folders for path in folder.rglob("*"))]
    sizes = (path.stat().st_size for path in files if path.is_file())
    return flags.max_len or min(_MOST_LENGTH, max([_USUAL_LENGTH, *sizes]))


class HarnessKind(FunctionKind):
    takes_arguments = keeps_arguments = True

    def claims(self, draft: Draft) -> bool:
        subject = draft.subject
        is_other = "steps" in draft.top or subject.node or subject.discovery
        return not is_other and names_harness(subject) and not names_property(subject)

    def enter(self, subject: Subject, ground: Ground, then: Callable[[Loaded], None]) -> None:
        script, is_named = ground.script, subject.target.attribute != MAIN
        assert script
        if is_named and not script.calls("Setup"):
            return then(load(subject, ground))
        trouble: list[BaseException] = []

        def go_on() -> None:
            try:
                loaded = self._loaded(subject, ground, script)
            except BaseException as error:
                trouble.append(error)  # the script may catch it
                raise
            then(loaded)

        script.on_fuzz, cause = go_on, "it ended without calling `atheris.Fuzz()`"
        try:
            script.run()
        except BaseException as error:
            cause = import_errors.of_import(subject.target.module, error, subject.folders)
        if trouble or not is_named:
            raise trouble[0] if trouble else SetupError(cause, subject.file, subject.target.line)
        script.on_fuzz = lambda: None
        del sys.modules[subject.target.module]
        loaded = load(subject, ground)
        ground.probes.warnings.append(f"The harness's own set-up was left out, since as a script it failed: {cause}.")
        return then(loaded)

    def _loaded(self, subject: Subject, ground: Ground, script: Script) -> Loaded:
        if not callable(function := script.function):
            raise SetupError("it calls `atheris.Fuzz()` without having given `Setup` a function", subject.file)
        ground.probes.on_import = None
        ground.probes.end_set_up()
        loaded = load(subject, ground, function if subject.target.attribute == MAIN else None)
        is_other = function is not loaded.target and function in vars(sys.modules[MAIN]).values()
        mutators = (CUSTOM.mutator is not None and not is_other, CUSTOM.crossover is not None and not is_other)
        return replace(loaded, driver=Setup(_name_of(loaded.target), script.words, os.getcwd(), *mutators))

    def signature(self, subject: Subject, loaded: Loaded) -> Signature:
        if subject.target.attribute != MAIN or subject.given != ():
            return replace(super().signature(subject, loaded), setup=loaded.driver)
        try:
            signature = super().signature(subject, loaded)
        except SetupError:
            signature = _DATA
        fits = list(signature.hints.values()) == list(_DATA.hints.values()) and signature.required
        return replace(signature if fits else _DATA, setup=loaded.driver)

    def assemble(self, draft: Draft, signature: Signature) -> Profile:
        subject, setup = draft.subject, signature.setup
        flags = _flags(subject, setup)
        beside = _beside(Path(file_of_target(subject)))
        if flags.folders or flags.files:
            beside.pop("corpus", None)
        draft.settings = settings = _settings(flags, beside | draft.settings)
        if subject.given == () and list(signature.hints.values()) == list(_DATA.hints.values()):
            (name,) = signature.hints
            kind = CustomBytes if setup and setup.has_mutator else HarnessBytes
            longest = _longest(flags, settings.get("corpus"))
            draft.inputs.specs[name] = kind(longest, bool(flags.max_len), bool(setup and setup.has_crossover))
            draft.inputs.items[name], signature = draft.inputs.item, replace(signature, hints={})
            settings.setdefault("stages", _SHARES)
            settings |= {"not_use": "random bytes", "seeds": [{name: b""}]}
        profile = super().assemble(draft, signature)
        profile.assumed |= bool(profile.not_use)
        profile.shown_as = setup.function if setup and subject.target.attribute == MAIN else ""
        profile.fingerprint += " ".join(words := for_replays(subject.arguments, flags, setup.folder if setup else ""))
        profile.replay_arguments = words
        profile.warnings += flags.notices
        return profile

    def caller(self, profile: Profile, loaded: Loaded, signature: Signature) -> Caller:
        caller, target = FunctionCaller(profile, loaded, signature), loaded.target
        if profile.not_use and signature.setup and not (loaded.check or loaded.reference):
            # As atheris calls it: by place, and with no eye for the result.
            vars(caller).update(dict.fromkeys(("call", "quick_call"), lambda values: target(values[0])))
        return caller

    def export(self, source: TestSource, values: Input) -> list[str]:
        profile = source.profile
        if not source.signature.setup:
            return super().export(source, values)
        by_place = replace(profile.parameters, by_place=1) if profile.not_use else profile.parameters
        return super().export(replace(source, profile=replace(profile, parameters=by_place)), values)

    def enclose(self, source: TestSource, lines: list[str], folder: Path) -> tuple[list[str], str]:
        profile, module = source.profile, source.profile.subject.target.module
        if not source.signature.setup:
            return lines, ""
        path, inner = os.path.relpath(file_of_target(profile.subject), folder), source.free("inside")
        place = f"os.path.abspath(os.path.join(__file__, '..', {path!r}))"
        source.imports.add("os")
        lines = [
            f"def {inner}({source.free('script')}, {source.free('target')}):",
            *(f"    {line}".rstrip() for line in lines),
            "",
            f"_in_harness({place}, {[module, *profile.replay_arguments]!r}, {inner})",
        ]
        return lines, inspect.getsource(standalone._in_harness).strip()
