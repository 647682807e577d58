"""Text reports in colour, fitted to a terminal. Rich is slow to import, so load this late."""

from collections.abc import Iterable

from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table as RichTable
from rich.text import Text

from bridge.report.cases import by_cases
from bridge.report.text_blocks import Block, Piece, Tone, plain, tone_of
from bridge.report.wording import Table, printable

_STYLES: dict[Tone, str] = {
    "plain": "",
    "strong": "bold",
    "faint": "dim",
    "code": "cyan",
    "good": "green",
    "bad": "bold red",
    "doubtful": "yellow",
}
_NARROWEST_COLUMN = 24
_INDENT = _GAP = 3


def show(blocks: Iterable[Block], console: Console | None = None) -> None:
    console = console or Console()
    with console:
        for position, block in enumerate(blocks):
            if position:
                console.line()
            if not isinstance(block, Table):
                console.print(_text(block), soft_wrap=True)
            elif table := _table(block, console.width):
                console.print(Padding.indent(table, 2))
            else:
                console.print(Text(plain([block])), soft_wrap=True, end="")


def _text(pieces: Iterable[Piece]) -> Text:
    return Text.assemble(*((printable(text), _STYLES[tone]) for text, tone in pieces))


def _table(table: Table, width: int) -> RichTable | None:
    """Only the last column wraps. None if the others leave it too little room."""
    rows = []
    for row in table.rows:
        cells = [[Piece(name)] for name in row.names] + [[Piece(row.verdict, tone_of(row.status))]]
        if row.condition and row.is_long:
            cells += [[Piece(f"# {row.note}:\n", "faint"), Piece(by_cases(row.condition), "code")]]
        else:
            cells += [[Piece(row.condition, "code")]] if row.condition else []
            cells[-1] += [Piece(f"  # {row.note}", "faint")] if row.note else []
        rows.append(list(map(_text, cells)))
    *fixed, last = (
        max(len(title), *(cell.cell_len for cell in column))
        for title, *column in zip(table.heading, *rows, strict=True)
    )
    if width - _INDENT - sum(fixed) - _GAP * len(fixed) < min(last, _NARROWEST_COLUMN):
        return None
    drawn = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, border_style="dim")
    for position, title in enumerate(table.heading):
        drawn.add_column(title, no_wrap=position < len(fixed), overflow="fold")
    for texts in rows:
        drawn.add_row(*texts)
    return drawn
