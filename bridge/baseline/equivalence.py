"""Whether a stored condition means what a proved one does, on today's valid states."""

from dataclasses import replace

from bridge import frontend, refutation, solver
from bridge.baseline.name_matching import respelled
from bridge.errors import SpecError
from bridge.ir.goals import Pair, Sequent
from bridge.ir.structures import Binding, Claim, Relation
from bridge.ir.terms import Term, implication
from bridge.results import Change, Counterexample, Kind, PairResult, StatelessResult
from bridge.stateless.goals import View


def judge(
    loaded: frontend.Loaded, relation: Relation, result: PairResult | StatelessResult, stored: str
) -> tuple[Change, str, Counterexample | None]:
    assert result.condition is not None
    structure, model = loaded.structure, loaded.structure.model
    pair = Pair(relation, model, model.method(result.first), model.method(result.second))
    view = View(pair, isinstance(result, StatelessResult) and result.kind is Kind.BY_RESULTS)
    try:
        claim = _read(loaded, view, stored)
    except SpecError as error:
        reason = f"the baseline's condition cannot be read for today's model: {error.message}"
        return Change.UNDECIDED, reason, None
    old, new = view.holds(claim.condition), view.holds(result.condition.term)
    claim = replace(claim, name="the baseline's condition", condition=old, span=result.span)
    # Where today's condition holds the calls are related, so a case there is one that it gains.
    gained = replace(claim, condition=implication(new, old))
    is_shown = True
    for premise, conclusion, search, sought in (
        (old, new, refutation.refute_claim, claim),
        (new, old, refutation.missed_case, gained),
    ):
        if not _implies(pair, premise, conclusion):
            if example := search(structure, pair, sought):
                return Change.CHANGED, example.summary, example
            is_shown = False
    if is_shown:
        return Change.RESPELLED, "the condition is spelled differently, and means the same", None
    reason = "the solver neither shows the two conditions equal nor finds a case where they differ"
    return Change.UNDECIDED, reason, None


def _read(loaded: frontend.Loaded, view: View, stored: str) -> Claim:
    """The results are read as further arguments of the second call, which numbers them rightly."""
    first, second = view.pair.first, view.pair.second
    if not view.has_results:
        return frontend.read_condition(loaded, first.name, second.name, stored)
    results = [Binding(f"{one.name}_", one.type) for one in view.bindings[-2:]]
    told = replace(second, name=f"{second.name}_told", parameters=(*second.parameters, *results))
    model = replace(loaded.shape.model, methods=(first, told))
    text = respelled(stored, {variable.name: f"b.{variable.name}_" for variable in view.results})
    wider = replace(loaded, shape=replace(loaded.shape, model=model))
    return frontend.read_condition(wider, first.name, told.name, text)


def _implies(pair: Pair, premise: Term, conclusion: Term) -> bool:
    return solver.prove(Sequent((*pair.hypotheses, premise), conclusion)) is not None
