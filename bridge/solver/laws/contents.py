"""Laws of what a list holds: its elements, counts and sum, as in `coq/Facts/Contents.v`."""

from bridge.ir import types
from bridge.ir.terms import Op, Term, implication, is_a, ite
from bridge.solver.laws.lists import (
    APPEND,
    DROP,
    EMPTY,
    LENGTH,
    NTH,
    REVERSE,
    SINGLE,
    TAKE,
    is_position,
)
from bridge.solver.laws.scalars import as_int
from bridge.solver.laws.schema import (
    ONE,
    RULES,
    ZERO,
    Effort,
    between,
    both,
    differ,
    i,
    j,
    law,
    n,
    rule,
    x,
    xs,
    y,
    ys,
)
from bridge.theories import lists, sets

EQ, LE, LT, ADD, MEMBER, UNION, SIZE = (
    Op.EQ,
    Op.LE,
    Op.LT,
    Op.ADD,
    sets.MEMBER,
    sets.UNION,
    sets.SIZE,
)
ELEMENTS, INDEX, COUNT, SUM = lists.ELEMENTS, lists.INDEX, lists.COUNT, lists.SUM
NATURALS = types.list_of(types.NAT)


@law(SUM(xs), ELEMENTS(xs))
def short_list(xs: Term) -> Term:
    return both(
        implication(EQ(LENGTH(xs), ZERO), EQ(xs, EMPTY)),
        implication(EQ(LENGTH(xs), ONE), EQ(xs, SINGLE(NTH(xs, ZERO)))),
    )


@law()
def take_next(xs: Term, i: Term) -> Term:
    longer = APPEND(TAKE(xs, i), SINGLE(NTH(xs, i)))
    return implication(is_position(i, xs), EQ(TAKE(xs, ADD(i, ONE)), longer))


@law()
def drop_next(xs: Term, i: Term) -> Term:
    longer = APPEND(SINGLE(NTH(xs, i)), DROP(xs, ADD(i, ONE)))
    return implication(is_position(i, xs), EQ(DROP(xs, i), longer))


@law((NTH(xs, i), ELEMENTS(xs)))
def nth_element(xs: Term, i: Term) -> Term:
    return implication(is_position(i, xs), MEMBER(NTH(xs, i), ELEMENTS(xs)))


@law(INDEX(xs, x))
def index_found(xs: Term, x: Term) -> Term:
    at = INDEX(xs, x)
    found = both(is_position(at, xs), EQ(NTH(xs, at), x))
    return ite(MEMBER(x, ELEMENTS(xs)), found, EQ(at, LENGTH(xs)))


@law((INDEX(xs, x), NTH(xs, i)), effort=Effort.WIDE)
def index_first(xs: Term, x: Term, i: Term) -> Term:
    return implication(between(ZERO, i, INDEX(xs, x)), differ(NTH(xs, i), x))


def _index_in_either(xs: Term, ys: Term, x: Term) -> Term:
    return ite(MEMBER(x, ELEMENTS(xs)), INDEX(xs, x), ADD(LENGTH(xs), INDEX(ys, x)))


@law(INDEX(APPEND(xs, ys), x))
def index_append(xs: Term, ys: Term, x: Term) -> Term:
    return EQ(INDEX(APPEND(xs, ys), x), _index_in_either(xs, ys, x))


@law(INDEX(TAKE(xs, n), x), INDEX(DROP(xs, n), x))
def index_split(xs: Term, n: Term, x: Term) -> Term:
    return EQ(INDEX(xs, x), _index_in_either(TAKE(xs, n), DROP(xs, n), x))


@law(ELEMENTS(EMPTY))
def elements_empty() -> Term:
    return EQ(ELEMENTS(EMPTY), sets.EMPTY_SET())


@law(ELEMENTS(SINGLE(x)))
def elements_single(x: Term) -> Term:
    return EQ(ELEMENTS(SINGLE(x)), sets.SINGLETON(x))


@law(ELEMENTS(APPEND(xs, ys)))
def elements_append(xs: Term, ys: Term) -> Term:
    return EQ(ELEMENTS(APPEND(xs, ys)), UNION(ELEMENTS(xs), ELEMENTS(ys)))


@law(ELEMENTS(REVERSE(xs)))
def elements_reverse(xs: Term) -> Term:
    return EQ(ELEMENTS(REVERSE(xs)), ELEMENTS(xs))


@law(ELEMENTS(TAKE(xs, n)), ELEMENTS(DROP(xs, n)))
def elements_split(xs: Term, n: Term) -> Term:
    return EQ(ELEMENTS(xs), UNION(ELEMENTS(TAKE(xs, n)), ELEMENTS(DROP(xs, n))))


@law(SIZE(ELEMENTS(xs)))
def size_elements(xs: Term) -> Term:
    return LE(SIZE(ELEMENTS(xs)), LENGTH(xs))


@law((SIZE(ELEMENTS(xs)), NTH(xs, i), NTH(xs, j)), effort=Effort.DEEP)
def distinct_items(xs: Term, i: Term, j: Term) -> Term:
    repeated = both(between(ZERO, i, j), LT(j, LENGTH(xs)), EQ(NTH(xs, i), NTH(xs, j)))
    return implication(repeated, LT(SIZE(ELEMENTS(xs)), LENGTH(xs)))


@law(COUNT(xs, x))
def count_bounds(xs: Term, x: Term) -> Term:
    count = COUNT(xs, x)
    return ite(
        MEMBER(x, ELEMENTS(xs)), both(LE(ONE, count), LE(count, LENGTH(xs))), EQ(count, ZERO)
    )


@law(COUNT(APPEND(xs, ys), x))
def count_append(xs: Term, ys: Term, x: Term) -> Term:
    return EQ(COUNT(APPEND(xs, ys), x), ADD(COUNT(xs, x), COUNT(ys, x)))


@law(COUNT(REVERSE(xs), x))
def count_reverse(xs: Term, x: Term) -> Term:
    return EQ(COUNT(REVERSE(xs), x), COUNT(xs, x))


@law(COUNT(TAKE(xs, n), x), COUNT(DROP(xs, n), x))
def count_split(xs: Term, n: Term, x: Term) -> Term:
    return EQ(COUNT(xs, x), ADD(COUNT(TAKE(xs, n), x), COUNT(DROP(xs, n), x)))


@law((COUNT(xs, x), COUNT(xs, y)), effort=Effort.WIDE)
def two_counts(xs: Term, x: Term, y: Term) -> Term:
    return implication(differ(x, y), LE(ADD(COUNT(xs, x), COUNT(xs, y)), LENGTH(xs)))


@law(SUM(EMPTY))
def sum_empty() -> Term:
    return EQ(SUM(EMPTY), ZERO)


@law(SUM(SINGLE(x)))
def sum_single(x: Term) -> Term:
    return EQ(SUM(SINGLE(x)), as_int(x))


@law(SUM(APPEND(xs, ys)))
def sum_append(xs: Term, ys: Term) -> Term:
    return EQ(SUM(APPEND(xs, ys)), ADD(SUM(xs), SUM(ys)))


@law(SUM(REVERSE(xs)))
def sum_reverse(xs: Term) -> Term:
    return EQ(SUM(REVERSE(xs)), SUM(xs))


@law(SUM(TAKE(xs, n)), SUM(DROP(xs, n)))
def sum_split(xs: Term, n: Term) -> Term:
    return EQ(SUM(xs), ADD(SUM(TAKE(xs, n)), SUM(DROP(xs, n))))


@law((SUM(xs), NTH(xs, i)), effort=Effort.WIDE)
def item_within_sum(xs: Term, i: Term) -> Term:
    return implication(is_a(NATURALS, xs), LE(as_int(NTH(xs, i)), SUM(xs)))


@law(SUM(xs), effort=Effort.WIDE)
def sum_bound(xs: Term) -> Term:
    return implication(is_a(NATURALS, xs), LE(ZERO, SUM(xs)))


RULES += [
    rule(count_split(xs, n, x), (COUNT(xs, x), ELEMENTS(DROP(xs, n))), effort=Effort.WIDE),
    rule(nth_element(xs, ZERO), ELEMENTS(xs), effort=Effort.WIDE),
    rule(index_found(xs, x), MEMBER(x, ELEMENTS(xs)), effort=Effort.DEEP, weight=3),
]
