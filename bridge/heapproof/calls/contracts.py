"""Proving a helper's contract, with whichever variant shows that its recursion ends."""

from __future__ import annotations

from collections.abc import Iterator

from bridge.algebra.monoids import size_of
from bridge.heapproof.kernel.goals import NO_VARIANT
from bridge.heapproof.scripts import Triple
from bridge.heapproof.search.context import Library, Search
from bridge.heapproof.search.predicates import reachable
from bridge.heapproof.search.proof_trees import Failure
from bridge.heapproof.search.substitution import Closure, with_rank
from bridge.ir.assertions import Apply, Assertion, subassertions
from bridge.ir.programs import Call, Contract, Procedure, statements
from bridge.ir.terms import Term, coerce, free_variables
from bridge.ir.types import Sort

MAY_NOT_END = "cannot show that this recursion ends: nothing is found to shrink at this call"
RANK_NAME = "depth of recursion"  # No user's variable can have this name.


def recursion_of(library: Library, procedure: str) -> list[str]:
    """The procedures that call this one and that it calls; empty unless it is recursive."""

    def cycles() -> dict[str, list[str]]:
        callees = {
            name: [s.procedure for s in statements(p.body) if isinstance(s, Call)]
            for name, p in library.heap.procedures.items()
        }
        below = {name: reachable(name, callees) for name in callees}
        return {name: [other for other in below[name] if name in below[other]] for name in below}

    return library.derive("recursion", dict[str, list[str]](), cycles)[procedure]


def _triples(library: Library, procedure: Procedure, contract: Contract) -> Iterator[Triple]:
    """The contract with each variant that may fit."""
    variables = [*procedure.parameters, *contract.ghosts]

    def triple(requires: Assertion, variant: Term, ranked: bool = False) -> Triple:
        closure = Closure([*variables, *([rank] if ranked else []), contract.result])
        return Triple(
            parameters=closure.parameters[:-1],
            procedure=procedure.name,
            arity=len(procedure.parameters),
            requires=closure.assertion(requires),
            fails=closure.term(contract.fails),
            ensures=closure.assertion(contract.ensures),
            variant=closure.term(variant),
        )

    rank = library.names.new(Sort.INT, RANK_NAME)
    if contract.variant or not recursion_of(library, procedure.name):
        yield triple(contract.requires, contract.variant or NO_VARIANT)
        return
    calls = [part for part in subassertions(contract.requires) if isinstance(part, Apply)]
    calls = library.recursive_chunks(calls)
    for group in [calls, *([call] for call in calls if len(calls) > 1)] if calls else []:
        yield triple(with_rank(contract.requires, group, rank), rank, ranked=True)
    for call in calls:
        for payload in library.inductive[call.predicate].payloads:
            if all(v in variables for v in free_variables([call.args[payload]])):
                yield triple(contract.requires, size_of(call.args[payload]))
    if not calls:
        for parameter in reversed(procedure.parameters):
            yield triple(contract.requires, coerce(Sort.INT, parameter))
        yield triple(contract.requires, NO_VARIANT)


def prove_contract(
    library: Library, procedure: Procedure, contract: Contract, guessed: bool = False
) -> Triple | Failure:
    """A contract that is only guessed gets another variant only if its variant was at fault."""
    failures = []
    for triple in _triples(library, procedure, contract):
        ghosts = triple.parameters[triple.arity :]
        named: dict[int, Term] = {g.index: p for g, p in zip(contract.ghosts, ghosts, strict=False)}
        try:
            Search(library, triple, ghosts=named).prove(procedure.span, "")
        except Failure as failure:
            failures.append(failure)
            if guessed and failure.point.complaint != MAY_NOT_END:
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
