import re
import textwrap
from pathlib import Path

import fuzzgauge
from fuzzgauge._messages.batch import Explore, News
from fuzzgauge._supervision.session import Session

# The stage shares out its time by the clock. With this in the target, the worker's clock only moves when it is read.
STEADY_CLOCK = """
import itertools, fuzzgauge._clock
fuzzgauge._clock.now = itertools.count(fuzzgauge._clock.now(), 2e-5).__next__
"""
RARE_BRANCH = f"""{STEADY_CLOCK}
import zlib
def f(key, payload):
    if key == 987_654_321:
        return 1 / (zlib.crc32(payload) % 20)
"""
RARE_INPUTS = "inputs: {key: {int: [0, 1e12]}, payload: {bytes: 8}}\n"


def row(report, what):
    return next(row for row in report.criteria.rows if row.what == what)


def test_a_fault_behind_a_rare_branch_is_found_with_varied_tests(project):
    project.write("given/one.fuzz", "# fuzzgauge input, format 1\nkey = 987654321\npayload = b'harmless'")
    profile = project.profile(RARE_BRANCH, RARE_INPUTS + "corpus: given")
    report = fuzzgauge.run(profile, tests=2000, stages="given,weighted", seed=1, jobs=1, save_weightings="w.yaml")
    assert [finding.stage for finding in report.findings] == ["weighted"]
    assert row(report, "`key == 987_654_321` is true").status == "covered"
    assert report.profiles == {}

    pasted = project.profile(RARE_BRANCH, RARE_INPUTS + (project.folder / "w.yaml").read_text())
    assert "key: 987654321" in pasted.read_text()
    again = fuzzgauge.run(pasted, tests=300, stages="weighted", seed=1, jobs=1, out="pasted")
    assert len(again.findings) == 1


def test_each_single_zero_case_of_a_wide_and_gets_w_tests(project):
    operands = " and ".join(f"x >> {i} & 1" for i in range(64))
    code = f"""
    def f(x, salt):
        if {operands}:
            return "all"
        match ~x & (1 << 64) - 1:
    """ + "".join(f"\n            case {1 << i}: return {i}" for i in range(64))
    profile = project.profile(STEADY_CLOCK + textwrap.dedent(code), "inputs: {x: {bits: 64}, salt: {int: [0, 1e9]}}")

    def single_zeros(stages):
        report = fuzzgauge.run(profile, tests=60_000, stages=stages, seed=1, jobs=1, out=stages)
        return [row.distinct for row in report.criteria.rows if row.what.startswith("`case")]

    assert single_zeros("use") == [0] * 64
    assert single_zeros("weighted") == [64] * 64


def test_the_part_of_a_text_that_matters_stays_and_the_rest_is_drawn(project):
    project.write("given/one.txt", "some words, then <!DOCTYPE and more")
    code = "def f(s):\n    if ''.join(reversed('EPYTCOD!<')) in s:\n        pass"
    profile = project.profile(STEADY_CLOCK + code, "inputs: {s: {text: [0, 50]}}\ncorpus: given")
    report = fuzzgauge.run(profile, tests=1500, stages="given,weighted", seed=1, jobs=1, save_weightings="w.yaml")
    assert all(row.status == "covered" for row in report.criteria.rows if row.kind == "branch")
    assert "alphabet: unicode}, <!DOCTYPE, {text:" in (project.folder / "w.yaml").read_text()


def test_a_criterion_with_few_inputs_stalls_and_one_with_many_is_not(project):
    code = STEADY_CLOCK + "def f(n, m=0):\n    if 10 <= n < 15:\n        pass\n    if n == m + 77:\n        pass"
    alone = fuzzgauge.run(project.profile(code, "inputs: {n: {int: [0, 1e6]}}"), tests=20_000, seed=1, jobs=1)
    assert (row(alone, "`10 <= n < 15` is true").status, row(alone, "`10 <= n < 15` is true").distinct) == (
        "stalled",
        5,
    )
    profile = project.profile(code, "inputs: {n: {int: [0, 1e6]}, m: {int: [0, 1e6]}}")
    tied = fuzzgauge.run(profile, tests=20_000, seed=1, jobs=1, out="tied")
    assert row(tied, "`n == m + 77` is true").status in ("short", "covered")


def test_a_lane_takes_over_the_criteria_of_lanes_that_do_not_run(project):
    with Session(project.profile(RARE_BRANCH, RARE_INPUTS)) as session:
        session.brief()
        batch = Explore(stage="weighted", tests=400, lanes=10**6, news=News([(987_654_321, b"harmless")]))
        tallies = session.supervisors[0].run(batch)
    assert "subject:6:true" in [weighting.criterion for tally in tallies for weighting in tally.weightings]


def test_past_w_the_rarest_criterion_still_gets_the_tests(project):
    project.write("given/one.fuzz", "# fuzzgauge input, format 1\nkey = 987654321\npayload = b'harmless'")
    common = "".join(f"\n    if payload[0] >> {i} & 1: pass" for i in range(8))
    code = RARE_BRANCH.replace("% 20", "% 100_003").replace("payload):", "payload):" + common, 1)
    profile = project.profile(code, RARE_INPUTS + "corpus: given")
    report = fuzzgauge.run(profile, tests=10_000, stages="given,weighted", seed=1, jobs=1)
    assert sum(row(report, "`key == 987_654_321` is true").tests.values()) > 20 * 64


def test_only_a_space_whose_every_input_has_run_is_exhausted(project):
    code = "def f(flag, n):\n    if flag:\n        pass"
    small = fuzzgauge.run(
        project.profile(code, "inputs: {flag: {bool: 0.5}, n: {int: [0, 2]}}"), tests=400, jobs=1, seed=1
    )
    assert row(small, "`flag` is true").status == "exhausted"
    # One of the six inputs is all but never drawn.
    skewed = project.profile(code, "inputs: {flag: {bool: 0.5}, n: {choice: [0, 1, 2], weights: [1e9, 1e9, 1]}}")
    report = fuzzgauge.run(skewed, tests=400, stages="use", jobs=1, seed=1, out="skewed")
    assert (row(report, "`flag` is true").status, report.criteria.exhausted) == ("stalled", 0)


def test_given_inputs_from_outside_the_space_do_not_exhaust_it(project):
    Path("saved").mkdir()
    for n in range(101, 107):
        Path(f"saved/{n}.fuzz").write_text(f"# fuzzgauge input, format 1\nn = {n}\n")
    path = project.profile("def f(n):\n    if n >= 0:\n        pass", "inputs: {n: {int: [0, 3]}}\ncorpus: saved")
    report = fuzzgauge.run(path, tests=7, stages="given,use", jobs=1, seed=1)
    assert row(report, "`n >= 0` is true").tests["given"] == 6 and report.criteria.exhausted == 0
    assert row(fuzzgauge.run(path, tests=400, stages="use", jobs=1, seed=1), "`n >= 0` is true").status == "exhausted"


def test_a_rare_production_gets_weight_and_the_weights_can_be_pasted(project):
    code = STEADY_CLOCK + "def f(s):\n    if s.count('!') >= 2 and '(' in s:\n        pass"
    inputs = """
    inputs:
      s:
        grammar:
          start: [{weight: 3, is: "<item>"}, "<item> <start>"]
          item: [{weight: 300, is: "<word>"}, "<word>!", "(<start>)"]
          word: {regex: '[a-z]{4}'}
    """
    project.write("given/one.txt", "(abcd! efgh!)")
    profile = project.profile(code, textwrap.dedent(inputs) + "corpus: given")
    report = fuzzgauge.run(profile, tests=1500, stages="given,weighted", seed=1, jobs=1, save_weightings="w.yaml")
    what = "`s.count('!') >= 2 and '(' in s` is true"
    assert row(report, what).status == "covered"
    learned = (project.folder / "w.yaml").read_text()
    assert re.search(r"weight: 0\.[3-9]\d*, is: '?<word>!", learned)
    pasted = project.profile(code, textwrap.dedent(inputs) + learned)
    assert row(fuzzgauge.run(pasted, tests=300, stages="weighted", seed=1, jobs=1, out="pasted"), what).distinct


def test_rare_operations_and_long_sequences_get_weight(project):
    code = """
    class Stack:
        dropped = 0
        def push(self, n): pass
        def drop(self):
            self.dropped += 1
            if self.dropped == 6:
                pass
    """
    profile = """
    target: subject:Stack
    steps: [1, 12]
    classes:
      push: {weight: 200, inputs: {n: {int: [0, 1e6]}}}
      drop: {weight: 1}
    """
    path = project.profile(STEADY_CLOCK + textwrap.dedent(code), profile)
    report = fuzzgauge.run(path, tests=8000, stages="search,weighted", seed=1, jobs=1)
    assert row(report, "`self.dropped == 6` is true").status == "covered"


def test_the_users_weightings_get_equal_turns(project):
    code = f"{STEADY_CLOCK}\ndef f(n):\n    raise (KeyError, IndexError, OSError, SystemError)[min(3, n // 1000)]"
    own = "".join(f"\n  w{i}: {{inputs: {{n: {{int: [{i}000, {i}999]}}}}}}" for i in range(3))
    profile = project.profile(code, f"inputs: {{n: {{int: [0, 1e12]}}}}\nweightings:{own}")
    report = fuzzgauge.run(profile, tests=6000, stages="weighted", seed=1, jobs=1)
    hits = [finding.hits for finding in report.findings if finding.error != "SystemError"]
    assert len(hits) == 3 and max(hits) < 3 * min(hits)
