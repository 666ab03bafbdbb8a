"""Campaigns made without running a test, for the tests of what is derived from them."""

import random
from collections import Counter
from dataclasses import asdict

from fuzzgauge import stats
from fuzzgauge._figures.build import build_report
from fuzzgauge._probes.table import Criterion
from fuzzgauge._store import records
from fuzzgauge._store.database import Store


def estimate(value, low, high):
    return asdict(stats.Estimate(value, low, high, 0.95, "model faults"))


CALIBRATION = {
    "model_faults": 230,
    "killed": 200,
    "never_killed": 30,
    "survivors": 40,
    "profile": "profile",
    "k": estimate(0.42, 0.2, 0.7),
    "usages": {"default": {"k": estimate(0.42, 0.2, 0.7)}},
    "k_w": estimate(0.5, 0.3, 0.8),
    "ds": estimate(0.8, 0.7, 0.9),
    "w_needed": estimate(16, 3, 400),
    "survival": [{"w": w, "alive": alive, "tests": 9 * w} for w, alive in ((1, 0.2), (4, 0.1), (16, 0.04), (64, 0))],
    "faults": [{"where": "m0.py:2", "what": "`<` becomes `<script>`", "status": "unnoticed"}],
}


def add_counts(campaign, name, distinct, **tests):
    draws = random.Random(name).sample(range(campaign.release.stages["use"].tests), min(tests.get("use", 0), 31))
    campaign.counts[name] = records.Counts(Counter(tests), set(range(distinct)), rare={"default": draws})


def add_modules(campaign, criteria, rng):
    for start in range(0, criteria, 500):
        module, lines = f"m{start // 500}", []
        for i in range(min(500, criteria - start) // 5):
            lines += [
                f"def f{i}(x):",
                "    if x:",
                "        x -= 1",
                f"    if x == '{'long' * (i % 40)}':",
                "        x = 1",
            ]
            for line, outcome in ((1, "entry"), (2, "true"), (2, "false"), (4, "true"), (4, "false")):
                name = f"{module}:{5 * i + line}:{outcome}"
                campaign.criteria[name] = Criterion(name, "branch", f"`x` is {outcome}", module, 5 * i + line)
                stage, n = rng.choice(["use", "use", "boundary", "search", "weighted"]), int(900 ** rng.random())
                if rng.random() < 0.85:
                    add_counts(campaign, name, 0 if stage == "search" else min(64, n), **{stage: n})
        campaign.sources[module] = records.StoredSource("", f"{module}.py", "\n".join(lines))


def add_finding(campaign, hits, text, status="confirmed"):
    name = f"f{len(campaign.findings):07x}"
    examples = [records.StoredExample("{}", f"f(x={text})")] * 2
    campaign.findings[name] = records.StoredFinding(
        name, "exception", "KeyError", "m0.py:3", "f", "use", 1, status, examples, "usual", text, text, text
    )
    campaign.hits[name] = records.Hits(Counter(use=hits), Counter(default=hits), {"default": {"usual": hits}})
    campaign.release.usages["default"].failures += hits


def synthetic(folder, hits=(), criteria=50, tests=100_000, goal=None, text="1", change=lambda campaign: None):
    """A report and its campaign, with one finding for each number of hits."""
    shares = {"usual": 0.9, "a_class_with_a_very_long_name_" * 2: 0.1}
    setting = records.Setting("m0:f", {"default": shares}, dict.fromkeys(shares, 1), goal_rate=goal, ended="time")
    stages = {name: records.StageCounts(tests, 1.0) for name in ("use", "boundary", "search", "weighted")}
    classes = Counter({name: round(tests * share) for name, share in shares.items()})
    usage = records.UsageCounts(tests, clean_run=0 if hits else tests, classes=classes)
    with Store(folder, create=True) as store:
        campaign = store.campaign
        release = records.Release(1, "code", "profile", "2026-01-01", 4.0, setting, stages, {"default": usage})
        campaign.releases, campaign.current = {"1": release}, 1
        add_modules(campaign, criteria, random.Random(1))
        for n in hits:
            add_finding(campaign, n, text)
        change(campaign)
        return build_report(store, ()), campaign


def calibrated(campaign):
    campaign.calibrations["code"] = CALIBRATION
