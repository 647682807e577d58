"""How the contents of a structure are put together from those of its parts, and taken apart.

Lists join by `+`, sets and dicts by `|`, and counts by addition.
"""

from collections.abc import Callable
from typing import NamedTuple

from bridge.ir.terms import ZERO, Op, Term, coerce
from bridge.ir.types import Sort
from bridge.theories import containers, dicts, lists, sets

# What gives an item or a part of its first argument.
PROJECTIONS = {lists.NTH, lists.TAKE, lists.DROP, sets.DIFF, sets.SELECT}
PROJECTIONS |= {dicts.GET, dicts.REMOVE, dicts.RESTRICT}


class Monoid(NamedTuple):
    """`front(join(a, b), b)` is `a` and `back(join(a, b), a)` is `b`, if they share no key."""

    neutral: Term
    join: Op
    front: Callable[[Term, Term], Term]
    back: Callable[[Term, Term], Term]


def split(items: Term, count: Term) -> tuple[Term, Term]:
    return lists.TAKE(items, count), lists.DROP(items, count)


def _without_keys(entries: Term, others: Term) -> Term:
    return dicts.RESTRICT(entries, sets.DIFF(dicts.KEYS(entries), dicts.KEYS(others)))


MONOIDS = {
    Sort.INT: Monoid(ZERO, Op.ADD, Op.SUB, Op.SUB),
    Sort.LIST: Monoid(
        lists.EMPTY,
        lists.APPEND,
        lambda whole, back: lists.TAKE(whole, Op.SUB(lists.LENGTH(whole), lists.LENGTH(back))),
        lambda whole, front: lists.DROP(whole, lists.LENGTH(front)),
    ),
    Sort.SET: Monoid(sets.EMPTY, sets.UNION, sets.DIFF, sets.DIFF),
    Sort.MAP: Monoid(dicts.EMPTY, dicts.MERGE, _without_keys, _without_keys),
}


def size_of(value: Term) -> Term:
    """A count is its own size."""
    return containers.size(value) if value.sort.is_collection else coerce(Sort.INT, value)


def with_entry(collection: Term, source: Term, key: Term) -> Term:
    """The collection, but with whatever the source has for the key."""
    only = sets.SINGLETON(key)
    if collection.sort is Sort.SET:
        return sets.UNION(sets.DIFF(collection, only), sets.INTER(source, only))
    return dicts.MERGE(dicts.REMOVE(collection, key), dicts.RESTRICT(source, only))
