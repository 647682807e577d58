"""A list that counts and indexes through its own iterator, and takes its items by position."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from bridge import Elem, Model, abstraction


@dataclass
class Cons:
    data: Any
    rest: Cons | None = None


class IndexedList:
    def __init__(self):
        self.head = None

    def __iter__(self):
        cell = self.head
        while cell:
            yield cell.data
            cell = cell.rest

    def __len__(self):
        return len(tuple(iter(self)))

    def __str__(self):
        return " -> ".join(str(item) for item in self)

    def __getitem__(self, index):
        if not 0 <= index < len(self):
            raise ValueError("index out of range")
        for position, item in enumerate(self):
            if position == index:
                return item
        return None

    def is_empty(self):
        return self.head == None  # noqa: E711

    def prepend(self, data):
        self.insert_at(0, data)

    def append(self, data):
        self.insert_at(len(self), data)

    def insert_at(self, index, data):
        if not 0 <= index <= len(self):
            raise IndexError("index out of range")
        cell = Cons(data)
        if index == 0:
            cell.rest = self.head
            self.head = cell
        else:
            before = self.head
            for _ in range(index - 1):
                before = before.rest
            cell.rest = before.rest
            before.rest = cell

    def reverse(self):
        done, cell = None, self.head
        while cell:
            cell.rest, done, cell = done, cell, cell.rest
        self.head = done


class Items(Model):
    items: list[Elem]

    def __len__(self) -> int:
        return len(self.items)

    def __getitem__(self, index: int) -> Elem:
        assert index >= 0
        return self.items[index]

    def is_empty(self) -> bool:
        return not self.items

    def prepend(self, data: Elem) -> None:
        self.items.insert(0, data)

    def append(self, data: Elem) -> None:
        self.items.append(data)

    def reverse(self) -> None:
        self.items.reverse()


@abstraction
def as_items(xs: IndexedList) -> Items:
    return Items(items=[item for item in xs])
