"""A profile as far as it can be read before the target is imported."""

from __future__ import annotations

import hashlib
import importlib.util
import os
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any, TypeVar

from .._errors import SetupError
from .._stage_table import STAGES
from .._values.spec import Spec
from . import keys, units
from .against import Leniency
from .document import Item, read_document
from .model import UNCLASSIFIED, Goal
from .project import deepest_relative_import, import_roots
from .samples import read_dictionary
from .sources import MAIN, is_harness, split_node
from .specs import SpecReader, weights_of
from .subject import Name, Subject

T = TypeVar("T")

_DOTTED = r"[^\W\d]\w*(?:\.[^\W\d]\w*)*"
_LONGEST_NAME = 100  # of a campaign's folder
ARGUMENTS = "(arguments)"  # among overrides: the subject's, for which a profile has no key
# These change neither what is drawn nor how it is judged, so editing them keeps the counts.
_NOT_USAGE = ("known", "goal", "model", "stages", "boundary", "weightings", "corpus", "dictionary", "format", "compare")


@dataclass
class Arguments:
    """An `inputs` mapping or list. A list is keyed by position."""

    item: Item
    specs: dict[str | int, Spec]
    items: dict[str | int, Item]

    @property
    def listed(self) -> bool:
        return isinstance(self.item.value, list)


@dataclass
class DraftClass:
    name: str
    item: Item
    keys: dict[str, Item]
    inputs: Arguments
    weight: float
    expect: str
    cost: float


def given_names(sets: list[Arguments]) -> tuple[str, ...] | None:
    """The arguments that any of the sets names; None if one lists them by place."""
    if any(inputs.listed for inputs in sets):
        return None
    return tuple(dict.fromkeys(str(name) for inputs in sets for name in inputs.specs))


_MODEL_LIMITS = {"k": (-0.99, 10), "k_w": (0.01, 10), "ds": (0, 0.999999), "w": (1, 100_000)}


def is_target(source: str | Path) -> bool:
    """Whether this names code rather than a profile file."""
    if is_harness(source):
        return True
    return bool(split_node(source) or re.fullmatch(rf".+:{_DOTTED}", str(source))) and not os.path.isfile(source)


def campaign_name(source: str | Path) -> str:
    if node := split_node(source):
        name = f"{Path(node[0]).stem}.{node[1].replace('::', '.')}"
        plain = re.sub(r"[^\w.-]+", "_", name)[:_LONGEST_NAME]
        return plain if plain == name else f"{plain}{hashlib.sha256(ascii(name).encode()).hexdigest()[:6]}"
    if is_target(source) and not is_harness(source):
        module, _, attribute = str(source).rpartition(":")
        return f"{Path(module).name.removesuffix('.py')}.{attribute}"
    path = Path(source).absolute()
    return path.parent.name if path.stem == "profile" and path.parent.name else path.stem


def read_profile(source: str | Path, overrides: dict[str, Any] | None = None) -> Draft:
    """From a profile file, or from module:function. `overrides` replace top-level keys."""
    if is_target(source):
        root, folder = Item.of({"target": str(source)}, str(source)), Path.cwd()
    elif str(source).endswith(".py") or (
        not Path(source).exists() and re.fullmatch(_DOTTED, str(source)) and not re.search(r"\.ya?ml$", str(source))
    ):
        raise SetupError("give a profile file, or name a function as module:function or file.py:function", source)
    else:
        root, folder = read_document(Path(source)), Path(source).absolute().parent
    overrides = dict(overrides or {})
    arguments = tuple(overrides.pop(ARGUMENTS, ()))
    override(root, overrides)
    draft = Draft(root, folder, campaign_name(source))
    draft.subject = replace(draft.subject, arguments=arguments)
    return draft


def override(root: Item, overrides: dict[str, Any] | None) -> None:
    """Replaces top-level keys, and adds to `raises`."""
    if overrides and isinstance(root.value, dict):
        own, new = root.value.get("raises"), Item.of(overrides, root.file).value
        if "raises" in new and own and own.value is not None:
            new["raises"].value[:0] = own.several()
        root.value.update(new)


class Draft:
    """Get one from `_targets.kinds.read_draft`, which adds what depends on the kind of target."""

    def __init__(self, root: Item, folder: Path, name: str, is_generated: bool = False) -> None:
        self.root, self.folder, self.name = root, folder, name
        if isinstance(root.value, dict) and "format" in root.value:
            version = root.value["format"].whole("format", 1)
            if version > keys.FORMAT:
                raise root.value["format"].error(
                    f"format {version} needs a newer fuzzgauge; this one reads {keys.FORMAT}"
                )
        self.top = top = {k: v for k, v in root.mapping("a profile", keys.PROFILE).items() if v.value is not None}
        if "target" not in top:
            raise root.error("a profile needs a `target`, such as `target: json:loads`")
        starts = () if is_generated else dict.fromkeys([folder, Path.cwd()])
        self._roots = list(dict.fromkeys(root for start in starts for root in import_roots(start)))
        self._scripts: dict[str, str] = {}
        self._tops: dict[str, Path] = {}  # where the top-level module of each script lies
        self._makers: list[Name] = []
        self.reader = SpecReader(folder, top["define"].named("define") if "define" in top else {}, self._maker)
        self.reader.alike = {} if is_generated else None
        for key, item in self.reader.define.items():
            self.reader.read(Item({"use": Item(key, item.file, item.line)}, item.file, item.line))
        self.inputs = self._arguments(top.get("inputs"))
        self.argv = self.reader.read(top["argv"]) if "argv" in top else None
        self.classes = self._classes("classes")
        self.weightings = self._classes("weightings")
        self.usages = self._usages()
        self.settings = self._settings()
        self.leniency = self._leniency()
        self.subject = self._subject()

    def code(self, item: Item) -> Name:
        text = item.string("module:name").strip()
        module, _, attribute = text.rpartition(":")
        if not module or not re.fullmatch(_DOTTED, attribute):
            guess = ":".join(text.rsplit(".", 1)) if re.fullmatch(_DOTTED, text) and "." in text else "json:loads"
            raise item.error(f"`{text}` is not of the form module:name; did you mean something like `{guess}`?")
        if module.endswith(".py"):
            return Name(f"{self._script(self.folder / module, item)}:{attribute}", item.line, by_file=True)
        if not re.fullmatch(_DOTTED, module):
            raise item.error(f"`{module}` is neither a module's name nor a .py file")
        return Name(f"{module}:{attribute}", item.line)

    def _target(self, item: Item) -> tuple[Name, str]:
        """With the rest of its pytest id, if it has one."""
        text = item.string("module:name").strip()
        if node := split_node(text):
            module = self._script(self.folder / node[0], item)
            return Name(f"{module}:{node[1].partition('[')[0].replace('::', '.')}", item.line, by_file=True), node[1]
        if is_harness(self.folder / text):
            return Name(f"{self._script(self.folder / text, item)}:{MAIN}", item.line, by_file=True), ""
        return self.code(item), ""

    def _script(self, path: Path, item: Item) -> str:
        """The module's name. A file inside a package keeps its dotted name, so that relative imports work."""
        try:
            path = path.resolve(strict=True)
        except (OSError, ValueError):
            raise item.error(f"no file {path}; paths are relative to the profile") from None
        parts = [] if path.stem == "__init__" else [re.sub(r"\W|^(?=\d)", "_", path.stem)]
        top = path  # the module's file, or the folder of its outermost package
        levels = deepest_relative_import(path)
        for depth, parent in enumerate(path.parents):
            if not (parent / "__init__.py").exists() and depth < levels:
                # A namespace package has no mark of its own, so it is taken to reach up to the project's folder.
                inside = [len(path.relative_to(root).parts) - 1 for root in self._roots if root in path.parents]
                levels = min((n for n in inside if n >= levels), default=levels)
            if not ((parent / "__init__.py").exists() or depth < levels) or not parent.name.isidentifier():
                break
            parts.insert(0, parent.name)
            top = parent
        if not parts:
            raise item.error(f"{path.parent} cannot be imported, since `{path.parent.name}` is no name for a package")
        if (other := self._tops.setdefault(parts[0], top)) != top:
            raise item.error(
                f"{top} and {other} are both imported as `{parts[0]}`, and one process can hold only one. Rename one "
                f"of them, as in `{parts[0]}_old`"
            )
        self._scripts[".".join(parts)] = str(path)
        return ".".join(parts)

    def _maker(self, item: Item) -> str:
        self._makers.append(self.code(item))
        return self._makers[-1].text

    def _arguments(self, item: Item | None) -> Arguments:
        item = item or Item({}, self.root.file, self.root.line)
        items: dict[Any, Item] = (
            dict(enumerate(item.value)) if isinstance(item.value, list) else {**item.named("the inputs")}
        )
        return Arguments(item, {key: self.reader.read(spec) for key, spec in items.items()}, items)

    def _classes(self, section: str) -> list[DraftClass]:
        classes = []
        for name, item in (self.top[section].named(section) if section in self.top else {}).items():
            if name == UNCLASSIFIED:
                raise item.key_error(f"`{name}` stands for the inputs outside every class; give this one another name")
            own = {} if item.value is None else item.mapping(f"the class `{name}`", keys.CLASS)
            own = {key: value for key, value in own.items() if value.value is not None or key in ("weight", "cost")}
            weight, cost = (own[key].number(key, 0, 1e300) if key in own else 1.0 for key in ("weight", "cost"))
            expect = own["expect"].one_of("expectation", keys.EXPECTATIONS) if "expect" in own else "either"
            classes.append(DraftClass(name, item, own, self._arguments(own.get("inputs")), weight, expect, cost))
        return classes

    def shares(self, item: Item) -> list[float]:
        """A mapping of classes to weights, as shares in the classes' order."""
        names = [kind.name for kind in self.classes] or ["all"]
        given = Item(item.named("weights by class"), item.file, item.line).mapping("these weights", names)
        weights = dict(zip(given, weights_of(list(given.values()), item)))
        return [weights.get(name, 0) / sum(weights.values()) for name in names]

    def _usages(self) -> dict[str, list[float]]:
        weights = [kind.weight for kind in self.classes] or [1.0]
        if not any(weights):
            raise self.top["classes"].key_error("at least one class needs a weight above 0")
        usages = {"default": [weight / sum(weights) for weight in weights]}
        for name, item in (self.top["profiles"].named("profiles") if "profiles" in self.top else {}).items():
            if name == "default":
                raise item.key_error("`default` is the classes' own weights; give this usage another name")
            usages[name] = self.shares(item)
        return usages

    def _section(self, name: str, known: dict[str, Any]) -> dict[str, Item]:
        return self.top[name].mapping(f"`{name}`", known) if name in self.top else {}

    def _amount(self, key: str, read: Callable[[str], T], least: Any, wording: str) -> T:
        try:
            amount = read(self.top[key].string(f"`{key}` with its unit"))
        except ValueError as error:
            raise self.top[key].error(str(error)) from None
        if not least <= amount < 2**60:  # type: ignore[operator]
            raise self.top[key].error(f"`{key}` must be at least {wording}, and of a sensible size")
        return amount

    def _model(self) -> dict[str, float]:
        model: dict[str, float] = {}
        for key, item in self._section("model", keys.MODEL).items():
            if key == "w_per_criterion":
                model[key] = item.flag()
            else:
                read = item.whole if key == "w" else item.number
                model["scaling" if key == "c" else key] = read(key, *_MODEL_LIMITS.get(key, (1e-6, 1e6)))
        return model

    def _leniency(self) -> Leniency:
        given = self._section("compare", keys.COMPARE)
        ignored = given["ignore"].several() if "ignore" in given else []
        return Leniency(
            given["tolerance"].number("tolerance", 0, 1e300) if "tolerance" in given else 0.0,
            tuple(item.string("the name of a field") for item in ignored),
            "messages" in given and given["messages"].flag(),
        )

    def _settings(self) -> dict[str, Any]:
        """The fields of Profile that need nothing of the target."""
        top, settings = self.top, dict[str, Any]()
        if "timeout" in top:
            settings["timeout"] = self._amount("timeout", units.seconds, 0.001, "1ms")
        if "memory" in top:
            settings["memory"] = self._amount("memory", units.size, 2**24, "16MiB")
        if "corpus" in top:
            settings["corpus"] = self.folder / top["corpus"].string("a folder")
        if "dictionary" in top:
            settings["words"] = read_dictionary(self.folder / top["dictionary"].string("a file"))
        if "unclassified" in top:
            settings["unclassified"] = top["unclassified"].one_of("expectation", keys.EXPECTATIONS)
        if "known" in top:
            settings["known"] = frozenset(item.string("a finding's id") for item in top["known"].several())
        goal = self._section("goal", keys.GOAL)
        numbers = {key: item.number(key, 1e-15, 0.999999) for key, item in goal.items()}
        settings["goal"] = Goal(**numbers, states_coverage="fault_coverage" in goal)
        settings["model"] = self._model()
        if stages := self._section("stages", dict.fromkeys(STAGES[1:])):
            settings["stages"] = dict(zip(stages, weights_of(list(stages.values()), top["stages"])))
        boundary = self._section("boundary", keys.BOUNDARY)
        if "width" in boundary:
            settings["edge_width"] = boundary["width"].whole("width", 0, 100)
        if "share" in boundary:
            settings["edge_share"] = boundary["share"].number("share", 0, 1)
        return settings

    def _dotted(self, key: str, what: str) -> tuple[Name, ...]:
        names = []
        for item in self.top[key].several() if key in self.top else ():
            text = item.string(what)
            if text.endswith(".py"):
                text = self._script(self.folder / text, item)
            elif ":" in text:
                text = self.code(item).text
            elif not re.fullmatch(_DOTTED, text):
                raise item.error(f"`{text}` is not the name of {what}; to give several, write [a, b]")
            names.append(Name(text, item.line))
        return tuple(names)

    def _home_of(self, top: str, folders: list[str]) -> list[str]:
        """The project's folder with this module, where Python would not find it otherwise."""
        if top in sys.modules or PathFinder.find_spec(top, folders) or importlib.util.find_spec(top):
            return []
        return [str(root) for root in self._roots if PathFinder.find_spec(top, [str(root)])][:1]

    def _subject(self) -> Subject:
        target, node = self._target(self.top["target"])
        code = {key: self.code(self.top[key]) for key in ("check", "same_as") if key in self.top}
        folders = [str(self.folder), str(Path.cwd())]
        if not target.by_file:
            folders += self._home_of(target.module.partition(".")[0], folders)
        return Subject(
            file=self.root.file,
            target=target,
            node=node,
            folders=tuple(dict.fromkeys(folders)),
            fallbacks=tuple(str(root) for root in self._roots if str(root) not in folders),
            guard="guard" in self.top and self.top["guard"].flag(),
            cover=self._dotted("cover", "a module"),
            raises=self._dotted("raises", "an exception"),
            scripts=self._scripts,
            check=code.get("check"),
            same_as=code.get("same_as"),
            makers=tuple(self._makers),
            bare=self.root.line is None and self.top.keys() <= {"target", "corpus", "dictionary", "raises", "guard"},
        )

    def fingerprint(self, hints: object) -> str:
        usage = [(key, self.top[key].data()) for key in sorted(self.top) if key not in _NOT_USAGE]
        if discovery := self.subject.discovery:
            usage.append(("discovery", discovery))
        if against := self.subject.against:
            usage.append(("against", (against.digest, against.leniency)))
        return hashlib.sha256(ascii((usage, hints, self.reader.files.digest())).encode()).hexdigest()[:16]
