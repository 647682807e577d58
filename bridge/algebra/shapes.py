"""Comparing types. A type is handled as its options: the members of its outermost union."""

from functools import cache, reduce
from typing import TypeAlias

from bridge.ir import types
from bridge.ir.types import Kind, Type

Options: TypeAlias = tuple[Type, ...]


@cache
def options(kind_of: Type) -> Options:
    if kind_of.kind is Kind.UNION:
        return tuple(option for part in kind_of.args for option in options(part))
    return (types.ELEM, types.NONE) if kind_of.kind is Kind.ANY else (kind_of,)


def union(possible: Options) -> Type:
    """With no options, the union that no value has."""
    return reduce(types.union_of, dict.fromkeys(possible)) if possible else Type(Kind.UNION)


def items_of(collections: Options, position: int) -> Options:
    return tuple(item for collection in collections for item in options(collection.args[position]))


def within(small: Options, large: Options) -> bool:
    return all(any(_fits(one, other) for other in large) for one in small)


def disjoint(left: Options, right: Options) -> bool:
    return not any(_may_meet(one, other) for one in left for other in right)


def _fits(one: Type, other: Type) -> bool:
    if other.kind is Kind.ELEM:
        return one.kind is not Kind.NONE and not one.sort.is_collection
    if one.kind is not other.kind:
        return one.kind is Kind.NAT and other.kind is Kind.INT
    return all(map(within, map(options, one.args), map(options, other.args)))


def _may_meet(one: Type, other: Type) -> bool:
    return one.kind is other.kind or _fits(one, other) or _fits(other, one)
