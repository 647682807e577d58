"""Local rewriting that keeps a term's total meaning in every environment.

This is the one rewriter. Its first rules are the constructors that translation uses; the theories
add more through `hooks.simplifies`, and `lowering.py` drives it with case splits. The result's
sort may be narrower than the original's. Comparisons and sums keep the form in which they were
written unless their normal form is smaller.
"""

from collections.abc import Callable, Iterable
from functools import cache

from bridge.algebra import folding, lattice
from bridge.algebra.folding import operands
from bridge.algebra.hooks import simplifies
from bridge.algebra.linear import difference, linear, nonnegative, rank, slack, zero
from bridge.ir import types, values
from bridge.ir.evaluate import evaluate
from bridge.ir.terms import (
    FALSE,
    NIL,
    NONE,
    TRUE,
    ZERO,
    App,
    Const,
    Op,
    Parameter,
    Term,
    coerce,
    ite,
)
from bridge.ir.types import Kind, Sort, Type


@cache
def simplify(term: Term) -> Term:
    if not isinstance(term, App):
        return term
    parameter = simplify(term.parameter) if isinstance(term.parameter, Term) else term.parameter
    return build(term.op, tuple([simplify(arg) for arg in term.args]), parameter)


def build(op: Op, args: tuple[Term, ...], parameter: Parameter = None) -> Term:
    """Apply an operator to simplified arguments, and simplify at the top."""
    return _step(App(op, args, parameter))


def make(op: Op, *args: Term) -> Term:
    return _step(App(op, args))


def negation(term: Term) -> Term:
    return _step(App(Op.NOT, (term,)))


def choice(test: Term, yes: Term, no: Term) -> Term:
    return _step(ite(test, yes, no))


def cast(sort: Sort, term: Term) -> Term:
    return term if term.sort.within(sort) else _step(coerce(sort, term))


def all_of(terms: Iterable[Term]) -> Term:
    return _connected(Op.AND, terms)


def any_of(terms: Iterable[Term]) -> Term:
    return _connected(Op.OR, terms)


def folds(op: Op, constructor: Callable[..., Term]) -> None:
    """Make a rule of the constructor that translation uses for an operator."""

    @simplifies(op)
    def rule(term: App) -> Term | None:
        folded = constructor(*term.args)
        return None if folded is term else simplify(folded)


@cache
def _step(term: App) -> Term:
    is_closed = all([isinstance(arg, Const) or (arg.op and not arg.args) for arg in term.args])
    if is_closed and not term.sort.is_collection and term.op.value:
        value = evaluate(term, ())
        if isinstance(value, int | str | values.Truth | values.Address | None):
            return Const(value)
    for rule in simplifies[term.op]:
        if (simpler := rule(term)) is not None and simpler is not term:
            return simpler
    return term


def _connected(op: Op, terms: Iterable[Term]) -> Term:
    whole = (folding.both if op is Op.AND else folding.either)(*terms)
    parts = dict.fromkeys(operands(op, whole))
    is_settled = len(parts) > 1 and any(negation(part) in parts for part in parts)
    return Const(op is Op.OR) if is_settled else whole


simplifies(Op.AND, Op.OR)(lambda term: _connected(term.op, term.args))
simplifies(Op.LE, Op.LT)(lambda term: smaller(nonnegative(slack(term)), term))
simplifies(Op.ADD, Op.SUB, Op.MUL)(lambda term: smaller(linear(term).term(), term))


def smaller(normal: Term, written: Term) -> Term:
    return normal if normal.size < written.size else written


@simplifies(Op.NOT)
def _not(term: App) -> Term:
    (test,) = term.args
    if test.op is Op.LE or test.op is Op.LT:
        return (Op.LT if test.op is Op.LE else Op.LE)(*reversed(test.args))
    return folding.negate(test)


@simplifies(Op.ITE)
def _ite(term: App) -> Term:
    test = term.args[0]
    yes, no = (cast(term.sort, branch) for branch in term.args[1:])
    if isinstance(test, Const) or yes is no:
        return yes if test is TRUE else no
    if test.op is Op.NOT:
        return choice(test.args[0], no, yes)
    if yes.op is Op.ITE and yes.args[0] is test:
        return choice(test, yes.args[1], no)
    if no.op is Op.ITE and no.args[0] is test:
        return choice(test, yes, no.args[2])
    if yes.sort is Sort.BOOL is no.sort and {yes, no} & {TRUE, FALSE, test}:
        return simplify(folding.choice(test, yes, no))
    if test.op is Op.EQ and test.args in ((yes, no), (no, yes)):
        return no
    return term if ite(test, yes, no) is term else choice(test, yes, no)


@simplifies(Op.CAST)
def _cast(term: App) -> Term | None:
    (value,) = term.args
    if value.sort.within(term.sort):
        return value
    if value.op is Op.ITE:
        test, yes, no = value.args
        return choice(test, cast(term.sort, yes), cast(term.sort, no))
    if term.sort is Sort.BOOL and value.sort is Sort.INT:
        return negation(make(Op.EQ, value, ZERO))
    return None


def type_test(kind_of: Type, term: Term) -> Term:
    return _step(App(Op.IS, (term,), kind_of))


@simplifies(Op.IS)
def _is(term: App) -> Term | None:
    kind_of, (value,) = term.parameter, term.args
    assert isinstance(kind_of, Type)
    if value.sort.is_collection:
        return None
    plain = {Sort.INT: types.INT, Sort.BOOL: types.BOOL}.get(value.sort, types.ANY)
    if lattice.within(plain, kind_of) or not lattice.overlap(plain, kind_of):
        return Const(lattice.within(plain, kind_of))
    match kind_of.kind:
        case Kind.NONE:
            return make(Op.EQ, value, NONE)
        case Kind.NIL:
            return make(Op.EQ, value, NIL)
        case Kind.LITERAL:
            return make(Op.EQ, value, Const(kind_of.value))
        case Kind.UNION if _outer_form(value):
            return any_of(type_test(part, value) for part in kind_of.args)
        case Kind.ELEM if _outer_form(value):
            return TRUE
        case Kind.NAT if value.sort is Sort.INT:
            return make(Op.LE, ZERO, value)
    return None


def _outer_form(term: Term) -> Sort | Op | Term | None:
    """What is plain about a value from its head. Values of different forms are never equal."""
    if term.sort is not Sort.VAL:
        return term.sort
    return term if isinstance(term, Const) else term.op if term.op and term.op.injective else None


@simplifies(Op.EQ)
def _equal(term: App) -> Term:
    left, right = sorted(term.args, key=rank)
    forms = _outer_form(left), _outer_form(right)
    if None not in forms and forms[0] is not forms[1]:
        return FALSE
    if (left, right) != term.args:
        return make(Op.EQ, left, right)
    if left.sort is right.sort is Sort.INT:
        return smaller(zero(difference(left, right)), term)
    if left.sort is right.sort is Sort.BOOL and negation(left) is right:
        return FALSE
    folded = folding.equal(left, right)
    return term if folded.op is Op.EQ and {*folded.args} == {left, right} else simplify(folded)
