"""A run that our own error cut short, and a finding without an input, in each kind of report."""

import io
from xml.etree import ElementTree

from rich.console import Console

from fuzzgauge._figures.outcome import Outcome
from fuzzgauge._render.gaps import NO_INPUT
from fuzzgauge._render.junit import render_junit
from fuzzgauge._render.markdown import render_markdown
from fuzzgauge._render.outcome import cells
from fuzzgauge._render.terminal.report import print_report
from made_reports import finding, made


def test_an_incomplete_run_is_an_error():
    outcome = Outcome("p.yaml", 70, made(exit_code=70, notices=["The search stage was dropped."]))
    assert ElementTree.fromstring(render_junit([outcome])).find(".//error").text.endswith("stage was dropped.")
    assert cells(outcome)[1] == "incomplete"
    assert cells(Outcome("p.yaml", 70, made(finding(), exit_code=70)))[1] == "incomplete, 1 finding"


def test_a_finding_without_an_input_says_so_and_offers_no_replay():
    outcome = Outcome("p.yaml", 1, made(finding(call="", status="flaky")))
    console = Console(file=io.StringIO(), width=120)
    print_report(console, outcome.report, whole=True)
    for text in (console.file.getvalue(), render_junit([outcome]), render_markdown([outcome])):
        assert NO_INPUT in text and "Replay" not in text
    assert ElementTree.fromstring(render_junit([outcome])).get("failures") == "1"
