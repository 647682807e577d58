"""The report as one HTML file. It has no script, and loads nothing."""

from bridge.digests import digest
from bridge.report import as_json, diagrams, notices, wording
from bridge.report.cases import by_cases
from bridge.report.pair_orders import ordered_pairs
from bridge.report.templates import fill
from bridge.results import Report


def render(report: Report) -> str:
    return _filled("page.html", report, prefix="r")


def fragment(report: Report) -> str:
    """For a page that may hold other things, and other reports."""
    return _filled("report.html", report, prefix=f"r{digest(as_json.render(report))[:8]}")


def _filled(template: str, report: Report, prefix: str) -> str:
    text = fill(
        template,
        {"diagram": diagrams.diagram, "by_cases": by_cases},
        report=report,
        prefix=prefix,
        notices=notices,
        wording=wording,
        ordered_pairs=ordered_pairs,
        LINE=diagrams.LINE,
    )
    return wording.printable(text)
