"""Proving a conjecture by induction on the rank of one of its chunks, and using the lemma."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence

from bridge.heapproof import scripts as steps
from bridge.heapproof.scripts import Agreement, Lemma, Match, Ranked, Specification
from bridge.heapproof.search.context import Library, Search
from bridge.heapproof.search.derivations import positions
from bridge.heapproof.search.proof_trees import Continuation, Failure, Point, Tree
from bridge.heapproof.search.substitution import chunk_terms
from bridge.ir.assertions import Apply, PointsTo
from bridge.ir.terms import Term, Var


def is_smaller(chunk: Apply) -> bool:
    """Whether the chunk comes from unfolding the one that the induction is on."""
    return isinstance(chunk, Ranked) and not isinstance(chunk.rank, Var)


def unfold_subject(search: Search, point: Point, then: Continuation) -> Tree:
    """Unfold the chunk that the induction is on, and the plain predicates in its body."""

    def write_out(after: Point) -> Tree:
        for chunk in after.state.heap:
            if isinstance(chunk, Apply) and search.library.is_plain(chunk):
                return search.unfold(after, chunk, write_out)
        return then(after)

    (subject,) = [chunk for chunk in point.state.heap if isinstance(chunk, Ranked)]
    return search.unfold(point, subject, write_out)


def is_proved(search: Search, predicate: str, first: Continuation) -> bool:
    try:
        search.prove(search.library.heap.predicates[predicate].span, "a lemma does not hold", first)
    except Failure:
        return False
    return True


def proved_by_induction(
    library: Library, conjecture: Specification, purpose: Hashable, predicate: str
) -> bool:
    """For a conjecture that the search applies to the smaller chunks by itself."""
    search = Search(library, conjecture, purpose)
    return is_proved(search, predicate, lambda point: unfold_subject(search, point, search.solve))


def inductive_step(
    search: Search, predicate: str, use: Callable[[Point, Apply], Tree]
) -> Continuation:
    """Unfold a list, and `use` the conjecture on the rest of it."""

    def on_rest(point: Point) -> Tree:
        for chunk in search.library.recursive_chunks(point.state.heap):
            if chunk.predicate == predicate and is_smaller(chunk):
                return use(point, chunk)
        return search.solve(point)

    return lambda point: unfold_subject(search, point, on_rest)


def use_on(
    search: Search,
    point: Point,
    lemma: Lemma | Agreement,
    chunk: Apply,
    more: Sequence[Term],
    then: Continuation,
    cells: Sequence[PointsTo] = (),
) -> Tree:
    """The lemma takes the chunk's arguments, its rank and `more`. It needs it and the cells."""
    if not isinstance(chunk, Ranked):

        def ranked(after: Point) -> Tree:
            last = search.library.recursive_chunks(after.state.heap)[-1]
            return use_on(search, after, lemma, last, more, then, cells)

        return search.take(point, steps.Rank(point.state.heap.index(chunk)), ranked)
    args = (*chunk_terms(chunk), *more)
    match = Match((), (), positions(point.state.heap, [chunk, *cells]))
    if isinstance(lemma, Lemma):
        return search.take(point, steps.UseLemma(0, args, match), then, lemma)
    return search.take(point, steps.UseAgreement(0, args, match, Match((), (), ())), then, lemma)
