"""Pushing a formula down to the initial state.

The result means the same. Its atoms look through updates (`k in {**d, j: v}` becomes
`k in d or k == j`) and hold no conditional, unless there were too many cases to split.
"""

from functools import cache
from math import prod

from bridge.algebra.simplify import build, choice, negation
from bridge.ir.terms import App, Op, Term
from bridge.ir.types import Sort
from bridge.synthesis.updates import look_through

_MOST_CASES = 256


@cache
def lower(term: Term) -> Term:
    if not isinstance(term, App):
        return term
    return _lower_top(App(term.op, tuple([lower(arg) for arg in term.args]), term.parameter))


@cache
def _lower_top(term: App) -> Term:
    """The arguments are already lowered."""
    if term.op is Op.ITE:
        test, yes, no = term.args
        return choice(test, _case(yes, test, True), _case(no, test, False))
    cases = prod([_cases(arg) for arg in term.args])
    if cases > _MOST_CASES:
        return build(term.op, term.args, term.parameter)
    if cases > 1:
        test = next(arg.args[0] for arg in term.args if _cases(arg) > 1)
        yes, no = (
            _lower_top(
                App(term.op, tuple([_case(a, test, side) for a in term.args]), term.parameter)
            )
            for side in (True, False)
        )
        return choice(test, yes, no)
    simpler = build(term.op, term.args, term.parameter)
    if term.op in (Op.AND, Op.OR, Op.NOT):
        return simpler
    if simpler is not term:
        return lower(simpler)
    pushed = look_through(term)
    return term if pushed is None else lower(pushed)


@cache
def _cases(term: Term) -> int:
    if term.op is Op.ITE and term.sort is not Sort.BOOL:
        return _cases(term.args[1]) + _cases(term.args[2])
    return 1


@cache
def _case(term: Term, test: Term, holds: bool) -> Term:
    """The conditionals at the top of a term, where a test has a known outcome."""
    if _cases(term) == 1:
        return term
    own, yes, no = term.args
    if own is test or own is negation(test):
        return _case(yes if holds == (own is test) else no, test, holds)
    return choice(own, _case(yes, test, holds), _case(no, test, holds))
