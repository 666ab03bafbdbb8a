"""Do the forecasts hold on real code? From N tests, forecast what 10·N will newly reach, and compare.

    python benchmarks/forecasts.py criteria|faults [--trials 25] [--seed 1] [--keep DIR] [LIBRARY ...]

Each library runs on independent draws from its profile in forecast_profiles/, once, and it is recorded which draws
reach each criterion or kill each model fault. A trial takes 10·N of the draws at random and shows the estimators
the first N. Trials share draws, so they are fewer independent repeats than they seem.

The error is the median factor between forecast + 1 and truth + 1. "ours" is `new_faults` as a campaign reports it,
with the criteria or model faults in the place of findings. "held" is how often its 95% interval held the truth, and
"width" is the median of (high + 1) / (low + 1). Only the libraries in TUNING may be used to choose priors.
"""

import argparse
import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from fuzzgauge import stats
from fuzzgauge._calibration.experiment import Experiment, Group
from fuzzgauge._supervision.session import Session

PROFILES = Path(__file__).parent / "forecast_profiles"
TUNING = ["tomllib", "dateutil", "configparser"]
HELD_OUT = ["email", "html", "ipaddress", "packaging", "urllib", "yaml"]
DRAWS = {"criteria": 8000, "faults": 1500}
SIZES = {"criteria": (100, 400), "faults": (50, 150)}
MODEL_FAULTS = 150
HORIZON = 10


def record(library: str, kind: str, seed: int) -> dict:
    """For each criterion and model fault, the draws that hit it."""
    with Session(PROFILES / f"{library}.yaml") as session:
        experiment = Experiment(session.profile, session.survey, session.brief().supervisors, seed)
        experiment.make(Group("use", "default"), DRAWS[kind], 600)
        experiment.observe()
        hits = {"criteria": [cases.tolist() for cases in experiment.by_criterion.values()]}
        if kind == "faults":
            hits["faults"] = kills(experiment)
        return {"draws": len(experiment.cases), **hits}


def kills(experiment: Experiment) -> list[list[int]]:
    """A model fault that most draws kill is never rare or new, so a short run first sorts those out."""
    chosen = experiment.faults[:MODEL_FAULTS]
    experiment.suite = replace(experiment.suite, enough=[math.inf])
    experiment.faults = [(fault, cases[cases < 40]) for fault, cases in chosen]
    first = experiment.try_faults(MODEL_FAULTS, math.inf, lambda *_: None)
    experiment.faults = [one for one, trial in zip(chosen, first) if len(trial.kills) < 24 and trial.ending == "done"]
    return [trial.kills for trial in experiment.try_faults(MODEL_FAULTS, math.inf, lambda *_: None) if trial.kills]


def trial(recorded: dict, kind: str, n: int, rng: np.random.Generator) -> dict[str, float]:
    place = rng.permutation(recorded["draws"])
    places = {name: [place[draws] for draws in recorded[name]] for name in {"criteria", kind}}
    seen = {name: [ids[ids < n].tolist() for ids in items] for name, items in places.items()}
    truth = sum(n <= ids.min() < HORIZON * n for ids in places[kind])
    hits = [len(ids) for ids in seen[kind] if ids]
    ours = stats.reliability(n, hits, criteria=seen["criteria"], horizon=HORIZON).new_faults
    others = stats.fit_hit_counts(hits, horizon=HORIZON) if 1 in hits else None
    forecasts = {
        "ours": ours.value or 0,
        "Chao1": others.new_faults_chao1 if others else 0,
        "K = 0": others.new_faults_k0 if others else 0,
    }
    low, high = ours.low or 0, math.inf if ours.high is None else ours.high
    errors = {name: math.exp(abs(math.log((value + 1) / (truth + 1)))) for name, value in forecasts.items()}
    return {"truth": truth, **errors, "held": low <= truth <= high, "width": (high + 1) / (low + 1)}


def line(name: str, trials: list[dict[str, float]]) -> str:
    median = {key: np.median([one[key] for one in trials]) for key in trials[0]}
    errors = "".join(f"{median[key]:8.2f}" for key in ("ours", "Chao1", "K = 0"))
    held = np.mean([one["held"] for one in trials])
    return f"{name:16}{len(trials):8}{median['truth']:8.0f}{errors}{held:8.0%}{median['width']:8.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("kind", choices=list(DRAWS))
    parser.add_argument("libraries", nargs="*", default=TUNING + HELD_OUT)
    parser.add_argument("--trials", type=int, default=25, help="for each library and N")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--keep", type=Path, help="a folder that holds the recordings from one run to the next")
    arguments = parser.parse_intermixed_args()
    kind, results = arguments.kind, {}
    print(f"{'':16}" + "".join(f"{head:>8}" for head in ("trials", "truth", "ours", "Chao1", "K = 0", "held", "width")))
    for library in arguments.libraries:
        kept = arguments.keep and arguments.keep / f"{library}-{kind}-{arguments.seed}.json"
        recorded = json.loads(kept.read_text()) if kept and kept.exists() else record(library, kind, arguments.seed)
        if kept:
            kept.parent.mkdir(parents=True, exist_ok=True)
            kept.write_text(json.dumps(recorded))
        recorded |= {name: list(map(np.array, recorded[name])) for name in {"criteria", kind}}
        rng = np.random.default_rng([arguments.seed, *library.encode()])
        results[library] = [trial(recorded, kind, n, rng) for n in SIZES[kind] for _ in range(arguments.trials)]
        print(line(library, results[library]), flush=True)
    for name, libraries in (("all tuning", TUNING), ("all held out", HELD_OUT)):
        if trials := [one for library in libraries for one in results.get(library, [])]:
            print(line(name, trials))


if __name__ == "__main__":
    main()
