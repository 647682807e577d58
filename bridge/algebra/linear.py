"""Integer terms as sums of multiples, and the comparisons that such sums are written as."""

from __future__ import annotations

from collections.abc import Container, Iterable
from functools import cache, reduce
from math import gcd
from sys import maxsize
from typing import Any, NamedTuple

from bridge.algebra.folding import integer
from bridge.ir.terms import FALSE, TRUE, App, Const, Op, Term, Var
from bridge.ir.types import Sort

_MOST_MONOMIALS = 8


@cache
def rank(term: Term) -> tuple[Any, ...]:
    """A sort key that is the same on every run: the state, then arguments, then constants."""
    if not isinstance(term, App):
        return term.index if isinstance(term, Var) else maxsize, 1, repr(term), ()
    args = tuple([rank(arg) for arg in term.args])
    first = min([arg[0] for arg in args], default=maxsize)
    return first, term.size, f"{term.op.name}{term.parameter!r}", args


class Linear(NamedTuple):
    """`constant + sum(factor * term)`, with the terms in order of rank and no zero factor."""

    parts: tuple[tuple[Term, int], ...] = ()
    constant: int = 0

    def plus(self, other: Linear, times: int = 1) -> Linear:
        constant = self.constant + times * other.constant
        if not other.parts:
            return Linear(self.parts, constant)
        factors = dict(self.parts)
        for term, factor in other.parts:
            factors[term] = factors.get(term, 0) + times * factor
        ordered = sorted(factors, key=rank)
        return Linear(tuple([(term, factors[term]) for term in ordered if factors[term]]), constant)

    def times(self, factor: int) -> Linear:
        parts = [(term, factor * own) for term, own in self.parts if factor]
        return Linear(tuple(parts), factor * self.constant)

    def shifted(self, by: int) -> Linear:
        return Linear(self.parts, self.constant + by)

    def term(self) -> Term:
        added = [_multiple(term, factor) for term, factor in self.parts if factor > 0]
        taken = [_multiple(term, -factor) for term, factor in self.parts if factor < 0]
        total = reduce(Op.SUB, taken, reduce(Op.ADD, added or [Const(self.constant)]))
        if not added or not self.constant:
            return total
        return (Op.ADD if self.constant > 0 else Op.SUB)(total, Const(abs(self.constant)))


def _multiple(term: Term, factor: int) -> Term:
    return term if factor == 1 else Op.MUL(Const(factor), term)


@cache
def linear(term: Term) -> Linear:
    if (value := integer(term)) is not None:
        return Linear((), value)
    if term.op is Op.ADD or term.op is Op.SUB:
        return linear(term.args[0]).plus(linear(term.args[1]), 1 if term.op is Op.ADD else -1)
    if term.op is Op.MUL:
        left, right = map(linear, term.args)
        if not left.parts or not right.parts:
            return left.times(right.constant) if left.parts else right.times(left.constant)
        if len(left.parts) * len(right.parts) <= _MOST_MONOMIALS and term.size < 200:
            return _product(left, right)
    return Linear(((term, 1),))


def _product(left: Linear, right: Linear) -> Linear:
    total = left.times(right.constant).plus(Linear(right.parts), left.constant)
    for one, factor in left.parts:
        for other, other_factor in right.parts:
            monomial = reduce(Op.MUL, sorted([*_factors(one), *_factors(other)], key=rank))
            total = total.plus(Linear(((monomial, factor * other_factor),)))
    return total


def _factors(term: Term) -> Iterable[Term]:
    return [f for arg in term.args for f in _factors(arg)] if term.op is Op.MUL else [term]


def difference(left: Term, right: Term) -> Linear:
    return linear(left).plus(linear(right), -1)


def slack(comparison: Term) -> Linear:
    """The sum that is nonnegative exactly when an `LE` or `LT` holds."""
    low, high = comparison.args
    return difference(high, low).shifted(-1 if comparison.op is Op.LT else 0)


def as_builtin(choice: Term) -> tuple[str, list[Term]] | None:
    """The call of `abs`, `min` or `max` that a conditional spells out, if there is one."""
    test, yes, no = choice.args
    if test.op not in (Op.LE, Op.LT) or choice.sort is not Sort.INT or not slack(test).parts:
        return None
    margins = slack(test), slack(test).shifted(1)
    if linear(yes) in margins and linear(no) == linear(yes).times(-1):
        return "abs", [yes if linear(yes).parts[0][1] > 0 else no]
    for name, gap in ("max", difference(yes, no)), ("min", difference(no, yes)):
        if gap in margins:
            return name, sorted([yes, no], key=rank)
    return None


def is_count(term: Term) -> bool:
    return term.op is not None and term.op.natural


def _plainly_nonnegative(total: Linear) -> bool:
    return total.constant >= 0 and all(f > 0 and is_count(term) for term, f in total.parts)


def _sides(total: Linear) -> tuple[Term, Term]:
    """Two terms, without subtraction where possible, whose difference is the sum."""
    added = tuple([(term, factor) for term, factor in total.parts if factor > 0])
    taken = tuple([(term, -factor) for term, factor in total.parts if factor < 0])
    if not added or (taken and total.constant > 0):
        return Linear(added, total.constant).term(), Linear(taken).term()
    return Linear(added).term(), Linear(taken, -total.constant).term()


def _divided(total: Linear) -> tuple[Linear, bool]:
    """The sum over the common divisor of its factors, rounded down, and whether that was exact."""
    divisor = gcd(*[factor for _, factor in total.parts]) or 1
    parts = tuple([(term, factor // divisor) for term, factor in total.parts])
    return Linear(parts, total.constant // divisor), total.constant % divisor == 0


def nonnegative(total: Linear, familiar: Container[int] = ()) -> Term:
    """`total >= 0`, with `<` or `<=`: whichever shows a familiar constant, or else a smaller."""
    total, _ = _divided(total)
    if _plainly_nonnegative(total):
        return TRUE
    if _plainly_nonnegative(total.times(-1).shifted(-1)):
        return FALSE
    weak, strict = abs(total.constant), abs(total.constant + 1)
    if (strict not in familiar, strict) < (weak not in familiar, weak):
        return Op.LT(*reversed(_sides(total.shifted(1))))
    return Op.LE(*reversed(_sides(total)))


def zero(total: Linear) -> Term:
    """`total == 0`."""
    total, exact = _divided(total)
    if not total.parts:
        return Const(total.constant == 0)
    if total.parts[0][1] < 0:
        total = total.times(-1)
    if not exact or _plainly_nonnegative(total.shifted(-1)):
        return FALSE
    return Op.EQ(*_sides(total))


def signs(total: Linear) -> list[Term]:
    """The tests that tell whether a sum is zero, positive or negative."""
    return [zero(total), nonnegative(total), nonnegative(total.times(-1))]


@cache
def constant_value(term: Term) -> int | None:
    """The value of integer arithmetic on constants, as Coq's checker sees it."""
    if isinstance(term, Const):
        return integer(term)
    if term.op is Op.CAST and term.sort is Sort.INT:  # As left by a local that holds a constant.
        return constant_value(term.args[0])
    if term.op not in (Op.ADD, Op.SUB, Op.MUL):
        return None
    a, b = map(constant_value, term.args)
    if a is None or b is None:
        return None
    return a + b if term.op is Op.ADD else a - b if term.op is Op.SUB else a * b


def is_nonlinear(term: Term) -> bool:
    return term.op is Op.MUL and all(constant_value(arg) is None for arg in term.args)
