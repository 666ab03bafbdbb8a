"""Shows the results as Markdown."""

from collections import Counter

from results import BROKE, RAN, UNSUPPORTED, Run


def markdown(cases, tools, seconds, seeds, outcomes):
    """A table by case, a table by set, and a line for each run that gave no score."""

    def of(some_cases, tool):
        runs = (Run(case.id, tool, seconds, seed) for case in some_cases for seed in seeds)
        return [outcomes[run] for run in runs if run in outcomes]

    def row(label, some_cases, cell):
        return [label, *(cell(of(some_cases, tool)) for tool in tools)]

    sets = {name: [case for case in cases if case.set == name] for name in dict.fromkeys(case.set for case in cases)}
    groups = {f"{name} ({len(members)})": members for name, members in sets.items()}
    groups[f"**all ({len(cases)})**"] = cases
    finished = [outcome for tool in tools for outcome in of(cases, tool)]
    troubles = {
        f"- {case.id}, {tool}, {outcome.status}: {outcome.reason.splitlines()[-1]}": None
        for case in cases
        for tool in tools
        for outcome in of([case], tool)
        if outcome.status != RAN
    }
    versions = "; ".join(sorted({outcome.versions for outcome in finished}))
    parts = [
        _table(["runs that scored, by case", *tools], [row(case.id, [case], _scored) for case in cases]),
        _table(["runs that scored, by set (cases)", *tools], [row(*group, _scored) for group in groups.items()]),
        _table(["cured findings a run", *tools], [row(*group, _cured) for group in groups.items()]),
        "\n".join(troubles),
        f"{len(finished)} of {len(cases) * len(tools) * len(seeds)} runs of {seconds:g} s are done. {versions}",
    ]
    return "\n\n".join(part for part in parts if part)


def _table(head, rows):
    lines = [f"| {' | '.join(cells)} |" for cells in (head, *rows)]
    return "\n".join([lines[0], "|---" * len(head) + "|", *lines[1:]])


def _scored(outcomes):
    """Such as "2 of 3", or "1 of 2, 1 broke". A run that gave no score is named, and is not counted as a miss."""
    statuses = Counter(outcome.status for outcome in outcomes)
    parts = [f"{sum(outcome.cured > 0 for outcome in outcomes)} of {statuses[RAN]}"] if statuses[RAN] else []
    parts += [f"{statuses[status]} {status}" for status in (BROKE, UNSUPPORTED) if statuses[status]]
    return ", ".join(parts) or "not run"


def _cured(outcomes):
    counts = [outcome.cured for outcome in outcomes if outcome.status == RAN]
    return f"{sum(counts) / len(counts):.2f}" if counts else "-"
