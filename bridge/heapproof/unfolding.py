"""Unfolding an assertion to a bounded depth, which gives the heaps up to some size."""

from collections.abc import Callable, Iterable, Iterator, Mapping

from bridge import solver
from bridge.heapproof.kernel.states import Adder, Chunk, State, branches
from bridge.ir.assertions import Apply, Predicate
from bridge.ir.terms import FALSE


def is_consistent(state: State) -> bool:
    return not solver.entails(state.facts, FALSE)


def unfoldings(
    predicates: Mapping[str, Predicate],
    start: State,
    call: Apply,
    depth: int,
    at_leaf: Adder,
    is_feasible: Callable[[State], bool] = is_consistent,
) -> Iterator[State]:
    """The feasible cases of a call. `at_leaf` is given the cells, and the calls below `depth`."""

    def adder(left: int) -> Adder:
        def add(state: State, chunk: Chunk) -> Iterable[State]:
            if not is_feasible(state):
                return ()
            if not left or not isinstance(chunk, Apply):
                return at_leaf(state, chunk)
            body = predicates[chunk.predicate].body
            return branches(state, body, dict(enumerate(chunk.args)), adder(left - 1))

        return add

    return filter(is_feasible, adder(depth)(start, call))
