"""Imports the code that a profile names."""

from __future__ import annotations

import builtins
import hashlib
import importlib
import importlib.util
import os
import sys
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

from .._errors import SetupError, suggestion
from .._paths import short_path
from .._probes.importer import Probes
from .._profile.hints.raises import refusals_of
from .._profile.sources import MAIN, names_harness
from .._profile.subject import Name, Subject
from . import apps, import_errors, old, references
from .footprint.watch import Watch
from .harness import Script
from .roots import Roots, file_of
from .sanitizers import Sanitizers
from .search_path import arranged, modules_in, script_roots
from .shadows import Shadows


@dataclass
class Loaded:
    probes: Probes
    target: Callable[..., Any]
    refusals: tuple[type[BaseException], ...]
    check: Callable[..., Any] | None
    reference: Callable[..., Any] | None
    roots: Roots
    is_harness: bool
    shadows: Shadows
    sanitizers: Sanitizers
    inferred: tuple[str, ...] = ()  # the names of the refusals, where no profile gave them
    driver: Any = None  # what else its kind needs of the loaded target
    is_service: bool = False
    secrets: deque[str] = field(default_factory=lambda: deque(maxlen=20))  # the latest credentials that were sent


@dataclass
class Ground:
    """What has to be in place before the first of the project's code runs. A process has only one."""

    probes: Probes
    shadows: Shadows
    sanitizers: Sanitizers
    script: Script | None  # of a harness
    shared_slots: int = 0  # in a comparison, so many at the start belong to the old version


class _Importer:
    def __init__(self, subject: Subject, probes: Probes, shadows: Shadows) -> None:
        self.subject, self.probes, self.shadows = subject, probes, shadows

    def error(self, cause: str, name: Name) -> SetupError:
        self.shadows.check()  # the wrong module explains whatever came of it
        return SetupError(cause, self.subject.file, name.line)

    def module(self, module: str, name: Name) -> ModuleType:
        script = self.subject.scripts.get(module)
        try:
            if script and "." not in module and module not in sys.modules:
                return self._script(module, script)
            return importlib.import_module(module)
        except BaseException as error:
            raise self.error(import_errors.of_import(module, error, self.subject.folders), name) from None

    def _script(self, module: str, path: str) -> ModuleType:
        """Its file may have a name that no import statement could give."""
        spec = importlib.util.spec_from_file_location(module, path, loader=self.probes.loader(module, path))
        assert spec and spec.loader
        sys.modules[module] = loaded = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(loaded)
        return loaded

    def attribute(self, name: Name) -> Any:
        found: Any = self.module(name.module, name)
        owner = name.module
        for part in name.attribute.split("."):
            try:
                found, owner = getattr(found, part), f"{owner}.{part}"
            except BaseException as error:
                raise self.error(import_errors.of_attribute(found, owner, part, error), name) from None
        return found

    def function(self, name: Name) -> Callable[..., Any]:
        found: Callable[..., Any] = self.attribute(name)
        if not callable(found):
            raise self.error(f"`{name.text}` is a {type(found).__name__}, which cannot be called", name)
        return found

    def application(self, target: Callable[..., Any]) -> Callable[..., Any] | None:
        """None if the target is neither one nor a factory of one."""
        is_expected = self.subject.kind == "service"
        if apps.is_application(target, is_expected):
            return target
        if not (is_expected or apps.is_factory(target)):
            return None
        try:
            made: Callable[..., Any] = target()
        except BaseException as error:
            if not is_expected:  # tested as a function, it shows the same failure
                return None
            cause = f"calling `{self.subject.target.text}` for its application raised {type(error).__name__}: {error}"
            raise self.error(cause, self.subject.target) from None
        return made if apps.is_application(made, is_expected) else None

    def exception(self, name: Name) -> type[BaseException]:
        text, home = name.text, self.subject.target.module
        if ":" not in text:
            owner, _, last = text.rpartition(".")
            if not owner and not hasattr(builtins, last) and _lacks(sys.modules[home], last):
                known = [
                    key
                    for module in (builtins, sys.modules[home])
                    for key, item in vars(module).items()
                    if _is_exception(item)
                ]
                advice = suggestion(last, known) or "; give its dotted path, as in `json.JSONDecodeError`"
                raise self.error(f"unknown exception `{text}`{advice}", name)
            module = owner or ("builtins" if hasattr(builtins, last) else home)
            while "." in module and not _exists(module):  # a class inside a class
                module, _, outer = module.rpartition(".")
                last = f"{outer}.{last}"
            text = f"{module}:{last}"
        found: type[BaseException] = self.attribute(Name(text, name.line))
        if not _is_exception(found):
            raise self.error(f"`{name.text}` is not an exception class", name)
        return found


def _is_exception(item: object) -> bool:
    return isinstance(item, type) and issubclass(item, BaseException)


def _lacks(module: ModuleType, attribute: str) -> bool:
    try:
        return not hasattr(module, attribute)
    except BaseException:
        return False  # looking it up again will say what is wrong


def _exists(module: str) -> bool:
    try:
        return module in sys.modules or importlib.util.find_spec(module) is not None
    except BaseException:
        return False  # importing its package will say what is wrong


def prepare(subject: Subject, watch: Watch | None = None) -> Ground:
    sys.path[:] = arranged(subject, sys.path)
    shadows = Shadows(subject)
    for name in subject.names:
        shadows.check_name(name)
    probes = Probes(
        [name.text for name in subject.cover] or [subject.target.module.partition(".")[0]], subject.unprobed
    )
    if subject.against:
        old.aim(probes, subject.against)
    shared_slots = old.lay_out(probes, subject.against) if subject.against else 0
    probes.install()
    script = Script(subject, probes) if not subject.discovery and not subject.node and names_harness(subject) else None
    if watch:
        watch.start(probes)
    return Ground(probes, shadows, Sanitizers(probes), script, shared_slots)


def load(subject: Subject, ground: Ground, target: Callable[..., Any] | None = None) -> Loaded:
    """`target` is for one that has not been found by its name."""
    probes, shadows, is_harness = ground.probes, ground.shadows, ground.script is not None
    importer = _Importer(subject, probes, shadows)
    infers = subject.bare and not (is_harness or target or subject.reads_intent)
    target = target or importer.function(subject.target)
    if app := importer.application(target) if subject.may_serve else None:
        target, infers = app, False
        probes.widen(*() if subject.cover else _own_packages(subject))
    # A name that is only re-exported, such as os.path:join, has its code elsewhere.
    home = None if app else getattr(target, "__module__", None)
    if (
        not subject.cover
        and isinstance(home, str)
        and home not in (MAIN, "hypothesis.stateful")
        and not probes.covers(home)
        and getattr(sys.modules.get(home), "__file__", None)
    ):
        probes.widen(home.partition(".")[0])
    inferred = refusals_of(target) if infers else {}
    refusals = (*map(importer.exception, subject.raises), *inferred.values())
    check, reference = (importer.function(name) if name else None for name in (subject.check, subject.same_as))
    for name in subject.makers:
        importer.attribute(name)
    for name in subject.cover:
        importer.module(name.text, name)
    shadows.check()
    if ground.sanitizers.counters:
        ground.sanitizers.counters.look_for_more()
    probes.warnings.extend(() if subject.against else _namesake_notices(subject))
    if reference:
        probes.warnings.extend(references.vet(subject, target, reference))
    named = [subject.target, *filter(None, (subject.check, subject.same_as)), *subject.makers]
    files = tuple(filter(None, (getattr(sys.modules[name.module], "__file__", None) for name in named)))
    roots = Roots(tuple(root for name in probes.cover for root in roots_of(name)), files, subject.target.text)
    return Loaded(
        probes,
        target,
        refusals,
        check,
        reference,
        roots,
        is_harness,
        shadows,
        ground.sanitizers,
        tuple(inferred),
        is_service=app is not None,
    )


def _own_packages(subject: Subject) -> list[str]:
    """A web application's handlers may lie in any of the project's."""
    folders = [*script_roots(subject), *subject.folders, *subject.fallbacks]
    tops = {
        name.partition(".")[0]
        for name, module in list(sys.modules.items())
        for folder in folders
        if file_of(module).startswith(os.path.join(folder, name.partition(".")[0]))
    }
    tops |= {top for folder in folders for top, place in modules_in(folder).items() if os.path.isdir(place)}
    return sorted(tops - sys.stdlib_module_names - {"fuzzgauge", "tests", "test"})


def _namesake_notices(subject: Subject) -> list[str]:
    """An installed copy goes before the project's `src`, and may be older than what the user is editing."""
    top = subject.target.module.partition(".")[0]
    own, loaded = PathFinder.find_spec(top, list(subject.fallbacks)), file_of(sys.modules.get(top))
    if not own or not own.origin or not os.path.isfile(loaded) or os.path.samefile(own.origin, loaded):
        return []
    return [f"`{top}` was imported from {loaded}, and not from the project's {own.origin}."]


def roots_of(name: str) -> list[str]:
    module = sys.modules.get(name)
    folders = [os.path.join(folder, "") for folder in getattr(module, "__path__", ())]
    return folders or list(filter(None, [getattr(module, "__file__", None)]))


@cache  # forks of one process hold the same code, whatever has become of its files
def _digest_of(path: Path) -> tuple[str, bytes] | None:
    return (short_path(str(path)), hashlib.sha256(path.read_bytes()).digest()) if path.is_file() else None


def fingerprint(roots: Roots, folders: tuple[str, ...]) -> str:
    """Of the covered code and the checks, wherever they are installed, and of what was imported from the folders."""
    files = {
        path
        for root in roots.covered
        if root.endswith(os.sep)
        for path in Path(root).rglob("*")
        if path.suffix in (".py", ".so")
    }
    files |= {Path(file) for file in (*roots.covered, *roots.named) if not file.endswith(os.sep)}
    for name, module in list(sys.modules.items()):
        file, top = file_of(module), name.partition(".")[0]
        homes = tuple(os.path.join(folder, top + end) for folder in folders for end in (".py", os.sep))
        if file.startswith(homes) and top != "fuzzgauge":
            files.add(Path(file))
    digests = sorted(filter(None, map(_digest_of, files)))
    return hashlib.sha256(ascii(digests or sys.version).encode()).hexdigest()[:16]
