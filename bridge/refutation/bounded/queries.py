"""Heaps on which the solver thinks that a method or a layout goes wrong."""

from collections.abc import Iterator, Sequence
from itertools import islice, starmap
from typing import cast

from bridge import solver
from bridge.algebra.knowledge import knowing
from bridge.algebra.simplify import all_of, any_of, make, negation, simplify
from bridge.heapproof.kernel.goals import Entail, Execute, Goal, World, method_triple
from bridge.heapproof.kernel.states import State
from bridge.interpreter import Cells
from bridge.ir.assertions import PointsTo, Pure
from bridge.ir.evaluate import evaluate, holds
from bridge.ir.goals import typing, validity, variables
from bridge.ir.structures import Implementation, Method, Structure
from bridge.ir.terms import FALSE, Op, Term, Var, free_variables, instantiation, subterms
from bridge.ir.values import Address, Data, Value
from bridge.refutation.bounded.heaps import (
    SymbolicCells,
    SymbolicHeap,
    SymbolicHeaps,
    address,
    cells_of,
)
from bridge.refutation.bounded.paths import Path, paths

_MOST_HEAPS = 16
_MOST_NODES = 6  # Cells beyond those of the smallest heap.
_MOST_PATHS = 60  # On one heap.
_MOST_READINGS = 12  # Of one heap.
_TRIES_PER_HEAP = 6
_SMALLEST_CAPACITY = 3
_BUDGET = 40_000  # For all the queries of one search: their subterms times their capacity.


class _Queries:
    def __init__(self) -> None:
        self._left = _BUDGET

    @property
    def are_over(self) -> bool:
        return self._left <= 0

    def answers(
        self, facts: Sequence[Term], options: Sequence[Term], about: Sequence[Term], cells: int
    ) -> Iterator[dict[int, Data]]:
        """Values for the variables in `about` that meet the facts, and each time a new option."""
        capacity = max(_SMALLEST_CAPACITY, cells)
        for _ in range(_TRIES_PER_HEAP):
            formulas = [*facts, any_of(options)]
            if formulas[-1] is FALSE or self.are_over:
                return
            self._left -= capacity * len(list(subterms(formulas)))
            found = solver.find_values(
                formulas, free_variables([*about, *facts, *options]), capacity
            )
            if found is None:
                return
            yield (values := {variable.index: value for variable, value in found.items()})
            options = [option for option in options if not holds(option, values)]


def _concrete(cells: SymbolicCells, values: dict[int, Data]) -> Cells:
    known = {evaluate(at, values): evaluate(value, values) for at, value in cells.items()}
    return dict(sorted(cast(dict[Address, Value], known).items()))


def _smallest_heaps(
    code: Implementation, state: Sequence[Var], named: tuple[Var, ...], queries: _Queries
) -> Iterator[SymbolicHeap]:
    fewest, nothing = None, SymbolicHeap((), {}, named)
    for heap in islice(SymbolicHeaps(code, state, nothing, may_extend=True), _MOST_HEAPS):
        fewest = len(heap.cells) if fewest is None else fewest
        if queries.are_over or len(heap.cells) > fewest + _MOST_NODES:
            return
        yield heap


def wrong_calls(structure: Structure, method: Method) -> Iterator[tuple[list[Data], Cells]]:
    """Each gives the fields and then the arguments, with a heap."""
    code, model = structure.heap, structure.model
    assert code is not None
    triple = method_triple(structure, method)
    world = World(code.predicates, code.procedures, {}, (triple,))
    state = triple.parameters[triple.arity :]
    args = triple.parameters[len(code.roots) : triple.arity]
    at_call = instantiation(state + args)
    succeeds, result = simplify(at_call(method.succeeds)), simplify(at_call(method.result))
    after = [simplify(at_call(update)) for update in method.updates]
    allowed = [*validity(model, state), *typing(method.parameters, args)]
    allowed.append(Op.OR(negation(succeeds), all_of(map(simplify, validity(model, after)))))
    roots = [address(i + 1) for i in range(len(code.roots))]
    task = Execute(code.procedures[triple.procedure].body, dict(enumerate([*roots, *args])))
    queries = _Queries()

    def faults(end: Goal) -> Iterator[Term]:
        if not isinstance(end.task, Entail):
            yield all_of(())
        elif isinstance(end.task.assertion, Pure):  # The code has failed.
            yield succeeds
        else:
            returned = simplify(end.task.bindings[len(triple.parameters)])
            left = SymbolicHeap((), cells_of(end.state), end.state.variables)
            fits, is_certain = _standing_for(code, after, left)
            yield negation(all_of([succeeds, make(Op.EQ, returned, result), fits]))
            if not is_certain:
                yield all_of(())  # Then the interpreter should at least see this path once.

    for heap in _smallest_heaps(code, state, triple.parameters, queries):
        facts, cells = [*allowed, *heap.facts], tuple(starmap(PointsTo, heap.cells.items()))
        start = Path(Goal(State((), cells, (), heap.variables), task), knowing(facts))
        options = [
            all_of([*path.tests, fault])
            for path in islice(paths(world, start), _MOST_PATHS)
            for fault in faults(path.goal)
        ]
        about = [*state, *args, *heap.cells.values()]
        for values in queries.answers(facts, options, about, len(cells)):
            yield [values[one.index] for one in state + args], _concrete(heap.cells, values)


def _standing_for(
    code: Implementation, state: Sequence[Term], heap: SymbolicHeap
) -> tuple[Term, bool]:
    """What follows if the heap stands for the state, and whether that is also enough."""
    found = SymbolicHeaps(code, state, heap, may_extend=False)
    readings, is_exact = [], True
    for reading in found:
        closed = [f for f in reading.facts if set(free_variables([f])) <= set(heap.variables)]
        readings.append(all_of(closed))
        is_exact = is_exact and len(closed) == len(reading.facts)
    return (any_of(readings), is_exact) if found.are_all else (all_of(()), False)


def double_meanings(structure: Structure) -> Iterator[tuple[Cells, list[Data], list[Data]]]:
    """Each gives a heap and two states. The second may need cells that the first does not."""
    code, model = structure.heap, structure.model
    assert code is not None
    one = variables(0, model.fields)
    other = variables(len(one), model.fields)
    differ = any_of(negation(make(Op.EQ, *sides)) for sides in zip(one, other, strict=True))
    allowed = [*validity(model, one), *validity(model, other), differ]
    queries = _Queries()
    for first in _smallest_heaps(code, one, one + other, queries):
        for second in islice(SymbolicHeaps(code, other, first, may_extend=True), _MOST_READINGS):
            cells = {**first.cells, **second.cells}
            facts, about = [*allowed, *first.facts], [*one, *other, *cells.values()]
            for values in queries.answers(facts, [all_of(second.facts)], about, len(cells)):
                states = [[values[field.index] for field in state] for state in (one, other)]
                yield _concrete(cells, values), states[0], states[1]
