import re
import shlex
import shutil
from dataclasses import replace
from html import unescape

import pytest

from fuzzgauge._api.report import leave_page, page_of
from fuzzgauge._figures.page import build_page
from fuzzgauge._probes.table import Criterion
from fuzzgauge._render import words
from fuzzgauge._render.html import discovery, rates, render_html, source
from made_campaigns import calibrated, synthetic

ATTACK = "<script>document.title='taken'</script><img src=x></pre>\x1b[2J\ud800"


def html_of(report, campaign):
    return render_html(build_page(report, campaign), "p.yaml", None, "1.0")


def hostile(campaign):
    calibrated(campaign)
    campaign.release.setting.target = ATTACK
    campaign.release.setting.notices = [ATTACK]
    campaign.sources["m0"].text += f"\n# {ATTACK[:-1]}"
    campaign.criteria["b"] = Criterion("b", "boundary", f"`{ATTACK}` is {ATTACK}")


SCENES = {
    "none": {"goal": 1e-4},
    "many": {"hits": [1 + 600 // (i + 1) ** 2 + i % 7 // 3 for i in range(200)], "goal": 1e-6, "change": calibrated},
    "large": {"hits": [900, 40, 1], "criteria": 20_000},
    "hostile": {"hits": [3], "text": ATTACK + "x" * 3000, "change": hostile},
}


def text_of(html):
    return unescape(re.sub(r"<[^>]*>", "", html))


def marks(chart, style):
    return [points for own, points in chart._marks if own == style]


def test_the_sections_come_in_order_and_say_what_the_terminal_says(tmp_path):
    report, campaign = synthetic(tmp_path, [900, 40, 1], change=calibrated)
    html = html_of(report, campaign)
    order = [
        "summary",
        "findings",
        "usage",
        "discovery",
        "reliability",
        "criteria",
        "source",
        "calibration",
        "assumptions",
    ]
    assert re.findall(r'<section id="(\w+)"', html) == order
    assert "<h1>3 findings in m0:f; in declared use, about 1 call in 110 fails.</h1>" in html
    for name, value, _ in words.figures(report, report.profiles["default"]):
        assert name + value in text_of(html)
    assert "K = 0.42 (0.20 to 0.70), from model faults" in html
    assert "230 model faults: 200 killed, 30 never killed." in html
    assert ">use tests</text>" in html and ">failures per call</text>" in html
    assert html == html_of(report, campaign)


def test_replay_commands_are_quoted_and_name_a_folder_that_is_not_the_default(project):
    for folder, out in (
        (".fuzzgauge/it's mine", []),
        ("other $place", ["--out", str(project.folder / "other $place")]),
    ):
        report, campaign = synthetic(project.folder / folder, [1])
        html = page_of(leave_page(report, campaign, "a/it's mine.yaml")).read_text(encoding="utf-8")
        command = unescape(re.search(r'class="command">(.*?)<', html)[1])
        assert shlex.split(command) == ["fuzzgauge", "replay", "a/it's mine.yaml", "f0000000", *out]


def test_a_bound_is_drawn_as_a_bound(tmp_path):
    report, campaign = synthetic(tmp_path, goal=1e-4)
    chart = rates.chart(build_page(report, campaign), "default")
    assert not marks(chart, "spot red") and not marks(chart, "stroke blue dashed")
    assert marks(chart, "bound red")[0][0][1] == pytest.approx(chart.y.place(3.689e-5), abs=1e-4)
    assert {y for _, y in marks(chart, "stroke green")[0]} == {chart.y.place(1e-4)}
    assert chart.caption.startswith("The goal is met. It takes 29,956 use tests")
    findings = discovery.charts(build_page(report, campaign), "default")[0]
    assert marks(findings, "bound red") and not marks(findings, "stroke red dashed")


def test_the_forecast_ends_at_the_reported_figure(tmp_path):
    report, campaign = synthetic(tmp_path, [900, 2, 1, 1, 1])
    chart, new = discovery.charts(build_page(report, campaign), "default")[0], report.profiles["default"].new_faults
    assert marks(chart, "stroke red dashed")[0][-1] == pytest.approx((chart.x.place(1e6), chart.y.place(5 + new.value)))
    assert max(y for _, y in marks(chart, "area red")[0]) == pytest.approx(chart.y.place(5 + new.high))


def test_a_line_is_shaded_and_labelled_by_its_tests():
    shown = [(source.shade(tests, 64), source.count(tests, 64)) for tests in (None, 0, 1e-6, 1, 5, 40, 64)]
    assert shown == [("", ""), ("none", "0"), ("s1", "~"), ("s1", "1"), ("s2", "5"), ("s3", "40"), ("s4", "64+")]


def test_source_beyond_the_limit_is_left_out_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr("fuzzgauge._figures.page.source.MOST_LINES", 600)
    assert html_of(*synthetic(tmp_path, criteria=1500)).count("Left out, to keep this page small") == 2


@pytest.mark.parametrize(("tests", "hits"), [(1, []), (1, [1]), (2, [2]), (10**10, [10**9, 2])])
def test_extreme_campaigns_render(tmp_path, tests, hits):
    def change(campaign):
        campaign.release.setting.w = 1

    html = html_of(*synthetic(tmp_path, hits, 0, tests, 1e-15, change=change))
    assert html.count("<svg") == 3
    assert not re.search(r"\b(nan|inf|None)\b", html)


def test_without_use_tests_there_is_no_figure(tmp_path):
    report, campaign = synthetic(tmp_path)
    html = html_of(replace(report, profiles={}, stages={}), campaign)
    assert html.count("No use test ran") == 3
    assert "failure rate now" not in html


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("there is no Chromium on PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.mark.heavy
@pytest.mark.parametrize("scene", SCENES)
def test_in_a_browser(browser, tmp_path, scene):
    report, campaign = synthetic(tmp_path, **SCENES[scene])
    (file := tmp_path / "report.html").write_text(html_of(report, campaign), encoding="utf-8")
    page, complaints, requests = browser.new_page(viewport={"width": 360, "height": 740}, offline=True), [], []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(error))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(file.as_uri())
    page.evaluate(
        "document.querySelectorAll('details:not(.file ~ details, .more .file)').forEach(each => each.open = true)"
    )
    seen = page.evaluate(
        """() => {
            const all = selector => [...document.querySelectorAll(selector)];
            return {
                width: document.documentElement.scrollWidth,
                scrolling: all('.scroll').filter(each => each.scrollWidth > each.clientWidth).length,
                foreign: all('script, img').length,
                findings: all('.finding').length,
                marks: all('.mark.short, .mark.unreached').length,
                charts: all('svg').filter(each => each.getBoundingClientRect().width > 300).length,
                broken: all('a').filter(each => !document.getElementById(each.hash.slice(1))).length,
            };
        }"""
    )
    assert seen == {
        "width": 360,
        "scrolling": 0,
        "foreign": 0,
        "findings": len(report.findings),
        "marks": sum(row.status in ("short", "unreached") and row.where != "profile" for row in report.criteria.rows),
        "charts": 4 + bool(campaign.calibrations),
        "broken": 0,
    }
    if scene == "hostile":
        shown = ATTACK[:-5] + r"\x1b[2J\ud800"
        assert page.inner_text(".call").startswith(f"f(x={shown}")
        assert page.inner_text(".message").startswith(f"KeyError: {shown}")
    if scene == "none":
        colours = (
            "[getComputedStyle(document.body).backgroundColor, getComputedStyle(document.querySelector('text')).fill]"
        )
        assert page.evaluate(colours) == ["rgb(245, 246, 248)", "rgb(91, 100, 114)"]
        page.emulate_media(color_scheme="dark")
        assert page.evaluate(colours) == ["rgb(16, 19, 24)", "rgb(154, 164, 180)"]
    assert (complaints, requests) == ([], [file.as_uri()])
    page.close()


def test_an_incomplete_run_and_a_finding_without_an_input_do_not_look_like_a_pass(tmp_path):
    def spoil(campaign):
        campaign.release.setting.broken = ["search"]
        for finding in campaign.findings.values():
            finding.examples = []

    html = html_of(*synthetic(tmp_path, [1], change=spoil))
    assert '<header class="red">' in html and "The run is incomplete" in html
    assert "no single input can be blamed" in html and 'class="replay"' not in html
