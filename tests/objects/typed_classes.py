"""Classes that import nothing of heapbridge's, and are their own models."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, field
from typing import Generic, TypeVar

T = TypeVar("T")


class Full(Exception):
    pass


class Shelf(Generic[T]):
    def __init__(self, limit: int = 10):
        self.items: list[T] = []
        self.limit = limit
        self.__pushes = 0

    def __bool__(self) -> bool:
        return bool(self.items)

    def __str__(self) -> str:
        return str(self.items)

    def push(self, item: T) -> None:
        if len(self.items) >= self.limit:
            raise Full
        self.items.append(item)
        self.__pushes += 1

    def pop(self) -> T:
        return self.items.pop()

    def __contains__(self, item: T) -> bool:
        return item in self.items

    def load(self) -> float:
        return len(self.items) / self.limit


@dataclass
class Turnstile:
    waiting: deque[str] = field(default_factory=deque)
    passed: int = 0

    def arrive(self, name: str) -> None:
        self.waiting.append(name)

    def admit(self) -> str:
        self.passed += 1
        return self.waiting.popleft()


class Linked:
    def __init__(self) -> None:
        self.next: Linked | None = None

    def is_last(self) -> bool:
        return self.next is None
