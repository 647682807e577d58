"""Looking into the function of a binder."""

from bridge.algebra.folding import operands
from bridge.algebra.knowledge import Knowledge
from bridge.algebra.simplify import all_of, any_of, cast, choice, make, negation, simplify
from bridge.ir.terms import (
    TRUE,
    App,
    Const,
    Op,
    Term,
    Var,
    body_at,
    free_variables,
    subterms,
)
from bridge.ir.types import Sort
from bridge.theories import containers, lists, sets
from bridge.theories.folds import FILTER, RANGE, mentions


def unused(*terms: Term) -> Var:
    """A variable for the element of a binder, which none of the terms has."""
    return Var(Sort.VAL, min([-1000, *(v.index for v in free_variables(terms))]) - 1, "x")


def over(binder: Term, source: Term, op: Op | None = None) -> Term:
    """The binder's function, on another collection."""
    assert isinstance(binder, App)
    return App(op or binder.op, (source, *binder.args[1:]), binder.parameter)


def within(known: Knowledge, element: Term, source: Term) -> Knowledge:
    """What is known in the body of a binder."""
    known = known.with_type(element, known.items(source))
    if source.op is lists.ELEMENTS and source.args[0].op is RANGE:
        source = source.args[0]
    if source.op is RANGE:
        return known.assuming(make(Op.LT, cast(Sort.INT, element), source.args[0]))
    known = known.assuming(sets.MEMBER(element, containers.members(source)))
    if source.op in (sets.SELECT, FILTER):
        test = simplify(body_at(source, element))
        return within(known, element, source.args[0]).assuming(test)
    return known


def point_in(body: Term, x: Term) -> tuple[Term, Term] | None:
    """A test that singles out one element, and that element."""
    for test in subterms([body]):
        if test.op is Op.EQ and x in test.args:
            point = test.args[test.args[0] is x]
            if not mentions(point, x) and not isinstance(point, Const):
                return test, point
    return None


def _implies(known: Knowledge, premise: Term, conclusion: Term) -> bool:
    cases = operands(Op.OR, premise)
    return all(known.assuming(case).prune(conclusion) is TRUE for case in cases)


def flattened(test: Term, known: Knowledge) -> Term:
    """The test, with `and` or `or` for each conditional in which one outcome implies the other."""
    if test.op in (Op.AND, Op.OR):
        return (all_of if test.op is Op.AND else any_of)(flattened(p, known) for p in test.args)
    if test.op is Op.NOT:
        return negation(flattened(test.args[0], known))
    if test.op is Op.EQ and test.args[0].sort is test.args[1].sort is Sort.BOOL:
        for strong, weak in test.args, test.args[::-1]:
            if _implies(known, strong, weak):
                return any_of([negation(weak), known.assuming(weak).prune(strong)])
    if test.op is not Op.ITE or test.sort is not Sort.BOOL:
        return test
    tests = test.args[0], negation(test.args[0])
    sides = [known.assuming(one) for one in tests]
    yes, no = map(flattened, test.args[1:], sides)
    if no is negation(yes):
        return make(Op.EQ, tests[0], yes)
    for join, meet, is_or in (any_of, all_of, True), (all_of, any_of, False):
        # Where each outcome is chosen, whether it makes the other one needless.
        covers = [
            _implies(side, *((other, own) if is_or else (own, other)))
            or other in operands(Op.OR if is_or else Op.AND, own)
            for side, own, other in zip(sides, (yes, no), (no, yes), strict=True)
        ]
        if all(covers):
            return join([yes, no])
        for cover, where, own, other in zip(covers, tests, (yes, no), (no, yes), strict=True):
            if cover:
                rest = join(p for p in operands(Op.OR if is_or else Op.AND, own) if p is not other)
                return join([other, meet([where if is_or else negation(where), rest])])
    return choice(tests[0], yes, no)
