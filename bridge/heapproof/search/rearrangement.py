"""Making a state say more, by steps that lose nothing: case splits and unfoldings."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import permutations, product
from typing import TypeAlias

from bridge.heapproof import scripts as steps
from bridge.heapproof.lemmas.extremes import ordering_first
from bridge.heapproof.lemmas.pure_facts import add_pure_facts, far_ends
from bridge.heapproof.lemmas.separation import apart_from_end, comparing_ends
from bridge.heapproof.lemmas.splitting import split_off_end
from bridge.heapproof.lemmas.typing import learning_types
from bridge.heapproof.scripts import Wand
from bridge.heapproof.search.context import Search
from bridge.heapproof.search.proof_trees import Continuation, OutOfReach, Point, Tree
from bridge.ir import types
from bridge.ir.assertions import Apply
from bridge.ir.programs import operands, statements
from bridge.ir.terms import NONE, App, Op, Term, disjunction, is_a, subterms
from bridge.ir.types import Sort

Rearrangement: TypeAlias = Callable[[Continuation], Tree]
BLIND_DEPTH = 2  # How far a chunk is unfolded just in case it helps.
BLIND_UNFOLDS = 6


def normalize(search: Search, point: Point, then: Continuation) -> Tree:
    """Write out plain predicates, and state what is known to follow from recursive ones."""
    for chunk in point.state.heap:
        if isinstance(chunk, Apply) and search.library.is_plain(chunk):
            return search.unfold(
                point,
                chunk,
                lambda after: normalize(search, after, lambda p: _ordering(search, p, then)),
            )
    return add_pure_facts(search, point, then)


def _ordering(search: Search, point: Point, then: Continuation) -> Tree:
    step = ordering_first(search, point)
    return step(lambda after: _ordering(search, after, then)) if step else then(point)


def splitting(search: Search, point: Point, test: Term) -> Rearrangement:
    return lambda then: search.take(point, steps.Case(test), then)


def _unfolding(search: Search, point: Point, chunk: Apply) -> Rearrangement:
    return lambda then: search.unfold(point, chunk, lambda after: normalize(search, after, then))


def _may_compare_addresses(search: Search) -> bool:
    bodies = [procedure.body for procedure in search.library.heap.procedures.values()]
    return bool(address_comparisons(t for b in bodies for s in statements(b) for t in operands(s)))


def _focusing(search: Search, point: Point, chunk: Apply) -> Rearrangement:
    """Bring the last cells of a list into reach."""
    focus = split_off_end(search, point, chunk)
    if focus is None:
        return _unfolding(search, point, chunk)
    if _may_compare_addresses(search):  # Afterwards the first cell is out of reach.
        for end in far_ends(search, chunk):
            if compare := comparing_ends(search, point, chunk, end):
                return compare

    def split(then: Continuation) -> Tree:
        try:
            return focus(lambda after: normalize(search, after, then))
        except OutOfReach as failure:
            if failure.address is not search.library.root(chunk) or point.depth(chunk) > 1:
                raise
        return _unfolding(search, point, chunk)(then)

    return split


def exposing(search: Search, point: Point, address: Term) -> Rearrangement | None:
    """A step towards the cell at an address, if some chunk is known to lead there."""
    library = search.library
    chunks = library.recursive_chunks(point.state.heap)
    for chunk in search.at_address(point, address, chunks):
        return _unfolding(search, point, chunk)
    for chunk in chunks:
        if any(search.same(point, end, address) for end in far_ends(search, chunk).values()):
            return _focusing(search, point, chunk)
    for fact in point.state.facts:
        match fact:  # The reason for a pointer's value says more than the value does.
            case App(Op.OR, (App(Op.NOT, (turn,)), App(Op.EQ, (pointer, _)))) if pointer is address:
                if not search.decides(point, turn):
                    return splitting(search, point, turn)
    roots = [cell.address for cell in point.cells] + [*filter(None, map(library.root, chunks))]
    cases = [Op.NOT(is_a(types.CELL, address))] + [Op.EQ(address, r) for r in dict.fromkeys(roots)]
    if not search.knows(point, disjunction(cases)):
        return None
    for case in list(cases):
        if search.knows(point, disjunction(other for other in cases if other is not case)):
            cases.remove(case)
    return splitting(search, point, cases[0]) if len(cases) > 1 else None


def dropping_empty(search: Search, point: Point) -> Rearrangement | None:
    """Unfold a chunk at the end of its list: it has one case, which says that it is empty."""
    chunks = search.library.recursive_chunks(point.state.heap)
    empty = (c for c in chunks if search.is_empty(point, c))
    return next((_unfolding(search, point, chunk) for chunk in empty), None)


def separating(search: Search, point: Point, address: Term) -> Rearrangement | None:
    """A step towards knowing that a cell is not the last of some list, which freeing would lose."""
    for chunk in search.library.recursive_chunks(point.state.heap):
        for same in (Op.EQ(end, address) for end in far_ends(search, chunk).values()):
            if search.knows(point, same):
                return _focusing(search, point, chunk)
            if not search.knows(point, Op.NOT(same)):
                return splitting(search, point, same)
    return None


def comparing(search: Search, point: Point, test: Term) -> Rearrangement | None:
    """A step towards deciding a test of whether two pointers are the same."""
    for same in address_comparisons([test]) if search.library.inductive else ():
        if search.decides(point, same):
            continue
        for chunk, (one, other) in product(
            search.library.recursive_chunks(point.state.heap), permutations(same.args)
        ):
            if step := _telling_apart(search, point, chunk, one, other):
                return step
        for wand in [chunk for chunk in point.state.heap if isinstance(chunk, Wand)]:
            root = search.library.root(search.library.promised(wand))
            if root and root in same.args and ("may peel", root) in point.done:
                raise OutOfReach(point, root)
    return None


def _telling_apart(
    search: Search, point: Point, chunk: Apply, one: Term, other: Term
) -> Rearrangement | None:
    """Where `one` is the chunk's last cell or its first."""
    for position, end in far_ends(search, chunk).items():
        if search.same(point, one, end):
            for cell in search.at_address(point, other, point.cells):
                return apart_from_end(search, point, chunk, position, cell)
            if search.at_address(point, other, [chunk]):
                return comparing_ends(search, point, chunk, position)
    definition = search.library.inductive[chunk.predicate]
    if definition.is_segment or not search.at_address(point, one, [chunk]):
        return None
    if not search.at_address(point, other, point.cells):
        return None

    def by_cases(then: Continuation) -> Tree:
        def go_on(after: Point) -> Tree:  # Unfolding shows two cells at one address.
            is_absurd = search.same(after, one, other)
            return _unfolding(search, after, chunk)(then) if is_absurd else then(after)

        return search.take(point, steps.Case(Op.EQ(one, other)), go_on)

    return by_cases


def address_comparisons(terms: Iterable[Term]) -> list[Term]:
    """The equations in the terms that may be between two addresses."""
    equations = [term for term in subterms(terms) if term.op is Op.EQ]
    return [e for e in equations if all(a.sort is Sort.VAL and a is not NONE for a in e.args)]


def typing(search: Search, point: Point) -> Rearrangement | None:
    chunks = search.library.recursive_chunks(point.state.heap)
    return next(filter(None, (learning_types(search, point, chunk) for chunk in chunks)), None)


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
