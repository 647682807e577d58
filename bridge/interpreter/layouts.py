"""From abstract states to heaps and back, through a structure's layout."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from bridge.algebra.samples import Pick
from bridge.interpreter.execution import Cells
from bridge.interpreter.unfolding import Meter, Search
from bridge.ir.goals import validity, variables
from bridge.ir.structures import Structure
from bridge.ir.values import Address, Data


class Projection(NamedTuple):
    state: list[Data]
    footprint: frozenset[Address]


class Layout:
    """A heap stands for a state if some of its cells, the footprint, have that state's layout.

    Every answer given is right. Searches are bounded, so only `excludes` and `is_meaningless`
    vouch that there is no answer.
    """

    def __init__(self, structure: Structure) -> None:
        assert structure.heap is not None
        self._predicate = structure.heap.predicates, structure.heap.layout
        self.roots = tuple(map(Address, range(1, len(structure.heap.roots) + 1)))
        self.meter = Meter()
        self._fields = variables(len(self.roots), structure.model.fields, "s.")
        self._validity = validity(structure.model, self._fields)

    def heaps(
        self, state: Sequence[Data], pick: Pick | None = None, solve: bool = True
    ) -> Iterator[Cells]:
        """Heaps for the state, of every shape, with no other cells. `pick` chooses their order.

        With `solve`, the solver is asked for one if none is found without it.
        """
        search = Search(*self._predicate, [*self.roots, *state], None, self.meter, pick=pick)
        seen: set[object] = set()
        for solution in search.guessed():
            if (key := tuple(solution.cells.items())) not in seen:
                seen.add(key)
                yield solution.cells
        if solve and not seen:
            yield from (solution.cells for solution in islice(search.solved(), 1))

    def footprints(self, cells: Cells, state: Sequence[Data]) -> Iterator[frozenset[Address]]:
        search = self._matching(cells, state)
        return (frozenset(found.cells) for found in chain(search.guessed(), search.solved()))

    def footprint(self, cells: Cells, state: Sequence[Data]) -> frozenset[Address] | None:
        """The cells by which the heap stands for the state, or None if none are found."""
        return next(self.footprints(cells, state), None)

    def excludes(self, cells: Cells, state: Sequence[Data]) -> bool:
        """Whether it is certain that the heap does not stand for the state."""
        return _is_hopeless(self._matching(cells, state))

    def project(self, cells: Cells, solve: bool = True) -> Iterator[Projection]:
        """Each valid state that the heap stands for. There may be no end to them.

        Without `solve`, only those that are found without the solver.
        """
        search = self._projecting(cells)
        seen: list[list[Data]] = []
        for args, footprint in chain(search.guessed(), search.solved() if solve else ()):
            if (state := args[len(self.roots) :]) not in seen:
                seen.append(state)
                yield Projection(state, frozenset(footprint))

    def is_meaningless(self, cells: Cells) -> bool:
        """Whether it is certain that the heap stands for no valid state."""
        return _is_hopeless(self._projecting(cells))

    def _matching(self, cells: Cells, state: Sequence[Data]) -> Search:
        return Search(*self._predicate, [*self.roots, *state], cells, self.meter)

    def _projecting(self, cells: Cells) -> Search:
        sorts = [field.sort for field in self._fields]
        return Search(*self._predicate, [*self.roots, *sorts], cells, self.meter, self._validity)


def _is_hopeless(search: Search) -> bool:
    return next(chain(search.guessed(), search.solved()), None) is None and search.was_exhaustive()
