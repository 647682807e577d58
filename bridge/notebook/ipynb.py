"""The `.ipynb` file. It records a digest of its cells, by which a user's edits are known."""

import json
import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Literal, NamedTuple

import nbformat
from nbformat import v4

from bridge.digests import digest
from bridge.errors import SpecError

_NEW_CELL: dict[str, Callable[..., object]] = {
    "markdown": v4.new_markdown_cell,
    "code": v4.new_code_cell,
}


class Cell(NamedTuple):
    kind: Literal["markdown", "code"]
    source: str


def save(file: Path, cells: Sequence[Cell], kernel: str) -> bool:
    """Returns False, and writes nothing, if the notebook there has been edited."""
    if os.path.lexists(file):
        recorded, actual = _digests(file)
        if recorded != actual:
            return False
        if actual == _digest(cells):  # It keeps its outputs.
            return True
    notebook = v4.new_notebook(
        cells=[_NEW_CELL[kind](text, id=f"cell-{n}") for n, (kind, text) in enumerate(cells)],
        metadata={
            "heapbridge": {"digest": _digest(cells)},
            "kernelspec": {"display_name": "Coq", "language": "coq", "name": kernel},
            "language_info": {"file_extension": ".v", "mimetype": "text/x-coq", "name": "coq"},
        },
    )
    pending = file.with_name(f".{file.name}.{os.getpid()}")
    try:
        pending.write_text(nbformat.writes(notebook, ensure_ascii=True) + "\n", encoding="ascii")
        pending.replace(file)
    finally:
        pending.unlink(missing_ok=True)
    return True


def _digest(cells: Iterable[Cell]) -> str:
    return digest(json.dumps(list(cells)))


def _digests(file: Path) -> tuple[str, str]:
    """Of the cells as they were written, and as they are."""
    try:
        notebook = v4.reads(file.read_text(encoding="utf-8"))
        cells = [Cell(cell.cell_type, cell.source) for cell in notebook.cells]
        return notebook.metadata.heapbridge.digest, _digest(cells)
    except (OSError, ValueError, AttributeError, TypeError):
        message = f"{file} is in the way, and heapbridge did not generate it"
        raise SpecError(message, hint="move it, or choose another folder with --to") from None
