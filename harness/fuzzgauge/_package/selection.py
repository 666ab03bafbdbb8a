"""Which targets `--include` and `--exclude` leave."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

from .._errors import SetupError, suggestion
from .._messages.package import Imported, Lead, without_operations


def matches(names: Iterable[str], patterns: Sequence[str]) -> bool:
    """A pattern fits any run of whole parts of a dotted name, and may have wildcards."""
    return any(
        fnmatchcase(f".{name.replace(':', '.')}.", f"*.{pattern.replace(':', '.')}.*")
        for name in names
        for pattern in patterns
    )


def _method_names(lead: Lead, method: str) -> list[str]:
    return [f"{alias}.{method.removeprefix('set ')}" for alias in lead.aliases]


def _all_names(lead: Lead) -> list[str]:
    return [
        *lead.aliases,
        *(name for method in lead.profile.get("classes", ()) for name in _method_names(lead, method)),
    ]


@dataclass(frozen=True)
class Selection:
    include: Sequence[str] = ()
    exclude: Sequence[str] = ()

    def modules(self, names: list[str]) -> list[str]:
        """An excluded module is not even imported, unless another one imports it."""
        return [name for name in names if not matches([name], self.exclude)]

    def _wants(self, own: Iterable[str], every: Iterable[str]) -> bool:
        return not matches(own, self.exclude) and (not self.include or matches(every, self.include))

    def apply(self, imported: Imported, modules: list[str], source: str) -> Imported:
        """`modules` are all of the package's."""
        known = [
            *modules,
            *(each.name for each in imported.skipped),
            *(n for lead in imported.leads for n in _all_names(lead)),
        ]
        for pattern in self.include:
            if not matches(known, [pattern]):
                last = {name.replace(":", ".").rpartition(".")[2] for name in known}
                raise SetupError(f"--include: no target fits `{pattern}`{suggestion(pattern, sorted(last))}", source)
        idle = [
            f"No target fits the excluded `{pattern}`." for pattern in self.exclude if not matches(known, [pattern])
        ]
        leads = []
        for lead in imported.leads:
            if self._wants(lead.aliases, _all_names(lead)):
                methods = {name: _method_names(lead, name) for name in lead.profile.get("classes", ())}
                dropped = {name for name, names in methods.items() if not self._wants(names, names)}
                leads.append(without_operations(lead, dropped))
        skipped = [
            each
            for each in imported.skipped
            if each.kind in ("import", "broken") or self._wants([each.name], [each.name])
        ]
        return replace(imported, leads=list(filter(None, leads)), skipped=skipped, notices=imported.notices + idle)
