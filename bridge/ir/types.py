"""Sorts and types, as in `coq/Core/Values.v`."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum


class Sort(Enum):
    """How a term is read. `INT` and `BOOL` are subsorts of `VAL`."""

    VAL = "SVal"
    INT = "SInt"
    BOOL = "SBool"
    LIST = "SList"
    SET = "SSet"
    MAP = "SMap"

    __hash__ = object.__hash__  # Enum's own is a Python call, on a hot path.

    def within(self, other: Sort) -> bool:
        return self is other or (other is Sort.VAL and self in (Sort.INT, Sort.BOOL))

    @property
    def is_collection(self) -> bool:
        return not self.within(Sort.VAL)


class Kind(Enum):
    ANY = "TAny"
    ELEM = "TElem"
    INT = "TInt"
    NAT = "TNat"
    BOOL = "TBool"
    NONE = "TNone"
    CELL = "TCell"
    NIL = "TNil"
    CONS = "TCons"
    UNION = "TUnion"
    LIST = "TList"
    SET = "TSet"
    DICT = "TDict"

    __hash__ = object.__hash__


_SORTS = {
    Kind.INT: Sort.INT,
    Kind.NAT: Sort.INT,
    Kind.BOOL: Sort.BOOL,
    Kind.LIST: Sort.LIST,
    Kind.SET: Sort.SET,
    Kind.DICT: Sort.MAP,
}


@dataclass(frozen=True, slots=True)
class Type:
    """An annotation. Collections hold heap values only, and so do unions and tuples."""

    kind: Kind
    args: tuple[Type, ...] = ()

    @property
    def sort(self) -> Sort:
        return _SORTS.get(self.kind, Sort.VAL)


ANY = Type(Kind.ANY)
ELEM = Type(Kind.ELEM)
INT = Type(Kind.INT)
NAT = Type(Kind.NAT)
BOOL = Type(Kind.BOOL)
NONE = Type(Kind.NONE)
CELL = Type(Kind.CELL)
NIL = Type(Kind.NIL)
NONEMPTY_TUPLE = Type(Kind.CONS, (ANY, ANY))


def tuple_of(*items: Type) -> Type:
    return Type(Kind.CONS, (items[0], tuple_of(*items[1:]))) if items else NIL


def union_of(one: Type, other: Type) -> Type:
    return Type(Kind.UNION, (one, other))


def list_of(item: Type) -> Type:
    return Type(Kind.LIST, (item,))


def set_of(item: Type) -> Type:
    return Type(Kind.SET, (item,))


def dict_of(key: Type, value: Type) -> Type:
    return Type(Kind.DICT, (key, value))


_TYPE_NAMES = {Kind.ANY: "object", Kind.INT: "int", Kind.BOOL: "bool", Kind.NONE: "None"}


def describe_type(kind_of: Type) -> str:
    if kind_of.kind is Kind.UNION:
        return " | ".join(map(describe_type, kind_of.args))
    if kind_of.kind in (Kind.CONS, Kind.NIL):
        items = []
        while kind_of.kind is Kind.CONS:
            items.append(describe_type(kind_of.args[0]))
            kind_of = kind_of.args[1]
        return f"tuple[{', '.join(items + ['...'] * (kind_of.kind is not Kind.NIL)) or '()'}]"
    if kind_of.args:
        return f"{kind_of.kind.name.lower()}[{', '.join(map(describe_type, kind_of.args))}]"
    return _TYPE_NAMES.get(kind_of.kind, kind_of.kind.name.title())
