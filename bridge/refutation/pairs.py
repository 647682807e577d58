"""Cases in which two calls may, or may not, be reordered."""

from collections.abc import Sequence

from bridge.interpreter import Cells, Ending, Layout, run, show, step
from bridge.interpreter.diagrams import draw_heap
from bridge.interpreter.formatting import show_call
from bridge.interpreter.models import ORDERS, Case, Observation, observe, related
from bridge.ir.evaluate import holds
from bridge.ir.goals import Pair
from bridge.ir.spans import Span
from bridge.ir.structures import Claim, Relation, Structure
from bridge.ir.terms import TRUE, Op, Term
from bridge.refutation import counterexamples
from bridge.refutation.cases import Cases
from bridge.results.counterexamples import Counterexample, Finding, Trace

_VERDICTS = {
    Relation.COMMUTE: ("the calls do not commute", "the calls commute"),
    Relation.AGREE: ("the two orders do not agree", "the two orders agree"),
    Relation.LEFT_MOVER: ("a cannot move left of b", "a can move left of b"),
    Relation.RIGHT_MOVER: ("a cannot move right of b", "a can move right of b"),
}
_TITLES = "a then b", "b then a"


def refute_claim(structure: Structure, pair: Pair, claim: Claim) -> Counterexample | None:
    """A case that meets the claim, where the calls are not related."""
    case = false_case(pair, claim)
    return of_false_case(structure, pair, claim, case) if case else None


def false_case(pair: Pair, claim: Claim) -> Case | None:
    return _find(pair, claim.condition, False)


def of_false_case(structure: Structure, pair: Pair, claim: Claim, case: Case) -> Counterexample:
    lead = f"{claim.name} holds here, but "
    return _counterexample(Finding.FALSE_CLAIM, lead, claim.span, structure, pair, case)


def missed_case(structure: Structure, pair: Pair, claim: Claim) -> Counterexample | None:
    """A case outside the claim, where the calls are related all the same."""
    case = _find(pair, Op.NOT(claim.condition), True)
    lead = f"{claim.name} does not hold here, yet "
    return (
        _counterexample(Finding.MISSED_CASE, lead, claim.span, structure, pair, case)
        if case
        else None
    )


def example(structure: Structure, pair: Pair, commutes: bool) -> Counterexample | None:
    """A case on one side of the pair's condition. One where neither order fails says the most."""

    def is_informative(case: Case) -> bool:
        seen = _both_orders(pair, case)
        return None not in seen and related(pair.relation, *seen) == commutes

    case = Cases(pair.model, [pair.first, pair.second]).find(is_informative)
    case = case or _find(pair, TRUE, commutes)
    kind = Finding.COMMUTING if commutes else Finding.NON_COMMUTING
    return _counterexample(kind, "", pair.first.span, structure, pair, case) if case else None


def _both_orders(pair: Pair, case: Case) -> list[Observation | None]:
    return [observe([pair.first, pair.second], case, order) for order in ORDERS]


def _find(pair: Pair, where: Term, is_related: bool) -> Case | None:
    def test(case: Case) -> bool:
        is_inside = holds(where, [value for group in case for value in group])
        return is_inside and related(pair.relation, *_both_orders(pair, case)) == is_related

    wanted = pair.raw_condition if is_related else Op.NOT(pair.raw_condition)
    cases = Cases(pair.model, [pair.first, pair.second], [where])
    return cases.find(test, [*pair.hypotheses, where, wanted])


def _counterexample(
    kind: Finding, lead: str, span: Span, structure: Structure, pair: Pair, case: Case
) -> Counterexample:
    forward, backward = _both_orders(pair, case)
    verdict = _VERDICTS[pair.relation][related(pair.relation, forward, backward)]
    summary = f"{lead}{verdict}: {_comparison(forward, backward)}"
    cells = next(Layout(structure).heaps(case[0]), None) if structure.heap else None
    heap = draw_heap(structure.heap, cells) if structure.heap and cells is not None else None
    traces = [_trace(structure, pair, case, order, cells) for order in ORDERS]
    methods = pair.first, pair.second
    return counterexamples.for_case(kind, summary, span, pair.model, methods, case, heap, traces)


def _comparison(forward: Observation | None, backward: Observation | None) -> str:
    if forward is None and backward is None:
        return "both orders fail"
    if forward is None or backward is None:
        return f"only {_TITLES[forward is not None]} fails"
    for name, one, other in zip("ab", forward.results, backward.results, strict=True):
        if one != other:
            return f"{name} returns {show(one)} in one order and {show(other)} in the other"
    if forward.state != backward.state:
        return "the two orders leave different states"
    return "both orders give the same results and the same state"


def _trace(
    structure: Structure, pair: Pair, case: Case, order: Sequence[int], before: Cells | None
) -> Trace:
    """The model's account, with the heap that is left if the heap code keeps up with it."""
    code, state, cells = structure.heap, case[0], before
    events: list[str] = []
    for i in order:
        method, args = (pair.first, pair.second)[i], case[1 + i]
        call = f"{'ab'[i]}: {show_call(method, args)}"
        if (stepped := step(method, state, args)) is None:
            return Trace(_TITLES[order[0]], (*events, f"{call} fails"))
        events.append(f"{call} returns {show(stepped.result)}")
        state = stepped.state
        if code and cells is not None:
            layout = Layout(structure)
            ran = run(code, code.methods[method.name], [*layout.roots, *args], cells)
            agrees = ran.ending is Ending.RETURNED and ran.result == stepped.result
            agrees = agrees and layout.footprint(ran.cells, state) is not None
            cells = ran.cells if agrees else None
    heap = draw_heap(code, cells, before) if code and cells is not None else None
    return Trace(
        _TITLES[order[0]], tuple(events), counterexamples.state_of(pair.model, state), heap
    )
