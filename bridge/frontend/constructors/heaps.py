"""Holds the cells that a Heap's own constructor allocates to the Heap's layout."""

from collections.abc import Iterable
from dataclasses import replace
from operator import attrgetter
from typing import Any

from bridge.errors import SpecError
from bridge.frontend.constructors.building import Construction
from bridge.frontend.conversion import is_data
from bridge.frontend.loaded import Loaded
from bridge.ir.spans import Span
from bridge.ir.values import Address, boxed
from bridge.language.memory import Cell


def check_layout(loaded: Loaded, constructions: Iterable[Construction], span: Span) -> None:
    """Only a call without arguments is judged: what a caller passes is the caller's concern."""
    for construction in constructions:
        if construction.args or construction.keywords or not loaded.structure.heap:
            continue
        made = construction.run().value
        roots = [attrgetter(name)(made) for name in loaded.structure.heap.roots]
        if not roots or not all(isinstance(root, Cell) for root in roots):
            continue
        from bridge.interpreter import Layout

        cells = _renumbered(loaded, roots)
        if is_data(list(cells.values())) and Layout(loaded.structure).is_meaningless(cells):
            message = f"the cells that `{construction}` allocates stand for no valid state"
            raise SpecError(message, span, "make the constructor build what `layout` describes")


def _renumbered(loaded: Loaded, roots: list[Cell]) -> dict[Address, Any]:
    """The interpreter has the roots at the first addresses."""
    memory = roots[0].memory
    order = dict.fromkeys([*roots, *map(memory.cell, memory.contents)])
    numbers = {cell: number for number, cell in enumerate(order, 1)}
    converter = replace(
        loaded.converter(), number=lambda c: numbers.setdefault(c, len(numbers) + 1)
    )
    live = (cell for cell in order if cell.address in cell.memory.contents)
    return {Address(numbers[cell]): boxed(converter.data(cell.value)) for cell in live}
