"""Finite sets of values."""

from collections.abc import Iterable
from functools import reduce

from bridge.algebra.folding import either, equal, operands
from bridge.ir import values
from bridge.ir.terms import ONE, TRUE, ZERO, Op, Term, Var, binding
from bridge.ir.types import Sort
from bridge.ir.values import as_int, truth

_VAL, _INT, _BOOL, _SET = Sort.VAL, Sort.INT, Sort.BOOL, Sort.SET

EMPTY_SET = Op("EMPTY_SET", (), _SET, frozenset)
SINGLETON = Op("SINGLETON", (_VAL,), _SET, lambda member: frozenset([member]))
UNION = Op("UNION", (_SET, _SET), _SET, lambda a, b: a | b)
INTER = Op("INTER", (_SET, _SET), _SET, lambda a, b: a & b)
DIFF = Op("DIFF", (_SET, _SET), _SET, lambda a, b: a - b)
MEMBER = Op("MEMBER", (_VAL, _SET), _BOOL, lambda x, a: values.TRUE if x in a else values.FALSE)
SUBSET = Op("SUBSET", (_SET, _SET), _BOOL, lambda a, b: truth(a <= b))
SIZE = Op("SIZE", (_SET,), _INT, len, natural=True)
MIN = Op("MIN", (_SET,), _INT, lambda members: min(map(as_int, members), default=0))
MAX = Op("MAX", (_SET,), _INT, lambda members: max(map(as_int, members), default=0))
SELECT = Op("SELECT", (_SET,), _SET, lambda test, a: frozenset(filter(test, a)), binds=1)
PICK = Op("PICK", (_SET,), _VAL, None)  # Some member, if there is one.

EMPTY = EMPTY_SET()


def select(element: Var, test: Term, members: Term) -> Term:
    """`{element for element in members if test}`. `all(...)` is `SUBSET(members, select(...))`."""
    return binding(SELECT, [element], test, members)


def size(members: Term) -> Term:
    return ZERO if members is EMPTY else ONE if members.op is SINGLETON else SIZE(members)


def set_term(items: Iterable[Term]) -> Term:
    return reduce(union, map(SINGLETON, dict.fromkeys(items)), EMPTY)


def union(a: Term, b: Term) -> Term:
    return b if a is EMPTY else a if b in (EMPTY, a) else UNION(a, b)


def intersection(a: Term, b: Term) -> Term:
    return EMPTY if EMPTY in (a, b) else INTER(a, b)


def difference(a: Term, b: Term) -> Term:
    return a if EMPTY in (a, b) else DIFF(a, b)


def subset(a: Term, b: Term) -> Term:
    return TRUE if a in (EMPTY, b) else SUBSET(a, b)


def member(item: Term, among: Term) -> Term:
    parts = [part for part in operands(UNION, among) if part is not EMPTY]
    if all(part.op is SINGLETON for part in parts):
        return either(*(equal(item, part.args[0]) for part in parts))
    return TRUE if SINGLETON(item) in parts else MEMBER(item, among)
