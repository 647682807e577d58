"""What is known of a value before it runs: types, ordered by inclusion."""

from collections.abc import Iterable
from functools import reduce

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
    union_of,
)

NEVER = Type(Kind.UNION)  # The items of an empty collection. It never reaches a term.
NUMBER = union_of(INT, BOOL)
TUPLE = union_of(NIL, NONEMPTY_TUPLE)


def alternatives(kind_of: Type) -> list[Type]:
    if kind_of.kind is Kind.UNION:
        return [one for part in kind_of.args for one in alternatives(part)]
    return [kind_of]


def within(small: Type, large: Type) -> bool:
    if small is large or small.kind is Kind.UNION:
        return small is large or all(within(part, large) for part in small.args)
    match large.kind:
        case Kind.UNION:
            return any(within(small, part) for part in large.args)
        case Kind.ANY:
            return not small.sort.is_collection
        case Kind.ELEM:
            return not small.sort.is_collection and small.kind not in (Kind.ANY, Kind.NONE)
        case Kind.INT:
            return small.kind in (Kind.INT, Kind.NAT)
    return small.kind is large.kind and all(map(within, small.args, large.args))


def join(*types: Type) -> Type:
    if len(types) == 1 and not types[0].args:
        return types[0]
    if types and types[0].sort.is_collection:
        parts = zip(*(one.args for one in types), strict=True)
        return Type(types[0].kind, tuple(join(*part) for part in parts))
    kept: list[Type] = []
    for new in (one for kind_of in types for one in alternatives(kind_of)):
        if not any(within(new, old) for old in kept):
            kept = [old for old in kept if not within(old, new)] + [new]
    kept.sort(key=lambda one: one == NONE)
    return reduce(union_of, kept) if kept else NEVER


def meet(one: Type, other: Type) -> Type:
    """Heap values of both types."""
    if within(one, other):
        return one
    return join(*(_meet(a, b) for a in alternatives(one) for b in alternatives(other)))


def _meet(one: Type, other: Type) -> Type:
    if within(one, other):
        return one
    if within(other, one):
        return other
    if one.kind is other.kind is Kind.CONS:
        parts = tuple(map(meet, one.args, other.args))
        return NEVER if NEVER in parts else Type(Kind.CONS, parts)
    return NEVER


def overlap(one: Type, other: Type) -> bool:
    return meet(one, other) != NEVER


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
    return (
        first if first in (ANY, NEVER) and rest in (ANY, NEVER) else join(first, tuple_item(rest))
    )


def inhabited(kind_of: Type) -> Type:
    """The type with nothing left of `NEVER`, so that it can be written."""
    return ANY if kind_of == NEVER else Type(kind_of.kind, tuple(map(inhabited, kind_of.args)))


def signed(kind_of: Type) -> Type:
    """The type with `int` for `Nat`."""
    return INT if kind_of == NAT else Type(kind_of.kind, tuple(map(signed, kind_of.args)))


def coarse(kind_of: Type) -> Type:
    """The type without what only proofs need: the signs of integers, and that Elem is not None."""
    if kind_of.kind is Kind.UNION:
        return join(*map(coarse, kind_of.args))
    if kind_of.kind in (Kind.ELEM, Kind.NAT):
        return ANY if kind_of.kind is Kind.ELEM else INT
    return Type(kind_of.kind, tuple(map(coarse, kind_of.args)))


def bounded(kind_of: Type, depth: int = 12) -> Type:
    """The type with its deepest parts forgotten, so that it cannot grow for ever."""
    if depth == 0:
        return ANY
    return Type(kind_of.kind, tuple(bounded(part, depth - 1) for part in kind_of.args))


def describe(kind_of: Type) -> str:
    if kind_of.sort.is_collection:
        return f"{kind_of.kind.name.lower()}[{', '.join(map(describe, kind_of.args))}]"
    if kind_of.kind is Kind.UNION:
        return " | ".join(dict.fromkeys(map(describe, alternatives(kind_of)))) or "..."
    if kind_of.kind in (Kind.CONS, Kind.NIL):
        return "tuple"
    name = kind_of.kind.name
    return name.lower() if kind_of in (INT, BOOL) else name.capitalize()
