"""The report for a terminal or a log: a table for each structure, then what went wrong."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from bridge.ir.spans import Span
from bridge.ir.structures import Relation
from bridge.results import ClaimResult, Kind, PairResult, Report, Result, Status, StructureResult

_HEADINGS = {
    Relation.COMMUTE: "commute exactly when",
    Relation.AGREE: "agree exactly when",
    Relation.LEFT_MOVER: "the first moves left of the second exactly when",
    Relation.RIGHT_MOVER: "the first moves right of the second exactly when",
}


def render(report: Report) -> str:
    sections = [
        section for structure in report.structures for section in _sections(report, structure)
    ]
    return "\n\n".join([*sections, _summary(report)]) + "\n"


def explanation(result: Result) -> str:
    """What went wrong with a result that is not proved, where, and what may be done."""
    lines = [f"{result.span}: {result.status}: {result.label}", *_quoted(result.span)]
    lines += [_indented(result.reason)] if result.reason else []
    if result.counterexample:
        lines.append(_indented(result.counterexample.as_text()))
    if result.stuck:
        lines.append(f"  The proof stops at {result.stuck.span}: {result.stuck.message}")
    if result.goal:
        lines += ["  The open goal:", _indented(result.goal, 2)]
    if result.hand_written:
        lines.append(f"  Its hand-written proof is {result.hand_written}.")
    if result.guide:
        if not result.hand_written:
            lines.append(f"  To prove it by hand, create {result.guide.path}.")
        lines += ["  The file must have this form:", _indented(result.guide.skeleton, 2)]
    return "\n".join(lines)


def _sections(report: Report, result: StructureResult) -> Iterator[str]:
    structure = result.structure
    what = f"heap for {structure.model.name}" if structure.heap else "model"
    if structure.heap and structure.heap.parts:
        what = " * ".join(part.structure.name for part in structure.heap.parts)
    yield "\n".join([f"{result.name} ({what}, {structure.span.file})", *_obligations(result)])
    if result.pairs:
        heading = ("a", "b", "status", _HEADINGS[report.relation])
        yield _table([heading, *map(_pair_row, result.pairs)])
    if result.claims:
        yield _table([("claim", "a", "b", "status"), *map(_claim_row, result.claims)])
    for failed in result.results:
        if failed.status in (Status.REFUTED, Status.UNKNOWN):
            yield explanation(failed)
    for claim in result.claims:
        if claim.missed_case:
            title = f"{claim.span}: note: {claim.label} is sufficient, but misses this case"
            yield f"{title}\n{_indented(claim.missed_case.as_text())}"
    for warning in result.warnings:
        yield "\n".join([f"{warning.span}: warning: {warning.message}", *_quoted(warning.span)])


def _obligations(result: StructureResult) -> Iterator[str]:
    """One line for the layout, and one for each kind of obligation about methods."""
    groups: dict[str, dict[str, list[str]]] = {}
    for one in result.obligations:
        is_layout = one.kind in (Kind.SATISFIABLE, Kind.LOCAL, Kind.UNAMBIGUOUS)
        title, name = ("layout", one.kind) if is_layout else (one.kind, one.subject)
        groups.setdefault(title, {}).setdefault(_status(one), []).append(name)
    for title, by_status in groups.items():
        text = "; ".join(f"{status}: {', '.join(names)}" for status, names in by_status.items())
        yield textwrap.fill(text, 100, initial_indent=f"  {title:<11}", subsequent_indent=" " * 13)


def _status(result: Result) -> str:
    if result.status is Status.PROVED and result.hand_written:
        return "proved with a hand-written proof"
    return result.status


def _pair_row(pair: PairResult) -> tuple[str, ...]:
    notes = []
    if pair.rule == "noninterference":
        notes.append("by noninterference")
    if pair.blocked_by:
        notes.append(str(pair.reason))
    condition = pair.condition.python if pair.condition else "?"
    return pair.first, pair.second, pair.status, "  # ".join([condition, *notes])


def _claim_row(claim: ClaimResult) -> tuple[str, ...]:
    status = _status(claim)
    if claim.status is Status.PROVED:
        status += ", exact" if claim.exact else ", sufficient"
    elif claim.blocked_by:
        status += f"  # {claim.reason}"
    return claim.name, claim.first, claim.second, status


def _table(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    padded = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    return _indented("\n".join(padded))


def _summary(report: Report) -> str:
    structures = report.structures
    counts = [
        _count("obligations", (one for s in structures for one in s.obligations)),
        _count("pairs", (one for s in structures for one in s.pairs)),
        _count("claims", (one for s in structures for one in s.claims)),
    ]
    if not any(counts):
        return "Nothing was selected, so nothing was checked."
    lines = [
        f"{'Proved' if report.ok else 'Failed. Proved only'}: {'; '.join(filter(None, counts))}."
    ]
    checkers = f"Coq {report.coq}{' and coqchk' if report.rechecked else ''}"
    earlier = f", {report.reused} of them in an earlier run" if report.reused else ""
    accepted = report.checked + report.reused
    lines.append(f"{checkers} accepted {accepted} theorems with no axioms{earlier}.")
    lines.append(report.cross_validation.summary)
    return "\n".join([*lines, f"The Coq project is in {report.out}."])


def _count(noun: str, results: Iterable[Result]) -> str:
    statuses = Counter(result.status for result in results)
    total, proved = statuses.total(), statuses.pop(Status.PROVED, 0)
    if not statuses:
        return f"{total} {noun[: -1 if total == 1 else None]}" if total else ""
    others = ", ".join(f"{statuses[status]} {status}" for status in Status if statuses[status])
    return f"{proved} of {total} {noun} ({others})"


def _quoted(span: Span) -> list[str]:
    return [f"    {span.text.strip()}"] if span.text.strip() else []


def _indented(text: str, depth: int = 1) -> str:
    return textwrap.indent(text, "  " * depth)
