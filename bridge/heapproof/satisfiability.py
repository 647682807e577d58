"""Whether a layout describes any heap: a concrete one, or the reason why there is none."""

from collections.abc import Collection, Mapping
from itertools import islice
from typing import cast

from bridge import solver
from bridge.heapproof.kernel.goals import root_bindings
from bridge.heapproof.kernel.states import Chunk, State
from bridge.heapproof.scripts import Witness
from bridge.heapproof.unfolding import unfoldings
from bridge.ir.assertions import Apply, PointsTo, Predicate
from bridge.ir.evaluate import evaluate
from bridge.ir.goals import typing, validity, variables
from bridge.ir.structures import Structure
from bridge.ir.terms import FALSE
from bridge.ir.values import Address, Value

MAX_DEPTH = 12
MAX_UNFOLDINGS = 40
MAX_DEPTH_OF_CONTRADICTION = 4


def _layout(structure: Structure) -> tuple[Mapping[str, Predicate], State, Apply]:
    heap, model = structure.heap, structure.model
    assert heap is not None
    roots = variables(0, root_bindings(heap))
    fields = variables(len(roots), model.fields, "s.")
    known = (*typing(root_bindings(heap), roots), *validity(model, fields))
    return heap.predicates, State(known, (), (), roots + fields), Apply(heap.layout, roots + fields)


def find_witness(structure: Structure) -> Witness | None:
    def cells_only(state: State, chunk: Chunk) -> list[State]:
        return [state.add(chunk)] if isinstance(chunk, PointsTo) else []

    predicates, start, layout = _layout(structure)
    roots, seen = len(layout.args) - len(structure.model.fields), set[State]()
    complete = (
        state
        for depth in range(1, MAX_DEPTH + 1)
        for state in unfoldings(predicates, start, layout, depth, cells_only)
        if state not in seen
    )
    for state in islice(complete, MAX_UNFOLDINGS):
        seen.add(state)
        if (found := solver.find_values(state.facts, state.variables)) is None:
            continue
        values = [found[variable] for variable in state.variables]
        cells = {
            evaluate(cell.address, values): evaluate(cell.value, values)
            for cell in state.heap
            if isinstance(cell, PointsTo)
        }
        return Witness(
            roots=cast(tuple[Address, ...], tuple(values[:roots])),
            state=tuple(values[roots : len(layout.args)]),
            existentials=tuple(values[len(layout.args) :]),
            cells=cast(dict[Address, Value], cells),
        )
    return None


def _is_empty(
    predicates: Mapping[str, Predicate],
    start: State,
    call: Apply,
    depth: int,
    inhabited: Collection[str],
) -> bool:
    """Calls below `depth` are taken to hold. If even that is contradictory, so is the call."""

    def add(state: State, chunk: Chunk) -> list[State]:
        is_possible = isinstance(chunk, PointsTo) or chunk.predicate in inhabited
        return [state.add(chunk)] if is_possible else []

    cases = unfoldings(predicates, start, call, depth, add)
    return all(solver.entails(case.facts, FALSE, solver.Effort.DEEP) for case in cases)


def why_unsatisfiable(structure: Structure) -> str | None:
    predicates, start, layout = _layout(structure)
    if solver.entails(start.facts, FALSE, solver.Effort.DEEP):
        return "no state has the model's types and meets its invariant"
    # A predicate is the least solution of its body, so one that only leads to itself is empty.
    inhabited: list[str] = []
    while new := [
        name
        for name, one in predicates.items()
        if name not in inhabited
        for anything in [State((), (), (), one.parameters)]
        if not _is_empty(predicates, anything, Apply(name, one.parameters), 1, inhabited)
    ]:
        inhabited += new
    depths = range(1, MAX_DEPTH_OF_CONTRADICTION + 1)
    if not any(_is_empty(predicates, start, layout, depth, inhabited) for depth in depths):
        return None
    if empty := [name for name in predicates if name not in (*inhabited, layout.predicate)]:
        return f"no unfolding of {' or '.join(empty)} ends without a contradiction"
    return "each unfolding contradicts itself or the model, or has two cells at one address"
