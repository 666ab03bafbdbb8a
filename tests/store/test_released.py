"""Files that released versions wrote. They are never written again: a new format gets a folder of its own."""

import contextlib
import json
import shutil
import sqlite3
from pathlib import Path

import pytest

import fuzzgauge
from fuzzgauge._store.database import FORMAT

RELEASED = sorted((Path(__file__).parent / "released").glob("format*"))


@pytest.fixture(params=RELEASED, ids=lambda folder: folder.name)
def written(request, project):
    """The report that the writing version gave."""
    shutil.copytree(request.param, project.folder, dirs_exist_ok=True)
    return json.loads((request.param / "report.json").read_text())


def test_the_campaign_opens_whole(written):
    now = fuzzgauge.report("profile.yaml", out="campaign").to_json()
    for key in ("stages", "seed", "target", "release"):
        assert now[key] == written[key]
    for old, new in zip(
        written["findings"] + written["criteria"]["rows"], now["findings"] + now["criteria"]["rows"], strict=True
    ):
        assert new.items() >= old.items()
    assert now["profiles"]["default"]["failure_rate"] == pytest.approx(written["profiles"]["default"]["failure_rate"])


def format_of(folder):
    with contextlib.closing(sqlite3.connect(Path(folder, "campaign.sqlite"))) as database:
        return database.execute("PRAGMA user_version").fetchone()[0]


def test_reading_leaves_the_file_as_it_is(written):
    before = Path("campaign/campaign.sqlite").read_bytes()
    fuzzgauge.report("profile.yaml", out="campaign")
    assert Path("campaign/campaign.sqlite").read_bytes() == before


def test_the_campaign_goes_on_but_counts_without_a_footprint_vouch_for_nothing(written):
    assert [finding.status for finding in fuzzgauge.replay("profile.yaml", out="campaign").findings] == [
        "still failing"
    ] * len(written["findings"])
    report = fuzzgauge.run("profile.yaml", out="campaign", stages="use", tests=100, jobs=1)
    assert (report.release, report.profiles["default"].tests) == (2, 100)
    assert any("older fuzzgauge" in notice for notice in report.notices)
    assert report.to_json()["releases"][0]["tests"] == written["releases"][0]["tests"]
    assert len(report.findings) == len(written["findings"])
    assert format_of("campaign") == FORMAT == 2

    report = fuzzgauge.run("profile.yaml", out="campaign", stages="use", tests=100, jobs=1)
    assert (report.release, report.profiles["default"].tests) == (2, 200)


def test_the_corpus_shows_the_same_findings(written):
    report = fuzzgauge.run("profile.yaml", out="new", stages="given", jobs=1)
    assert {finding.id for finding in report.findings} == {finding["id"] for finding in written["findings"]}
