"""Facts about a predicate's arguments that take induction to see, such as bounds on its members."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from bridge.heapproof import scripts as steps
from bridge.heapproof.lemmas.induction import is_smaller, proved_by_induction
from bridge.heapproof.lemmas.joining import every
from bridge.heapproof.scripts import Agreement, Match, Ranked
from bridge.heapproof.search.closing import Names, chunk_terms
from bridge.heapproof.search.context import Library, Search, abandoned
from bridge.heapproof.search.points import Continuation, Point, Tree
from bridge.heapproof.search.shapes import Shape, uncast
from bridge.heapproof.search.unknowns import ONE, ZERO
from bridge.ir import types
from bridge.ir.assertions import Apply, Branch, Pure, subassertions
from bridge.ir.terms import (
    NONE,
    TRUE,
    Op,
    Term,
    Var,
    coerce,
    conjunction,
    implication,
    is_a,
    subterms,
)
from bridge.ir.types import Sort
from bridge.theories import dicts, lists, sets


@dataclass(frozen=True, slots=True)
class _Summary:
    lemma: Agreement
    facts: tuple[Term, ...]


def size_of(content: Term) -> Term:
    if content.sort is Sort.LIST:
        return lists.LENGTH(content)
    if content.sort.is_collection:
        return sets.SIZE(content if content.sort is Sort.SET else dicts.KEYS(content))
    return coerce(Sort.INT, content)


def _ends_in_a_cell(shape: Shape, end: int) -> Term:
    content = shape.parameters[shape.contents[0]]
    return implication(Op.LT(ZERO, size_of(content)), is_a(types.CELL, shape.parameters[end]))


def _possible_far_ends(shape: Shape) -> list[int]:
    fixed = shape.fixed if shape.contents and shape.is_linear else []
    pointers = [i for i in fixed if shape.parameters[i].sort is Sort.VAL]
    return [i for i in pointers if shape.root is None or shape.ends.get(shape.root) != i]


def _about_items(x: Var, content: Term, facts: Sequence[Term]) -> Iterator[Term]:
    """Counts that are built up are positive, and an order between neighbours is one of all."""
    parts = list(subterms(facts))
    if content.sort is Sort.MAP and any(
        t.op is dicts.PUT and t.args[2].op is Op.ADD for t in parts
    ):
        yield every(x, Op.LT(ZERO, coerce(Sort.INT, dicts.GET(content, x))), content)
    orders = [t for t in parts if t.op in (Op.LT, Op.LE)]
    if content.sort is Sort.LIST and any(
        all(uncast(a).op is lists.NTH for a in t.args) for t in orders
    ):
        first, later = (coerce(Sort.INT, item) for item in (lists.NTH(content, ZERO), x))
        for op in (Op.LT, Op.LE):
            for order in (op(first, later), op(later, first)):
                yield every(x, order, lists.DROP(content, ONE))


def _guesses(names: Names, shape: Shape) -> Iterator[Term]:
    parameters = shape.parameters
    parts = [part for part in subassertions(shape.body) if isinstance(part, Pure | Branch)]
    facts = [part.fact if isinstance(part, Pure) else part.test for part in parts]
    compared = [uncast(a) for t in subterms(facts) if t.op in (Op.LT, Op.LE) for a in t.args]
    bounds = [parameters[i] for i in shape.cursors + shape.fixed if parameters[i] in compared]
    contents = [parameters[i] for i in shape.contents]
    for content in contents:
        if not content.sort.is_collection:
            yield Op.LE(ZERO, size_of(content))
            continue
        x = names.new(Sort.VAL, "x")
        yield from _about_items(x, content, facts)
        for bound in bounds:
            member, limit = coerce(Sort.INT, x), coerce(Sort.INT, bound)
            for op in (Op.LT, Op.LE):
                for order in (op(limit, member), op(member, limit)):
                    yield Op.OR(Op.EQ(bound, NONE), every(x, order, content))
    for content in contents[1:]:
        yield Op.EQ(size_of(contents[0]), size_of(content))
    for end in _possible_far_ends(shape):
        yield _ends_in_a_cell(shape, end)
        for cursor in (cursor for cursor, its_end in shape.ends.items() if its_end == end):
            yield Op.OR(
                Op.LT(ZERO, size_of(contents[0])), Op.EQ(parameters[cursor], parameters[end])
            )


def _conjecture(shape: Shape, facts: Sequence[Term]) -> Agreement:
    depth = Var(Sort.INT, len(shape.parameters), "depth")
    subject = Ranked(shape.name, shape.parameters, depth)
    return Agreement((*shape.parameters, depth), subject, Pure(TRUE), conjunction(facts), depth)


def _inductive(library: Library, shape: Shape, facts: list[Term], purpose: object) -> list[Term]:
    """Those of the facts that hold of the predicate if they all hold of the calls in its body."""
    search = Search(library, _conjecture(shape, facts), purpose)
    kept = list(facts)

    def sift(point: Point) -> Tree:
        for chunk in point.state.heap:
            if isinstance(chunk, Apply) and library.is_plain(chunk):
                return search.unfold(point, chunk, sift)
        return summarize(search, point, check)

    def check(point: Point) -> Tree:
        kept[:] = [fact for fact in kept if search.knows(point, fact)]
        return abandoned(point)

    (start,) = search.starts(library.heap.predicates[shape.name].span, "")
    search.take(start, steps.Unfold(0), sift)
    return kept


def _derive(library: Library, shape: Shape, purpose: object) -> _Summary | None:
    facts = list(_guesses(library.names, shape))
    while facts and (kept := _inductive(library, shape, facts, purpose)) != facts:
        facts = kept
    lemma = _conjecture(shape, facts)
    if facts and proved_by_induction(library, lemma, purpose, shape.name):
        return _Summary(lemma, tuple(facts))
    return None


def _summary(library: Library, predicate: str) -> _Summary | None:
    purpose = ("summary", predicate)
    shape = library.shapes[predicate]
    return library.derive(purpose, None, lambda: _derive(library, shape, purpose))


def far_ends(search: Search, chunk: Apply) -> list[Term]:
    """The arguments that point at a list's last cell."""
    shape = search.library.shapes[chunk.predicate]
    ends = _possible_far_ends(shape)
    summary = _summary(search.library, shape.name) if ends else None
    return [chunk.args[i] for i in ends if summary and _ends_in_a_cell(shape, i) in summary.facts]


def _lemma_for(search: Search, chunk: Apply) -> Agreement | None:
    if search.purpose == ("summary", chunk.predicate):
        assert isinstance(search.own, Agreement)
        return search.own if is_smaller(chunk) else None
    summary = _summary(search.library, chunk.predicate)
    return summary.lemma if summary else None


def summarize(search: Search, point: Point, then: Continuation) -> Tree:
    """Add the summary of each recursive chunk whose summary the state lacks."""

    def again(after: Point) -> Tree:
        return summarize(search, after, then)

    for chunk in search.library.recursive_chunks(point.state.heap):
        key = ("summary", chunk.predicate, chunk.args)
        if key in point.done or (lemma := _lemma_for(search, chunk)) is None:
            continue
        position = point.state.heap.index(chunk)
        if not isinstance(chunk, Ranked):
            return search.take(point, steps.Rank(position), again)
        here, nothing = Match((), (), (position,)), Match((), (), ())
        step = steps.UseAgreement(0, chunk_terms(chunk), here, nothing)
        return search.take(point.marking(key), step, again, lemma)
    return then(point)
