"""Lays a heap out as boxes and arrows, for SVG.

Boxes stand on a grid: a column for each distance from the roots, and a row for each branch. Arrows
keep to the gaps of the grid, so none crosses a box.
"""

import unicodedata
from collections import Counter, deque
from typing import NamedTuple

from bridge.results.counterexamples import Box, Picture, Slot

LINE = 20  # The height of a box's title, and of each slot.
_CHARACTER, _PADDING = 7.3, 26
_COLUMN_GAP, _ROW_GAP, _MARGIN = 44, 34, 4
_LANES, _LANE = 4, 6


class Placed(NamedTuple):
    title: str
    slots: tuple[Slot, ...]
    note: str | None
    x: int
    y: int
    width: int

    @property
    def height(self) -> int:
        return LINE * (1 + len(self.slots))


class Arrow(NamedTuple):
    source: str
    target: str
    x: int  # Where it starts.
    y: int
    path: str
    tip: str


class Diagram(NamedTuple):
    width: int
    height: int
    boxes: list[Placed]
    arrows: list[Arrow]


def diagram(picture: Picture) -> Diagram:
    boxes = {box.address: box for box in picture.boxes}
    for target in [target for box in picture.boxes for target in _targets(box)]:
        boxes.setdefault(target, Box(target, None, "", (Slot("no cell", ()),), "dangling"))
    grid = _grid(boxes)
    links = [
        (at, position, target)
        for at, box in boxes.items()
        for position, slot in enumerate(box.slots)
        for target in slot.targets
    ]
    detours = [link for link in links if grid[link[2]][0] != grid[link[0]][0] + 1]
    widths, heights = Counter[int](), Counter[int]()
    for at, (column, row) in grid.items():
        texts = [_title(boxes[at]), *(slot.text for slot in boxes[at].slots)]
        widths[column] = max(widths[column], *map(_width, texts))
        heights[row] = max(heights[row], LINE * len(texts))
    top = _ROW_GAP if any(grid[target][1] == 0 for *_, target in detours) else _MARGIN
    placed = {}
    for at, (column, row) in grid.items():
        x = _MARGIN + sum(widths[before] + _COLUMN_GAP for before in range(column))
        y = top + sum(heights[above] + _ROW_GAP for above in range(row))
        placed[at] = Placed(
            _title(boxes[at]), boxes[at].slots, boxes[at].note, x, y, widths[column]
        )
    arrows = []
    for link in links:
        at, position, target = link
        lane = detours.index(link) % _LANES if link in detours else None
        arrows.append(Arrow(at, target, *_route(placed[at], position, placed[target], lane)))
    right = max((box.x + box.width for box in placed.values()), default=0)
    bottom = max((box.y + box.height for box in placed.values()), default=0)
    width = right + (_COLUMN_GAP if detours else _MARGIN)
    return Diagram(width, bottom + _MARGIN, list(placed.values()), arrows)


def _targets(box: Box) -> list[str]:
    return [target for slot in box.slots for target in slot.targets]


def _title(box: Box) -> str:
    return " ".join(filter(None, [box.root, box.class_name, box.address, box.note]))


def _width(text: str) -> int:
    columns = sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)
    return round(columns * _CHARACTER) + _PADDING


def _grid(boxes: dict[str, Box]) -> dict[str, tuple[int, int]]:
    """Each box's column and row, from a breadth-first spanning forest."""
    children: dict[str, list[str]] = {at: [] for at, box in boxes.items() if box.root}
    pointed_at = {target for box in boxes.values() for target in _targets(box)}
    starts = []
    for start in sorted(boxes, key=lambda at: (not boxes[at].root, at in pointed_at)):
        if start in children and not boxes[start].root:
            continue
        starts.append(start)
        children[start], pending = [], deque([start])
        while pending:
            for target in _targets(boxes[at := pending.popleft()]):
                if target not in children:
                    children[at].append(target)
                    children[target] = []
                    pending.append(target)
    grid, row = {}, 0
    waiting = [(start, 0) for start in reversed(starts)]
    while waiting:
        at, column = waiting.pop()
        grid[at] = column, row
        waiting += [(child, column + 1) for child in reversed(children[at])]
        row += not children[at]
    return grid


def _route(
    source: Placed, position: int, target: Placed, lane: int | None
) -> tuple[int, int, str, str]:
    """To the next column it is a curve. A detour takes a lane, and comes down on its target."""
    edge, y = source.x + source.width, source.y + LINE * (position + 1) + LINE // 2
    x = edge - LINE // 2
    if lane is None:
        middle, end = (edge + target.x) // 2, target.y + LINE // 2
        curve = f"M{x} {y}H{edge}C{middle} {y} {middle - 6} {end} {target.x - 7} {end}"
        return x, y, curve, f"M{target.x} {end}l-8 -4v8z"
    aside, above = edge + 10 + lane * _LANE, target.y - 12 - lane * _LANE
    end = target.x + 10 + lane * 2 * _LANE
    return x, y, f"M{x} {y}H{aside}V{above}H{end}V{target.y - 7}", f"M{end} {target.y}l-4 -8h8z"
