"""Heaps on which the solver thinks that a method or a layout goes wrong."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import cast

from bridge import solver
from bridge.algebra.knowledge import knowing
from bridge.algebra.simplify import all_of, any_of, make, negation, simplify
from bridge.interpreter import Cells
from bridge.ir.evaluate import evaluate, holds
from bridge.ir.goals import typing, validity, variables
from bridge.ir.structures import Implementation, Method, Model, Structure
from bridge.ir.terms import FALSE, Const, Op, Term, Var, free_variables, instantiation, subterms
from bridge.ir.values import Data, Value
from bridge.refutation.bounded.heaps import Shape, Shapes, SymbolicCells
from bridge.refutation.bounded.paths import Path, paths

_MOST_SHAPES = 16
_MOST_NODES = 6  # Cells beyond those of the smallest shape.
_MOST_PATHS = 60  # On one shape.
_MOST_READINGS = 12  # Of one heap.
_TRIES_PER_SHAPE = 6
_SMALLEST_CAPACITY = 3
_BUDGET = 40_000  # For all the questions of one search: their subterms times their capacity.


class _Questions:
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
        for _ in range(_TRIES_PER_SHAPE):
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
    return {at: cast(Value, evaluate(cells[at], values)) for at in sorted(cells)}


def _first_shapes(shapes: Shapes, state: Sequence[Var], asked: _Questions) -> Iterator[Shape]:
    fewest = None
    for shape in filter(None, islice(shapes.of(state, {}, may_extend=True), _MOST_SHAPES)):
        fewest = len(shape.cells) if fewest is None else fewest
        if asked.are_over or len(shape.cells) > fewest + _MOST_NODES:
            return
        yield shape


def wrong_calls(
    model: Model, method: Method, code: Implementation
) -> Iterator[tuple[list[Data], Cells]]:
    """Each gives the fields and then the arguments, with a heap."""
    state = variables(0, model.fields)
    args = variables(len(state), method.parameters)
    at_call = instantiation(state + args)
    succeeds, result = simplify(at_call(method.succeeds)), simplify(at_call(method.result))
    after = [simplify(at_call(update)) for update in method.updates]
    allowed = [*validity(model, state), *typing(method.parameters, args)]
    allowed.append(Op.OR(negation(succeeds), all_of(map(simplify, validity(model, after)))))
    shapes, questions = Shapes(code, len(state + args)), _Questions()

    def faults(path: Path) -> Iterator[Term]:
        if path.result is None:
            yield succeeds if path.fails else all_of(())
            return
        fits, is_certain = _standing_for(shapes, after, path.cells)
        yield negation(all_of([succeeds, make(Op.EQ, path.result, result), fits]))
        if not is_certain:
            yield all_of(())  # Then the interpreter should at least see this path once.

    for shape in _first_shapes(shapes, state, questions):
        facts, passed = allowed + shape.facts, [*map(Const, shapes.roots), *args]
        every = paths(code, code.methods[method.name], passed, shape.cells, knowing(facts))
        options = [
            all_of([*path.tests, fault])
            for path in islice(every, _MOST_PATHS)
            for fault in faults(path)
        ]
        about = [*state, *args, *shape.cells.values()]
        for values in questions.answers(facts, options, about, len(shape.cells)):
            yield [values[one.index] for one in state + args], _concrete(shape.cells, values)


def _standing_for(shapes: Shapes, state: Sequence[Term], cells: SymbolicCells) -> tuple[Term, bool]:
    """What follows if the heap stands for the state, and whether that is also enough."""
    readings, is_exact = [], True
    for shape in shapes.of(state, cells, may_extend=False):
        if shape is None:
            return all_of(()), False
        closed = [f for f in shape.facts if set(free_variables([f])).isdisjoint(shape.existentials)]
        readings.append(all_of(closed))
        is_exact = is_exact and len(closed) == len(shape.facts)
    return any_of(readings), is_exact


def double_meanings(structure: Structure) -> Iterator[tuple[Cells, list[Data], list[Data]]]:
    """Each gives a heap and two states. The second may need cells that the first does not."""
    assert structure.heap is not None
    model = structure.model
    one = variables(0, model.fields)
    other = variables(len(one), model.fields)
    differ = any_of(negation(make(Op.EQ, *sides)) for sides in zip(one, other, strict=True))
    allowed = [*validity(model, one), *validity(model, other), differ]
    shapes, questions = Shapes(structure.heap, len(one + other)), _Questions()
    for first in _first_shapes(shapes, one, questions):
        readings = islice(shapes.of(other, first.cells, may_extend=True), _MOST_READINGS)
        for second in filter(None, readings):
            cells = {**first.cells, **second.cells}
            facts, about = allowed + first.facts, [*one, *other, *cells.values()]
            for values in questions.answers(facts, [all_of(second.facts)], about, len(cells)):
                states = [[values[field.index] for field in state] for state in (one, other)]
                yield _concrete(cells, values), states[0], states[1]
