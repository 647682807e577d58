"""Concrete values. Booleans have a class of their own because `True` and `1` differ here."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from typing import Any, TypeAlias, assert_never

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


class Boxed:
    """A list, set or dict that stands as a value: in a collection, a tuple, a union or a cell."""

    __slots__ = ("_hash", "content")
    __match_args__ = ("content",)

    def __init__(self, content: list[Value] | frozenset[Value] | dict[Value, Value]) -> None:
        self.content = content
        self._hash: int | None = None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Boxed) and self.content == other.content

    def __hash__(self) -> int:
        if self._hash is None:
            content = self.content
            self._hash = hash(frozenset(content.items() if isinstance(content, dict) else content))
        return self._hash

    def __bool__(self) -> bool:
        return bool(self.content)

    def __reduce__(self) -> tuple[Any, ...]:
        return Boxed, (self.content,)  # A hash does not hold in another process.

    def __repr__(self) -> str:
        return repr(self.content)


@dataclass(frozen=True, slots=True)
class Tagged:
    """A record or an enum's member, which equals nothing of another class."""

    tag: int
    payload: Value

    def __bool__(self) -> bool:
        return bool(self.payload)

    @property
    def name(self) -> str:
        return self.tag.to_bytes((self.tag.bit_length() + 7) // 8).decode(errors="replace")

    def __repr__(self) -> str:
        name = self.name
        return (
            f"{name}{self.payload!r}"
            if type(self.payload) is tuple
            else f"{name}({self.payload!r})"
        )


Value: TypeAlias = "int | str | Truth | Address | Boxed | Tagged | tuple[Value, ...] | None"
# Lists and dicts are never changed in place.
Data: TypeAlias = "Value | list[Value] | frozenset[Value] | dict[Value, Value]"


def boxed(data: Data) -> Value:
    return Boxed(data) if isinstance(data, list | frozenset | dict) else data


def unboxed(data: Data) -> Data:
    return data.content if isinstance(data, Boxed) else data


def order(value: Value) -> tuple[Any, ...]:
    """A key that sorts any values, since the order of a set varies between runs."""
    if isinstance(value, int):
        return 0, value
    if isinstance(value, Address):
        return 1, value.number
    if isinstance(value, Boxed):
        content = value.content
        items = content.items() if isinstance(content, dict) else content
        keys = [order(item) for item in items]
        return 4, type(content).__name__, keys if isinstance(content, list) else sorted(keys)
    if isinstance(value, Tagged):
        return 5, value.tag, order(value.payload)
    return (3, *map(order, value)) if isinstance(value, tuple) else (2, repr(value))


def truth(flag: object) -> Truth:
    return TRUE if flag else FALSE


def as_int(value: Data) -> int:
    return value if isinstance(value, int) else int(value is TRUE)


def cast(sort: Sort, value: Data) -> Data:
    assert sort in (Sort.INT, Sort.BOOL), f"nothing is cast to {sort}"
    return as_int(value) if sort is Sort.INT else truth(value)


def has_type(kind_of: Type, data: Data) -> bool:
    kind, parts = kind_of.kind, kind_of.args
    if isinstance(data, list | frozenset | dict) and not kind_of.sort.is_collection:
        return False
    match kind:
        case Kind.LIST:
            return isinstance(xs := unboxed(data), list) and all(has_type(parts[0], x) for x in xs)
        case Kind.SET:
            members = unboxed(data)
            return isinstance(members, frozenset) and all(has_type(parts[0], x) for x in members)
        case Kind.DICT:
            return isinstance(entries := unboxed(data), dict) and all(
                has_type(parts[0], key) and has_type(parts[1], held)
                for key, held in entries.items()
            )
        case Kind.UNION:
            return any(has_type(part, data) for part in parts)
        case Kind.CONS:
            if not isinstance(data, tuple) or not data:
                return False
            return has_type(parts[0], data[0]) and has_type(parts[1], data[1:])
        case Kind.TUPLE:
            return isinstance(data, tuple) and all(has_type(parts[0], item) for item in data)
        case Kind.TAGGED:
            if not isinstance(data, Tagged) or data.tag != kind_of.value:
                return False
            return has_type(parts[0], data.payload)
        case Kind.INT:
            return isinstance(data, int)
        case Kind.NAT:
            return isinstance(data, int) and data >= 0
        case Kind.BITS:
            return isinstance(data, int) and data & kind_of.value == data
        case Kind.LITERAL:
            return bool(data == kind_of.value)
        case Kind.ANY:
            return True
        case Kind.ELEM:
            return data is not None
        case Kind.NONE:
            return data is None
        case Kind.NIL:
            return data == ()
        case Kind.BOOL:
            return isinstance(data, Truth)
        case Kind.STR:
            return isinstance(data, str)
        case Kind.CELL:
            return isinstance(data, Address)
    assert_never(kind)
