"""Tests on the visible variables that may stand in for a formula's tests on the state."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, product

from bridge.algebra.linear import Linear, difference, linear
from bridge.algebra.lowering import lower
from bridge.algebra.simplify import all_of, any_of, negation, simplify
from bridge.ir.terms import FALSE, NONE, TRUE, ZERO, Op, Term, free_variables, replace, subterms
from bridge.ir.types import Form, Kind, Sort, Type
from bridge.stateless.goals import View
from bridge.synthesis.atoms import tests_in
from bridge.theories import bits, containers, records, tuples

_MOST_READINGS = 6  # Of one result.


def is_stateless(view: View, term: Term) -> bool:
    return all(variable in view.visible for variable in free_variables([term]))


def is_opaque(kind_of: Type) -> bool:
    """Samples use small numbers for such values, but they have nothing to do with numbers."""
    is_union = kind_of.kind is Kind.UNION
    return any(map(is_opaque, kind_of.args)) if is_union else kind_of.kind in (Kind.ELEM, Kind.ANY)


def is_coincidence(view: View, test: Term) -> bool:
    """Whether the test sets an opaque value against a number or a truth value."""
    named = zip(view.visible, view.bindings, strict=True)
    opaque = [variable for variable, binding in named if is_opaque(binding.type)]
    return any(
        part.op in (Op.EQ, Op.CAST) and any(one.sort is not Sort.VAL for one in operands)
        for part in subterms([test])
        if any(arg in opaque for arg in part.args)
        for operands in [[part] if part.op is Op.CAST else part.args]
    )


def visible_tests(view: View, formulas: Sequence[Term]) -> list[Term]:
    """The formulas' tests, with results in place of what they read, and plain comparisons."""
    results = [lower(simplify(result)) for result in view.own_run[1]]
    formulas = [*formulas, *(result for result in results if result.sort is Sort.BOOL)]
    own = [test for formula in formulas for test in tests_in(formula)]
    found = [*own, *_comparisons(view.visible)]
    named = zip(view.visible, view.bindings, strict=True)
    flags = [records.bits_in(one) for one, binding in named if binding.type.form is Form.FLAG]
    found += [Op.EQ(bits.both(*two), ZERO) for two in combinations(flags, 2)]
    readings = []
    for variable, result in zip(view.results, results, strict=True):
        branches = list(dict.fromkeys(_branches(result)))[:_MOST_READINGS]
        found += [Op.EQ(variable, one) for one in branches if _are_comparable(variable, one)]
        readings.append([{}, *(r for one in branches for r in _readings(view, variable, one))])
    for combination in product(*readings):
        known = {part: value for reading in combination for part, value in reading.items()}
        found += [replace(test, known) for test in own] if known else []
    usable = [simplify(test) for test in dict.fromkeys(found) if is_stateless(view, test)]
    return list(dict.fromkeys(leaf for test in usable for leaf in tests_in(test)))


def _are_comparable(one: Term, other: Term) -> bool:
    return one.sort.within(other.sort) or other.sort.within(one.sort)


def _comparisons(variables: Sequence[Term]) -> Iterator[Term]:
    for variable in variables:
        if variable.sort is Sort.BOOL:
            yield variable
        elif variable.sort.is_collection:
            yield Op.EQ(containers.size(variable), ZERO)
        else:
            yield Op.EQ(variable, ZERO if variable.sort is Sort.INT else NONE)
    yield from (Op.EQ(*two) for two in combinations(variables, 2) if _are_comparable(*two))


def _branches(term: Term) -> list[Term]:
    if term.op is Op.ITE:
        return _branches(term.args[1]) + _branches(term.args[2])
    return [term]


def _readings(view: View, variable: Term, result: Term) -> Iterator[dict[Term, Term]]:
    """What a part of the state must be, if the variable equals this result."""
    if is_stateless(view, result) or result.sort is Sort.BOOL:
        return
    if result.op is tuples.CONS:
        head, tail = (
            next(_readings(view, part(variable), held), {})
            for part, held in zip((tuples.HEAD, tuples.TAIL), result.args, strict=True)
        )
        yield head | tail
    if result.sort is not Sort.INT or variable.sort is not Sort.INT:
        yield {result: variable}
        return
    for part, value in solutions(view, difference(result, variable)):
        yield {part: value.term()}
        if part.op is Op.CAST:
            yield {part: value.term(), part.args[0]: value.term()}


def solutions(view: View, total: Linear) -> Iterable[tuple[Term, Linear]]:
    """Each part of a sum that reads the state, with the value at which the sum is zero."""
    return [
        (part, linear(part).plus(total, -factor))
        for part, factor in total.parts
        if abs(factor) == 1 and not is_stateless(view, part)
    ]


def pessimistic(view: View, formula: Term, holds: bool = True) -> Term:
    """A stateless formula that implies this one: each test of the state is taken to go wrong."""
    if is_stateless(view, formula):
        return formula
    if formula.op is Op.NOT:
        return negation(pessimistic(view, formula.args[0], not holds))
    if formula.op in (Op.AND, Op.OR):
        parts = [pessimistic(view, part, holds) for part in formula.args]
        return all_of(parts) if formula.op is Op.AND else any_of(parts)
    return FALSE if holds else TRUE
