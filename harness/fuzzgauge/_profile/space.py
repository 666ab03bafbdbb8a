"""The input space: the classes and what surrounds them. Whatever roams it goes through here, and never leaves it."""

from __future__ import annotations

from .._values.dice import Dice
from .._values.records import Tuple
from .._values.spec import YES, Spec
from .._values.wrappers import Where
from .model import Input, InputClass, Profile


def arguments_of(region: Spec) -> Tuple:
    while isinstance(region, Where):
        region = region.base
    assert isinstance(region, Tuple)
    return region


class Space:
    """A union of regions, each a tuple of specs. Arguments from two regions are never mixed in one input."""

    def __init__(self, profile: Profile) -> None:
        self.profile = profile
        self.classes = profile.classes
        self.unclassified = profile.unclassified
        self.surroundings = profile.surroundings
        self.regions = [*profile.surroundings, *(kind.spec for kind in profile.classes)]

    def contains(self, values: Input) -> bool:
        return any(region.contains(values) for region in self.regions)

    def is_sure_of(self, values: Input) -> bool:
        """For an input that no spec has made. `contains` also lets through what cannot be decided."""
        return any(region.is_sure_of(values) for region in self.regions)

    def count(self) -> float:
        """An upper bound on the number of inputs."""
        return sum(region.count() for region in self.regions)

    def homes(self, values: Input) -> list[Spec]:
        """The regions that hold the input, widest first."""
        return [region for region in self.regions if region.contains(values)]

    def classify(self, values: Input) -> tuple[InputClass | None, str]:
        """The first class that holds the input, and what is expected of it."""
        for kind in self.classes:
            if degree := kind.spec.contains(values):
                return kind, kind.expect if degree == YES else "either"
        return None, self.unclassified

    def adopt(self, region: Spec, values: Input, dice: Dice) -> Input:
        """An input of the region that keeps as many of these arguments as it can."""
        parts = arguments_of(region).parts
        kept = tuple(value if part.contains(value) else dice.one(part) for part, value in zip(parts, values))
        return kept if not isinstance(region, Where) or region.contains(kept) else dice.one(region)

    def seed(self, dice: Dice) -> tuple[Spec, Input]:
        """A fresh input of a class, whatever the weights."""
        spec = dice.pick(self.classes).spec
        return spec, dice.one(spec)
