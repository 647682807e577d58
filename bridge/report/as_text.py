"""The report for a terminal or a log: a table for each structure, then what went wrong."""

from collections.abc import Iterator

from bridge.report import notices, wording
from bridge.report.text_blocks import Block, Piece, notice_block, plain, tone_of
from bridge.results import Report, Result, StructureResult


def render(report: Report) -> str:
    return plain(blocks(report))


def explanation(result: Result) -> str:
    """What went wrong with a result that is not proved, where, and what may be done."""
    return plain([notice_block(notices.of_result(result))]).removesuffix("\n")


def blocks(report: Report) -> Iterator[Block]:
    for result in report.structures:
        yield list(_head(result))
        yield from wording.tables(result, report.relation)
        yield from map(notice_block, notices.of_structure(result))
    yield from map(notice_block, notices.of_baseline(report))
    outcome, *others = wording.summary(report)
    if report.structures:
        others.append(f"The Coq project is in {report.out}.")
    yield [Piece(outcome, "good" if report.ok else "bad"), *(Piece(f"\n{one}") for one in others)]


def _head(result: StructureResult) -> Iterator[Piece]:
    yield Piece(result.name, "strong")
    yield Piece(f" ({wording.nature(result.structure)}, {result.structure.span.file})", "faint")
    for title, by_verdict in wording.obligations(result).items():
        before = f"\n  {title:<11}"
        for verdict, names in by_verdict.items():
            yield from (Piece(before), Piece(verdict, tone_of(verdict)))
            yield Piece(f": {', '.join(names)}")
            before = "; "
    if note := wording.not_covered(result.structure):
        yield Piece(f"\n  {note}", "faint")
