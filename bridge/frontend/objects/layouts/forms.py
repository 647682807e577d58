"""Tells equal terms by their form alone, since the frontend has no solver."""

from collections.abc import Hashable, Mapping
from typing import Any

from bridge.algebra.folding import operands
from bridge.algebra.linear import linear
from bridge.algebra.simplify import choice, make, simplify
from bridge.frontend.python.machine import placeholder
from bridge.ir.terms import (
    TRUE,
    App,
    Const,
    Op,
    Term,
    binding,
    body_at,
    free_variables,
    replace,
    subterms,
)
from bridge.ir.types import Sort
from bridge.theories import dicts, lists, sets

Values = Mapping[Any, Term]  # By the variables or terms that they replace.


def equal(one: Term, other: Term) -> Term:
    return simplify(Op.EQ(one, other))


def given(term: Term, test: Term, outcome: bool) -> Term:
    return term if isinstance(test, Const) else simplify(replace(term, {test: Const(outcome)}))


def tests(term: Term, test: Term) -> bool:
    return test in subterms([term])


def replaced(term: Term, values: Values) -> Term:
    return simplify(replace(term, values))


def replaced_inside(term: Term, values: Values) -> Term:
    """As `replaced`, and also in the bodies of comprehensions."""
    inner: dict[Term, Term] = {}
    for part in subterms([term]):
        if part.op and part.op.binds:
            bound = [placeholder(Sort.VAL, "x") for _ in range(part.op.binds)]
            operands_ = (
                replace(arg, {**values, **inner}) for arg in part.args[: len(part.op.operands)]
            )
            inner[part] = binding(
                part.op, bound, replaced_inside(body_at(part, *bound), values), *operands_
            )
    return replaced(term, {**values, **inner})


def conjuncts(fact: Term) -> list[Term]:
    """A choice between two conjunctions gives up what they have in common."""
    if fact.op is Op.AND:
        return [part for side in fact.args for part in conjuncts(side)]
    if fact.op is Op.NOT and fact.args[0].op is Op.OR:
        return [p for side in fact.args[0].args for p in conjuncts(make(Op.NOT, side))]
    if fact.op is Op.ITE:
        yes, no = map(conjuncts, fact.args[1:])
        if shared := [part for part in yes if part in no]:
            return [*shared, *conjuncts(replaced(fact, dict.fromkeys(shared, TRUE)))]
    return [] if fact is TRUE else [fact]


def mentions(term: Term, *variables: Term) -> bool:
    return any(variable in variables for variable in free_variables([term]))


def measured(op: Op, term: Term) -> Term:
    """An operator on collections, applied to each part of one."""
    parts = term.args
    if term.op is Op.ITE:
        return choice(parts[0], measured(op, parts[1]), measured(op, parts[2]))
    if term.op in (lists.APPEND, dicts.MERGE) and op in (lists.ELEMENTS, dicts.KEYS):
        return make(sets.UNION, *(measured(op, part) for part in parts))
    if term.op is lists.APPEND and op in (lists.LENGTH, lists.SUM):
        return make(Op.ADD, *(measured(op, part) for part in parts))
    if term.op is lists.APPEND and op is lists.REVERSE:
        return make(lists.APPEND, *(measured(op, part) for part in parts[::-1]))
    if term.op is dicts.PUT and op is dicts.KEYS:
        return make(sets.UNION, measured(op, parts[0]), sets.SINGLETON(parts[1]))
    return make(op, term)


def members(collection: Term) -> Term:
    if collection.sort is Sort.SET:
        return collection
    return measured(lists.ELEMENTS if collection.sort is Sort.LIST else dicts.KEYS, collection)


def sole_addition(whole: Term, rest: Term) -> Term | None:
    """The one member that a collection has besides those of the rest."""
    parts = operands(sets.UNION, members(whole))
    added = [part for part in parts if part is not members(rest)]
    return (
        added[0].args[0] if len(parts) == 2 and [p.op for p in added] == [sets.SINGLETON] else None
    )


def alike(one: Term, other: Term) -> bool:
    return _form(simplify(one)) == _form(simplify(other))


def _form(term: Term) -> Hashable:
    if not isinstance(term, App):
        return term
    if term.op in (Op.AND, Op.OR, sets.UNION):
        return term.op, frozenset(map(_form, operands(term.op, term)))
    if term.op in (lists.APPEND, dicts.MERGE):
        return term.op, tuple(map(_form, operands(term.op, term)))
    if term.sort is Sort.INT and term.op in (Op.ADD, Op.SUB):
        term = linear(term).term()
    parameter = term.parameter if isinstance(term, App) else None
    return (term.op, parameter, tuple(map(_form, term.args))) if term.args else term
