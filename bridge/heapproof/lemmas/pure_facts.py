"""Facts about a predicate's arguments that take induction to see, such as bounds on its members."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from bridge.heapproof.lemmas.composition import every
from bridge.heapproof.lemmas.induction import (
    is_smaller,
    proved_by_induction,
    unfold_subject,
    use_on,
)
from bridge.heapproof.scripts import Agreement, Ranked
from bridge.heapproof.search.context import Library, Search, abandoned
from bridge.heapproof.search.predicates import InductivePredicate, uncast
from bridge.heapproof.search.proof_trees import Continuation, Point, Tree
from bridge.heapproof.search.substitution import FreshVariables
from bridge.ir import types
from bridge.ir.assertions import Apply, Pure
from bridge.ir.terms import (
    NONE,
    ONE,
    TRUE,
    ZERO,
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
from bridge.theories.containers import members
from bridge.theories.monoids import size_of, split


@dataclass(frozen=True, slots=True)
class _PureFacts:
    lemma: Agreement
    facts: tuple[Term, ...]


def _ends_in_a_cell(definition: InductivePredicate, end: int) -> Term:
    payload = definition.parameters[definition.payloads[0]]
    return implication(Op.LT(ZERO, size_of(payload)), is_a(types.CELL, definition.parameters[end]))


def _possible_far_ends(definition: InductivePredicate) -> list[int]:
    fixed = definition.fixed if definition.payloads and definition.is_linear else []
    pointers = [i for i in fixed if definition.parameters[i].sort is Sort.VAL]
    return [i for i in pointers if i != definition.stop]


def _about_items(x: Var, payload: Term, facts: Sequence[Term]) -> Iterator[Term]:
    """Counts that are built up are positive, and an order between neighbours is one of all."""
    parts = list(subterms(facts))
    if payload.sort is Sort.MAP and any(
        t.op is dicts.PUT and t.args[2].op is Op.ADD for t in parts
    ):
        yield every(x, Op.LT(ZERO, coerce(Sort.INT, dicts.GET(payload, x))), payload)
    orders = [t for t in parts if t.op in (Op.LT, Op.LE)]
    if payload.sort is Sort.LIST and any(
        all(uncast(a).op is lists.NTH for a in t.args) for t in orders
    ):
        first, later = (coerce(Sort.INT, item) for item in (lists.NTH(payload, ZERO), x))
        for op in (Op.LT, Op.LE):
            for order in (op(first, later), op(later, first)):
                yield every(x, order, split(payload, ONE)[1])


def _candidates(names: FreshVariables, definition: InductivePredicate) -> Iterator[Term]:
    parameters = definition.parameters
    facts, bounds = definition.facts, [parameters[i] for i in definition.bounds]
    payloads = [parameters[i] for i in definition.payloads]
    for payload in payloads:
        if not payload.sort.is_collection:
            yield Op.LE(ZERO, size_of(payload))
            continue
        x = names.new(Sort.VAL, "x")
        yield from _about_items(x, payload, facts)
        for i in set(definition.outputs).intersection(definition.bounds):
            is_empty = definition.is_at_end(parameters, parameters[definition.root or 0])
            yield Op.OR(is_empty, sets.MEMBER(parameters[i], members(payload)))
            yield Op.OR(Op.NOT(is_empty), Op.EQ(size_of(payload), ZERO))
        for bound in bounds:
            member, limit = coerce(Sort.INT, x), coerce(Sort.INT, bound)
            for op in (Op.LT, Op.LE):
                for order in (op(limit, member), op(member, limit)):
                    yield Op.OR(Op.EQ(bound, NONE), every(x, order, payload))
    for payload in payloads[1:]:
        yield Op.EQ(size_of(payloads[0]), size_of(payload))
    for end in _possible_far_ends(definition):
        yield _ends_in_a_cell(definition, end)
        is_inhabited = Op.LT(ZERO, size_of(payloads[0]))
        if definition.stops_at_first_sight and definition.root is not None:
            yield Op.EQ(
                is_inhabited, Op.NOT(definition.is_at_end(parameters, parameters[definition.root]))
            )
            yield implication(
                is_inhabited, Op.NOT(definition.is_at_end(parameters, parameters[end]))
            )
        for cursor in (cursor for cursor, its_end in definition.ends.items() if its_end == end):
            yield Op.OR(
                Op.LT(ZERO, size_of(payloads[0])), Op.EQ(parameters[cursor], parameters[end])
            )


def _conjecture(definition: InductivePredicate, facts: Sequence[Term]) -> Agreement:
    depth = Var(Sort.INT, len(definition.parameters), "depth")
    subject = Ranked(definition.name, definition.parameters, depth)
    return Agreement(
        (*definition.parameters, depth), subject, Pure(TRUE), conjunction(facts), depth
    )


def _inductive(
    library: Library, definition: InductivePredicate, facts: list[Term], purpose: object
) -> list[Term]:
    """Those of the facts that hold of the predicate if they all hold of the calls in its body."""
    search = Search(library, _conjecture(definition, facts), purpose)
    kept = list(facts)

    def check(point: Point) -> Tree:
        kept[:] = [fact for fact in kept if search.knows(point, fact)]
        return abandoned(point)

    (start,) = search.starts(library.heap.predicates[definition.name].span, "")
    unfold_subject(search, start, lambda point: add_pure_facts(search, point, check))
    return kept


def _derive(library: Library, definition: InductivePredicate, purpose: object) -> _PureFacts | None:
    facts = list(_candidates(library.names, definition))
    while facts and (kept := _inductive(library, definition, facts, purpose)) != facts:
        facts = kept
    lemma = _conjecture(definition, facts)
    if facts and proved_by_induction(library, lemma, purpose, definition.name):
        return _PureFacts(lemma, tuple(facts))
    return None


def _pure_facts(library: Library, predicate: str) -> _PureFacts | None:
    purpose = ("pure_facts", predicate)
    definition = library.inductive[predicate]
    return library.derive(purpose, None, lambda: _derive(library, definition, purpose))


def pure_facts(library: Library, predicate: str) -> tuple[Term, ...]:
    """Over the predicate's parameters."""
    known = _pure_facts(library, predicate)
    return known.facts if known else ()


def far_ends(search: Search, chunk: Apply) -> dict[int, Term]:
    """The arguments that point at a list's last cell, by position."""
    definition = search.library.inductive[chunk.predicate]
    ends = _possible_far_ends(definition)
    known = pure_facts(search.library, definition.name) if ends else ()
    return {i: chunk.args[i] for i in ends if _ends_in_a_cell(definition, i) in known}


def _lemma_for(search: Search, chunk: Apply) -> Agreement | None:
    if search.purpose == ("pure_facts", chunk.predicate):
        assert isinstance(search.own, Agreement)
        return search.own if is_smaller(chunk) else None
    known = _pure_facts(search.library, chunk.predicate)
    return known.lemma if known else None


def add_pure_facts(search: Search, point: Point, then: Continuation) -> Tree:
    """Add the pure facts of each recursive chunk, unless the state has them."""

    def again(after: Point) -> Tree:
        return add_pure_facts(search, after, then)

    for chunk in search.library.recursive_chunks(point.state.heap):
        key = ("pure_facts", chunk.predicate, chunk.args)
        if key in point.done or (lemma := _lemma_for(search, chunk)) is None:
            continue
        return use_on(search, point.marking(key), lemma, chunk, (), again)
    return then(point)
