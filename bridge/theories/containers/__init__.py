"""What lists, sets and dicts have in common."""

from bridge.ir.terms import FALSE, NONE, ZERO, Op, Term
from bridge.ir.types import Sort
from bridge.theories import dicts, lists, sets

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
