"""Pieces of Python source that know when they need parentheses."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from enum import IntEnum
from typing import NamedTuple

_LONGEST_REPEAT = 40  # Characters. Repeating longer operands would grow exponentially.


class Level(IntEnum):
    """How tightly an expression binds."""

    CHOICE = 0
    OR = 1
    AND = 2
    NOT = 3
    COMPARISON = 4
    UNION = 5
    XOR = 6
    INTERSECTION = 7
    SHIFT = 8
    SUM = 9
    PRODUCT = 10
    SIGN = 11
    ATOM = 12


class Code(NamedTuple):
    text: str
    level: Level = Level.ATOM

    def at(self, level: int) -> str:
        return self.text if self.level >= level else f"({self.text})"

    def __format__(self, place: str) -> str:
        """`{code}` is the bare text, and `{code:SUM}` is fit to stand where a sum can."""
        return self.at(Level[place]) if place else self.text


def infix(left: Code, symbol: str, right: Code, level: Level) -> Code:
    chains = level is Level.COMPARISON
    return Code(f"{left.at(level + chains)} {symbol} {right.at(level + 1)}", level)


def listed(items: Iterable[Code]) -> str:
    return ", ".join(item.text for item in items)


def is_long(operand: Code) -> bool:
    return len(operand.text) > _LONGEST_REPEAT


def guarded(template: str, *operands: Code) -> Code:
    """A conditional expression that uses its operands more than once."""
    if not any(map(is_long, operands)):
        return Code(template.format(*operands), Level.CHOICE)
    names = [Code(name) for name in "pqr"[: len(operands)]]
    return Code(f"(lambda {listed(names)}: {template.format(*names)})({listed(operands)})")


def using(operand: Code, write: Callable[[Code], str]) -> Code:
    """Like `guarded`, for text that a function writes."""
    if is_long(operand):
        return Code(f"(lambda p: {write(Code('p'))})({operand})")
    return Code(write(operand), Level.CHOICE)
