"""Making a state say more, by steps that lose nothing: case splits and unfoldings."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeAlias

from bridge.heapproof import scripts as steps
from bridge.heapproof.lemmas.pure_facts import add_pure_facts, far_ends
from bridge.heapproof.lemmas.splitting import split_off_end
from bridge.heapproof.search.context import Search
from bridge.heapproof.search.proof_trees import Continuation, Point, Tree
from bridge.ir import types
from bridge.ir.assertions import Apply
from bridge.ir.terms import NONE, Op, Term, disjunction, is_a

Rearrangement: TypeAlias = Callable[[Continuation], Tree]
BLIND_DEPTH = 2  # How far a chunk is unfolded just in case it helps.
BLIND_UNFOLDS = 6


def normalize(search: Search, point: Point, then: Continuation) -> Tree:
    """Write out plain predicates, and state what is known to follow from recursive ones."""
    for chunk in point.state.heap:
        if isinstance(chunk, Apply) and search.library.is_plain(chunk):
            return search.unfold(point, chunk, lambda after: normalize(search, after, then))
    return add_pure_facts(search, point, then)


def splitting(search: Search, point: Point, test: Term) -> Rearrangement:
    return lambda then: search.take(point, steps.Case(test), then)


def _unfolding(search: Search, point: Point, chunk: Apply) -> Rearrangement:
    return lambda then: search.unfold(point, chunk, lambda after: normalize(search, after, then))


def _focusing(search: Search, point: Point, chunk: Apply) -> Rearrangement:
    """Bring the last cells of a list into reach."""
    focus = split_off_end(search, point, chunk)
    if focus is None:
        return _unfolding(search, point, chunk)
    return lambda then: focus(lambda after: normalize(search, after, then))


def exposing(search: Search, point: Point, address: Term) -> Rearrangement | None:
    """A step towards the cell at an address, if some chunk is known to lead there."""
    library = search.library
    chunks = library.recursive_chunks(point.state.heap)
    for chunk in search.at_address(point, address, chunks):
        return _unfolding(search, point, chunk)
    for chunk in chunks:
        if any(search.same(point, end, address) for end in far_ends(search, chunk)):
            return _focusing(search, point, chunk)
    roots = [cell.address for cell in point.cells] + [*filter(None, map(library.root, chunks))]
    cases = [Op.NOT(is_a(types.CELL, address))] + [Op.EQ(address, r) for r in dict.fromkeys(roots)]
    if not search.knows(point, disjunction(cases)):
        return None
    for case in list(cases):
        if search.knows(point, disjunction(other for other in cases if other is not case)):
            cases.remove(case)
    return splitting(search, point, cases[0]) if len(cases) > 1 else None


def dropping_empty(search: Search, point: Point) -> Rearrangement | None:
    """Unfold a chunk at the null address: it has one case, which says that it is empty."""
    chunks = search.library.recursive_chunks(point.state.heap)
    empty = (c for c in chunks if search.same(point, search.library.root(c), NONE))
    return next((_unfolding(search, point, chunk) for chunk in empty), None)


def separating(search: Search, point: Point, address: Term) -> Rearrangement | None:
    """A step towards knowing that a cell is not the last of some list, which freeing would lose."""
    for chunk in search.library.recursive_chunks(point.state.heap):
        for same in (Op.EQ(end, address) for end in far_ends(search, chunk)):
            if search.knows(point, same):
                return _focusing(search, point, chunk)
            if not search.knows(point, Op.NOT(same)):
                return splitting(search, point, same)
    return None


def exposing_any(search: Search, point: Point, addresses: Iterable[Term]) -> Rearrangement | None:
    found = (exposing(search, point, address) for address in dict.fromkeys(addresses))
    return next(filter(None, found), None)


def unfolding_blindly(search: Search, point: Point, since: Point) -> Rearrangement | None:
    """Unfold the chunk that has been unfolded least, in case what it hides is of use."""
    chunks = search.library.recursive_chunks(point.state.heap)
    opened = search.library.recursive_chunks(point.unfolded[len(since.unfolded) :])
    limit = BLIND_DEPTH + max(map(since.depth, chunks), default=0)
    shallow = [chunk for chunk in chunks if point.depth(chunk) < limit]
    if shallow and len(opened) < BLIND_UNFOLDS:
        return _unfolding(search, point, min(shallow, key=point.depth))
    for chunk in chunks:
        if far_ends(search, chunk) and len(opened) < 2 * BLIND_UNFOLDS:
            return _focusing(search, point, chunk)
    return None
