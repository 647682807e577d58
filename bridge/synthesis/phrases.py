"""Several tests that read as one, such as `0 <= x < 8`, and so cost less than their parts."""

from collections.abc import Iterator
from itertools import combinations

from bridge.algebra.folding import operands
from bridge.algebra.linear import slack
from bridge.algebra.simplify import all_of, any_of, make, negation, simplify
from bridge.ir.goals import Pair
from bridge.ir.terms import FALSE, TRUE, ZERO, Op, Term, free_variables, replace, subterms
from bridge.ir.types import Sort
from bridge.synthesis.atoms import Atom, normal, tests_in
from bridge.synthesis.formulas import UNIT

_SHARE = 0.7  # Of what the parts would cost by themselves.
_MOST_PARTS, _MOST_PHRASES = 4, 40
_LARGEST = 200  # Nodes.
_PLAIN = None, Op.EQ, Op.LE, Op.LT, Op.ADD, Op.SUB, Op.MUL


def opposite(test: Term) -> Term:
    """The negation, with each `not` on a single test."""
    if test.op in (Op.AND, Op.OR):
        return (any_of if test.op is Op.AND else all_of)(map(opposite, operands(test.op, test)))
    return negation(test)


def phrases(pair: Pair, written: Term, atoms: list[Atom], familiar: frozenset[int]) -> list[Atom]:
    """Ranges, common signs, and the code's own tests on numbers. All are defined everywhere."""
    own = [atom.term for atom in atoms if atom.is_own and atom.guard is TRUE]
    variables, found = set(free_variables(own)), []
    for term in dict.fromkeys([*_stated(written), *_ranges(own), *_common_signs(pair)]):
        tests = tests_in(term)
        term = replace(term, {test: normal(test, familiar) for test in tests})
        if 1 < len(tests) <= _MOST_PARTS and all(map(_is_on_numbers, tests)):
            cost = int(_SHARE * sum(UNIT + 6 * test.size for test in tests))
            is_sampled = variables.issuperset(free_variables([term]))
            found += [Atom(term, cost, TRUE, False)] * is_sampled
    return list(dict.fromkeys(found))[:_MOST_PHRASES]


def _is_on_numbers(test: Term) -> bool:
    is_plain = all(part.op in _PLAIN for part in subterms([test]))
    return is_plain and bool(test.args) and all(side.sort is Sort.INT for side in test.args)


def _stated(written: Term) -> Iterator[Term]:
    """What the methods branch on, and the truth values that they return."""
    for part in subterms([written]):
        for test in part.args if part.op in (Op.ITE, Op.EQ) else ():
            if test.op in (Op.AND, Op.OR) and test.size <= _LARGEST:
                inside = (one.args[0] for one in subterms([test]) if one.op is Op.ITE)
                branch = next(inside, None)
                cases = [{branch: outcome} for outcome in (TRUE, FALSE)] if branch else [{}]
                yield from (simplify(replace(test, case)) for case in cases)


def _ranges(tests: list[Term]) -> Iterator[Term]:
    bounds = [t for test in tests if test.op in (Op.LE, Op.LT) for t in (test, negation(test))]
    for one, other in combinations(bounds, 2):
        width = slack(one).plus(slack(other))
        if not width.parts and width.constant > 1:
            yield all_of([one, other])


def _common_signs(pair: Pair) -> Iterator[Term]:
    """Of one parameter in two calls of a method."""
    for a, b in zip(pair.a, pair.b, strict=True) if pair.first is pair.second else ():
        if a.sort is Sort.INT:
            yield all_of(make(Op.LE, ZERO, number) for number in (a, b))
            yield all_of(make(Op.LE, number, ZERO) for number in (a, b))
