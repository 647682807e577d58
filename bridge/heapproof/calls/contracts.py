"""Proving a helper's contract, with a variant that shows that it ends, and using it at a call."""

from __future__ import annotations

from dataclasses import replace

from bridge.heapproof import scripts as steps
from bridge.heapproof.kernel.goals import NO_VARIANT
from bridge.heapproof.kernel.states import evaluation
from bridge.heapproof.scripts import Match, Triple
from bridge.heapproof.search.context import Library, Search
from bridge.heapproof.search.derivations import Derivation, Finisher
from bridge.heapproof.search.entailment import establish, establish_ranked
from bridge.heapproof.search.predicates import reachable
from bridge.heapproof.search.proof_trees import Failure, Point, Tree
from bridge.heapproof.search.substitution import Closure, with_rank
from bridge.ir.assertions import Apply, subassertions
from bridge.ir.programs import Call, Contract, Loop, Procedure, statements
from bridge.ir.terms import ONE, Op, Term, coerce, free_variables
from bridge.ir.types import Sort
from bridge.theories.monoids import size_of

MAY_NOT_END = "cannot show that this recursion ends: nothing is found to shrink at this call"
RANK_NAME = "depth of recursion"  # No user's variable can have this name.


def _callees(library: Library) -> dict[str, list[str]]:
    return {
        name: [s.procedure for s in statements(procedure.body) if isinstance(s, Call)]
        for name, procedure in library.heap.procedures.items()
    }


def recursion_of(library: Library, procedure: str) -> list[str]:
    """The procedures that call this one and that it calls; empty unless it is recursive."""

    def cycles() -> dict[str, list[str]]:
        callees = _callees(library)
        below = {name: reachable(name, callees) for name in callees}
        return {name: [other for other in below[name] if name in below[other]] for name in below}

    return library.derive("recursion", dict[str, list[str]](), cycles)[procedure]


def as_triple(procedure: Procedure, contract: Contract, variant: Term) -> Triple:
    closure = Closure([*procedure.parameters, *contract.ghosts, contract.result])
    return Triple(
        parameters=closure.parameters[:-1],
        procedure=procedure.name,
        arity=len(procedure.parameters),
        requires=closure.assertion(contract.requires),
        fails=closure.term(contract.fails),
        ensures=closure.assertion(contract.ensures),
        variant=closure.term(variant),
    )


def _triples(library: Library, procedure: Procedure, contract: Contract) -> list[Triple]:
    """The contract with each variant that may fit."""
    if contract.variant or not recursion_of(library, procedure.name):
        return [as_triple(procedure, contract, contract.variant or NO_VARIANT)]
    calls = [part for part in subassertions(contract.requires) if isinstance(part, Apply)]
    if not (calls := library.recursive_chunks(calls)):
        counts = [coerce(Sort.INT, parameter) for parameter in reversed(procedure.parameters)]
        return [as_triple(procedure, contract, variant) for variant in [*counts, NO_VARIANT]]
    rank, by_rank = library.names.new(Sort.INT, RANK_NAME), []
    for group in [calls, *([call] for call in calls if len(calls) > 1)]:
        requires = with_rank(contract.requires, group, rank)
        ranked = replace(contract, requires=requires, ghosts=(*contract.ghosts, rank))
        by_rank.append(as_triple(procedure, ranked, rank))
    by_size = [
        as_triple(procedure, contract, size_of(call.args[i]))
        for call in calls
        for i in library.inductive[call.predicate].payloads
        if set(free_variables([call.args[i]])) <= {*procedure.parameters, *contract.ghosts}
    ]
    return by_size + by_rank if _may_lose_ranks(library, procedure) else by_rank + by_size


def _may_lose_ranks(library: Library, procedure: Procedure) -> bool:
    """A chunk comes back from a loop without its rank."""
    procedures = library.heap.procedures
    names = [procedure.name, *reachable(procedure.name, _callees(library))]
    return any(isinstance(s, Loop) for name in names for s in statements(procedures[name].body))


def prove_contract(
    library: Library, procedure: Procedure, contract: Contract, inferred: bool = False
) -> Triple | Failure:
    """An inferred contract gets another variant only if its variant was at fault."""
    failures = []
    for triple in _triples(library, procedure, contract):
        ghosts = triple.parameters[triple.arity :]
        named: dict[int, Term] = {g.index: p for g, p in zip(contract.ghosts, ghosts, strict=False)}
        try:
            Search(library, triple, ghosts=named).prove(procedure.span, "")
        except Failure as failure:
            failures.append(failure)
            if inferred and failure.point.complaint != MAY_NOT_END:
                break
        else:
            return triple
    return min(failures, key=lambda failure: failure.point.complaint == MAY_NOT_END)


def contract_triple(library: Library, procedure: Procedure) -> Triple:
    """The helper's own contract, proved once. Raises `Failure` if it does not hold."""
    contract = procedure.contract
    assert contract is not None
    outcome = library.derive(
        ("contract", procedure.name), None, lambda: prove_contract(library, procedure, contract)
    )
    assert outcome is not None
    if isinstance(outcome, Failure):
        raise outcome
    return outcome


def use_triple(search: Search, point: Point, call: Call, triple: Triple) -> Tree:
    names = search.library.names
    passed = map(evaluation(point.running.store), call.args)
    ghosts = {p: names.like(p) for p in triple.parameters[triple.arity :]}
    bindings: dict[int, Term] = {p.index: ghost for p, ghost in ghosts.items()}
    bindings |= {
        p.index: coerce(p.sort, a) for p, a in zip(triple.parameters, passed, strict=False)
    }
    rank = next((p for p in ghosts if p.name == RANK_NAME), None)
    unknowns = [ghost for p, ghost in ghosts.items() if p is not rank]

    def finish(depth: Term) -> Finisher:
        def take(after: Point, derivation: Derivation, match: Match) -> Tree:
            args = tuple(
                depth if p is rank else derivation.value(ghost) for p, ghost in ghosts.items()
            )
            complaint = MAY_NOT_END if triple is search.own else after.complaint
            failing = "the call may fail where its caller must not"
            return search.take(
                after.blaming(complaint, call.span),
                steps.UseTriple(0, args, match),
                lambda onward: search.solve(onward.blaming(failing, call.span)),
                triple,
            )

        return take

    point = point.blaming("what the callee requires is not established by this call", call.span)
    if contract := search.library.heap.procedures[call.procedure].contract:
        complaint = f"`requires` is not established by the call in `{call.span.text.strip()}`"
        point = point.blaming(complaint, contract.span)
    if rank is None:
        return establish(search, point, triple.requires, finish(ONE), unknowns, bindings)
    if triple is not search.own:
        return establish_ranked(search, point, triple.requires, rank, finish, unknowns, bindings)
    smaller = bindings[rank.index] = Op.SUB(rank, ONE)
    try:
        return establish(search, point, triple.requires, finish(smaller), unknowns, bindings)
    except Failure as failure:
        if failure.point.complaint == point.complaint:
            # Tell a chunk that is too large from one that is not there.
            give_up = point.blaming(MAY_NOT_END, call.span)

            def too_large(_: Term) -> Finisher:
                raise Failure(give_up)

            establish_ranked(search, point, triple.requires, rank, too_large, unknowns, bindings)
        raise
