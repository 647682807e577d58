"""What is known of a value before it runs: types, ordered by inclusion."""

from collections.abc import Iterable
from functools import cache, reduce
from typing import assert_never

from bridge.ir.types import (
    ANY,
    BOOL,
    INT,
    NAT,
    NIL,
    NONE,
    NONEMPTY_TUPLE,
    Kind,
    Type,
    bits_of,
    describe_type,
    is_opened,
    union_of,
)
from bridge.ir.types import alternatives as alternatives
from bridge.ir.values import has_type

NEVER = Type(Kind.UNION)  # The items of an empty collection. It never reaches a term.
NUMBER = union_of(INT, BOOL)
TUPLE = union_of(NIL, NONEMPTY_TUPLE)


@cache
def within(small: Type, large: Type) -> bool:
    """Whether every value of one type has the other. Python classes play no part."""
    if small.kind is Kind.UNION:
        return all(within(part, large) for part in small.args)
    if small.kind is Kind.LITERAL:
        return has_type(large, small.value)
    kind = large.kind
    match kind:
        case Kind.UNION:
            cases = _cases(small)
            return any(within(small, part) for part in large.args) or (
                len(cases) > 1 and all(within(case, large) for case in cases)
            )
        case Kind.ANY:
            return True
        case Kind.ELEM:
            return small.kind not in (Kind.ANY, Kind.NONE)
        case Kind.INT:
            return small.kind in (Kind.INT, Kind.NAT, Kind.BITS)
        case Kind.NAT:
            return small.kind in (Kind.NAT, Kind.BITS)
        case Kind.BITS:
            return small.kind is kind and not small.value & ~large.value
        case Kind.TUPLE if small.kind in (Kind.NIL, Kind.CONS):
            return all(map(within, small.args, (large.args[0], large)))
        case Kind.LIST | Kind.SET | Kind.DICT | Kind.CONS | Kind.TUPLE | Kind.TAGGED:
            is_alike = small.kind is kind and small.value == large.value
            return is_alike and all(map(within, small.args, large.args))
        case Kind.CELL:
            return small.kind is kind and large.value in (None, small.value)
        case Kind.BOOL | Kind.NONE | Kind.NIL | Kind.STR | Kind.LITERAL:
            return small.kind is kind
    assert_never(kind)


def _cases(kind_of: Type) -> list[Type]:
    """A tuple of any length is empty, or is an item and such a tuple."""
    if kind_of.kind is Kind.TUPLE:
        return [NIL, Type(Kind.CONS, (kind_of.args[0], kind_of))]
    return [kind_of]


def _merged(one: Type, other: Type) -> Type | None:
    """One type for two collections of one kind, or for two values of one class."""
    is_alike = one.kind is other.kind and one.value == other.value
    if is_alike and (one.sort.is_collection or one.kind is Kind.TAGGED):
        return one.with_args(map(join, one.args, other.args)).labelled(one.python or other.python)
    return None


@cache
def has_objects(kind_of: Type) -> bool:
    return kind_of.is_object or any(map(has_objects, kind_of.args))


def _has_classes(kind_of: Type) -> bool:
    return kind_of.is_object or is_opened(kind_of) or any(map(_has_classes, kind_of.args))


def _covers(large: Type, small: Type) -> bool:
    """Like `within`, but no wider type hides an object or a box, whose class matters."""
    if not within(small, large) or not _has_classes(small):
        return within(small, large)
    if Kind.UNION in (small.kind, large.kind):
        return all(any(_covers(a, b) for a in alternatives(large)) for b in alternatives(small))
    is_alike = small.kind is large.kind and small.value == large.value
    return is_alike and all(map(_covers, large.args, small.args))


@cache
def join(*types: Type) -> Type:
    kept: list[Type] = []
    for new in (one for kind_of in types for one in alternatives(kind_of)):
        for position, old in enumerate(kept):
            if merged := _merged(old, new):
                kept[position] = merged
                break
        else:
            if not any(_covers(old, new) for old in kept):
                kept = [old for old in kept if not _covers(new, old)] + [new]
    kept.sort(key=lambda one: one == NONE)
    return reduce(union_of, kept) if kept else NEVER


@cache
def meet(one: Type, other: Type) -> Type:
    """A type that has every value of both."""
    if within(one, other):
        return one
    return join(*(_meet(a, b) for a in alternatives(one) for b in alternatives(other)))


def _meet(one: Type, other: Type) -> Type:
    if within(one, other):
        return one
    if within(other, one):
        return other
    if {one.kind, other.kind} == {Kind.TUPLE, Kind.CONS}:
        return _meet(_cases(one)[-1], _cases(other)[-1])
    if one.kind is other.kind is Kind.BITS:
        return bits_of(one.value & other.value)
    if one.kind is not other.kind or one.value != other.value:
        return NEVER
    parts = tuple(map(meet, one.args, other.args))
    if NEVER in parts and one.kind in (Kind.CONS, Kind.TAGGED):
        return NEVER
    return one.with_args(parts).labelled(one.python or other.python)


@cache
def overlap(one: Type, other: Type) -> bool:
    return meet(one, other) != NEVER


@cache
def without(kind_of: Type, excluded: Type) -> Type:
    return join(*(one for one in alternatives(kind_of) if not within(one, excluded)))


def tuple_starting(items: Iterable[Type], rest: Type = ANY) -> Type:
    return reduce(lambda tail, head: Type(Kind.CONS, (head, tail)), reversed(list(items)), rest)


def split(kind_of: Type) -> tuple[Type, Type]:
    """The types of the first item and of the rest, where the value is a tuple with items."""
    rows = alternatives(meet(kind_of, NONEMPTY_TUPLE))
    return join(*(row.args[0] for row in rows)), join(*(row.args[1] for row in rows))


def tuple_length(kind_of: Type) -> int | None:
    """The length, if every value of the type is a tuple of that length."""
    if kind_of == NIL:
        return 0
    if kind_of == NEVER or not within(kind_of, NONEMPTY_TUPLE):
        return None
    rest = tuple_length(split(kind_of)[1])
    return None if rest is None else rest + 1


def tuple_item(kind_of: Type) -> Type:
    """The type of any item, where the value is a tuple."""
    first, rest = split(kind_of)
    is_last = rest == kind_of or (first in (ANY, NEVER) and rest in (ANY, NEVER))
    return first if is_last else join(first, tuple_item(rest))


def inhabited(kind_of: Type) -> Type:
    """The type with nothing left of `NEVER`, so that it can be written."""
    return ANY if kind_of == NEVER else kind_of.with_args(map(inhabited, kind_of.args))


def signed(kind_of: Type) -> Type:
    """The type with `int` for `Nat`."""
    return INT if kind_of == NAT else kind_of.with_args(map(signed, kind_of.args))


def coarse(kind_of: Type) -> Type:
    """The type without what only proofs need: the signs of integers, and that Elem is not None."""
    if kind_of.kind is Kind.UNION:
        return join(*map(coarse, kind_of.args))
    if kind_of.kind in (Kind.ELEM, Kind.NAT):
        return ANY if kind_of.kind is Kind.ELEM else INT
    return kind_of.with_args(map(coarse, kind_of.args))


def bounded(kind_of: Type, depth: int = 12) -> Type:
    """The type with its deepest parts forgotten, so that it cannot grow for ever."""
    if depth == 0:
        return ANY
    return kind_of.with_args(bounded(part, depth - 1) for part in kind_of.args)


def describe(kind_of: Type) -> str:
    """For a message about a value, where a tuple's parts would be noise."""
    names = (
        "tuple" if one.kind in (Kind.CONS, Kind.NIL) and not one.python else describe_type(one)
        for one in alternatives(kind_of)
    )
    return "Any" if kind_of == ANY else " | ".join(dict.fromkeys(names)) or "..."
