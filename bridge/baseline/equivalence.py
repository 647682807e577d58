"""Whether a stored condition means what a proved one does, on today's valid states."""

from dataclasses import replace

from bridge import frontend, refutation, solver
from bridge.errors import SpecError
from bridge.ir.goals import Pair, Sequent
from bridge.ir.structures import Relation
from bridge.ir.terms import Term
from bridge.results import Change, Counterexample, PairResult


def judge(
    loaded: frontend.Loaded, relation: Relation, result: PairResult, stored: str
) -> tuple[Change, str, Counterexample | None]:
    """The current condition is exact, so where the two differ the stored one is wrong."""
    assert result.condition is not None
    structure, model = loaded.structure, loaded.structure.model
    pair = Pair(relation, model, model.method(result.first), model.method(result.second))
    try:
        claim = frontend.read_condition(loaded, result.first, result.second, stored)
    except SpecError as error:
        reason = f"the baseline's condition cannot be read for today's model: {error.message}"
        return Change.UNDECIDED, reason, None
    claim = replace(claim, name="the baseline's condition", span=result.span)
    old, new = claim.condition, result.condition.term
    is_shown = True
    for premise, conclusion, search in (
        (old, new, refutation.refute_claim),
        (new, old, refutation.missed_case),
    ):
        if not _implies(pair, premise, conclusion):
            if example := search(structure, pair, claim):
                return Change.CHANGED, example.summary, example
            is_shown = False
    if is_shown:
        return Change.RESPELLED, "the condition is spelled differently, and means the same", None
    reason = "the solver neither shows the two conditions equal nor finds a case where they differ"
    return Change.UNDECIDED, reason, None


def _implies(pair: Pair, premise: Term, conclusion: Term) -> bool:
    return solver.prove(Sequent((*pair.hypotheses, premise), conclusion)) is not None
