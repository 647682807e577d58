"""Finds a pair's condition by arguments or by results, and writes it up as a theorem."""

from bridge import printing
from bridge.emit.literals import coq_list
from bridge.emit.spelling import why_spellings_agree
from bridge.emit.statements import on_model
from bridge.emit.terms import Sharing, evidence_text, readable_text
from bridge.emit.theorems import Theorem, write_theorem
from bridge.ir.terms import TRUE, Term
from bridge.obligations import Obligation
from bridge.results import Condition, Kind, rules
from bridge.stateless import search
from bridge.stateless.goals import View, turned


def prove(obligation: Obligation, exact: Term | None, seconds: float) -> Theorem:
    """`exact` is the pair's condition if Coq has it on the model. Otherwise the raw one serves."""
    view, [of_pair] = _view(obligation), obligation.needs
    if exact is None:
        from_raw = search.weakest(view, view.pair.raw_condition, seconds / 2)
        return _theorem(obligation, from_raw, _raw_exactness(obligation))
    exactness = f"{of_pair.theorem}_lemma" if obligation.structure.heap else of_pair.theorem
    if obligation.methods != of_pair.methods:
        exact = turned(exact, view.pair)
        exactness = f"exact_turned _ _ _ _ _ {exactness} eq_refl"
    found = None if exact is TRUE else search.weakest(view, exact, seconds / 2)
    return _theorem(obligation, found, exactness)


def never(obligation: Obligation) -> Theorem:
    return _theorem(obligation, search.never(_view(obligation)), _raw_exactness(obligation))


def _view(obligation: Obligation) -> View:
    return View(obligation.pair, has_results=obligation.kind is Kind.BY_RESULTS)


def _raw_exactness(obligation: Obligation) -> str:
    return f"exact_raw {on_model(obligation)} eq_refl"


def _theorem(obligation: Obligation, found: search.Found | None, exactness: str) -> Theorem:
    """Nothing has to be found for a pair that always commutes."""
    view, term = _view(obligation), found.term if found else TRUE
    evidence = {"sufficiency": evidence_text(found.safety)} if found else {}
    if found and found.conflicts:
        sharing = Sharing()
        states = coq_list("(list term)", map(sharing.terms, found.witnesses), "\n  ")
        evidence |= {"witnesses": sharing.close(states)}
        evidence |= {"necessity": evidence_text(found.conflicts)}
    coq = " ".join(readable_text(view.closed(term)).split())
    return write_theorem(
        obligation,
        rules.commutativity(obligation.structure),
        exact=found is None or found.conflicts is not None,
        found=Condition(term, printing.python_guard(term, view.typing), coq, None, is_raw=False),
        exactness=exactness,
        evidence=evidence,
        condition=coq.replace(" in (", " in\n  (", 1),
        spelling=why_spellings_agree(term, view.typing),
    )
