"""The figures that only the HTML page shows: curves, and counts for each line of the source."""

from __future__ import annotations

from dataclasses import dataclass

from ..._store.records import Campaign
from ..results import Report
from .calibration import StoredCalibration, stored_calibration
from .discovery import Discovery, discovery_of
from .rates import RateCurves, rate_curves
from .sieve import Sieve, sieve_of
from .source import SourceFile, source_files


@dataclass(frozen=True)
class Page:
    """All that the page shows. Drawing it needs no access to the campaign."""

    report: Report
    started: str  # when the current release was first tested
    fault_coverage: float  # the share of the faults for which the w needed is given
    discoveries: dict[str, Discovery]  # by usage
    rates: dict[str, RateCurves]  # by usage
    sieve: Sieve
    files: list[SourceFile]
    calibration: StoredCalibration | None


def build_page(report: Report, campaign: Campaign) -> Page:
    """`report` must have been built from `campaign`."""
    release = campaign.release
    return Page(
        report=report,
        started=release.started,
        fault_coverage=release.setting.fault_coverage,
        discoveries={usage: discovery_of(report, campaign, usage) for usage in report.profiles},
        rates={usage: rate_curves(report, campaign, usage) for usage in report.profiles},
        sieve=sieve_of(report),
        files=source_files(report, campaign),
        calibration=stored_calibration(campaign.calibrations.get(release.code)),
    )
