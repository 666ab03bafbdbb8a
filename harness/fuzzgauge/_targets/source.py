"""The pieces of Python source that every kind of target needs for an exported test."""

from __future__ import annotations

from dataclasses import dataclass

from .._profile.model import Input, Parameters, Profile
from .._profile.sources import MAIN
from .._profile.subject import Name, Signature
from .._values.recipes import Built, recipes_in


@dataclass(frozen=True)
class TestSource:
    __test__ = False  # pytest is not to collect it

    profile: Profile
    signature: Signature
    imports: set[str]  # the modules that the file has to import; writing source adds to them
    may_refuse: bool = False  # an exception from one of the test's factories means that it is no input

    def free(self, name: str) -> str:
        """A name of ours that hides no module of the user's."""
        taken = {module.partition(".")[0] for module in self.imports}
        while name in taken:
            name += "_"
        return name

    def named(self, name: Name) -> str:
        """The expression for something that the profile names."""
        if name.module == "builtins":
            return name.attribute
        if self.signature.setup and name.module == self.profile.subject.target.module:  # it is run, and not imported
            return self.free("target") if name.attribute == MAIN else f"{self.free('script')}.{name.attribute}"
        self.imports.add(name.module)
        return f"{name.module}.{name.attribute}"

    def call(self, function: str, parameters: Parameters, values: Input) -> str:
        """The expression for a function of no arguments that makes the call."""
        args = parameters.source(values, self.imports)
        has_factories = any(isinstance(recipe, Built) for recipe in recipes_in(values))
        # A comparison looks at the arguments afterwards.
        if not has_factories and "self" not in parameters.names and not self.profile.subject.against:
            return f"lambda: {function}({args})"
        self.imports.add("functools")
        option = ", may_refuse=True" if self.may_refuse else ""
        return f"{self.free('judge')}.made(lambda: functools.partial({function}, {args}){option})"
