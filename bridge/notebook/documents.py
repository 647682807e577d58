"""The `.ipynb` file. It records a digest of its cells, by which a user's edits are known."""

import json
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from bridge.digests import digest
from bridge.errors import SpecError


@dataclass(frozen=True, slots=True)
class Cell:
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
    pending = file.with_name(f".{file.name}.{os.getpid()}")
    try:
        pending.write_text(_text(cells, kernel), encoding="ascii")
        pending.replace(file)
    finally:
        pending.unlink(missing_ok=True)
    return True


def _digest(cells: Iterable[Cell]) -> str:
    return digest(json.dumps([(cell.kind, cell.source) for cell in cells]))


def _digests(file: Path) -> tuple[str, str]:
    """Of the cells as they were written, and as they are."""
    try:
        notebook = json.loads(file.read_bytes())
        cells = [Cell(cell["cell_type"], "".join(cell["source"])) for cell in notebook["cells"]]
        return notebook["metadata"]["heapbridge"]["digest"], _digest(cells)
    except (OSError, ValueError, KeyError, TypeError):
        message = f"{file} is in the way, and heapbridge did not generate it"
        raise SpecError(message, hint="move it, or choose another folder with --to") from None


def _text(cells: Sequence[Cell], kernel: str) -> str:
    notebook = {
        "cells": [
            {
                "cell_type": cell.kind,
                "id": f"cell-{number}",
                "metadata": {},
                "source": cell.source.splitlines(keepends=True),
                **({"execution_count": None, "outputs": []} if cell.kind == "code" else {}),
            }
            for number, cell in enumerate(cells)
        ],
        "metadata": {
            "heapbridge": {"digest": _digest(cells)},
            "kernelspec": {"display_name": "Coq", "language": "coq", "name": kernel},
            "language_info": {"file_extension": ".v", "mimetype": "text/x-coq", "name": "coq"},
        },
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    return json.dumps(notebook, indent=1) + "\n"
