"""Laws that know a list by its length and its items, as in `coq/Facts/Lists.v`."""

from bridge.ir.terms import NIL, NONE, Op, Term, implication, ite
from bridge.solver.laws.scalars import is_pair
from bridge.solver.laws.schema import (
    ONE,
    RULES,
    ZERO,
    between,
    both,
    differ,
    either,
    i,
    law,
    n,
    rule,
    x,
    xs,
    ys,
)
from bridge.theories import lists, tuples

EQ, LE, LT, ADD, SUB = Op.EQ, Op.LE, Op.LT, Op.ADD, Op.SUB
SINGLE, APPEND, TAKE, DROP, REVERSE = (
    lists.SINGLE,
    lists.APPEND,
    lists.TAKE,
    lists.DROP,
    lists.REVERSE,
)
NTH, LENGTH, TO_LIST, TO_TUPLE, EMPTY = (
    lists.NTH,
    lists.LENGTH,
    tuples.TO_LIST,
    tuples.TO_TUPLE,
    lists.EMPTY_LIST(),
)


def is_position(i: Term, xs: Term) -> Term:
    return between(ZERO, i, LENGTH(xs))


def _mirrored(i: Term, xs: Term) -> Term:
    return SUB(SUB(LENGTH(xs), ONE), i)


@law()
def same_lists(xs: Term, ys: Term) -> Term:
    at = lists.MISMATCH(xs, ys)
    mismatch = both(is_position(at, xs), differ(NTH(xs, at), NTH(ys, at)))
    return either(EQ(xs, ys), differ(LENGTH(xs), LENGTH(ys)), mismatch)


@law(LENGTH(xs))
def length_bound(xs: Term) -> Term:
    return LE(ZERO, LENGTH(xs))


@law(EMPTY)
def length_empty() -> Term:
    return EQ(LENGTH(EMPTY), ZERO)


@law(SINGLE(x))
def single_item(x: Term) -> Term:
    return both(EQ(LENGTH(SINGLE(x)), ONE), EQ(NTH(SINGLE(x), ZERO), x))


@law(APPEND(xs, ys))
def length_append(xs: Term, ys: Term) -> Term:
    return EQ(LENGTH(APPEND(xs, ys)), ADD(LENGTH(xs), LENGTH(ys)))


@law(TAKE(xs, n))
def length_take(xs: Term, n: Term) -> Term:
    kept = ite(LE(n, ZERO), ZERO, ite(LE(n, LENGTH(xs)), n, LENGTH(xs)))
    return EQ(LENGTH(TAKE(xs, n)), kept)


@law(DROP(xs, n))
def length_drop(xs: Term, n: Term) -> Term:
    kept = ite(LE(n, LENGTH(xs)), SUB(LENGTH(xs), n), ZERO)
    return ite(LE(n, ZERO), EQ(DROP(xs, n), xs), EQ(LENGTH(DROP(xs, n)), kept))


@law(REVERSE(xs))
def length_reverse(xs: Term) -> Term:
    return EQ(LENGTH(REVERSE(xs)), LENGTH(xs))


@law(NTH(xs, i))
def nth_outside(xs: Term, i: Term) -> Term:
    return either(is_position(i, xs), EQ(NTH(xs, i), NONE))


@law(NTH(SINGLE(x), i))
def nth_single(x: Term, i: Term) -> Term:
    return implication(EQ(i, ZERO), EQ(NTH(SINGLE(x), i), x))


@law(NTH(APPEND(xs, ys), i), (NTH(xs, i), APPEND(xs, ys)))
def nth_front(xs: Term, ys: Term, i: Term) -> Term:
    return implication(is_position(i, xs), EQ(NTH(APPEND(xs, ys), i), NTH(xs, i)))


@law(NTH(APPEND(xs, ys), i))
def nth_back(xs: Term, ys: Term, i: Term) -> Term:
    at = SUB(i, LENGTH(xs))
    return implication(is_position(at, ys), EQ(NTH(APPEND(xs, ys), i), NTH(ys, at)))


@law(NTH(TAKE(xs, n), i), (NTH(xs, i), TAKE(xs, n)))
def nth_take(xs: Term, n: Term, i: Term) -> Term:
    return implication(between(ZERO, i, n), EQ(NTH(TAKE(xs, n), i), NTH(xs, i)))


@law(NTH(DROP(xs, n), i))
def nth_drop(xs: Term, n: Term, i: Term) -> Term:
    premise = both(LT(ZERO, n), is_position(i, DROP(xs, n)))
    return implication(premise, EQ(NTH(DROP(xs, n), i), NTH(xs, ADD(i, n))))


@law(NTH(REVERSE(xs), i))
def nth_reverse(xs: Term, i: Term) -> Term:
    return implication(is_position(i, xs), EQ(NTH(REVERSE(xs), i), NTH(xs, _mirrored(i, xs))))


# From an item of a part up to the whole. With the rules down, these can go round: hence the weight.
RULES += [
    rule(nth_back(xs, ys, ADD(i, LENGTH(xs))), (NTH(ys, i), APPEND(xs, ys)), weight=4),
    rule(nth_drop(xs, n, SUB(i, n)), (NTH(xs, i), DROP(xs, n)), weight=4),
    rule(nth_reverse(xs, _mirrored(i, xs)), (NTH(xs, i), REVERSE(xs)), weight=4),
]


@law(TO_LIST(x), weight=2)
def list_of_tuple(x: Term) -> Term:
    items = APPEND(SINGLE(tuples.HEAD(x)), TO_LIST(tuples.TAIL(x)))
    return ite(is_pair(x), EQ(TO_LIST(x), items), EQ(TO_LIST(x), EMPTY))


@law(TO_TUPLE(xs), weight=2)
def tuple_of_list(xs: Term) -> Term:
    row, items = TO_TUPLE(xs), tuples.CONS(NTH(xs, ZERO), TO_TUPLE(DROP(xs, ONE)))
    return ite(LT(ZERO, LENGTH(xs)), EQ(row, items), EQ(row, NIL))


@law(TO_TUPLE(xs))
def tuple_round_trip(xs: Term) -> Term:
    return EQ(TO_LIST(TO_TUPLE(xs)), xs)
