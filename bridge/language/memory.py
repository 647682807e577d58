"""Cells, and the memory in which CPython runs heap methods."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import count
from typing import Any


class MemoryFault(Exception):
    """A load, store or free at an address that is dead, or at something that is no address."""


class Cell:
    """An address. `p.value` loads from it, and `p.value = v` stores to it."""

    __slots__ = ("address", "memory")

    def __init__(self, memory: Memory, address: int) -> None:
        self.memory = memory
        self.address = address

    @property
    def value(self) -> Any:
        return self.memory.contents[self._live_address()]

    @value.setter
    def value(self, value: Any) -> None:
        self.memory.contents[self._live_address()] = value

    def _live_address(self) -> int:
        if self.address not in self.memory.contents:
            raise MemoryFault(f"the cell {self!r} is not allocated")
        return self.address

    def __copy__(self) -> Cell:
        return self

    def __deepcopy__(self, memo: object) -> Cell:
        return self

    def __repr__(self) -> str:
        return f"@{self.address}"


class Memory:
    """The live cells, by address. Override `fresh_address` to steer allocation."""

    def __init__(self) -> None:
        self.contents: dict[int, Any] = {}
        self._cells: dict[int, Cell] = {}

    def cell(self, address: int) -> Cell:
        """The one `Cell` for an address, live or not, so that `is` compares addresses."""
        return self._cells.setdefault(address, Cell(self, address))

    def fresh_address(self) -> int:
        """Any address that is not live will do. This one has never been used."""
        known = self._cells
        return next(n for n in count(len(known) + 1) if n not in known and n not in self.contents)

    @contextmanager
    def active(self) -> Iterator[Memory]:
        """Make `alloc` use this memory."""
        token = _active.set(self)
        try:
            yield self
        finally:
            _active.reset(token)


_active: ContextVar[Memory] = ContextVar("memory")
_default = Memory()


def alloc(value: Any) -> Cell:
    """A new cell that holds `value`. Its address may be any that is not live."""
    memory = _active.get(_default)
    address = memory.fresh_address()
    memory.contents[address] = value
    return memory.cell(address)


def free(cell: Cell | None) -> None:
    """Deallocate a live cell."""
    if not isinstance(cell, Cell):
        raise MemoryFault(f"cannot free {cell!r}")
    del cell.memory.contents[cell._live_address()]
