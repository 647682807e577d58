"""The variables that a loop or a recursive call can reach, flattened into one list of values."""

from __future__ import annotations

import ast
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

from bridge.frontend.objects.definitions import Generator
from bridge.frontend.values.symbolic import (
    Bound,
    Closure,
    Collection,
    Frame,
    Range,
    Record,
    Row,
    Scalar,
    Static,
    Value,
)

Holder = Frame | Record


@dataclass(frozen=True, eq=False)
class Consumer:
    """The loop that a generator yields to."""

    loop: ast.For
    frame: Frame


def contents(holder: Holder) -> dict[str, Value]:
    return holder.names if isinstance(holder, Frame) else holder.fields


def _parts(value: Value, opens_records: bool) -> Sequence[Value] | None:
    if isinstance(value, Record) and opens_records:
        return list(value.fields.values())
    return (
        value.items
        if isinstance(value, Row)
        else [value.receiver]
        if isinstance(value, Bound)
        else None
    )


def leaves(value: Value, opens_records: bool = False) -> list[Value]:
    parts = _parts(value, opens_records)
    return (
        [value] if parts is None else [one for part in parts for one in leaves(part, opens_records)]
    )


def rebuilt(like: Value, new: Iterator[Value], opens_records: bool = False) -> Value:
    if (parts := _parts(like, opens_records)) is None:
        return next(new)
    made = [rebuilt(part, new, opens_records) for part in parts]
    if isinstance(like, Record):
        return Record(like.cls, dict(zip(like.fields, made, strict=True)))
    return Bound(made[0], like.method) if isinstance(like, Bound) else Row(tuple(made))


def outline(value: Value, opens_records: bool = False) -> Hashable:
    """All of a value but its terms and types. It is the same on each run of the same code."""
    if (parts := _parts(value, opens_records)) is not None:
        method = value.method if isinstance(value, Bound) else None
        named = outline(method) if isinstance(method, Static) else method
        return type(value).__name__, named, tuple(outline(part, opens_records) for part in parts)
    match value:
        case Scalar():
            return None
        case Collection():
            return value.sort
        case Static(Consumer(node)) | Closure(node):
            return node
        case Static(Generator(definition)):
            return definition.node
        case Static(python):
            return id(python)
        case Record(cls):
            return cls
        case Range():
            return value
    return type(value).__name__


class Snapshot:
    """The first holder is the running function's own frame, which a recursive call replaces."""

    def __init__(self, frame: Frame) -> None:
        self.holders: list[Holder] = [frame]
        for holder in self.holders:  # Grows as it goes.
            for found in _reached(holder):
                if found not in self.holders:
                    self.holders.append(found)
        self.slots = [(i, name) for i, one in enumerate(self.holders) for name in contents(one)]
        self.owners = [
            slot
            for slot, value in zip(self.slots, self.values(frame), strict=True)
            for _ in leaves(value)
        ]

    def holder(self, frame: Frame, number: int) -> Holder:
        return self.holders[number] if number else frame

    def values(self, frame: Frame) -> list[Value]:
        return [contents(self.holder(frame, number))[name] for number, name in self.slots]

    def leaves(self, frame: Frame) -> list[Value]:
        return [leaf for value in self.values(frame) for leaf in leaves(value)]

    def outlines(self, frame: Frame) -> list[Hashable]:
        """For each slot. One that has lost its value has an outline that no value has."""
        found = [contents(self.holder(frame, number)).get(name) for number, name in self.slots]
        return [() if value is None else outline(value) for value in found]

    def assign(self, frame: Frame, new: Sequence[Value]) -> None:
        supply = iter(new)
        for (number, name), value in zip(self.slots, self.values(frame), strict=True):
            contents(self.holder(frame, number))[name] = rebuilt(value, supply)


def _reached(holder: Holder) -> Iterator[Holder]:
    if isinstance(holder, Frame) and holder.parent:
        yield holder.parent
    for value in contents(holder).values():
        for leaf in leaves(value):
            match leaf:
                case Record():
                    yield leaf
                case Closure(_, frame) | Static(Consumer(_, frame)):
                    yield frame


def aliases(values: Sequence[Value]) -> list[int]:
    """For each value, the first position that has the same collection, or else its own."""
    first: dict[int, int] = {}
    return [
        first.setdefault(id(value), i) if isinstance(value, Collection) else i
        for i, value in enumerate(values)
    ]
