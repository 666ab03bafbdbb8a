"""Do the figures of whole campaigns hold? The truth is what a long stream of other draws shows.

python benchmarks/figures/campaigns.py

Each release with findings in its stream gets campaigns of all stages. What they find counts as fixed.
"""

import json
import math
from collections import defaultdict

import numpy as np
import streams
import subjects

SEEDS, TESTS = (1, 2, 3), 4000
KNOWN_WELL = 30  # hits in the stream, from which a finding's rate there is taken for the truth
RUN = """
import json, sys, tempfile, fuzzgauge
for seed in sys.argv[2:]:
    with tempfile.TemporaryDirectory() as out:
        report = fuzzgauge.run("profile.yaml", tests=int(sys.argv[1]), seed=int(seed), jobs=1, out=out).to_json()
    print(json.dumps({key: report[key] for key in ("findings", "profiles")}))
"""


def reports_of(case):
    path = subjects.folder_of(case) / "campaigns.jsonl"
    if not path.exists():
        path.write_text(subjects.python(case, "old", "-c", RUN, TESTS, *SEEDS))
    return list(map(json.loads, path.read_text().splitlines()))


def holds(figure, truth):
    return (figure["low"] or 0) <= truth <= (math.inf if figure["high"] is None else figure["high"])


def judge(stream, report, marks):
    figures, size = report["profiles"]["default"], len(stream)
    found = {"hang" if finding["kind"] == "hang" else finding["id"]: finding for finding in report["findings"]}
    left = [draws for name, draws in stream.findings.items() if name not in found]
    rate, after = sum(map(len, left)) / size, figures["failure_rate_after_fixes"]
    singles = sum(finding["use_hits"] == 1 for finding in report["findings"]) / figures["tests"]
    marks["the failure rate now held"].append(
        holds(figures["failure_rate"], sum(map(len, stream.findings.values())) / size)
    )
    marks["the rate after fixes held"].append(holds(after, rate))
    for name, value in (("the rate after fixes", after["value"] or 0), ("counting every single hit, it", singles)):
        marks[f"{name} was over ten times too high"].append(value > 10 * max(rate, 1 / size))
        marks[f"{name} was, on average, the truth times"].append((value, rate))
    for name, finding in found.items():
        hits = len(stream.findings.get(name, ()))
        if finding["rate"] and (hits >= KNOWN_WELL or not finding["use_hits"]):
            marks["a finding's rate held"].append(holds(finding["rate"], hits / size))
    if (ahead := int(figures["tests"] * (figures["horizon"] - 1))) <= size:
        marks["the faults left held"].append(holds(figures["new_faults"], sum(draws[0] < ahead for draws in left)))
        if rate:
            later = sum(len(draws) for draws in left if draws[0] >= ahead) / size
            gain = rate / later if later else math.inf
            marks["the gain from ten times the tests held"].append(holds(figures["gain_from_more_tests"], gain))


def main():
    cases = [stream.case for stream in streams.each() if stream.findings]
    marks = defaultdict(list)
    for case, reports in zip(cases, subjects.for_each(reports_of, cases)):
        stream = streams.load(case)
        for report in reports:
            judge(stream, report, marks)
    print(f"{len(cases)} cases, {len(SEEDS)} campaigns each")
    for name, own in marks.items():
        if isinstance(own[0], tuple):
            estimates, truths = np.sum(own, axis=0)
            print(f"{name:66}{estimates / truths:.2f}")
        else:
            print(f"{name:66}{sum(own)} of {len(own)}, {np.mean(own):.0%}")


if __name__ == "__main__":
    main()
