"""Laws of integers, tuples and conversions, as in `coq/Facts/Scalars.v`."""

from bridge.ir import types
from bridge.ir.terms import FALSE, NIL, NONE, TRUE, App, Op, Term, implication, is_a
from bridge.ir.types import Sort
from bridge.solver.laws.schema import (
    ONE,
    ZERO,
    Effort,
    between,
    both,
    differ,
    either,
    i,
    j,
    law,
    n,
    x,
    y,
)
from bridge.theories import integers, tuples

EQ, LE, LT, ADD, SUB, MUL, DIV, MOD = (
    Op.EQ,
    Op.LE,
    Op.LT,
    Op.ADD,
    Op.SUB,
    Op.MUL,
    integers.DIV,
    integers.MOD,
)
CONS, HEAD, TAIL = tuples.CONS, tuples.HEAD, tuples.TAIL


def as_int(x: Term) -> Term:
    return App(Op.CAST, (x,), Sort.INT)


def as_bool(x: Term) -> Term:
    return App(Op.CAST, (x,), Sort.BOOL)


def is_compound(x: Term) -> Term:
    """`x` is no constant but an address, or else a tuple with items."""
    constants = [differ(x, constant) for constant in (NONE, NIL, TRUE, FALSE, ZERO)]
    return both(*constants, EQ(as_int(x), ZERO))


def is_pair(x: Term) -> Term:
    return EQ(x, CONS(HEAD(x), TAIL(x)))


@law(as_bool(x))
def truthiness(x: Term) -> Term:
    return EQ(as_bool(x), both(*[differ(x, constant) for constant in (NONE, NIL, FALSE, ZERO)]))


@law(as_int(x), effort=Effort.WIDE)
def int_of_other(x: Term) -> Term:
    return either(EQ(x, as_int(x)), EQ(x, TRUE), EQ(as_int(x), ZERO))


@law(CONS(x, y))
def cons_parts(x: Term, y: Term) -> Term:
    return both(EQ(HEAD(CONS(x, y)), x), EQ(TAIL(CONS(x, y)), y))


@law(CONS(x, y))
def cons_compound(x: Term, y: Term) -> Term:
    return is_compound(CONS(x, y))


@law((CONS(x, y), is_a(types.CELL, CONS(x, y))))
def cons_no_cell(x: Term, y: Term) -> Term:
    return Op.NOT(is_a(types.CELL, CONS(x, y)))


@law(HEAD(x), TAIL(x), effort=Effort.WIDE)
def parts_of_other(x: Term) -> Term:
    return either(is_pair(x), both(EQ(HEAD(x), NONE), EQ(TAIL(x), NONE)))


@law(DIV(i, n), MOD(i, n))
def division(i: Term, n: Term) -> Term:
    rest = MOD(i, n)
    return both(
        EQ(i, ADD(MUL(n, DIV(i, n)), rest)),
        implication(LT(ZERO, n), between(ZERO, rest, n)),
        implication(LT(n, ZERO), both(LT(n, rest), LE(rest, ZERO))),
        implication(EQ(n, ZERO), EQ(DIV(i, n), ZERO)),
    )


@law(DIV(i, n), MOD(i, n))
def small_division(i: Term, n: Term) -> Term:
    """All that a ring buffer needs of a variable modulus."""
    return both(
        implication(between(ZERO, i, n), both(EQ(DIV(i, n), ZERO), EQ(MOD(i, n), i))),
        implication(between(n, i, ADD(n, n)), EQ(MOD(i, n), SUB(i, n))),
        implication(between(SUB(ZERO, n), i, ZERO), EQ(MOD(i, n), ADD(i, n))),
    )


@law()
def remainder_shift(i: Term, j: Term, n: Term) -> Term:
    return EQ(MOD(ADD(MOD(i, n), j), n), MOD(ADD(i, j), n))


@law(MUL(i, j))
def product_swap(i: Term, j: Term) -> Term:
    return EQ(MUL(i, j), MUL(j, i))


@law(MUL(i, j))
def product_bounds(i: Term, j: Term) -> Term:
    product, opposite = MUL(i, j), SUB(ZERO, j)
    return both(
        implication(EQ(i, ZERO), EQ(product, ZERO)),
        implication(EQ(i, ONE), EQ(product, j)),
        implication(both(LT(ZERO, i), LT(ZERO, j)), LE(j, product)),
        implication(both(LT(ZERO, i), LT(j, ZERO)), LE(product, j)),
        implication(both(LT(i, ZERO), LT(j, ZERO)), LE(opposite, product)),
    )


@law(MUL(MUL(i, j), n), effort=Effort.WIDE, weight=3)
def product_regroup(i: Term, j: Term, n: Term) -> Term:
    return EQ(MUL(MUL(i, j), n), MUL(MUL(i, n), j))


@law((MUL(i, n), MUL(j, n)), effort=Effort.DEEP)
def product_order(i: Term, j: Term, n: Term) -> Term:
    return both(
        implication(both(LT(i, j), LE(ZERO, n)), LE(ADD(MUL(i, n), n), MUL(j, n))),
        implication(both(LT(i, j), LE(n, ZERO)), LE(MUL(j, n), ADD(MUL(i, n), n))),
    )


@law()
def product_of_sum(i: Term, j: Term, n: Term) -> Term:
    return EQ(MUL(ADD(i, j), n), ADD(MUL(i, n), MUL(j, n)))


@law()
def product_of_difference(i: Term, j: Term, n: Term) -> Term:
    return EQ(MUL(SUB(i, j), n), SUB(MUL(i, n), MUL(j, n)))


@law()
def product_of_product(i: Term, j: Term, n: Term) -> Term:
    return EQ(MUL(MUL(i, j), n), MUL(i, MUL(j, n)))
