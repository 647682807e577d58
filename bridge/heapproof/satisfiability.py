"""Satisfiability: a concrete heap for a layout, from its smallest unfoldings up."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice
from typing import cast

from bridge import solver
from bridge.heapproof.kernel.goals import root_bindings
from bridge.heapproof.kernel.states import Bindings, State, instance
from bridge.heapproof.scripts import Witness
from bridge.ir.assertions import Apply, Assertion, Branch, Exists, PointsTo, Predicate, Pure, Star
from bridge.ir.evaluate import evaluate
from bridge.ir.goals import typing, validity, variables
from bridge.ir.structures import Structure
from bridge.ir.terms import FALSE, Op, Term, Var, substitution
from bridge.ir.values import Address, Value

MAX_DEPTH = 12
MAX_UNFOLDINGS = 40


@dataclass(frozen=True, slots=True)
class _Unfolding:
    state: State
    existentials: tuple[Var, ...] = ()
    depth: int = 0  # The deepest nesting of predicates so far.


def _unfoldings(
    predicates: Mapping[str, Predicate],
    whole: Assertion,
    start: State,
    bindings: Bindings,
    limit: int,
) -> Iterator[_Unfolding]:
    def visit(
        so_far: _Unfolding, part: Assertion, bound: Bindings, depth: int
    ) -> Iterator[_Unfolding]:
        state = so_far.state
        match part:
            case Pure(fact):
                yield replace(so_far, state=state.assume(substitution(bound)(fact)))
            case Star(one, other):
                for first in visit(so_far, one, bound, depth):
                    yield from visit(first, other, bound, depth)
            case Exists(variable, body):
                state, (new,) = state.introduce([variable])
                opened = _Unfolding(state, (*so_far.existentials, new), so_far.depth)
                yield from visit(opened, body, {**bound, variable.index: new}, depth)
            case Branch(test, yes, no):
                test = substitution(bound)(test)
                for fact, side in ((test, yes), (Op.NOT(test), no)):
                    if not solver.entails((taken := state.assume(fact)).facts, FALSE):
                        yield from visit(replace(so_far, state=taken), side, bound, depth)
            case PointsTo():
                yield replace(so_far, state=state.add(instance(part, bound)))
            case Apply(name, args) if depth < limit:
                inner: dict[int, Term] = dict(enumerate(map(substitution(bound), args)))
                deeper = replace(so_far, depth=max(so_far.depth, depth + 1))
                yield from visit(deeper, predicates[name].body, inner, depth + 1)

    return (u for u in visit(_Unfolding(start), whole, bindings, 0) if u.depth == limit)


def find_witness(structure: Structure) -> Witness | None:
    heap, model = structure.heap, structure.model
    assert heap is not None
    roots = variables(0, root_bindings(heap))
    fields = variables(len(roots), model.fields, "s.")
    known = (*typing(root_bindings(heap), roots), *validity(model, fields))
    start = State(known, (), (), len(roots + fields))
    layout, bindings = Apply(heap.layout, roots + fields), dict(enumerate(roots + fields))
    unfoldings = (
        unfolding
        for limit in range(1, MAX_DEPTH + 1)
        for unfolding in _unfoldings(heap.predicates, layout, start, bindings, limit)
    )
    for unfolding in islice(unfoldings, MAX_UNFOLDINGS):
        state, existentials = unfolding.state, unfolding.existentials
        if (values := solver.find_values(state.facts, roots + fields + existentials)) is None:
            continue
        environment = {variable.index: value for variable, value in values.items()}
        cells = {
            evaluate(cell.address, environment): evaluate(cell.value, environment)
            for cell in state.heap
            if isinstance(cell, PointsTo)
        }
        return Witness(
            roots=tuple(cast(Address, values[root]) for root in roots),
            state=tuple(values[field] for field in fields),
            existentials=tuple(values[variable] for variable in existentials),
            cells=cast(dict[Address, Value], cells),
        )
    return None
