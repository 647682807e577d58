"""Tuples, which are chains of pairs: `(a, *b)` is `CONS(a, b)`."""

from collections.abc import Iterable
from functools import reduce
from typing import Any

from bridge.ir.terms import NIL, Op, Term
from bridge.ir.types import Sort

_VAL, _LIST = Sort.VAL, Sort.LIST


def _items(value: object) -> tuple[Any, ...]:
    return value if isinstance(value, tuple) else ()


CONS = Op("CONS", (_VAL, _VAL), _VAL, lambda head, tail: (head, *_items(tail)), injective=True)
HEAD = Op("HEAD", (_VAL,), _VAL, lambda row: row[0] if _items(row) else None)
TAIL = Op("TAIL", (_VAL,), _VAL, lambda row: row[1:] if _items(row) else None)
TO_LIST = Op("TO_LIST", (_VAL,), _LIST, lambda row: list(_items(row)))
TO_TUPLE = Op("TO_TUPLE", (_LIST,), _VAL, tuple)


def tuple_term(items: Iterable[Term]) -> Term:
    rest: Term = NIL
    return reduce(lambda tail, item: CONS(item, tail), reversed(list(items)), rest)


def head(row: Term) -> Term:
    return row.args[0] if row.op is CONS else HEAD(row)


def tail(row: Term) -> Term:
    return row.args[1] if row.op is CONS else TAIL(row)
