"""An invariant that no state meets, and a method that breaks it or returns the wrong type."""

from bridge import solver
from bridge.interpreter import show, step
from bridge.interpreter.models import Case
from bridge.ir.evaluate import holds
from bridge.ir.goals import invariant_goal, validity, variables
from bridge.ir.structures import Method, Model, Structure
from bridge.ir.terms import FALSE, Op
from bridge.ir.values import Data, has_type
from bridge.printing import describe_type
from bridge.refutation import counterexamples
from bridge.refutation.cases import Cases
from bridge.results import Counterexample, Finding


def find_valid_state(model: Model) -> list[Data] | None:
    fields = variables(0, model.fields)
    found = solver.find_values(validity(model, fields), fields)
    return None if found is None else list(found.values())


def has_no_valid_state(model: Model) -> bool:
    """True only where the solver shows it."""
    return solver.entails(validity(model, variables(0, model.fields)), FALSE, solver.Effort.DEEP)


def refute_invariant(structure: Structure, method: Method) -> Counterexample | None:
    model = structure.model
    goal = invariant_goal(model, method)
    case = Cases(model, [method]).find(
        lambda case: _fault(model, method, case) is not None,
        [*goal.hypotheses, Op.NOT(goal.conclusion)],
    )
    if not (case and (fault := _fault(model, method, case))):
        return None
    trace = counterexamples.model_trace(model, step(method, *case))
    return counterexamples.for_case(*fault, method.span, model, [method], case, None, [trace])


def _fault(model: Model, method: Method, case: Case) -> tuple[Finding, str] | None:
    if (stepped := step(method, *case)) is None:
        return None
    for field, value in zip(model.fields, stepped.state, strict=True):
        if not has_type(field.type, value):
            wrong = f"s.{field.name} = {show(value)}, but its type is {describe_type(field.type)}"
            return Finding.WRONG_TYPE, f"{method.name} leaves {wrong}"
    if not holds(model.invariant, stepped.state):
        after = counterexamples.state_text(model, stepped.state)
        return Finding.BROKEN_INVARIANT, f"{method.name} leaves {after}, which breaks the invariant"
    if not has_type(method.returns, stepped.result):
        wrong = f"{show(stepped.result)}, but its return type is {describe_type(method.returns)}"
        return Finding.WRONG_TYPE, f"{method.name} returns {wrong}"
    return None
