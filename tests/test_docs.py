"""Runs what the README and the docs show, so that they cannot go stale."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import click
import pytest

import fuzzgauge
from fuzzgauge._cli import COMMANDS
from fuzzgauge._cli import fuzzgauge as command_line

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@pytest.fixture
def checkout(project):
    for folder in ("profiles", "targets", "corpus"):
        shutil.copytree(ROOT / folder, project.folder / folder)
    return project


def blocks(page):
    """Each fenced block, with its language and the name that the text before it saves it as."""
    pattern = r"(?:this as `([\w.]+)`:\n\n)?^```(\w*)\n(.*?)^```"
    return re.findall(pattern, page.read_text(), re.DOTALL | re.MULTILINE)


def shows(expected, output):
    """`...` stands for anything, and so do the figures that depend on timing."""
    expected = re.sub(r"[\d,]+(?= hits)|(?<=^Reached).*|(?<=about )[\d.]+(?= s)|\[when.*", "...", expected, flags=re.M)
    rest = " ".join(output.split())
    for piece in (" ".join(piece.split()) for line in expected.splitlines() for piece in line.split("...")):
        if piece not in rest:
            return False
        rest = rest[rest.index(piece) + len(piece) :]
    return True


@pytest.mark.heavy
@each_page
def test_profiles_programs_and_sessions_run_as_shown(checkout, page):
    for name, language, text in blocks(page):
        if name:
            checkout.write(name, text)
        elif language == "yaml" and re.search("^target:", text, re.MULTILINE):
            report = fuzzgauge.run(checkout.write("shown.yaml", text), tests=400, seed=1, jobs=1)
            assert report.profiles["default"].tests
        elif language == "python" and text.startswith("import fuzzgauge"):
            assert subprocess.run([sys.executable, "-c", text], capture_output=True).returncode == 0
        elif language == "console":
            for line, expected in re.findall(r"^\$ (.*)\n((?:[^$].*\n|\n)*)", text, re.MULTILINE):
                program, *args = shlex.split(line)
                if program == "fuzzgauge":
                    done = checkout.cli(*args, env={"COLUMNS": "120"})
                else:
                    done = subprocess.run([program, *args], capture_output=True, text=True, check=True)
                assert shows(expected, done.stdout), f"$ {line}\n{done.stdout}{done.stderr}"


@each_page
def test_every_command_and_flag_that_is_named_exists(page):
    context = click.Context(command_line)
    for name, rest in re.findall(r"(?:^|\$ |`|run: )fuzzgauge ([a-z]+)([^`\n#]*)", page.read_text(), re.MULTILINE):
        if name in COMMANDS:
            command = command_line.get_command(context, name)
            flags = {flag for option in command.get_params(context) for flag in option.opts}
            assert set(re.findall(r"(?<!\S)--?[a-z][\w-]*(?![\w=-])", rest)) <= flags, f"fuzzgauge {name}{rest}"


@each_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_public_api_is_what_the_docs_list():
    table = (ROOT / "docs/commands.md").read_text().partition("| public name |")[2].partition("\n\n")[0]
    listed = set(re.findall(r"`(\w+)`", table)) - {"cause", "file", "line"}
    assert listed == set(fuzzgauge.__all__)
    assert all(getattr(fuzzgauge, name) for name in fuzzgauge.__all__)
