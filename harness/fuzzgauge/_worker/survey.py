"""Tells the coordinator what importing the target showed: its parameters, and the criteria of its code."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Collection
from dataclasses import replace
from importlib.util import decode_source
from pathlib import Path
from typing import Any

from .._annotations import parameters_of
from .._errors import SetupError, suggestion
from .._loading.footprint.watch import Watch
from .._loading.load import Loaded, fingerprint
from .._loading.threads import Threads
from .._messages.tally import Code, Source, Survey
from .._paths import short_path
from .._probes.importer import EVERYWHERE
from .._profile.hints.names import stub_signature
from .._profile.subject import Name, Signature, Subject
from .._values.literal import literal

_HARNESS_INPUT = {"bytes": [0, 4096]}


def is_plain(value: Any) -> bool:
    """Whether it can be written down and made again."""
    try:
        literal(value)
    except (TypeError, RecursionError):
        return False
    return True


def _signature(
    function: Callable[..., Any],
    given: Collection[str] | None,
    skip: int = 0,
    is_harness: bool = False,
    lenient: bool = False,
) -> Signature:
    """`given` is None for inputs listed by place. `skip` leaves out a method's `self`."""
    try:
        every = parameters_of(function)
    except (ValueError, TypeError):
        # A stub's overloads may allow more than it shows first, so a profile is held only to real source.
        bare = given is not None and not given and not skip
        module, name = getattr(function, "__module__", None) or "", getattr(function, "__qualname__", "")
        stub = stub_signature(module, name, source_only=not bare)
        if stub is None and not bare:
            return Signature()
        if stub is None:
            raise SetupError("Python cannot tell its arguments; list them under `inputs` in a profile") from None
        every = list(stub.parameters.values())
    named = [p for p in every if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)][skip:]
    required = [p.name for p in named if p.default is p.empty]
    wanted = (
        [] if given is None else [p.name for p in named if p.name not in given and (not given or p.name in required)]
    )
    hints: dict[str, Any] = {}
    define: dict[str, Any] = {}
    guessed: list[str] = []
    if is_harness and wanted == required and len(required) == 1:
        hints = {required[0]: _HARNESS_INPUT}
    elif wanted := [name for name in wanted if not skip or name in required]:
        from .._profile.hints import inputs_from_hints

        hints, define = inputs_from_hints(function, only=wanted, guessed=guessed if lenient else None)
    return Signature(
        names=tuple(p.name for p in named),
        by_place=sum(p.kind is p.POSITIONAL_ONLY or (i == 0 and p.name == "self") for i, p in enumerate(named)),
        required=tuple(required),
        optional=tuple(p.name for p in named if p.name not in required),
        defaults={p.name: p.default for p in named if p.name not in required and is_plain(p.default)},
        any_place=any(p.kind is p.VAR_POSITIONAL for p in every),
        any_name=any(p.kind is p.VAR_KEYWORD for p in every),
        hints=hints,
        define=define,
        guessed=tuple(guessed),
        untyped=(*guessed, *(name for name, spec in hints.items() if spec == {"default": True})),
        harness=is_harness,
    )


def _method(subject: Subject, owner: Any, name: Name, given: Collection[str] | None) -> Signature:
    if not inspect.isclass(owner):
        return Signature()  # what a factory returns is only known once it is called
    if not hasattr(owner, name.text):
        public = [other for other in dir(owner) if not other.startswith("_")]
        raise SetupError(
            f"`{owner.__name__}` has no method `{name.text}`{suggestion(name.text, public)}", subject.file, name.line
        )
    method = getattr(owner, name.text)
    if isinstance(method, property):
        raise SetupError(
            f"`{owner.__name__}.{name.text}` is a property, and a step has to call a method; read it in `check`",
            subject.file,
            name.line,
        )
    if not inspect.isfunction(inspect.getattr_static(owner, name.text)):
        return Signature()
    return _signature(method, given, skip=1)


class CodeNews:
    """Reports each criterion, module and part of the footprint once."""

    def __init__(self, loaded: Loaded, watch: Watch | None) -> None:
        self.probes, self._shadows, self._watch = loaded.probes, loaded.shadows, watch
        self._criteria = self._tables = 0

    def take(self) -> Code:
        """Raises SetupError if a test has imported the wrong one of two modules with one name."""
        self._shadows.check()
        probes, code = self.probes, Code(footprint=self._watch.take() if self._watch else {})
        if len(probes.criteria) > self._criteria:
            code.criteria, code.at_import = list(probes.criteria.values())[self._criteria :], set(probes.at_import)
            for table in list(probes.tables.values())[self._tables :]:
                if table.criteria:
                    code.sources[table.module] = Source(
                        table.path, short_path(table.path), decode_source(Path(table.path).read_bytes())
                    )
            self._criteria, self._tables = len(probes.criteria), len(probes.tables)
        return code


def survey(subject: Subject, loaded: Loaded, news: CodeNews, threads: Threads) -> Survey:
    given = subject.given
    try:
        signature = (
            _signature(loaded.target, given, is_harness=loaded.is_harness, lenient=subject.lenient)
            if given or not subject.methods or given is None
            else _constructor(loaded.target)
        )
        signature.methods.update(
            {name: _method(subject, loaded.target, method, inputs) for name, method, inputs in subject.methods}
        )
        helpers = {"check": loaded.check, "same_as": loaded.reference}
        signature.helpers.update({key: _signature(function, None) for key, function in helpers.items() if function})
    except SetupError as error:
        raise error if error.file else SetupError(error.cause, subject.file, subject.target.line) from None
    code = news.take()
    notices = list(loaded.probes.warnings)
    if loaded.inferred:
        signature = replace(signature, raises=loaded.inferred)
        names = ", ".join(name.rpartition(".")[2] for name in loaded.inferred)
        notices.append(f"These count as refusals, going by the target's docstring and its package: {names}.")
    if not loaded.probes.criteria and EVERYWHERE not in subject.unprobed:
        notices.append(
            f"{subject.target.text} has no Python source to probe, so the search runs blind and there are no code "
            "criteria."
        )
    return Survey(
        signature,
        fingerprint(loaded.roots, subject.folders),
        loaded.roots,
        code,
        notices,
        not threads.started(),
    )


def _constructor(target: Callable[..., Any]) -> Signature:
    """With steps and no inputs, the object is made with its defaults where it has them."""
    bare = _signature(target, None)
    return _signature(target, bare.optional) if bare.required else bare
