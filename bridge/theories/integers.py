"""Division, and what else linear arithmetic lacks."""

from collections.abc import Iterator

from bridge.algebra import hooks
from bridge.algebra.folding import folded, integer
from bridge.algebra.hooks import cite
from bridge.algebra.linear import (
    Linear,
    constant_value,
    difference,
    is_nonlinear,
    linear,
    signs,
)
from bridge.algebra.simplify import (
    cast,
    make,
    negation,
    smaller,
)
from bridge.ir.goals import Fact
from bridge.ir.terms import ONE, ZERO, App, Const, Op, Term
from bridge.ir.types import Sort
from bridge.printing.code import Code, Level, guarded
from bridge.printing.writer import Writer, writes, written_as

_INT = Sort.INT

DIV = Op("DIV", (_INT, _INT), _INT, lambda a, b: a // b if b else 0)
MOD = Op("MOD", (_INT, _INT), _INT, lambda a, b: a % b if b else a, notation="modulo")


def divide(a: Term, b: Term) -> Term:
    return a if b is ONE else folded(DIV(a, b))


def modulo(a: Term, b: Term) -> Term:
    return folded(MOD(a, b))


@hooks.simplifies(DIV, MOD)
def _divide(term: App) -> Term | None:
    dividend, divisor = linear(term.args[0]), integer(term.args[1])
    if not divisor:
        return None
    if all(factor % divisor == 0 for _, factor in dividend.parts):
        if term.op is MOD:
            return Const(dividend.constant % divisor)
        parts = tuple((part, factor // divisor) for part, factor in dividend.parts)
        return dividend._replace(parts=parts, constant=dividend.constant // divisor).term()
    if term.op is MOD:
        for part, factor in dividend.parts:
            if part.op is MOD and (inner := integer(part.args[1])) and inner % divisor == 0:
                dividend = dividend.plus(difference(part.args[0], part), factor)
        return smaller(MOD(dividend.term(), term.args[1]), term)
    return None


@hooks.bounds(MOD)
def _remainder_bounds(term: App) -> Iterator[Linear]:
    if (modulus := integer(term.args[1]) or 0) > 0:
        yield linear(term)
        yield linear(term).times(-1).shifted(modulus - 1)


written_as(DIV, "{0:PRODUCT} // {1:SIGN}", Level.PRODUCT)
written_as(MOD, "{0:PRODUCT} % {1:SIGN}", Level.PRODUCT)
hooks.requires(DIV, MOD)(lambda term: [negation(make(Op.EQ, term.args[1], ZERO))])
hooks.burdens(DIV, MOD)(lambda term: 1 / 16)
hooks.SMT_BODIES[DIV] = "(ite (= {1} 0) 0 (ite (< {1} 0) (div (- {0}) (- {1})) (div {0} {1})))"
hooks.SMT_BODIES[MOD] = (
    "(ite (= {1} 0) {0} (ite (< {1} 0) (- (mod (- {0}) (- {1}))) (mod {0} {1})))"
)
hooks.SMT_BODIES[Op.MUL] = "(* {0} {1})"


@writes(DIV, MOD)
def _by_zero(w: Writer, term: App) -> Code | None:
    if w.is_nonzero(term.args[1]):
        return None
    template = "{0:PRODUCT} // {1:SIGN} if {1:OR} else 0"
    if term.op is MOD:
        template = "{0:PRODUCT} % {1:SIGN} if {1:OR} else {0:OR}"
    return guarded(template, *map(w.code, term.args))


@hooks.suggests(Op.EQ)
def _congruences(test: App) -> Iterator[Term]:
    """An equation between remainders, as one congruence."""
    if all(side.sort is not Sort.INT for side in test.args):
        return
    gap = difference(*[cast(Sort.INT, side) for side in test.args])
    for modulus in {part.args[1]: None for part, _ in gap.parts if part.op is MOD}:
        whole = gap
        for part, factor in gap.parts:
            if part.op is MOD and part.args[1] is modulus:
                whole = whole.plus(difference(part.args[0], part), factor)
        if whole.parts and whole.parts[0][1] < 0:
            whole = whole.times(-1)
        residue = make(MOD, Const(-whole.constant), modulus)
        yield make(Op.EQ, make(MOD, Linear(whole.parts).term(), modulus), residue)


@hooks.suggests(DIV, MOD)
def _edges(term: App) -> Iterator[Term]:
    """Tests for where a remainder wraps round."""
    dividend, divisor = term.args
    if modulus := integer(divisor):
        total = linear(dividend)
        varying = Linear(total.parts)
        for residue in dict.fromkeys([0, -1, -total.constant, -total.constant - 1]):
            edge = Const(residue % modulus)
            yield from signs(difference(make(MOD, varying.term(), divisor), edge))
            yield from signs(varying.shifted(-(residue % modulus)))
        yield from signs(total) + signs(total.shifted(-modulus))
        yield from (make(Op.EQ, make(MOD, part, divisor), ZERO) for part, _ in total.parts)


@hooks.suggests(Op.MUL)
def _units(term: App) -> Iterator[Term]:
    if all(integer(factor) is None for factor in term.args):
        yield from (make(Op.EQ, factor, unit) for factor in term.args for unit in (ZERO, ONE))


_EXPANSIONS = {
    Op.ADD: "product_of_sum",
    Op.SUB: "product_of_difference",
    Op.MUL: "product_of_product",
}


@hooks.hints(Op.MUL)
def _distributed(term: App) -> Iterator[Fact]:
    """Distribute a product over the sums and the constant factors in one of its sides."""
    for factor, other in (term.args, term.args[::-1]) if is_nonlinear(term) else ():
        if factor.op in _EXPANSIONS and not is_nonlinear(factor):
            parts = factor.args
            if factor.op is Op.MUL and constant_value(parts[0]) is None:
                parts = parts[::-1]
            yield cite(f"Integers.{_EXPANSIONS[factor.op]}", *parts, other)
            for part in parts:
                yield from _distributed(App(Op.MUL, (part, other)))
            return


@hooks.hints(MOD)
def _shifted(term: App) -> Iterator[Fact]:
    """Drop the inner remainders from a remainder of a sum."""
    number, modulus = term.args
    if number.op in (Op.ADD, Op.SUB) and constant_value(modulus) is None:
        for inner in number.args[: 2 if number.op is Op.ADD else 1]:
            if inner.op is MOD and inner.args[1] is modulus:
                yield cite(
                    "Integers.remainder_shift", inner.args[0], Op.SUB(number, inner), modulus
                )
