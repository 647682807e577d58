"""Dicts, without their order."""

from bridge.algebra.folding import either, equal
from bridge.ir.terms import FALSE, TRUE, Op, Term
from bridge.ir.types import Sort
from bridge.ir.values import as_int
from bridge.theories import sets

_VAL, _SET, _MAP = Sort.VAL, Sort.SET, Sort.MAP

EMPTY_MAP = Op("EMPTY_MAP", (), _MAP, dict)
PUT = Op("PUT", (_MAP, _VAL, _VAL), _MAP, lambda d, key, value: {**d, key: value})
REMOVE = Op("REMOVE", (_MAP, _VAL), _MAP, lambda d, key: {k: v for k, v in d.items() if k != key})
RESTRICT = Op("RESTRICT", (_MAP, _SET), _MAP, lambda d, a: {k: v for k, v in d.items() if k in a})
MERGE = Op("MERGE", (_MAP, _MAP), _MAP, lambda under, over: under | over)
GET = Op("GET", (_MAP, _VAL), _VAL, dict.get, projects=True)
KEYS = Op("KEYS", (_MAP,), _SET, frozenset)
VALUES = Op("VALUES", (_MAP,), _SET, lambda d: frozenset(d.values()))
TOTAL = Op("TOTAL", (_MAP,), Sort.INT, lambda d: sum(map(as_int, d.values())))
DIFF_KEY = Op("DIFF_KEY", (_MAP, _MAP), _VAL, None)  # A key at which they differ.
KEY_OF = Op("KEY_OF", (_MAP, _VAL), _VAL, None)  # A key that holds the value.

EMPTY = EMPTY_MAP()


def keys(entries: Term) -> Term:
    return sets.EMPTY if entries is EMPTY else KEYS(entries)


def has_key(entries: Term, key: Term) -> Term:
    if entries.op is PUT:
        return either(equal(key, entries.args[1]), has_key(entries.args[0], key))
    return sets.member(key, keys(entries))


def get(entries: Term, key: Term) -> Term:
    if entries.op is PUT and (same := equal(key, entries.args[1])) in (TRUE, FALSE):
        return entries.args[2] if same is TRUE else get(entries.args[0], key)
    return GET(entries, key)


def put(entries: Term, key: Term, value: Term) -> Term:
    overwritten = entries.op is PUT and entries.args[1] is key
    return PUT(entries.args[0] if overwritten else entries, key, value)
