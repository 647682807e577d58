"""A case that shows something about a spec. Values are text, written as a user would write them."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import TypeAlias

from bridge.ir.spans import Span

Values: TypeAlias = tuple[tuple[str, str], ...]  # Names, each with its value.

_MOST_LINES = 100


class Finding(StrEnum):
    WRONG_RESULT = "wrong result"
    WRONG_STATE = "wrong state"
    BROKEN_LAYOUT = "broken layout"
    UNEXPECTED_FAILURE = "unexpected failure"
    MISSING_FAILURE = "missing failure"
    USE_AFTER_FREE = "use after free"
    NEVER_ENDS = "never ends"
    LEAK = "leak"
    BROKEN_INVARIANT = "broken invariant"
    WRONG_TYPE = "wrong type"
    FALSE_CLAIM = "false claim"
    MISSED_CASE = "missed case"
    COMMUTING = "commuting case"
    NON_COMMUTING = "non-commuting case"
    AMBIGUOUS_LAYOUT = "ambiguous layout"
    UNSATISFIABLE_LAYOUT = "unsatisfiable layout"


@dataclass(frozen=True, slots=True)
class Slot:
    text: str
    targets: tuple[str, ...]  # The addresses in it, for arrows. One that has no box dangles.
    field: str | None = None  # In an object of a plain class.


@dataclass(frozen=True, slots=True)
class Box:
    """A cell. A tuple has a slot for each item, and any other value has one slot.

    An object of a plain class has a slot for each field.
    """

    address: str
    root: str | None  # As in `self.top`.
    value: str
    slots: tuple[Slot, ...]
    note: str | None  # As in `new`, `changed` or `leaked`.
    class_name: str | None = None


@dataclass(frozen=True, slots=True)
class Picture:
    """A heap: the roots, then the cells that they lead to, then any others."""

    boxes: tuple[Box, ...]

    def lines(self) -> list[str]:
        shown, rest = self.boxes[:_MOST_LINES], self.boxes[_MOST_LINES:]
        names = [f"{box.root} {box.address}" if box.root else box.address for box in shown]
        width = max(map(len, names), default=0)
        lines = [
            f"{name:>{width}} -> {box.value}" + (f"  # {box.note}" if box.note else "")
            for name, box in zip(names, shown, strict=True)
        ]
        return [*lines, f"and {len(rest)} more cells"] if rest else lines or ["no cells"]


@dataclass(frozen=True, slots=True)
class Trace:
    """What one side or one order did, and what it left."""

    title: str  # As in `the model`, `the heap code` or `a then b`.
    events: tuple[str, ...] = ()
    state: Values | None = None
    heap: Picture | None = None


@dataclass(frozen=True, slots=True)
class Counterexample:
    kind: Finding
    summary: str
    span: Span  # The line to look at.
    state: Values | None = None
    calls: tuple[str, ...] = ()  # As in `push(v=1)`; for a pair, `a` and then `b`.
    arguments: Values = ()
    heap: Picture | None = None
    traces: tuple[Trace, ...] = ()
    # These two are for a fault of a plain class.
    script: str | None = None  # Python that ends with an exception while the fault is there.
    is_reachable: bool | None = None  # Whether calls were found that build the object.

    def as_text(self) -> str:
        """All but the summary and the place, which a report puts above it."""
        labels = ("a", "b") if len(self.calls) == 2 else ("call",)
        lines = situation(self.state, self.heap)
        lines += [f"{label}: {call}" for label, call in zip(labels, self.calls, strict=False)]
        for trace in self.traces:
            body = [*trace.events, *situation(trace.state, trace.heap)]
            lines += [f"{trace.title}:", *_indented(body)]
        return "\n".join(lines)

    def as_json(self) -> dict[str, object]:
        place = self.span
        return {
            "kind": self.kind.value,
            "summary": self.summary,
            "location": {"file": place.file, "line": place.line, "column": place.column},
            **_situation_json(self.state, self.heap),
            "calls": list(self.calls),
            "arguments": dict(self.arguments),
            "traces": [
                {"title": t.title, "events": list(t.events), **_situation_json(t.state, t.heap)}
                for t in self.traces
            ],
            "script": self.script,
            "reachable": self.is_reachable,
        }


def situation(state: Values | None, heap: Picture | None) -> list[str]:
    lines = [f"state: {', '.join(map(' = '.join, state))}"] if state else []
    return [*lines, "heap:", *_indented(heap.lines())] if heap else lines


def _situation_json(state: Values | None, heap: Picture | None) -> dict[str, object]:
    boxes = heap and [
        asdict(box) | {"slots": [asdict(s) | {"targets": list(s.targets)} for s in box.slots]}
        for box in heap.boxes
    ]
    return {"state": None if state is None else dict(state), "heap": boxes}


def _indented(lines: Iterable[str]) -> list[str]:
    return [f"  {line}" for line in lines]
