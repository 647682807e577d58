"""Joining a segment to what follows it: `segment(A, p, q) * rest(B, q)` gives `rest(A + B, p)`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from bridge.heapproof.lemmas.induction import is_smaller, proved_by_induction
from bridge.heapproof.scripts import Lemma, Ranked
from bridge.heapproof.search.context import Library, Search
from bridge.heapproof.search.predicates import InductivePredicate
from bridge.heapproof.search.substitution import Closure, FreshVariables
from bridge.ir.assertions import Apply, Assertion, PointsTo, Pure, star
from bridge.ir.terms import NONE, TRUE, ZERO, Op, Term, Var, coerce, conjunction
from bridge.ir.types import Sort
from bridge.theories import sets
from bridge.theories.containers import members
from bridge.theories.monoids import MONOIDS
from bridge.theories.sets import select


def every(element: Var, test: Term, collection: Term) -> Term:
    return sets.SUBSET(members(collection), select(element, test, members(collection)))


def composition_lemmas(search: Search, segment: Apply, target: str) -> Sequence[Lemma]:
    """Lemmas that join the segment to the target predicate.

    Their parameters begin with the segment's arguments and rank. They require the segment, the
    rest, and perhaps a cell at the rest's end, which they give back before the joined chunk.
    """
    purpose = ("join", segment.predicate, target)
    if search.purpose == purpose:
        assert isinstance(search.own, Lemma)
        return [search.own] if is_smaller(segment) else []
    library = search.library
    inductive = library.inductive[segment.predicate], library.inductive[target]
    return library.derive(purpose, [], lambda: _derive(library, *inductive, purpose))


def _derive(
    library: Library, segment: InductivePredicate, rest: InductivePredicate, purpose: object
) -> list[Lemma]:
    for group in _conjectures(library.names, segment, rest):
        proved = [c for c in group if proved_by_induction(library, c, purpose, segment.name)]
        if proved:
            return proved
    return []


def _sorts(definition: InductivePredicate, positions: Sequence[int]) -> list[Sort]:
    return [definition.parameters[i].sort for i in positions]


def _conjectures(
    names: FreshVariables, segment: InductivePredicate, rest: InductivePredicate
) -> Iterator[list[Lemma]]:
    """Groups of conjectures, those that assume least first."""
    aligned = (
        _sorts(segment, segment.payloads) == _sorts(rest, rest.payloads)
        and all(sort in MONOIDS for sort in _sorts(rest, rest.payloads))
        and len(segment.cursors) == len(rest.cursors)
        and all(cursor in segment.ends for cursor in segment.cursors)
    )
    if not aligned:
        return
    front = [names.like(parameter) for parameter in segment.parameters]
    depth = names.new(Sort.INT, "depth")
    own = {i: names.like(rest.parameters[i]) for i in rest.payloads + rest.fixed}
    back: dict[int, Term] = dict(own.items())
    whole = dict(back)
    for here, there in zip(segment.cursors, rest.cursors, strict=True):
        back[there], whole[there] = front[segment.ends[here]], front[here]
    halves = [(front[i], own[j]) for i, j in zip(segment.payloads, rest.payloads, strict=True)]
    for (first, second), there in zip(halves, rest.payloads, strict=True):
        whole[there] = MONOIDS[first.sort].join(first, second)
    # A fixed parameter that is no end, such as a tag in each cell, is one that both share.
    shared = [i for i in segment.fixed if i not in segment.ends.values()]
    theirs = [i for i in rest.fixed if i not in rest.ends.values()]
    same = [Op.EQ(front[i], own[j]) for i, j in zip(shared, theirs, strict=False)]

    def call(args: dict[int, Term]) -> Apply:
        return Apply(rest.name, tuple(args[i] for i in sorted(args)))

    def lemma(assumed: Term, borrowed: Var | None = None) -> Lemma:
        payload = [names.new(Sort.VAL, "value")] if borrowed else []
        cells = [PointsTo(borrowed, payload[0])] if borrowed else []
        closure = Closure([*front, depth, *own.values(), *payload])
        chunks: list[Assertion] = [Ranked(segment.name, tuple(front), depth), call(back), *cells]
        requires = closure.assertion(star([*chunks, Pure(conjunction([*same, assumed]))]))
        ensures = closure.assertion(star([*cells, call(whole)]))
        return Lemma(closure.parameters, requires, ensures, closure.term(depth))

    conditions = _side_conditions(names, halves)
    for condition in conditions:
        yield [lemma(condition)]
    if rest.is_segment and rest.root is not None:
        # A segment that stops at the first sight of its end needs that end to lie outside it.
        end = own[rest.ends[rest.root]]
        for condition in conditions:
            yield [lemma(Op.AND(condition, Op.EQ(end, NONE))), lemma(condition, end)]


def _side_conditions(names: FreshVariables, halves: Sequence[tuple[Var, Var]]) -> list[Term]:
    """What the two halves may owe each other: nothing, no common member, or an order."""
    collections = [(a, b) for a, b in halves if a.sort.is_collection]
    counts = [Op.LE(ZERO, b) for _, b in halves if b.sort is Sort.INT]
    conditions: list[Term] = [TRUE] if all(a.sort is Sort.LIST for a, _ in collections) else []
    for first, second in collections[:1]:
        x, y = names.new(Sort.VAL, "x"), names.new(Sort.VAL, "y")
        i, j = coerce(Sort.INT, x), coerce(Sort.INT, y)
        apart = Op.EQ(sets.INTER(members(first), members(second)), sets.EMPTY)
        conditions.append(apart)
        orders = [Op.LT(i, j), Op.LT(j, i)]
        if first.sort is Sort.LIST:
            orders = [Op.LE(i, j), Op.LE(j, i), *orders]
        conditions += [every(x, every(y, order, second), first) for order in orders]
    return [conjunction([*counts, condition]) for condition in conditions]
