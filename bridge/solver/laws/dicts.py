"""Laws that know a dict by its keys and what they hold, as in `coq/Facts/Dicts.v`."""

from bridge.ir import types
from bridge.ir.terms import NONE, Op, Term, implication, is_a, ite
from bridge.solver.laws.scalars import as_int
from bridge.solver.laws.schema import (
    RULES,
    ZERO,
    Effort,
    a,
    both,
    d,
    d2,
    differ,
    either,
    k,
    law,
    rule,
    x,
    y,
)
from bridge.theories import dicts, sets

EQ, LE, ADD, SUB, MEMBER, SIZE = Op.EQ, Op.LE, Op.ADD, Op.SUB, sets.MEMBER, sets.SIZE
PUT, REMOVE, RESTRICT, MERGE, EMPTY = (
    dicts.PUT,
    dicts.REMOVE,
    dicts.RESTRICT,
    dicts.MERGE,
    dicts.EMPTY_MAP(),
)
GET, KEYS, VALUES, TOTAL = dicts.GET, dicts.KEYS, dicts.VALUES, dicts.TOTAL
COUNTS = types.dict_of(types.ANY, types.NAT)


def _has(d: Term, k: Term) -> Term:
    return MEMBER(k, KEYS(d))


@law()
def same_dicts(d: Term, d2: Term) -> Term:
    key = dicts.DIFF_KEY(d, d2)
    return either(EQ(d, d2), differ(_has(d, key), _has(d2, key)), differ(GET(d, key), GET(d2, key)))


@law(EMPTY)
def keys_empty() -> Term:
    return EQ(KEYS(EMPTY), sets.EMPTY_SET())


@law(PUT(d, k, x))
def keys_put(d: Term, k: Term, x: Term) -> Term:
    return EQ(KEYS(PUT(d, k, x)), sets.UNION(KEYS(d), sets.SINGLETON(k)))


@law(REMOVE(d, k))
def keys_remove(d: Term, k: Term) -> Term:
    return EQ(KEYS(REMOVE(d, k)), sets.DIFF(KEYS(d), sets.SINGLETON(k)))


@law(RESTRICT(d, a))
def keys_restrict(d: Term, a: Term) -> Term:
    return EQ(KEYS(RESTRICT(d, a)), sets.INTER(KEYS(d), a))


@law(MERGE(d, d2))
def keys_merge(d: Term, d2: Term) -> Term:
    return EQ(KEYS(MERGE(d, d2)), sets.UNION(KEYS(d), KEYS(d2)))


@law(GET(d, k))
def get_missing(d: Term, k: Term) -> Term:
    return either(_has(d, k), EQ(GET(d, k), NONE))


@law(GET(PUT(d, k, x), y), (GET(d, y), PUT(d, k, x)))
def get_put(d: Term, k: Term, x: Term, y: Term) -> Term:
    return EQ(GET(PUT(d, k, x), y), ite(EQ(y, k), x, GET(d, y)))


@law(GET(REMOVE(d, k), y), (GET(d, y), REMOVE(d, k)))
def get_remove(d: Term, k: Term, y: Term) -> Term:
    return EQ(GET(REMOVE(d, k), y), ite(EQ(y, k), NONE, GET(d, y)))


@law(GET(RESTRICT(d, a), k), (GET(d, k), RESTRICT(d, a)))
def get_restrict(d: Term, a: Term, k: Term) -> Term:
    return EQ(GET(RESTRICT(d, a), k), ite(MEMBER(k, a), GET(d, k), NONE))


@law(GET(MERGE(d, d2), k), (GET(d, k), MERGE(d, d2)), (GET(d2, k), MERGE(d, d2)))
def get_merge(d: Term, d2: Term, k: Term) -> Term:
    return EQ(GET(MERGE(d, d2), k), ite(_has(d2, k), GET(d2, k), GET(d, k)))


@law((_has(d, k), VALUES(d)))
def value_held(d: Term, k: Term) -> Term:
    return implication(_has(d, k), MEMBER(GET(d, k), VALUES(d)))


@law(MEMBER(x, VALUES(d)), weight=3)
def value_key(d: Term, x: Term) -> Term:
    key = dicts.KEY_OF(d, x)
    return implication(MEMBER(x, VALUES(d)), both(_has(d, key), EQ(GET(d, key), x)))


@law(SIZE(VALUES(d)))
def size_values(d: Term) -> Term:
    return LE(SIZE(VALUES(d)), SIZE(KEYS(d)))


@law(TOTAL(EMPTY))
def total_empty() -> Term:
    return EQ(TOTAL(EMPTY), ZERO)


@law(TOTAL(PUT(d, k, x)))
def total_put(d: Term, k: Term, x: Term) -> Term:
    return EQ(TOTAL(PUT(d, k, x)), ADD(SUB(TOTAL(d), as_int(GET(d, k))), as_int(x)))


@law(TOTAL(REMOVE(d, k)))
def total_remove(d: Term, k: Term) -> Term:
    return EQ(TOTAL(REMOVE(d, k)), SUB(TOTAL(d), as_int(GET(d, k))))


@law(TOTAL(d), effort=Effort.DEEP)
def total_bound(d: Term) -> Term:
    return implication(is_a(COUNTS, d), LE(ZERO, TOTAL(d)))


@law((TOTAL(d), GET(d, k)), effort=Effort.DEEP)
def value_within_total(d: Term, k: Term) -> Term:
    return implication(is_a(COUNTS, d), LE(as_int(GET(d, k)), TOTAL(d)))


@law(VALUES(d), effort=Effort.WIDE, weight=2)
def dict_witness(d: Term) -> Term:
    return either(EQ(d, EMPTY), _has(d, sets.PICK(KEYS(d))))


RULES += [rule(get_put(d, k, x, k), PUT(d, k, x))]
