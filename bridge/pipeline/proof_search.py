"""Asks the right engine for each kind of obligation, and writes up what it finds."""

from collections.abc import Sequence

from bridge import heapproof, printing, solver, synthesis
from bridge.emit.certificates import proof_text, witness_text
from bridge.emit.literals import coq_data, coq_list
from bridge.emit.spelling import why_spellings_agree
from bridge.emit.terms import evidence_text, readable_text
from bridge.emit.theorems import Theorem, write_theorem
from bridge.emit.units import HandProof
from bridge.heapproof.scripts import Import
from bridge.ir.goals import Evidence, Sequent, invariant_goal
from bridge.ir.terms import Term
from bridge.obligations import Obligation
from bridge.pipeline import noninterference
from bridge.pipeline.tasks import Unproved
from bridge.results import Condition, Kind, rules

_RULES = {
    Kind.SATISFIABLE: "witness heap",
    Kind.LOCAL: "locality of layouts",
    Kind.UNAMBIGUOUS: "unfolding both layouts",
    Kind.INVARIANT: "symbolic execution",
    Kind.SOUNDNESS: "symbolic execution",
    Kind.CAPTURE: rules.CAPTURE,
    Kind.CONSTRUCTOR: "symbolic execution",
    Kind.REACHABLE: "induction over calls",
}


def prove(
    obligation: Obligation, hand_proof: HandProof | None, seconds: float
) -> Theorem | Unproved:
    kind, structure = obligation.kind, obligation.structure
    if hand_proof:
        if kind is Kind.CLAIM:
            return _claim_theorem(obligation, {}, hand_proof)
        return write_theorem(obligation, "hand-written proof", hand_proof=hand_proof)
    match kind:
        case Kind.LOCAL | Kind.CAPTURE | Kind.REACHABLE:
            return write_theorem(obligation, _RULES[kind])
        case Kind.SATISFIABLE:
            if witness := heapproof.find_witness(structure):
                return write_theorem(obligation, _RULES[kind], certificate=witness_text(witness))
            is_plain = structure.heap is not None and structure.heap.constructor is not None
            if is_plain and heapproof.why_unsatisfiable(structure) is None:
                made = obligation.suite.obligation(Kind.CONSTRUCTOR)
                return write_theorem(obligation, "a new object", imports=[made], certificate="")
            return Unproved("no heap with this layout was found among its smallest unfoldings")
        case Kind.UNAMBIGUOUS | Kind.SOUNDNESS | Kind.CONSTRUCTOR:
            return prove_on_heap(obligation, thorough=False)
        case Kind.INVARIANT:
            goal = invariant_goal(structure.model, *obligation.methods)
            if evidence := solver.prove(goal):
                return write_theorem(obligation, _RULES[kind], certificate=evidence_text(evidence))
            reason = "no proof was found that the new state and the result are valid"
            return Unproved(reason, goal=_described(goal))
        case Kind.PAIR:
            return _pair(obligation, seconds)
        case Kind.CLAIM:
            return _claim(obligation)
    raise ValueError(f"{obligation.label} has a search of its own")


def raw_pair(obligation: Obligation) -> Theorem:
    """Both orders run symbolically. This needs no search, and Coq has nothing to compute."""
    return _pair_theorem(obligation, obligation.pair.raw_condition, "raw", {})


def _described(goal: Sequent) -> str:
    facts = dict.fromkeys(map(printing.describe, goal.hypotheses))
    facts.pop("True", None)
    return "\n".join([*facts, f"⊢ {printing.describe(goal.conclusion)}"])


def prove_on_heap(obligation: Obligation, thorough: bool) -> Theorem | Unproved:
    if obligation.kind is Kind.CONSTRUCTOR:
        return _constructor(obligation, thorough)
    if obligation.methods:
        found = heapproof.prove_method(obligation.structure, obligation.methods[0], thorough)
    else:
        found = heapproof.prove_unambiguous(obligation.structure, thorough)
    if isinstance(found, heapproof.Stuck):
        return Unproved(found.reason, found.span, found.goal, is_stuck=True)
    imports, certificate = _certificate(obligation, found)
    rule = rules.FROM_PARTS[obligation.kind] if imports else _RULES[obligation.kind]
    return write_theorem(obligation, rule, imports=imports, certificate=certificate)


def _constructor(obligation: Obligation, thorough: bool) -> Theorem | Unproved:
    found = heapproof.prove_constructor(obligation.structure, thorough)
    if isinstance(found, heapproof.Stuck):
        return Unproved(found.reason, found.span, found.goal, is_stuck=True)
    return write_theorem(
        obligation,
        _RULES[obligation.kind],
        certificate=proof_text(found.proof, []),
        fails=readable_text(found.fails),
        example=coq_list("data", map(coq_data, found.example)),
    )


def _certificate(obligation: Obligation, proof: heapproof.Proof) -> tuple[list[Obligation], str]:
    """The parts' obligations that a proof uses, and its text."""
    imports = [_imported(obligation, imported) for imported in proof.imports]
    theorems = [
        f"{part.theorem}_lemma" if part.kind is Kind.SOUNDNESS else part.theorem for part in imports
    ]
    return imports, proof_text(proof, theorems)


def _imported(obligation: Obligation, imported: Import) -> Obligation:
    suite = next(suite for suite in obligation.suite.family() if suite.structure == imported.part)
    kind = Kind.UNAMBIGUOUS if imported.method is None else Kind.SOUNDNESS
    return suite.obligation(kind, imported.method)


def pair_by_noninterference(obligation: Obligation, seconds: float) -> Theorem | Unproved:
    """A pair on disjoint parts, from a proof that each method needs only its own parts."""
    structure, pair = noninterference.separated(obligation), obligation.pair
    assert structure is not None and structure.heap is not None
    parts = [(p, _imported(obligation, Import(p.structure, None))) for p in structure.heap.parts]
    imports, calls = [unambiguous for _, unambiguous in parts], []
    for method in obligation.methods:
        touched = noninterference.touched_parts(structure, method)
        proof = heapproof.prove_method(noninterference.restriction(structure, touched), method)
        if isinstance(proof, heapproof.Stuck):
            return Unproved(proof.reason)
        used, certificate = _certificate(obligation, proof)
        imports += used
        calls.append({"method": method.name, "touched": touched, "certificate": certificate})
    found = synthesis.synthesize(pair, seconds / 2)
    term = noninterference.independent_condition(pair) if found.is_raw else found.term
    forth, back = map(solver.prove, noninterference.equivalence_goals(pair, term))
    validity = solver.prove(noninterference.parts_goal(structure))
    if not (forth and back and validity):
        return Unproved("no proof was found for a premise of noninterference")
    evidence = _both(forth, back) | {"validity": evidence_text(validity)}
    return _pair_theorem(
        obligation, term, "noninterference", evidence, imports, parts=parts, calls=calls
    )


def _pair(obligation: Obligation, seconds: float) -> Theorem:
    found = synthesis.synthesize(obligation.pair, seconds / 2)
    if found.is_raw:
        return raw_pair(obligation)
    return _pair_theorem(obligation, found.term, "goals", _both(found.sufficiency, found.necessity))


def _claim(obligation: Obligation) -> Theorem | Unproved:
    assert obligation.claim is not None
    pair, claimed = obligation.pair, obligation.claim.condition
    judged = synthesis.judge_claim(pair, claimed)
    if judged.sufficiency is None:
        goal = _described(pair.sufficiency_goal(claimed))
        return Unproved("no proof was found that the claimed condition is enough", goal=goal)
    return _claim_theorem(obligation, _both(judged.sufficiency, judged.necessity), None)


def _both(sufficiency: Evidence | None, necessity: Evidence | None) -> dict[str, str]:
    roles = {"sufficiency": sufficiency, "necessity": necessity}
    return {role: evidence_text(evidence) for role, evidence in roles.items() if evidence}


def _pair_theorem(
    obligation: Obligation,
    term: Term,
    argument: str,
    evidence: dict[str, str],
    imports: Sequence[Obligation] = (),
    **slots: object,
) -> Theorem:
    structure, pair = obligation.structure, obligation.pair
    python = printing.python_guard(term, pair.hypotheses)
    heap = printing.heap_condition(structure, pair, term) if structure.heap else None
    coq = " ".join(readable_text(term).split())
    return write_theorem(
        obligation,
        rules.NONINTERFERENCE
        if argument == "noninterference"
        else rules.commutativity(obligation.structure),
        exact=True,
        found=Condition(term, python, coq, heap, is_raw=argument == "raw"),
        imports=imports,
        hand_proof=None,
        argument=argument,
        evidence=evidence,
        condition=coq.replace(" in (", " in\n  (", 1),
        spelling=argument != "raw" and why_spellings_agree(term, pair.hypotheses),
        **slots,
    )


def _claim_theorem(
    obligation: Obligation, evidence: dict[str, str], hand_proof: HandProof | None
) -> Theorem:
    assert obligation.claim is not None
    found, term = None, obligation.claim.condition
    if "necessity" in evidence:
        python = printing.python_guard(term, obligation.pair.hypotheses)
        found = Condition(term, python, obligation.condition, None, is_raw=False)
    return write_theorem(
        obligation,
        rules.commutativity(obligation.structure),
        exact=found is not None,
        found=found,
        hand_proof=hand_proof,
        argument="goals",
        evidence=evidence,
    )
