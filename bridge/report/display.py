"""A report that shows itself in a notebook."""

from dataclasses import fields
from typing import Any, Self

from bridge.report import render
from bridge.results import Report


class DisplayedReport(Report):
    __slots__ = ()

    @classmethod
    def of(cls, report: Report) -> Self:
        return cls(**{field.name: getattr(report, field.name) for field in fields(report)})

    def render(self, format: str = "text") -> str:
        """What `--format` prints."""
        return render(self, format)

    def __str__(self) -> str:
        return self.render().removesuffix("\n")

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        from bridge.report.as_html import fragment

        return fragment(self)
