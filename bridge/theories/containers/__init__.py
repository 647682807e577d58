"""What lists, sets and dicts have in common, and how they stand as values inside one another."""

from typing import Any

from bridge.algebra.simplify import simplify
from bridge.ir import types
from bridge.ir.terms import FALSE, NONE, ZERO, App, Op, Term, replace, subterms
from bridge.ir.types import COLLECTION_KINDS, Sort, Type
from bridge.ir.values import Boxed, Data, unboxed
from bridge.theories import dicts, lists, sets

_CLASSES: dict[Sort, type[list[Any] | frozenset[Any] | dict[Any, Any]]] = {
    Sort.LIST: list,
    Sort.SET: frozenset,
    Sort.MAP: dict,
}


def _content(sort: Sort, value: Data) -> Data:
    is_right = isinstance(value, Boxed) and isinstance(value.content, _CLASSES[sort])
    return unboxed(value) if is_right else _CLASSES[sort]()


BOX = Op("BOX", (None,), Sort.VAL, Boxed, injective=True)
UNBOX = Op(
    "UNBOX", (Sort.VAL,), None, _content, projects=True
)  # Empty, if the value holds no such collection.
STRAY = Op("STRAY", (None,), Sort.VAL, None)  # An item that keeps it from having a type.

EMPTIES = lists.EMPTY, sets.EMPTY, dicts.EMPTY
_DEFAULTS = {term.sort: term for term in (NONE, ZERO, FALSE, *EMPTIES)}


def default(sort: Sort) -> Term:
    """Some term of a sort. For a collection, it is the empty one."""
    return _DEFAULTS[sort]


def members(collection: Term) -> Term:
    """The set of what `in` finds."""
    if collection.sort is Sort.SET:
        return collection
    return dicts.keys(collection) if collection.sort is Sort.MAP else lists.elements(collection)


def member(item: Term, among: Term) -> Term:
    """Whether a set has the item."""
    return (
        dicts.has_key(among.args[0], item) if among.op is dicts.KEYS else sets.member(item, among)
    )


def size(collection: Term) -> Term:
    is_list = collection.sort is Sort.LIST
    return lists.length(collection) if is_list else sets.size(members(collection))


def box(term: Term) -> Term:
    """The term as a value: a collection is boxed, and anything else stays as it is."""
    return BOX(term) if term.sort.is_collection else term


def unbox(sort: Sort, value: Term) -> Term:
    if value.op is BOX and value.args[0].sort is sort:
        return value.args[0]
    return App(UNBOX, (value,), sort)


def size_of(collection: Term) -> Term:
    """The size, simplified."""
    return simplify(size(collection))


def has_key(entries: Term, key: Term) -> Term:
    """The test, simplified."""
    return simplify(dicts.has_key(entries, key))


def any_of_sort(sort: Sort, item: Type = types.ANY) -> Type:
    return Type(COLLECTION_KINDS[sort], (item,) * (2 if sort is Sort.MAP else 1))


def spelled_with(asked: Term, key: Term, held: Term) -> Term:
    """What was stored under a key or an index, where that is equal to `asked`.

    One name for both shows that two updates are of the same inner value.
    """
    if held.sort is not Sort.VAL or held.op is None or held.op.projects:
        return held
    lookups = [part for part in subterms([held]) if part.op in (dicts.GET, lists.NTH)]
    return replace(held, {key: asked}) if any(part.args[1] is key for part in lookups) else held
