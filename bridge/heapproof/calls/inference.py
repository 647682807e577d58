"""Guessing that a recursive helper does to its part what the model's method does to the whole."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import product

from bridge.algebra.monoids import size_of
from bridge.heapproof.calls.contracts import prove_contract
from bridge.heapproof.kernel.states import evaluation
from bridge.heapproof.loops.liveness import may_change_cells
from bridge.heapproof.loops.traversals import pointed_at
from bridge.heapproof.scripts import Triple
from bridge.heapproof.search.context import Search
from bridge.heapproof.search.proof_trees import Point
from bridge.ir import types
from bridge.ir.assertions import Apply, Pure, star, subassertions
from bridge.ir.programs import Call, Contract, Procedure, Return, statements
from bridge.ir.terms import (
    FALSE,
    NONE,
    TRUE,
    ZERO,
    Op,
    Term,
    Var,
    coerce,
    free_variables,
    is_a,
    replace,
)
from bridge.ir.types import Sort
from bridge.theories import sets, tuples
from bridge.theories.containers import members
from bridge.theories.tuples import tuple_term


def _leaves(term: Term) -> list[Term]:
    """The term, and each value that its conditionals choose among."""
    if term.op is not Op.ITE:
        return [term]
    return [term, *_leaves(term.args[1]), *_leaves(term.args[2])]


def _restated(terms: Sequence[Term], renaming: Mapping[Term, Term]) -> list[Term]:
    """Those of the caller's terms that can be said in the helper's variables."""
    leaves = dict.fromkeys(leaf for term in terms for leaf in _leaves(term))
    return [replace(t, renaming) for t in leaves if all(v in renaming for v in free_variables([t]))]


def _extremes(result: Var, payload: Term) -> list[Term]:
    if payload.sort not in (Sort.SET, Sort.MAP):
        return []
    held = members(payload)
    return [
        Op.AND(sets.MEMBER(result, held), Op.EQ(result, op(held))) for op in (sets.MIN, sets.MAX)
    ]


def _after_changes(
    procedure: Procedure, root: Var, result: Var, answers: Sequence[Term]
) -> list[tuple[Term, Term]]:
    """Where the changed part may be rooted, each with what is then known of the result."""
    endings: list[tuple[Term, Term]] = []
    if any(isinstance(s, Return) and s.value.op is tuples.CONS for s in statements(procedure.body)):
        first, second = tuples.HEAD(result), tuples.HEAD(tuples.TAIL(result))
        endings += [(first, Op.EQ(result, tuple_term([first, answer]))) for answer in answers]
        endings += [(second, Op.EQ(result, tuple_term([answer, second]))) for answer in answers]
    in_place = [(root, Op.EQ(result, answer)) for answer in answers]
    return [*endings, (result, TRUE), *in_place, (root, TRUE)]


def _within(bound: Term, key: Term, is_lower: bool) -> Term:
    low, high = (coerce(Sort.INT, t) for t in ((bound, key) if is_lower else (key, bound)))
    return Op.OR(Op.EQ(bound, NONE), Op.LT(low, high))


def _limits(
    search: Search, point: Point, bounds: Mapping[Var, Term], keys: Mapping[Var, Term]
) -> Iterator[list[Term]]:
    """Ways for a key to lie within a predicate's bounds. Both map to their values at the call."""
    for (key, arg), first_is_lower in product(keys.items(), (True, False)):
        sides = list(zip(bounds, (first_is_lower, not first_is_lower), strict=False))
        if sides and all(search.knows(point, _within(bounds[b], arg, low)) for b, low in sides):
            yield [_within(bound, key, is_lower) for bound, is_lower in sides]


def _contracts(
    search: Search, point: Point, call: Call, procedure: Procedure, position: int, chunk: Apply
) -> Iterator[Contract]:
    own, names = search.own, search.library.names
    assert isinstance(own, Triple)
    definition = search.library.inductive[chunk.predicate]
    passed = list(map(evaluation(point.running.store), call.args))
    root, result = procedure.parameters[position], names.new(Sort.VAL, "result")
    ghosts = {i: names.like(p) for i, p in enumerate(definition.parameters) if i != definition.root}
    renaming: dict[Term, Term] = {
        variable: parameter
        for variable in own.parameters[: own.arity]
        for parameter, arg in zip(procedure.parameters, passed, strict=True)
        if search.same(point, variable, arg)
    }
    given = [
        is_a(kind, parameter)
        for parameter, arg in zip(procedure.parameters, passed, strict=True)
        for kind in (types.NAT, types.INT, types.ELEM)
        if parameter is not root and search.knows(point, is_a(kind, arg))
    ]
    given += [
        Op.EQ(ghosts[i], NONE)
        for i in definition.fixed
        if i in ghosts and search.same(point, chunk.args[i], NONE)
    ]
    wanted = list(subassertions(own.ensures))
    updates = [arg for part in wanted if isinstance(part, Apply) for arg in part.args]
    answers = [p.fact.args[1] for p in wanted if isinstance(p, Pure) and p.fact.op is Op.EQ]
    payload = ghosts[definition.payloads[0]]
    renaming |= {field: payload for field in search.model_state or () if field.sort is payload.sort}
    changes = may_change_cells([call], search.library.heap.procedures)
    payloads = [t for t in _restated(updates, renaming) if t.sort is payload.sort]
    payloads = [t for t in payloads if t is not payload] if changes else []
    payloads.sort(key=lambda term: term.op is Op.ITE)
    answers = [t for t in _restated(answers, renaming) if free_variables([t])]
    keys = [p for p in renaming.values() if isinstance(p, Var) and p is not payload]
    if payload.sort.is_collection:
        answers += [sets.MEMBER(key, members(payload)) for key in keys[-1:]]
        answers += [Op.NOT(sets.MEMBER(key, members(payload))) for key in keys[-1:]]
    answers = list(dict.fromkeys([*answers, size_of(payload)]))
    totals = [p for p, arg in zip(procedure.parameters, passed, strict=True) if arg is ZERO]
    answers[:0] = [
        Op.ADD(coerce(Sort.INT, total), answer)
        for total in totals
        for answer in answers
        if answer.sort is Sort.INT
    ]
    if changes:
        endings = _after_changes(procedure, root, result, answers)
    else:
        facts = [*(Op.EQ(result, answer) for answer in answers), *_extremes(result, payload)]
        endings = [(root, fact) for fact in facts]
    failures = dict.fromkeys([FALSE, *_restated([own.fails], renaming)])

    def at(address: Term, new: Term) -> Apply:
        args = [ghosts.get(i, address) for i in range(len(definition.parameters))]
        return Apply(definition.name, tuple(new if arg is payload else arg for arg in args))

    bounds = {ghosts[i]: chunk.args[i] for i in definition.cursors if i in ghosts and changes}
    others = {p: arg for p, arg in zip(procedure.parameters, passed, strict=True) if p is not root}
    limits = [[], *_limits(search, point, bounds, others)]
    if search.knows(point, Op.NOT(Op.EQ(passed[position], NONE))):
        limits.append([Op.NOT(Op.EQ(root, NONE))])
    options = product([*payloads, payload], endings, failures, limits)
    for new, (address, fact), fails, limit in options:
        requires = star([*map(Pure, given + limit), at(root, payload)])
        ensures = star([Pure(fact), at(address, new)])
        span = procedure.span
        yield Contract(tuple(ghosts.values()), requires, fails, result, ensures, None, span, span)


def inferred_triples(search: Search, point: Point, call: Call) -> Iterator[Triple]:
    """Contracts that the helper is proved to meet, for the chunk that it is called on."""
    library = search.library
    procedure = library.heap.procedures[call.procedure]
    for position, arg in enumerate(map(evaluation(point.running.store), call.args)):
        found = pointed_at(search, point, arg)
        if found and library.inductive[found[1].predicate].payloads:
            for contract in _contracts(search, point, call, procedure, position, found[1]):
                if isinstance(
                    triple := prove_contract(library, procedure, contract, guessed=True), Triple
                ):
                    yield triple
