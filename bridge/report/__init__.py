"""Writes a `Report` in the format that was asked for. Each format is a module with `render`."""

from importlib import import_module

from bridge.results import Report

FORMATS = ("text", "json", "markdown", "junit", "latex", "python", "html", "github")


def render(report: Report, format: str) -> str:
    """The whole document, ending in a newline."""
    if format not in FORMATS:
        raise ValueError(f"no format is called {format!r}; there are {', '.join(FORMATS)}")
    document: str = import_module(f"{__name__}.as_{format}").render(report)
    return document
