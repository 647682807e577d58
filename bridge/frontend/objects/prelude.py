"""Python's built-in functions over iterators, written in Python.

Translation reads these in place of the built-ins, so each consumer is a plain `for` loop.
"""

from collections.abc import Iterable, Iterator
from typing import Any


def any_(items: Iterable[Any]) -> bool:
    found = False
    for item in items:
        if item:
            found = True
            break
    return found


def all_(items: Iterable[Any]) -> bool:
    holds = True
    for item in items:
        if not item:
            holds = False
            break
    return holds


def contains(items: Iterable[Any], wanted: Any) -> bool:
    found = False
    for item in items:
        if item == wanted:
            found = True
            break
    return found


def count(items: Iterable[Any]) -> int:
    total = 0
    for _ in items:
        total += 1
    return total


def sum_(items: Iterable[Any], start: Any = 0) -> Any:
    total = start
    for item in items:
        total = total + item
    return total


def min_(items: Iterable[Any]) -> Any:
    least = None
    for item in items:
        if least is None or item + 0 < least:
            least = item
    if least is None:
        raise ValueError("the iterable is empty")
    return least


def max_(items: Iterable[Any]) -> Any:
    greatest = None
    for item in items:
        if greatest is None or item + 0 > greatest:
            greatest = item
    if greatest is None:
        raise ValueError("the iterable is empty")
    return greatest


def first(items: Iterable[Any]) -> Any:
    for item in items:
        return item
    raise AssertionError("the iterator is exhausted")


def first_or(items: Iterable[Any], default: Any) -> Any:
    found = default
    for item in items:
        found = item
        break
    return found


def list_(items: Iterable[Any]) -> list[Any]:
    listed = []
    for item in items:
        listed.append(item)
    return listed


def set_(items: Iterable[Any]) -> set[Any]:
    members = set()
    for item in items:
        members.add(item)
    return members


def dict_(items: Iterable[Any]) -> dict[Any, Any]:
    entries = {}
    for key, value in items:
        entries[key] = value
    return entries


def each(items: Iterable[Any]) -> Iterator[Any]:
    yield from items


def forward(items: list[Any]) -> Iterator[Any]:
    index = 0
    while index < len(items):
        yield items[index]
        index += 1


def backward(items: list[Any]) -> Iterator[Any]:
    index = len(items) - 1
    while index >= 0 and index < len(items):
        yield items[index]
        index -= 1


def slots(items: Any) -> Iterator[Any]:
    """A list, read as a chain whose nodes are its slices."""
    while items != []:
        yield items.__first__
        items = items.__rest__


def enumerate_(items: Iterable[Any], start: int = 0) -> Iterator[tuple[int, Any]]:
    position = start
    for item in items:
        yield position, item
        position += 1
