"""Lists: their items by position, and what they hold."""

from collections.abc import Iterable
from functools import reduce

from bridge.algebra.folding import add, integer, operands
from bridge.ir.terms import ONE, ZERO, Op, Term
from bridge.ir.types import Sort
from bridge.ir.values import as_int
from bridge.theories import sets

_VAL, _INT, _LIST = Sort.VAL, Sort.INT, Sort.LIST

EMPTY_LIST = Op("EMPTY_LIST", (), _LIST, list)
SINGLE = Op("SINGLE", (_VAL,), _LIST, lambda item: [item])
APPEND = Op("APPEND", (_LIST, _LIST), _LIST, lambda a, b: a + b)
TAKE = Op("TAKE", (_LIST, _INT), _LIST, lambda items, n: items[: max(n, 0)])
DROP = Op("DROP", (_LIST, _INT), _LIST, lambda items, n: items[max(n, 0) :])
REVERSE = Op("REVERSE", (_LIST,), _LIST, lambda items: items[::-1])
NTH = Op(
    "NTH",
    (_LIST, _INT),
    _VAL,
    lambda items, i: items[i] if 0 <= i < len(items) else None,
    projects=True,
)
LENGTH = Op("LENGTH", (_LIST,), _INT, len, natural=True)
COUNT = Op("COUNT", (_LIST, _VAL), _INT, list.count, natural=True)
INDEX = Op(
    "INDEX",
    (_LIST, _VAL),
    _INT,
    lambda items, item: items.index(item) if item in items else len(items),
    natural=True,
)
SUM = Op("SUM", (_LIST,), _INT, lambda items: sum(map(as_int, items)))
ELEMENTS = Op("ELEMENTS", (_LIST,), Sort.SET, frozenset)
MISMATCH = Op("MISMATCH", (_LIST, _LIST), _INT, None)  # The first position at which they differ.

EMPTY = EMPTY_LIST()


def list_term(items: Iterable[Term]) -> Term:
    return append(*map(SINGLE, items))


def list_items(items: Term) -> list[Term] | None:
    """The items of a list whose length is known."""
    parts = [part for part in operands(APPEND, items) if part is not EMPTY]
    return [part.args[0] for part in parts] if all(p.op is SINGLE for p in parts) else None


def append(*segments: Term) -> Term:
    parts = [part for part in segments if part is not EMPTY]
    return reduce(lambda rest, part: APPEND(part, rest), parts[::-1]) if parts else EMPTY


def length(items: Term) -> Term:
    if items is EMPTY or items.op is SINGLE:
        return ZERO if items is EMPTY else ONE
    return (
        reduce(add, map(length, operands(APPEND, items))) if items.op is APPEND else LENGTH(items)
    )


def elements(items: Term) -> Term:
    known = list_items(items)
    return ELEMENTS(items) if known is None else sets.set_term(known)


def nth(items: Term, index: Term) -> Term:
    known, position = list_items(items), integer(index)
    if known and position is not None and 0 <= position < len(known):
        return known[position]
    return NTH(items, index)


def take(items: Term, count: Term) -> Term:
    known, amount = list_items(items), integer(count)
    if known is not None and amount is not None:
        return list_term(known[: max(amount, 0)])
    return EMPTY if count is ZERO else items if count is length(items) else TAKE(items, count)


def drop(items: Term, count: Term) -> Term:
    known, amount = list_items(items), integer(count)
    if known is not None and amount is not None:
        return list_term(known[max(amount, 0) :])
    return items if count is ZERO else EMPTY if count is length(items) else DROP(items, count)


def reverse(items: Term) -> Term:
    known = list_items(items)
    return REVERSE(items) if known is None else list_term(known[::-1])
