"""The learned weightings as YAML that can be pasted into a profile."""

from __future__ import annotations

import re
from typing import Any

from .._figures.criteria import where
from .._profile.document import to_yaml
from .._profile.model import Profile
from .._store.records import Campaign
from .._values.literal import parse
from .._wording import visible


def weightings_yaml(campaign: Campaign, profile: Profile) -> str:
    by_place = profile.listed and profile.labels == profile.parameters.names  # only arguments can be listed
    served: dict[str, list[str]] = {}  # weightings that agree are one
    for name, weighting in campaign.weightings.items():
        served.setdefault(weighting.inputs, []).append(name)
    lines = ["# Weightings that fuzzgauge learned. Only the weighted stage draws from them."]
    lines.append("weightings:" if served else "weightings: {}")
    for text, names in served.items():
        for name in names:
            criterion, share = campaign.criteria[name], campaign.weightings[name].share
            lines.append(visible(f"  # {where(campaign, criterion)}: {criterion.what} in {share:.0%} of the draws"))
        inputs: dict[str, Any] = parse(text)
        lines += [f"  {to_yaml(re.sub('[:#]', '-', names[0])).strip()}:", "    inputs:" + " {}" * (not inputs)]
        lines += [
            f"      {'-' if by_place else to_yaml(name).strip() + ':'} {to_yaml(spec, flow=True).strip()}"
            for name, spec in inputs.items()
        ]
    return "\n".join(lines) + "\n"
