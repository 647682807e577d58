"""Proving a conjecture by induction on the rank of one of its chunks."""

from __future__ import annotations

from collections.abc import Hashable

from bridge.heapproof.scripts import Ranked, Specification
from bridge.heapproof.search.context import Library, Search
from bridge.heapproof.search.proof_trees import Failure, Point, Tree
from bridge.ir.assertions import Apply
from bridge.ir.terms import Var


def is_smaller(chunk: Apply) -> bool:
    """Whether the chunk comes from unfolding the one that the induction is on."""
    return isinstance(chunk, Ranked) and not isinstance(chunk.rank, Var)


def unfold_subject(search: Search, point: Point) -> Tree:
    (subject,) = [chunk for chunk in point.state.heap if isinstance(chunk, Ranked)]
    return search.unfold(point, subject, search.solve)


def proved_by_induction(
    library: Library, conjecture: Specification, purpose: Hashable, predicate: str
) -> bool:
    search = Search(library, conjecture, purpose)
    span = library.heap.predicates[predicate].span
    try:
        search.prove(span, "a lemma does not hold", lambda point: unfold_subject(search, point))
    except Failure:
        return False
    return True
