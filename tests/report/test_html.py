import random
import re
import shlex
import shutil
from collections import Counter
from dataclasses import asdict, replace
from html import unescape
from itertools import combinations
from statistics import fmean

import pytest

from fuzzgauge import stats
from fuzzgauge._figures.build import build_report
from fuzzgauge._probes.compiler import compile_with_probes
from fuzzgauge._probes.table import Criterion
from fuzzgauge._render import words
from fuzzgauge._render.html import discovery, rarefaction, rates, render_html, sieve, source
from fuzzgauge._store import records
from fuzzgauge._store.database import Store

ATTACK = "<script>document.title='taken'</script><img src=x></pre>\x1b[2J\ud800"
CODE = """\
def f(x):
    if x < 0:
        raise ValueError(x)
    for _ in range(x):
        x += 1
    try:
        x //= x
    except ZeroDivisionError:
        return 0
    if x:
        return 1
    return 2  # </code><script>
"""


def estimate(value, low, high):
    return asdict(stats.Estimate(value, low, high, 0.95, "model faults"))


CALIBRATION = {
    "model_faults": 230,
    "killed": 200,
    "never_killed": 30,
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
    html = render_html(report, campaign, "p.yaml")
    order = ["findings", "usage", "discovery", "reliability", "criteria", "source", "calibration", "assumptions"]
    assert re.findall(r'<section id="(\w+)"', html) == order
    assert "<h1>3 findings in m0:f; in declared use, about 1 call in 110 fails.</h1>" in html
    for name, value, _ in words.figures(report.profiles["default"], words.use_speed(report)):
        assert name + value in text_of(html)
    assert "K = 0.42 (0.20 to 0.70), from model faults" in html
    assert "230 model faults: 200 killed, 30 never killed." in html
    assert ">use tests</text>" in html and ">failures per call</text>" in html
    assert html == render_html(report, campaign, "p.yaml")


def test_replay_commands_are_quoted_and_name_a_folder_that_is_not_the_default(project):
    for folder, out in (
        (".fuzzgauge/it's mine", []),
        ("other $place", ["--out", str(project.folder / "other $place")]),
    ):
        html = render_html(*synthetic(project.folder / folder, [1]), "a/it's mine.yaml")
        command = unescape(re.search(r'class="command">(.*?)<', html)[1])
        assert shlex.split(command) == ["fuzzgauge", "replay", "a/it's mine.yaml", "f0000000", *out]


def test_rarefaction_is_the_mean_over_all_subsets_of_the_tests():
    failing = [{0, 1, 2}, {3}, {4, 5}]
    for n, value in rarefaction.found(8, [3, 1, 2]):
        subsets = combinations(range(8), int(n))
        assert value == pytest.approx(fmean(sum(bool(own & set(some)) for own in failing) for some in subsets))
    left = dict(rarefaction.rate_left(8, [3, 1, 2], kept=1))
    assert left[1] == pytest.approx((1 + 3 * 5 / 7 + 1 * 7 / 7 + 2 * 6 / 7) / 8)
    assert left[7] == pytest.approx((1 + 1) / 8)  # Good–Turing


def test_a_bound_is_drawn_as_a_bound(tmp_path):
    report, campaign = synthetic(tmp_path, goal=1e-4)
    chart = rates.chart(report, campaign, "default")
    assert not marks(chart, "spot red") and not marks(chart, "stroke blue dashed")
    assert marks(chart, "bound red")[0][0][1] == pytest.approx(chart.y.place(3.689e-5), abs=1e-4)
    assert {y for _, y in marks(chart, "stroke green")[0]} == {chart.y.place(1e-4)}
    assert chart.caption.startswith("The goal is met. It takes 29,956 use tests")
    findings = discovery.charts(report, campaign, "default")[0]
    assert marks(findings, "bound red") and not marks(findings, "stroke red dashed")


def test_the_forecast_ends_at_the_reported_figure(tmp_path):
    report, campaign = synthetic(tmp_path, [900, 2, 1, 1, 1])
    chart, new = discovery.charts(report, campaign, "default")[0], report.profiles["default"].new_faults
    assert marks(chart, "stroke red dashed")[0][-1] == pytest.approx((chart.x.place(1e6), chart.y.place(5 + new.value)))
    assert max(y for _, y in marks(chart, "area red")[0]) == pytest.approx(chart.y.place(5 + new.high))


def test_lines_and_stages_are_counted_from_real_probes(tmp_path):
    def change(campaign):
        (path := tmp_path / "m.py").write_text(CODE)
        campaign.criteria = {c.id: c for c in compile_with_probes("m", str(path), 0)[1].criteria.values()}
        campaign.sources["m"] = records.StoredSource(str(path), "m.py", CODE)
        add_counts(campaign, "m:1:entry", 64, use=100)
        add_counts(campaign, "m:2:true", 64, use=10, search=500, weighted=70)
        for name, n in {"2:false": 40, "4:once": 2, "4:many": 3, "10:true": 7}.items():
            add_counts(campaign, f"m:{name}", n, boundary=n)
        add_counts(campaign, "m:8:except", 0, search=99)

    report, campaign = synthetic(tmp_path, criteria=0, change=change)
    (listing,) = source.listings(report, campaign)
    assert " ".join(line.tests for line in listing.lines) == "64+ 64+ 64+ 40 5 40 40 ~ ~ 40 7 0"
    assert [(row.what, row.status) for row in listing.lines[9].marks] == [
        ("`x` is true", "short"),
        ("`x` is false", "unreached"),
    ]
    steps = {step.stage: (step.reached, step.at_w) for step in sieve.sieve_of(report).steps}
    assert steps == {"use": (2, 1), "boundary": (4, 0), "search": (1, 0), "weighted": (0, 1)}


def test_source_beyond_the_limit_is_left_out_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "MOST_LINES", 600)
    assert render_html(*synthetic(tmp_path, criteria=1500), "p.yaml").count("Left out, to keep this page small") == 2


@pytest.mark.parametrize(("tests", "hits"), [(1, []), (1, [1]), (2, [2]), (10**10, [10**9, 2])])
def test_extreme_campaigns_render(tmp_path, tests, hits):
    def change(campaign):
        campaign.release.setting.w = 1

    html = render_html(*synthetic(tmp_path, hits, 0, tests, 1e-15, change=change), "p.yaml")
    assert html.count("<svg") == 3
    assert not re.search(r"\b(nan|inf|None)\b", html)


def test_without_use_tests_there_is_no_figure(tmp_path):
    report, campaign = synthetic(tmp_path)
    html = render_html(replace(report, profiles={}, stages={}), campaign, "p.yaml")
    assert html.count("No use test ran") == 3
    assert "failure rate now" not in html


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("there is no Chromium on PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.mark.parametrize("scene", SCENES)
def test_in_a_browser(browser, tmp_path, scene):
    report, campaign = synthetic(tmp_path, **SCENES[scene])
    (file := tmp_path / "report.html").write_text(render_html(report, campaign, "p.yaml"), encoding="utf-8")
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

    html = render_html(*synthetic(tmp_path, [1], change=spoil), "p.yaml")
    assert '<header class="red">' in html and "The run is incomplete" in html
    assert "no single input can be blamed" in html and 'class="replay"' not in html
