"""Constructors of core terms that fold constants and drop what is plainly redundant.

Translation builds terms with these and with the theories' constructors. Stored proofs by hand
step through those terms, so the forms given here must not change.
"""

from collections.abc import Iterable
from functools import reduce

from bridge.ir import values
from bridge.ir.evaluate import evaluate
from bridge.ir.terms import FALSE, ONE, TRUE, ZERO, Const, Op, Term, coerce, ite
from bridge.ir.types import Sort


def integer(term: Term) -> int | None:
    return term.value if isinstance(term, Const) and isinstance(term.value, int) else None


def folded(term: Term) -> Term:
    if term.args and all(isinstance(arg, Const) for arg in term.args):
        value = evaluate(term, ())
        assert isinstance(value, int | str | values.Truth)
        return Const(value)
    return term


def cast(sort: Sort, term: Term) -> Term:
    return term if term.sort.within(sort) else folded(coerce(sort, term))


def negate(p: Term) -> Term:
    return p.args[0] if p.op is Op.NOT else folded(Op.NOT(p))


def operands(op: Op, term: Term) -> list[Term]:
    """The leaves of a nest of one associative operator."""
    found, pending = [], [term]
    while pending:
        term = pending.pop()
        if term.op is op:
            pending += reversed(term.args)
        else:
            found.append(term)
    return found


def _connect(op: Op, unit: Term, parts: Iterable[Term]) -> Term:
    kept = dict.fromkeys(leaf for p in parts for leaf in operands(op, p) if leaf is not unit)
    if negate(unit) in kept or any(p.op is Op.NOT and p.args[0] in kept for p in kept):
        return negate(unit)
    return reduce(lambda rest, p: op(p, rest), reversed(kept)) if kept else unit


def both(*parts: Term) -> Term:
    return _connect(Op.AND, TRUE, parts)


def either(*parts: Term) -> Term:
    return _connect(Op.OR, FALSE, parts)


def choice(test: Term, yes: Term, no: Term) -> Term:
    if test is TRUE or yes is no:
        return yes
    if test is FALSE:
        return no
    if yes.sort is no.sort is Sort.BOOL:
        if no is FALSE or no is test:
            return both(test, yes)
        if yes is TRUE or yes is test:
            return either(test, no)
        if yes is FALSE:
            return both(negate(test), no)
        if no is TRUE:
            return either(negate(test), yes)
    if yes.op is Op.ITE and yes.args[2] is no:
        return choice(both(test, yes.args[0]), yes.args[1], no)
    if no.op is Op.ITE and no.args[1] is yes:
        return choice(either(test, no.args[0]), yes, no.args[2])
    return ite(test.args[0], no, yes) if test.op is Op.NOT else ite(test, yes, no)


def equal(a: Term, b: Term) -> Term:
    if a is b:
        return TRUE
    if not (a.sort.within(b.sort) or b.sort.within(a.sort)):
        return FALSE
    if a.op is b.op and a.op is not None and a.op.injective:
        return both(*map(equal, a.args, b.args))
    if isinstance(a, Const) and not isinstance(b, Const):
        a, b = b, a
    if a.sort is Sort.BOOL and b in (TRUE, FALSE):
        return a if b is TRUE else negate(a)
    return folded(Op.EQ(a, b))


def offset(term: Term) -> tuple[Term, int]:
    """The term as `base + constant`."""
    if (constant := integer(term)) is not None:
        return ZERO, constant
    if term.op in (Op.ADD, Op.SUB) and (constant := integer(term.args[1])) is not None:
        return term.args[0], constant if term.op is Op.ADD else -constant
    return term, 0


def shift(term: Term, amount: int) -> Term:
    base, constant = offset(term)
    amount += constant
    if base is ZERO or amount == 0:
        return Const(amount) if base is ZERO else base
    return Op.ADD(base, Const(amount)) if amount > 0 else Op.SUB(base, Const(-amount))


def add(a: Term, b: Term) -> Term:
    if isinstance(a, Const):
        a, b = b, a
    return Op.ADD(a, b) if (amount := integer(b)) is None else shift(a, amount)


def subtract(a: Term, b: Term) -> Term:
    if a is b:
        return ZERO
    return Op.SUB(a, b) if (amount := integer(b)) is None else shift(a, -amount)


def multiply(a: Term, b: Term) -> Term:
    if ZERO in (a, b):
        return ZERO
    return a if b is ONE else b if a is ONE else folded(Op.MUL(a, b))


def at_most(a: Term, b: Term) -> Term:
    return TRUE if a is b else folded(Op.LE(a, b))


def less(a: Term, b: Term) -> Term:
    return FALSE if a is b else folded(Op.LT(a, b))
