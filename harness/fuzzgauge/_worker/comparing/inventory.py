"""Which of a package's targets can be compared, and what the old version had that is gone."""

from __future__ import annotations

import pkgutil
import sys
from dataclasses import replace
from inspect import Parameter
from typing import Any

from ..._discovery.members import members_of, public_members
from ..._loading.shapes import changed_signature, keeps_calls, shape_of, shape_of_method
from ..._messages.package import Imported, Lead, Order, Skipped, without_operations
from ..._profile.subject import Shape, Subject
from .leash import ask
from .source import Sources
from .twin import Home

_LACKING = object()
_LEFT_OUT = {"default": True}
Shapes = dict[str, Shape | None]  # of those that are there, by operation or ""


def _found(path: str) -> Any:
    try:
        return pkgutil.resolve_name(path)
    except BaseException:
        return _LACKING


def _shapes(lead: Lead) -> Shapes:
    if (item := _found(lead.name)) is _LACKING:
        return {}
    names = [name for name in lead.profile.get("classes", ()) if _has(item, name.removeprefix("set "))]
    return {"": shape_of(item), **{name: shape_of_method(item, name) for name in names}}


def _has(owner: Any, name: str) -> bool:
    return any(name in vars(base) for base in getattr(owner, "__mro__", ()))


def _sets_field(owner: Any, name: str) -> bool:
    code = getattr(getattr(owner, "__init__", None), "__code__", None)
    return name in (*getattr(code, "co_names", ()), *getattr(owner, "__annotations__", ()))


def _inventory(_home: Home, order: Order, leads: list[Lead]) -> tuple[list[Shapes], list[str], list[str]]:
    """In the old version. Also gives all its public names, and the modules that it has imported."""
    modules, public = [name for name in order.old_modules if name in sys.modules], []
    for module in modules:
        for name, item in public_members(module, order.packages, [])[0].items():
            members = members_of(item, order.packages) if isinstance(item, type) else ()
            public += [f"{module}:{name}", *(f"{module}:{name}.{each}" for each, _, _ in members if each[0] != "_")]
    return list(map(_shapes, leads)), public, modules


def _within(inputs: Any, old: Shape) -> Any:
    """Leaves out the arguments that are new."""
    rest = Parameter.VAR_POSITIONAL if isinstance(inputs, list) else Parameter.VAR_KEYWORD
    if any(kind == rest for _, kind, _ in old):
        return inputs
    if isinstance(inputs, list):
        return inputs[: sum(kind < rest for _, kind, _ in old)]
    return {name: spec if name in (each[0] for each in old) else _LEFT_OUT for name, spec in inputs.items()}


def _comparable(lead: Lead, old: Shapes, ref: str, imported: Imported) -> Lead | None:
    new, dropped, profile = _shapes(lead), set(), dict(lead.profile)
    profile |= {"classes": dict(profile["classes"])} if "classes" in profile else {}
    for key in ("", *profile.get("classes", ())):
        name, before, after = f"{lead.name}.{key}".rstrip("."), old.get(key), new.get(key)
        if key not in old:
            imported.skipped.append(Skipped(name, f"{ref} does not have it, so there is nothing to compare", "new"))
        elif before is None or after is None or before == after:
            continue
        elif not keeps_calls(before, after):
            imported.skipped.append(Skipped(name, changed_signature(name.partition(":")[2], before, after), "changed"))
        else:
            imported.notices.append(f"Only the old arguments were passed: {changed_signature(name, before, after)}.")
            own = profile["classes"][key] if key else profile
            own |= {"inputs": _within(own["inputs"], before)} if "inputs" in own else {}
            lead = replace(lead, seeds=[])
            continue
        if not key:
            return None
        dropped.add(key)
    return without_operations(replace(lead, profile=profile), dropped)


def keep_comparable(imported: Imported, order: Order, subject: Subject, sources: Sources, seconds: float) -> None:
    """In the new version. Moves the other targets to the skipped ones."""
    assert subject.against
    ref, unimported = subject.against.ref, {each.name for each in imported.skipped}
    shapes, public, modules = ask(sources.old, subject, seconds, _inventory, order, imported.leads)
    leads = []
    for lead, old in zip(imported.leads, shapes):
        module = lead.name.partition(":")[0]
        # One whose module cannot be imported in the old version stays, and its turn will tell why.
        is_broken = module in order.old_modules and module not in modules
        leads.append(lead if is_broken else _comparable(lead, old, ref, imported))
    imported.leads = list(filter(None, leads))
    gone: set[str] = set()
    for path in public:
        owner, _, member = path.rpartition(".") if "." in path.partition(":")[2] else ("", "", "")
        # A property may have become a field, which only an object has.
        is_field = member and _sets_field(_found(owner), member)
        if path.partition(":")[0] not in unimported and owner not in gone and not is_field and _found(path) is _LACKING:
            gone.add(path)
            imported.skipped.append(Skipped(path, f"{ref} has it, and it is gone", "removed"))
