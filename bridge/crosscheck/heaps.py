"""Heaps to run methods on: one that stands for a state, with unrelated cells around it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from bridge.algebra.samples import Pick, one_of, seeded
from bridge.interpreter import Cells, Ending, Layout, Run, run
from bridge.interpreter.inputs import Inputs, Values
from bridge.ir.structures import Constructor, Method, Structure
from bridge.ir.values import Address, Data, Value

_TRIES_BEFORE_SOLVER = 8
_MOST_CALLS = 6


class NoHeap(Exception):
    """None was found for the state. This is the slowest way for a search to end."""


@dataclass(frozen=True, slots=True)
class FramedHeap:
    cells: Cells  # With the unrelated ones.
    unrelated: Cells


class HeapSampler:
    def __init__(self, structure: Structure, inputs: Inputs) -> None:
        assert structure.heap is not None
        self.structure = structure
        self.heap = structure.heap
        self._inputs = inputs

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.structure)

    def of(self, pick: Pick, state: Sequence[Data]) -> FramedHeap:
        own = self._guessed(pick, state)
        if own is None and self._needs_solver:
            own = next(self.layout.heaps(state, pick), None)
        if own is None:
            raise NoHeap
        # Copies of the structure's own cells are the likeliest to be mistaken for them.
        decoys: list[Value] = [None, 7, *own, *own.values()]
        free = [at for at in map(Address, range(1, len(own) + 6)) if at not in own]
        unrelated = {one_of(pick, free): one_of(pick, decoys) for _ in range(1 + pick(3))}
        return FramedHeap({**own, **unrelated}, unrelated)

    def for_call(self, pick: Pick, method: Method) -> tuple[FramedHeap, list[Data]]:
        if self.heap.constructor:
            values = self._inputs.values(pick)
            cells = self._constructed(pick, self.heap.constructor, values)
            return FramedHeap(cells, {}), values.of_each(method.parameters)
        if (drawn := self._inputs.call(pick, method)) is None:
            raise NoHeap
        return self.of(pick, drawn[0]), drawn[1]

    def run(self, pick: Pick, method: Method, args: Sequence[Data], cells: Cells) -> Run:
        """One run, whose allocations may reuse the addresses of dead cells."""

        def allocate(live: Cells, dead: Sequence[Address], spare: Address) -> Address:
            return one_of(pick, [spare, *dead])

        procedure = self.heap.methods[method.name]
        return run(self.heap, procedure, [*self.layout.roots, *args], cells, allocate)

    def _constructed(self, pick: Pick, new: Constructor, values: Values) -> Cells:
        """A plain class's own code builds heaps faster than a search of its layout does."""
        runs = (
            run(self.heap, new.procedure, values.of_each(new.parameters), {})
            for _ in range(_TRIES_BEFORE_SOLVER)
        )
        made = (ran.cells for ran in runs if (ran.result,) == self.layout.roots)
        if (cells := next(made, None)) is None:
            raise NoHeap
        for _ in range(pick(_MOST_CALLS + 1)):
            method = one_of(pick, self.structure.model.methods)
            args = [*self.layout.roots, *values.of_each(method.parameters)]
            ran = run(self.heap, self.heap.methods[method.name], args, cells)
            cells = ran.cells if ran.ending is Ending.RETURNED else cells
        return cells

    def _guessed(self, pick: Pick, state: Sequence[Data]) -> Cells | None:
        return next(self.layout.heaps(state, pick, solve=False), None)

    @cached_property
    def _needs_solver(self) -> bool:
        """It is slow to fail, so it is kept for layouts on which guessing gets nowhere."""
        pick = seeded("layout")
        drawn = (self._inputs.call(pick) for _ in range(_TRIES_BEFORE_SOLVER))
        return all(self._guessed(pick, case[0]) is None for case in drawn if case)
