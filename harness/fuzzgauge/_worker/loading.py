"""Imports the code that a profile names."""

from __future__ import annotations

import builtins
import hashlib
import importlib
import importlib.util
import os
import sys
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

from .._errors import SetupError, suggestion
from .._probes.importer import Probes
from .._profile.hints_raises import refusals_of
from .._profile.subject import Name, Subject
from . import harness
from .sites import Sites, is_ours, short_path


@dataclass
class Loaded:
    probes: Probes
    target: Callable[..., Any]
    refusals: tuple[type[BaseException], ...]
    check: Callable[..., Any] | None
    reference: Callable[..., Any] | None
    sites: Sites
    is_harness: bool
    inferred: tuple[str, ...] = ()  # the names of the refusals, where no profile gave them


class _Importer:
    def __init__(self, subject: Subject, probes: Probes) -> None:
        self.subject, self.probes = subject, probes

    def error(self, cause: str, name: Name) -> SetupError:
        return SetupError(cause, self.subject.file, name.line)

    def module(self, module: str, name: Name) -> ModuleType:
        try:
            script = self.subject.scripts.get(module)
            if script and "." not in module and getattr(sys.modules.get(module), "__file__", None) != script:
                return self._script(module, script)
            return importlib.import_module(module)
        except BaseException as error:
            if isinstance(error, ModuleNotFoundError) and f"{module}.".startswith(f"{error.name}."):
                beside = [path.stem for folder in self.subject.folders for path in Path(folder).glob("*.py")]
                close = suggestion(error.name, [*beside, *sys.stdlib_module_names])
                places = f"it is not beside the profile, in the working directory or installed for {sys.executable}"
                raise self.error(f"no module `{error.name}`: {places}{close}", name) from None
            frames = [
                f
                for f in traceback.extract_tb(error.__traceback__)
                if not is_ours(f.filename) and os.path.exists(f.filename)
            ]
            frames = [f for f in frames if "importlib" not in f.filename and not f.filename.endswith("ast.py")]
            place = f" ({frames[-1].filename}:{frames[-1].lineno})" if frames else ""
            raise self.error(f"importing `{module}` raised {type(error).__name__}: {error}{place}", name) from None

    def _script(self, module: str, path: str) -> ModuleType:
        spec = importlib.util.spec_from_file_location(module, path, loader=self.probes.loader(module, path))
        assert spec and spec.loader
        sys.modules[module] = loaded = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(loaded)
        return loaded

    def attribute(self, name: Name) -> Any:
        found: Any = self.module(name.module, name)
        owner = name.module
        for part in name.attribute.split("."):
            if not hasattr(found, part):
                public = [other for other in dir(found) if not other.startswith("_")]
                raise self.error(f"`{owner}` has no `{part}`{suggestion(part, public)}", name)
            found, owner = getattr(found, part), f"{owner}.{part}"
        return found

    def function(self, name: Name) -> Callable[..., Any]:
        found: Callable[..., Any] = self.attribute(name)
        if not callable(found):
            raise self.error(f"`{name.text}` is a {type(found).__name__}, which cannot be called", name)
        return found

    def exception(self, name: Name) -> type[BaseException]:
        text, home = name.text, self.subject.target.module
        if ":" not in text:
            owner, _, last = text.rpartition(".")
            if not owner and not hasattr(builtins, last) and not hasattr(sys.modules[home], last):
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


def _exists(module: str) -> bool:
    try:
        return module in sys.modules or importlib.util.find_spec(module) is not None
    except (ImportError, AttributeError, ValueError):
        return False


def _script_roots(subject: Subject) -> list[str]:
    """The folders from which modules named by file can be imported by name."""
    depths = {path: module.count(".") + path.endswith("__init__.py") for module, path in subject.scripts.items()}
    return [str(Path(path).parents[depth]) for path, depth in depths.items()]


def load(subject: Subject) -> Loaded:
    sys.path[:0] = [*_script_roots(subject), *subject.folders]
    fuzzed = harness.prepare(subject)
    cover = [name.text for name in subject.cover] or [subject.target.module.partition(".")[0], *(fuzzed or ())]
    probes = Probes(cover, subject.unprobed)
    probes.install()
    importer = _Importer(subject, probes)
    target = importer.function(subject.target)
    # A name that is only re-exported, such as os.path:join, has its code elsewhere.
    home = getattr(target, "__module__", None)
    if (
        not subject.cover
        and isinstance(home, str)
        and not probes.covers(home)
        and getattr(sys.modules.get(home), "__file__", None)
    ):
        probes.widen(home.partition(".")[0])
    inferred = refusals_of(target) if subject.bare and fuzzed is None else {}
    refusals = (*map(importer.exception, subject.raises), *inferred.values())
    check, reference = (importer.function(name) if name else None for name in (subject.check, subject.same_as))
    for name in subject.makers:
        importer.attribute(name)
    for name in subject.cover:
        importer.module(name.text, name)
    named = [subject.target, *filter(None, (subject.check, subject.same_as)), *subject.makers]
    files = tuple(filter(None, (getattr(sys.modules[name.module], "__file__", None) for name in named)))
    sites = Sites(tuple(root for name in probes.cover for root in _roots(name)), files, subject.target.text)
    return Loaded(probes, target, refusals, check, reference, sites, fuzzed is not None, tuple(inferred))


def _roots(name: str) -> list[str]:
    module = sys.modules.get(name)
    folders = [os.path.join(folder, "") for folder in getattr(module, "__path__", ())]
    return folders or list(filter(None, [getattr(module, "__file__", None)]))


def fingerprint(sites: Sites, folders: tuple[str, ...]) -> str:
    """Of the covered code and the checks, wherever they are installed, and of what was imported from the folders."""
    files = {
        path
        for root in sites.covered
        if root.endswith(os.sep)
        for path in Path(root).rglob("*")
        if path.suffix in (".py", ".so")
    }
    files |= {Path(file) for file in (*sites.covered, *sites.named) if not file.endswith(os.sep)}
    for name, module in list(sys.modules.items()):
        file, top = getattr(module, "__dict__", {}).get("__file__") or "", name.partition(".")[0]
        homes = tuple(os.path.join(folder, top + end) for folder in folders for end in (".py", os.sep))
        if file.startswith(homes) and top != "fuzzgauge":
            files.add(Path(file))
    digests = sorted(
        (short_path(str(path)), hashlib.sha256(path.read_bytes()).digest()) for path in files if path.is_file()
    )
    return hashlib.sha256(ascii(digests or sys.version).encode()).hexdigest()[:16]
