"""The report in GitHub's Markdown, for a pull request or a job summary."""

import re
from collections.abc import Iterable, Iterator, Sequence

from bridge.report import notices, wording
from bridge.report.notices import Notice
from bridge.report.wording import Row
from bridge.results import Report, Status, StructureResult

# `@`, `#` and `:` would make mentions, references, emoji and links on GitHub.
_MARKUP = re.compile(r"[\\`*_\[\]<>&|~$#@]|:(?=\S)")


def render(report: Report) -> str:
    outcome, *others = map(_text, wording.summary(report))
    blocks = ["# heapbridge report", "\n".join([f"**{outcome}**", *others])]
    for result in report.structures:
        blocks += _structure(report, result)
    if differences := notices.of_baseline(report):
        blocks += ["## Against the baseline", *map(_notice, differences)]
    return wording.printable("\n\n".join(blocks)) + "\n"


def _structure(report: Report, result: StructureResult) -> Iterator[str]:
    yield f"## {_text(result.name)}"
    yield f"{_code(result.structure.span.file)}: {_text(wording.nature(result.structure))}."
    yield from map(_text, filter(None, [wording.not_covered(result.structure)]))
    for table in wording.tables(result, report.relation):
        yield _table(table.heading, map(_cells, table.rows))
    yield _table(
        ("obligation", "status", "of"),
        (
            (title, _verdict(verdict), ", ".join(map(_code, names)))
            for title, by_verdict in wording.obligations(result).items()
            for verdict, names in by_verdict.items()
        ),
    )
    yield from map(_notice, notices.of_structure(result))


def _cells(row: Row) -> list[str]:
    verdict = _verdict(row.verdict) + (f" ({_text(row.note)})" if row.note else "")
    return [*map(_code, row.names), verdict, *([_code(row.condition)] if row.condition else [])]


def _verdict(verdict: str) -> str:
    return verdict if verdict.startswith(Status.PROVED) else f"**{verdict}**"


def _table(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    # A bar ends a cell even inside a code span.
    escaped = ([re.sub(r"(?<!\\)\|", r"\\|", cell) for cell in row] for row in rows)
    return "\n".join(
        f"| {' | '.join(row)} |" for row in [heading, ["---"] * len(heading), *escaped]
    )


def _notice(notice: Notice) -> str:
    blocks = [f"### {notice.word.capitalize()}: {_text(notice.title)}"]
    if notice.span:
        blocks.append(f"At {_code(str(notice.span))}:")
    blocks += [_fenced(notice.quoted, "python")] if notice.quoted else []
    blocks += [_fenced(notice.body, "text")] if notice.body else []
    return "\n\n".join(blocks)


def _text(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", text.replace("\n", " "))


def _fence(text: str, shortest: int) -> str:
    return "`" * max([shortest, *(len(run) + 1 for run in re.findall("`+", text))])


def _code(text: str) -> str:
    fence, gap = _fence(text, 1), " " * ("`" in text)
    return f"{fence}{gap}{text}{gap}{fence}".replace("\n", " ")


def _fenced(text: str, language: str) -> str:
    return f"{_fence(text, 3)}{language}\n{text}\n{_fence(text, 3)}"
