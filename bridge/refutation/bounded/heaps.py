"""Unfoldings of a layout in which the addresses are known and the values are terms."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple, TypeAlias

from bridge.algebra.knowledge import knowing
from bridge.heapproof.kernel.states import Chunk, State
from bridge.heapproof.unfolding import unfoldings
from bridge.ir.assertions import Apply, PointsTo
from bridge.ir.structures import Implementation
from bridge.ir.terms import FALSE, Const, Op, Term, Var
from bridge.ir.values import Address
from bridge.theories.equations import SolvedForm

SymbolicCells: TypeAlias = Mapping[Term, Term]  # Each address is a constant.

_MOST_STEPS = 1_200
_DEEPEST = 14
_SPARE_DEPTH = 4  # For predicates that hold no cell of their own.


class SymbolicHeap(NamedTuple):
    facts: tuple[Term, ...]
    cells: SymbolicCells
    variables: tuple[Var, ...]


def address(number: int) -> Term:
    return Const(Address(number))


def cells_of(state: State) -> SymbolicCells:
    return {cell.address: cell.value for cell in state.heap if isinstance(cell, PointsTo)}


class SymbolicHeaps:
    """The ways in which some of the given cells, and perhaps new ones, stand for a state.

    The smallest come first. Afterwards, `are_all` says whether there can be no others.
    """

    def __init__(
        self, code: Implementation, state: Sequence[Term], given: SymbolicHeap, may_extend: bool
    ) -> None:
        self._code, self._given, self._may_extend = code, given, may_extend
        self._roots = [address(i + 1) for i in range(len(code.roots))]
        self._layout = Apply(code.layout, (*self._roots, *state))
        self._steps = _MOST_STEPS
        self._solved = cache(self._solve)
        self.are_all = False

    def __iter__(self) -> Iterator[SymbolicHeap]:
        start, seen = State((), (), (), self._given.variables), set[State]()
        enough = len(self._given.cells) + _SPARE_DEPTH
        for depth in range(1, _DEEPEST) if self._may_extend else [enough]:
            self.are_all = True
            found = unfoldings(
                self._code.predicates, start, self._layout, depth, self._placed, self._is_feasible
            )
            for state in sorted((s for s in found if s not in seen), key=lambda s: len(s.heap)):
                seen.add(state)
                solved = self._solved(state.facts)
                cells = {at: solved.value(value) for at, value in cells_of(state).items()}
                yield SymbolicHeap(solved.facts, cells, state.variables)
            if self.are_all:
                return

    def _solve(self, facts: tuple[Term, ...]) -> SolvedForm:
        if not facts:
            return SolvedForm(lambda variable: variable.index >= len(self._given.variables))
        before = self._solved(facts[:-1])
        is_false = knowing(before.facts).decides(before.value(facts[-1])) is False
        return before.assuming(FALSE if is_false else facts[-1])

    def _is_feasible(self, state: State) -> bool:
        return FALSE not in self._solved(state.facts).facts

    def _placed(self, state: State, chunk: Chunk) -> Iterator[State]:
        self._steps -= 1
        if not isinstance(chunk, PointsTo) or self._steps < 0:
            self.are_all = False
            return
        given, taken = self._given.cells, cells_of(state)
        options = list(given)
        if self._may_extend:
            options += [address(len({*self._roots, *given, *taken}) + 1), *self._roots]
        wanted = self._solved(state.facts).value(chunk.address)
        for at in dict.fromkeys(options):
            if at not in taken and (at is wanted or not isinstance(wanted, Const)):
                cell = PointsTo(at, given.get(at, chunk.value))
                fits = Op.EQ(chunk.address, at), Op.EQ(chunk.value, cell.value)
                yield state.assume(*fits).holding([*state.heap, cell])
