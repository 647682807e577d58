"""Concrete values. Booleans have a class of their own because `True` and `1` differ here."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from typing import TypeAlias

from bridge.ir.types import Kind, Sort, Type


class Truth(Enum):
    FALSE = False
    TRUE = True

    __hash__ = object.__hash__

    def __bool__(self) -> bool:
        return self is TRUE

    def __repr__(self) -> str:
        return repr(self.value)


TRUE = Truth.TRUE
FALSE = Truth.FALSE


@dataclass(frozen=True, slots=True, order=True)
class Address:
    number: int  # From 1.

    def __repr__(self) -> str:
        return f"@{self.number}"


Value: TypeAlias = "int | Truth | Address | tuple[Value, ...] | None"
# Lists and dicts are never changed in place.
Data: TypeAlias = "Value | list[Value] | frozenset[Value] | dict[Value, Value]"


def truth(flag: object) -> Truth:
    return TRUE if flag else FALSE


def as_int(value: Data) -> int:
    return value if isinstance(value, int) else int(value is TRUE)


def cast(sort: Sort, value: Data) -> Data:
    assert sort in (Sort.INT, Sort.BOOL), f"nothing is cast to {sort}"
    return as_int(value) if sort is Sort.INT else truth(value)


def has_type(kind_of: Type, data: Data) -> bool:
    parts = kind_of.args
    match kind_of.kind, data:
        case Kind.LIST, list(items):
            return all(has_type(parts[0], item) for item in items)
        case Kind.SET, frozenset(members):
            return all(has_type(parts[0], member) for member in members)
        case Kind.DICT, dict(entries):
            return all(has_type(parts[0], k) and has_type(parts[1], v) for k, v in entries.items())
        case _, list() | frozenset() | dict():
            return False
        case Kind.UNION, _:
            return any(has_type(part, data) for part in parts)
        case Kind.CONS, tuple(row) if row:
            return has_type(parts[0], row[0]) and has_type(parts[1], row[1:])
        case Kind.NAT, int(number):
            return number >= 0
        case Kind.ELEM, _:
            return data is not None
        case Kind.NIL, _:
            return data == ()
        case (Kind.ANY, _) | (Kind.INT, int()) | (Kind.BOOL, Truth()):
            return True
        case (Kind.NONE, None) | (Kind.CELL, Address()):
            return True
    return False
