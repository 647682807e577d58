"""Heaps as boxes and arrows."""

from collections.abc import Container, Sequence

from bridge.interpreter.execution import Cells
from bridge.interpreter.formatting import show
from bridge.interpreter.values import addresses
from bridge.ir.values import Address, Value
from bridge.results.counterexamples import Box, Picture, Slot


def draw(
    roots: Sequence[str], cells: Cells, before: Cells | None = None, leaked: Container[Address] = ()
) -> Picture:
    """The roots are at @1, @2 and so on. What differs from `before` is noted."""
    names = {Address(i): f"self.{name}" for i, name in enumerate(roots, 1)}
    boxes = []
    for at in dict.fromkeys([*names, *reachable(cells, list(names)), *sorted(cells)]):
        if at not in cells:
            continue
        value, note = cells[at], None
        if at in leaked:
            note = "leaked"
        elif before is not None and (at not in before or before[at] != value):
            note = "changed" if at in before else "new"
        items = value if isinstance(value, tuple) and value else (value,)
        slots = tuple(Slot(show(item), tuple(map(show, addresses([item])))) for item in items)
        boxes.append(Box(show(at), names.get(at), show(value), slots, note))
    return Picture(tuple(boxes))


def reachable(cells: Cells, starts: Sequence[Value]) -> list[Address]:
    """The live cells that the values lead to, depth first."""
    found: dict[Address, None] = {}
    pending = list(addresses(starts))
    while pending:
        if (at := pending.pop()) in cells and at not in found:
            found[at] = None
            pending += addresses([cells[at]])
    return list(found)
