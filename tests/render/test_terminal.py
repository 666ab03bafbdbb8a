import io
import re
import time

import pytest
from rich.console import Console

from fuzzgauge._cli import progress
from fuzzgauge._figures.outcome import Outcome
from fuzzgauge._render.terminal.report import print_outcomes, print_report
from made_reports import NASTY, finding, made

THREE = made(*(finding(id=f"f000000{i}") for i in range(3)))


class Terminal(io.StringIO):
    def isatty(self):
        return True


def shown(report, width, height, whole=False, **environ):
    console = Console(file=Terminal(), width=width, height=height, _environ={"TERM": "xterm", **environ})
    print_report(console, report, whole, [("HTML report", "out/report.html")])
    return console.file.getvalue()


def lines(text):
    return re.sub(r"\x1b\[[\d;]*m", "", text).splitlines()


def test_three_findings_fit_a_screen_of_80_by_24():
    screen = lines(shown(THREE, 80, 24))
    assert len(screen) < 24 and max(map(len, screen)) <= 80
    assert screen[0] == THREE.verdict and screen[-1] == "HTML report: out/report.html"
    assert screen.count("  f(x=7)") == 3
    assert any("failure rate now" in line and "1 in 500" in line for line in screen)


def test_a_tall_window_gets_the_classes_too():
    assert ["small", "75.0%", "75.0%", "750", "2"] in [line.split() for line in lines(shown(THREE, 80, 60))]


@pytest.mark.parametrize("height", [24, 80])
def test_40_columns_break_no_figure(height):
    screen = lines(shown(THREE, 40, height))
    assert max(map(len, screen)) <= 40
    assert "failure rate now: 1 in 500 (140 to 4,100)" in " ".join(" ".join(screen).split())


def test_a_verdict_that_scrolled_away_is_repeated():
    assert lines(shown(THREE, 80, 10))[-1] == THREE.verdict


def test_no_color():
    colour = re.compile(r"\x1b\[(\d+;)*3\d")
    assert colour.search(shown(THREE, 80, 24))
    assert not colour.search(shown(THREE, 80, 24, NO_COLOR="1"))


@pytest.mark.parametrize("whole", [False, True])
def test_control_characters_and_markup_are_shown_as_text(whole):
    report = made(finding(call=NASTY, message=NASTY, error=NASTY, output=NASTY, traceback=NASTY))
    screen = lines(shown(report, 200, 60, whole))
    assert all(line.isprintable() for line in screen)
    assert r"\x1b[2J\x00\u202e\ud800 [red]" in screen[3]


def test_the_closing_table_drops_columns_when_narrow():
    outcomes = [Outcome("a.yaml", 1, THREE), Outcome("b.yaml", 2, error="no")]
    for width, row in [(80, "a.yaml 3 findings 1,000 1 in 500"), (40, "a.yaml 3 findings")]:
        console = Console(file=io.StringIO(), width=width)
        print_outcomes(console, outcomes)
        table = [" ".join(line.split()) for line in lines(console.file.getvalue())]
        assert table[1:] == [row, "b.yaml broken", "2 profiles: 1 broken, 1 with findings."]


def test_silent_work_shows_in_a_log_and_quick_work_does_not(capsys, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    with progress.Display("quick"):
        pass
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    with progress.Display("fitting"):
        deadline = time.monotonic() + 10
        while not (log := capsys.readouterr().err) and time.monotonic() < deadline:
            time.sleep(0.05)
    assert log == "fitting\n"


def test_the_first_screen_needs_no_statistics_and_the_rest_is_one_step_away():
    first, whole = (" ".join(lines(shown(THREE, 120, 80, whole))) for whole in (False, True))
    for words in ("failure rate now", "gain from fixes", "more in the next 9,000 calls", "Next  Fix f0000000", "--all"):
        assert words in first
    for jargon in ("shape factor", "κ", "w = 64", "for all time"):
        assert jargon in whole and jargon not in first
    assert "unknown" not in first
