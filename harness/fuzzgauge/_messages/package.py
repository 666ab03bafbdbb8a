"""What a nursery is asked to import, and the targets that it finds there."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

from .._constants import STEPS


@dataclass
class Call:
    """A call that a test or a doctest made, with the arguments that can be stored."""

    function: str  # as module:qualified_name; for a constructor, the class
    arguments: dict[str, Any]
    unstored: tuple[str, ...] = ()  # further arguments that were passed
    steps: list[Call] = field(default_factory=list)  # for a constructor: the methods then called on the object


@dataclass
class Order:
    modules: list[str]
    packages: tuple[str, ...]  # the top-level names of those
    discovers: bool = False
    wanted: tuple[str, ...] = ()  # names that are targets even if `__all__` leaves them out
    calls: list[Call] = field(default_factory=list)  # recorded from the project's tests
    old_modules: list[str] = field(default_factory=list)  # in a comparison, those of the old version


@dataclass
class Skipped:
    name: str
    why: str
    kind: str  # import, broken (it can be imported nowhere), guard, inputs, abstract, profile, time, error or
    # unchecked (it has failed before, or lost its worker, and then had no turn);
    # in a comparison also new, removed, changed (its signature) and old (it does not run there)


@dataclass
class Lead:
    """A public function or class, with a profile for it."""

    name: str  # as module:name, by its shortest public path
    aliases: tuple[str, ...]  # all its paths
    profile: dict[str, Any]  # as plain data
    functions: dict[str, tuple[str, str]]  # the module and name of the code that tests call, by its public name
    guessed: tuple[str, ...] = ()  # see `Discovery`
    loose: tuple[str, ...] = ()
    unvaried: tuple[str, ...] = ()  # arguments that keep their default in every test
    unsigned: tuple[str, ...] = ()  # numbers that are never drawn below zero
    seeds: list[dict[str, Any]] = field(default_factory=list)  # whole inputs, by name
    raises: tuple[str, ...] = ()  # what its source raises on purpose
    is_from_tests: bool = False

    @property
    def is_class(self) -> bool:
        return "steps" in self.profile


@dataclass
class Imported:
    leads: list[Lead] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    forks: bool = True  # the import has started no thread


def without_operations(lead: Lead, dropped: set[str]) -> Lead | None:
    """None if it has no other."""
    if not dropped:
        return lead
    classes = {name: own for name, own in lead.profile["classes"].items() if name not in dropped}
    functions = {name: code for name, code in lead.functions.items() if name.rpartition(".")[2] not in dropped}
    seeds = [seed for seed in lead.seeds if dropped.isdisjoint(name for name, _ in seed[STEPS])]
    return (
        replace(lead, profile=lead.profile | {"classes": classes}, functions=functions, seeds=seeds)
        if classes
        else None
    )
