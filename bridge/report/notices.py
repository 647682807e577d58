"""What a reader should look at: failures, missed cases, warnings and changes from a baseline."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from bridge.ir.spans import Span
from bridge.results import Counterexample, Difference, Report, Result, Status, StructureResult


class Detail(NamedTuple):
    sentence: str
    code: str | None = None


@dataclass(frozen=True, slots=True)
class Notice:
    severity: Literal["error", "warning", "notice"]
    word: str  # As in `refuted`.
    title: str
    span: Span | None
    reason: str | None = None
    example: Counterexample | None = None
    details: tuple[Detail, ...] = ()

    @property
    def quoted(self) -> str:
        return self.span.text.strip() if self.span else ""

    @property
    def body(self) -> str:
        """All that follows the title and the quoted line."""
        lines = [self.reason, self.example.as_text() if self.example else None]
        for sentence, code in self.details:
            lines += [sentence, code and textwrap.indent(code, "  ")]
        return "\n".join(filter(None, lines))


def of_result(result: Result) -> Notice:
    """What went wrong with a result that is not proved, and what may be done."""
    details = []
    if script := result.counterexample and result.counterexample.script:
        details.append(Detail("This script shows it:", script.rstrip()))
    elif result.stuck:
        details.append(Detail(f"The proof stops at {result.stuck.span}: {result.stuck.message}"))
    if result.goal:
        details.append(Detail("The open goal:", result.goal))
    if result.hand_written:
        details.append(Detail(f"Its hand-written proof is {result.hand_written}."))
    if result.guide:
        if not result.hand_written:
            details.append(Detail(f"To prove it by hand, create {result.guide.path}."))
        details.append(Detail("The file must have this form:", result.guide.skeleton))
    what = result.status, result.label, result.span
    return Notice("error", *what, result.reason, result.counterexample, tuple(details))


def of_structure(result: StructureResult) -> Iterator[Notice]:
    """A blocked result has no notice, since what it waits on has one."""
    for failed in (*result.results, *result.stateless):
        if failed.status in (Status.REFUTED, Status.UNKNOWN):
            yield of_result(failed)
    for claim in result.claims:
        if claim.missed_case:
            title = f"{claim.label} is sufficient, but misses this case"
            yield Notice("notice", "note", title, claim.span, example=claim.missed_case)
    for warning in result.warnings:
        yield Notice("warning", "warning", warning.message, warning.span)


def of_difference(difference: Difference) -> Notice:
    spellings = ("The baseline has:", difference.before), ("It is now:", difference.after)
    return Notice(
        "error" if difference.change.fails else "notice",
        difference.change,
        difference.label,
        difference.span,
        difference.reason,
        difference.example,
        tuple(Detail(sentence, code) for sentence, code in spellings if code),
    )


def of_baseline(report: Report) -> list[Notice]:
    return list(map(of_difference, report.baseline.differences)) if report.baseline else []
