import html
import re

from markdown_it import MarkdownIt

from fuzzgauge._figures.outcome import Outcome
from fuzzgauge._render.markdown import render_markdown
from fuzzgauge._wording import visible
from made_reports import NASTY, finding, made


def test_a_summary_has_the_table_the_figures_and_the_call():
    text = render_markdown([Outcome("a.yaml", 1, made(finding())), Outcome("b.yaml", 2, error="no target")])
    assert "| a.yaml | 1 finding | 1,000 | 1 in 500 |\n| b.yaml | broken |  |  |" in text
    assert "| failure rate now | 1 in 500 (140 to 4,100) | measured |" in text
    assert "```text\nf(x=7)\n\nTraceback" in text and "```text\nno target\n```" in text


def test_users_text_stays_text():
    block = f"{NASTY}\n```\n# heading\n<img src=x>"
    report = made(finding(call=NASTY, error=NASTY, class_name=NASTY, traceback=block), verdict=NASTY, notices=[NASTY])
    text = render_markdown([Outcome(NASTY, 1, report), Outcome("b", 2, error=block)])
    page = MarkdownIt("commonmark").enable(["table", "strikethrough"]).render(text)
    ours = {"h2", "h3", "h4", "p", "strong", "table", "thead", "tbody", "tr", "th", "td", "pre", "code", "blockquote"}
    assert set(re.findall(r"<(\w+)", page)) == ours
    for tag in ("td", "h3", "strong"):
        assert f"<{tag}>{visible(NASTY)}</{tag}>" in html.unescape(page)
    assert html.unescape(page).count(visible(block, "\n")) == 2


def test_a_summary_stays_under_the_limit_of_github():
    report = made(*[finding(call="f('" + "x" * 10_000 + "')")] * 200)
    text = render_markdown([Outcome(f"p{i}.yaml", 1, report) for i in range(50)])
    assert len(text.encode()) < 2**20
    assert "And 190 more" in text and "| p49.yaml | 200 findings |" in text and "KeyError: 7" in text
