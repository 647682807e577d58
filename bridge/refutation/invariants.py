"""A model's method that leaves an invalid state, or returns a value of the wrong type."""

from bridge.interpreter import show, step
from bridge.interpreter.models import Case
from bridge.ir.evaluate import holds
from bridge.ir.goals import invariant_goal
from bridge.ir.structures import Method, Model, Structure
from bridge.ir.terms import Op
from bridge.ir.values import has_type
from bridge.printing import describe_type
from bridge.refutation import telling
from bridge.refutation.cases import Cases
from bridge.results import Counterexample, Finding


def refute_invariant(structure: Structure, method: Method) -> Counterexample | None:
    model = structure.model
    goal = invariant_goal(model, method)
    case = Cases(model, [method]).find(
        lambda case: _fault(model, method, case) is not None,
        [*goal.hypotheses, Op.NOT(goal.conclusion)],
    )
    if not (case and (fault := _fault(model, method, case))):
        return None
    trace = telling.model_trace(model, step(method, *case))
    return telling.about(*fault, method.span, model, [method], case, None, [trace])


def _fault(model: Model, method: Method, case: Case) -> tuple[Finding, str] | None:
    if (stepped := step(method, *case)) is None:
        return None
    for field, value in zip(model.fields, stepped.state, strict=True):
        if not has_type(field.type, value):
            wrong = f"s.{field.name} = {show(value)}, but its type is {describe_type(field.type)}"
            return Finding.WRONG_TYPE, f"{method.name} leaves {wrong}"
    if not holds(model.invariant, stepped.state):
        after = telling.state_text(model, stepped.state)
        return Finding.BROKEN_INVARIANT, f"{method.name} leaves {after}, which breaks the invariant"
    if not has_type(method.returns, stepped.result):
        wrong = f"{show(stepped.result)}, but its return type is {describe_type(method.returns)}"
        return Finding.WRONG_TYPE, f"{method.name} returns {wrong}"
    return None
