from xml.etree import ElementTree

from fuzzgauge._figures.outcome import Outcome
from fuzzgauge._figures.results import GoalResult
from fuzzgauge._render.junit import render_junit
from made_reports import NASTY, finding, made


def parsed(*outcomes):
    return ElementTree.fromstring(render_junit(outcomes).encode())


def test_each_finding_and_the_goal_is_a_case():
    findings = finding(), finding(id="f2", status="known"), finding(id="f3", status="fixed")
    report = made(*findings, goal=GoalResult(1e-3, 0.95, 2995, False))
    root = parsed(Outcome("my p.yaml", 1, report), Outcome("bad.yaml", 2, error="bad.yaml:1: no\nmore"))
    assert [(case.get("name"), [child.tag for child in case]) for case in root.iter("testcase")] == [
        ("campaign", ["system-out"]),
        ("f0000001 KeyError", ["failure"]),
        ("f2 KeyError", ["skipped"]),
        ("f3 KeyError", []),
        ("goal", ["failure"]),
        ("campaign", ["error"]),
    ]
    assert root.attrib == {"name": "fuzzgauge", "tests": "6", "failures": "2", "errors": "1"}
    assert [root[0].get(key) for key in ("tests", "failures", "errors", "skipped")] == ["5", "2", "0", "1"]
    failure = root.find(".//failure")
    assert failure.get("message") == "KeyError at m.py:3: f(x=7)"
    assert failure.text.endswith("KeyError: 7\n\nReplay: fuzzgauge replay 'my p.yaml' f0000001 --out out")
    assert root.find(".//error").get("message") == "bad.yaml:1: no"


def test_an_interrupted_campaign_does_not_pass():
    assert parsed(Outcome("p.yaml", 130, made(ended="interrupted"))).get("errors") == "1"


def test_users_text_stays_text():
    root = parsed(Outcome(NASTY, 1, made(finding(call=NASTY, error=NASTY, output=NASTY), verdict=NASTY)))
    spelled = r"\x1b[2J\x00\u202e\ud800 [red] <script>&amp;]]> ``` | *a* [b](c)"
    assert root[0].get("name") == root.find(".//failure").get("type") == spelled
    assert f"Output:\n{spelled}" in root.find(".//failure").text


def test_a_report_with_a_wrong_set_up_does_not_pass():
    assert parsed(Outcome("p.yaml", 2, made(verdict="Nothing was compared."))).get("errors") == "1"
