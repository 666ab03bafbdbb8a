"""Which of a package's targets can be compared, and what the old version had that is gone."""

from __future__ import annotations

import linecache
import pkgutil
import re
import sys
from dataclasses import replace
from inspect import Parameter, ismodule
from typing import Any, NamedTuple

from ..._annotations import own_annotations
from ..._discovery.members import members_of, public_members
from ..._loading.shapes import added, changed_signature, keeps_calls, shape_of, shape_of_method
from ..._messages.package import Imported, Lead, Order, Skipped, without_operations
from ..._oracle.partings import Likeness
from ..._oracle.snapshot import developed, snapshot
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


def _shapes(path: str, lead: Lead) -> Shapes:
    if (item := _found(path)) is _LACKING:
        return {}
    names = [name for name in lead.profile.get("classes", ()) if _has(item, name.removeprefix("set "))]
    return {"": shape_of(item), **{name: shape_of_method(item, name) for name in names}}


def _constants(module: str) -> dict[str, bytes]:
    """The public ones. A name that the module only imports for its own use is none."""
    names = vars(sys.modules[module])
    text = "".join(linecache.getlines(names.get("__file__") or ""))
    listed = names.get("__all__") or re.findall(r"(?m)^([A-Z][A-Z0-9_]*) *(?::.*)?=", text)
    found = ((name, names[name]) for name in listed if name in names and name[0] != "_")
    return {f"{module}:{name}": snapshot(item) for name, item in found if not callable(item) and not ismodule(item)}


def _has(owner: Any, name: str) -> bool:
    return any(name in vars(base) for base in getattr(owner, "__mro__", ()))


def _sets_field(owner: Any, name: str) -> bool:
    code = getattr(getattr(owner, "__init__", None), "__code__", None)
    return name in (*getattr(code, "co_names", ()), *(own_annotations(owner) if isinstance(owner, type) else ()))


class _Inventory(NamedTuple):
    targets: list[tuple[str, Shapes]]  # for each lead, a path under which the old version has it
    public: list[str]
    constants: dict[str, bytes]
    modules: list[str]  # that it has imported


def _inventory(_home: Home, order: Order, leads: list[Lead]) -> _Inventory:
    """In the old version."""
    found = _Inventory([], [], {}, [name for name in order.old_modules if name in sys.modules])
    for module in found.modules:
        found.constants.update(_constants(module))
        for name, item in public_members(module, order.packages, [])[0].items():
            members = members_of(item, order.packages) if isinstance(item, type) else ()
            found.public.append(path := f"{module}:{name}")
            found.public.extend(f"{path}.{each}" for each, _, _ in members if each[0] != "_")
    for lead in leads:
        path = next((alias for alias in (lead.name, *lead.aliases) if _found(alias) is not _LACKING), lead.name)
        found.targets.append((path, _shapes(path, lead)))
    return found


def _within(inputs: Any, old: Shape, new: Shape) -> Any:
    """Leaves out the arguments that are new."""
    if isinstance(inputs, dict):
        return inputs | dict.fromkeys(added(old, new) & inputs.keys(), _LEFT_OUT)
    if any(kind == Parameter.VAR_POSITIONAL for _, kind, _ in old):
        return inputs
    return inputs[: sum(kind < Parameter.VAR_POSITIONAL for _, kind, _ in old)]


def _comparable(lead: Lead, old: Shapes, ref: str, imported: Imported) -> Lead | None:
    new, dropped = _shapes(lead.name, lead), set()
    profile: dict[str, Any] = lead.profile | {"target": lead.name}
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
            own |= {"inputs": _within(own["inputs"], before, after)} if "inputs" in own else {}
            lead = replace(lead, seeds=[])
            continue
        if not key:
            return None
        dropped.add(key)
    return without_operations(replace(lead, profile=profile), dropped)


def _is_other(old: bytes, new: Any) -> bool:
    return new is not _LACKING and any(Likeness().partings(developed(old), developed(snapshot(new))))


def keep_comparable(imported: Imported, order: Order, subject: Subject, sources: Sources, seconds: float) -> None:
    """In the new version. Moves the other targets to the skipped ones."""
    assert subject.against
    ref, unimported = subject.against.ref, {each.name for each in imported.skipped}
    targets, public, constants, modules = ask(sources.old, subject, seconds, _inventory, order, imported.leads)
    leads = []
    for lead, (path, old) in zip(imported.leads, targets):
        lead.name = path
        module = lead.name.partition(":")[0]
        # One whose module cannot be imported in the old version stays, and its turn will tell why.
        is_broken = module in order.old_modules and module not in modules
        leads.append(lead if is_broken else _comparable(lead, old, ref, imported))
    imported.leads = list(filter(None, leads))
    for each in imported.skipped:
        if each.kind == "import" and each.name in modules:
            each.kind, each.why = "removed", f"{ref} can import it, and now {each.why}"
    gone: set[str] = set()
    changed = [path for path, old in constants.items() if _is_other(old, _found(path))]
    imported.notices += [f"These public constants have other values now: {', '.join(changed)}."] * bool(changed)
    for path in [*public, *constants]:
        owner, _, member = path.rpartition(".") if "." in path.partition(":")[2] else ("", "", "")
        # A property may have become a field, which only an object has.
        is_field = member and _sets_field(_found(owner), member)
        if path.partition(":")[0] not in unimported and owner not in gone and not is_field and _found(path) is _LACKING:
            gone.add(path)
            imported.skipped.append(Skipped(path, f"{ref} has it, and it is gone", "removed"))
