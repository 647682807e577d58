"""Heaps as boxes and arrows."""

from collections.abc import Container, Sequence
from dataclasses import replace

from bridge.interpreter.execution import Cells
from bridge.interpreter.formatting import show
from bridge.interpreter.values import addresses, attributes
from bridge.ir.structures import HASH, Implementation, ObjectClass
from bridge.ir.types import ANY
from bridge.ir.values import Address, Data, Value, unboxed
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


def draw_heap(
    code: Implementation,
    cells: Cells,
    before: Cells | None = None,
    leaked: Container[Address] = (),
    with_garbage: bool = False,
) -> Picture:
    """A plain class's cells are drawn as objects. Those that `self` cannot reach are garbage."""
    if not code.classes:
        return draw(code.roots, cells, before, leaked)
    kept = cells if with_garbage else {at: cells[at] for at in reachable(cells, [Address(1)])}
    held = {show(at): value for at, value in kept.items()}
    boxes = draw(code.roots, kept, before).boxes
    return Picture(tuple(_as_object(code.classes, box, held[box.address]) for box in boxes))


def _as_object(classes: Sequence[ObjectClass], box: Box, cell: Value) -> Box:
    for cls in classes:
        if (fields := attributes(cls, cell)) is not None and cls.contents:
            return _as_collection(cls, box, *fields.values())
        if fields is not None:
            slots = tuple(
                Slot(f"{name}={show(value)}", tuple(map(show, addresses([value]))), name)
                for name, value in fields.items()
                if name != HASH
            )
            value = f"{cls.name}({', '.join(slot.text for slot in slots)})"
            root = box.root and "self"
            return replace(box, root=root, value=value, slots=slots, class_name=cls.name)
    return box


def _as_collection(cls: ObjectClass, box: Box, contents: Value) -> Box:
    """One that holds objects has a slot for each item, so that each has its own arrow."""
    text, items = show(contents, cls.contents or ANY), unboxed(contents)
    entries: list[tuple[str, Data]] = [(text, contents)]
    if isinstance(items, list | dict) and any(addresses([contents])):
        pairs = items.items() if isinstance(items, dict) else enumerate(items)
        entries = [(f"{show(key)}: {show(item)}", (key, item)) for key, item in pairs]
    slots = tuple(Slot(line, tuple(map(show, addresses([held])))) for line, held in entries)
    return replace(box, value=text, slots=slots, class_name=cls.name)


def reachable(cells: Cells, starts: Sequence[Value]) -> list[Address]:
    """The live cells that the values lead to, depth first."""
    found: dict[Address, None] = {}
    pending = list(addresses(starts))
    while pending:
        if (at := pending.pop()) in cells and at not in found:
            found[at] = None
            pending += addresses([cells[at]])
    return list(found)
