"""A text report before it is laid out, so that a log and a terminal say the same things."""

import textwrap
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple, TypeAlias

from bridge.report.cases import by_cases
from bridge.report.notices import Notice
from bridge.report.wording import Row, Table, printable

Tone: TypeAlias = Literal["plain", "strong", "faint", "code", "good", "bad", "doubtful"]

_SEVERITIES: dict[str, Tone] = {"error": "bad", "warning": "doubtful", "notice": "strong"}
_STATUSES: dict[str, Tone] = {"proved": "good", "refuted": "bad"}


class Piece(NamedTuple):
    text: str
    tone: Tone = "plain"


Block: TypeAlias = Table | list[Piece]  # A blank line parts each from the next.


def tone_of(verdict: str) -> Tone:
    return _STATUSES.get(verdict.split()[0].rstrip(","), "doubtful")


def indented(text: str, depth: int = 1) -> str:
    return textwrap.indent(text, "  " * depth)


def notice_block(notice: Notice) -> list[Piece]:
    return [
        Piece(f"{notice.span}: " if notice.span else "", "strong"),
        Piece(f"{notice.word}: ", _SEVERITIES[notice.severity]),
        Piece(notice.title, "strong"),
        Piece(f"\n    {notice.quoted}" if notice.quoted else "", "code"),
        Piece(f"\n{indented(notice.body)}" if notice.body else ""),
    ]


def plain(blocks: Iterable[Block]) -> str:
    """Only a long condition is broken, so that `grep` finds each of the others whole."""
    texts = (
        _aligned([block.heading, *map(_cells, block.rows)])
        if isinstance(block, Table)
        else "".join(piece.text for piece in block)
        for block in blocks
    )
    return printable("\n\n".join(texts)) + "\n"


def _cells(row: Row) -> list[str]:
    if row.condition and row.is_long:
        return [*row.names, row.verdict, f"# {row.note}:\n{indented(by_cases(row.condition), 2)}"]
    *cells, last = filter(None, [*row.names, row.verdict, row.condition])
    return [*cells, f"{last}  # {row.note}" if row.note else last]


def _aligned(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return indented("\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows))
