"""A heap method that does not do what its model does."""

from collections.abc import Iterable, Iterator
from itertools import takewhile

from bridge.interpreter import Ending, show
from bridge.interpreter.models import Case
from bridge.ir import assertions, programs
from bridge.ir.structures import Implementation, Method, Structure
from bridge.ir.terms import Term
from bridge.refutation import counterexamples
from bridge.refutation.cases import Cases
from bridge.refutation.differential import DifferentialTest, Trial
from bridge.results import Counterexample, Finding

_SMALL = 200
_SAMPLED = 200
_SHAPES = 6
_STEPS = 25_000  # For each of the small cases, the larger ones and shrinking.


def refute_method(structure: Structure, method: Method) -> Counterexample | None:
    test = DifferentialTest(structure, method)
    found = wrong_trial(test)
    return _explained(test, found) if found else None


def wrong_trial(test: DifferentialTest) -> Trial | None:
    cases = Cases(test.model, [test.method], terms_of(test.code))
    found = _first_wrong(test, cases.small(_SMALL))
    if not found and (found := _first_wrong(test, cases.larger(_SAMPLED))):
        found = _shrunk(test, cases, found)
    return found or _solved(test, cases)


def is_wrong(test: DifferentialTest, trial: Trial) -> bool:
    """True only where that is certain."""
    ran, expected = trial.ran, trial.expected
    if ran.ending is not Ending.RETURNED:
        return ran.ending is Ending.LOOPS or (ran.failed and expected is not None)
    if expected is None or expected.result != ran.result:
        return True
    is_unchanged = ran.cells == trial.before and expected.state == trial.case[0]
    return not is_unchanged and test.layout.excludes(ran.cells, expected.state)


def _first_wrong(test: DifferentialTest, cases: Iterable[Case]) -> Trial | None:
    meter = test.layout.meter
    limit = meter.spent + _STEPS
    every = (
        trial
        for case in takewhile(lambda _: meter.spent < limit, cases)
        for trial in test.of(case, _SHAPES)
    )
    return next((trial for trial in every if is_wrong(test, trial) and test.can_show(trial)), None)


def _shrunk(test: DifferentialTest, cases: Cases, trial: Trial) -> Trial:
    wrong, limit = [trial], test.layout.meter.spent + _STEPS

    def still_wrong(case: Case) -> bool:
        found = _first_wrong(test, [case]) if test.layout.meter.spent < limit else None
        wrong.extend([found] if found else [])
        return found is not None

    cases.shrunk(trial.case, still_wrong)
    return wrong[-1]


def _solved(test: DifferentialTest, cases: Cases) -> Trial | None:
    from bridge.refutation.bounded.queries import wrong_calls

    for values, cells in wrong_calls(test.structure, test.method):
        case = cases.grouped(values)
        if cases.is_allowed(case) and test.layout.footprint(cells, case[0]) is not None:
            for trial in test.on(case, cells):
                if is_wrong(test, trial) and test.can_show(trial):
                    return trial
    return None


def _explained(test: DifferentialTest, trial: Trial) -> Counterexample:
    name, ran, expected = test.method.name, trial.ran, trial.expected
    span, state = ran.span, None
    if ran.ending is Ending.LOOPS:
        kind, summary = Finding.NEVER_ENDS, f"{name} {counterexamples.outcome(ran)}"
    elif expected is None:
        kind, summary = (
            Finding.MISSING_FAILURE,
            f"{name} {counterexamples.outcome(ran)}, but the model fails",
        )
    elif any(at == ran.dead_address for at, _ in ran.changes):
        kind, summary = Finding.USE_AFTER_FREE, f"{name} uses a cell after freeing it: {ran.cause}"
    elif ran.failed:
        kind = Finding.UNEXPECTED_FAILURE
        summary = f"{name} fails where the model does not: {ran.cause}"
    elif ran.result != expected.result:
        kind = Finding.WRONG_RESULT
        summary = (
            f"{name} {counterexamples.outcome(ran)}, but the model returns {show(expected.result)}"
        )
    else:
        span = ran.changes[-1][1] if ran.changes else span
        kind, meaning = Finding.BROKEN_LAYOUT, "does not fit the model's new state"
        if other := next(test.layout.project(ran.cells), None):
            kind, state = Finding.WRONG_STATE, counterexamples.state_of(test.model, other.state)
            meaning = f"stands for {counterexamples.state_text(test.model, other.state)}"
        elif test.layout.is_meaningless(ran.cells):
            meaning = "stands for no valid state"
        wanted = counterexamples.state_text(test.model, expected.state)
        summary = f"{name} leaves a heap that {meaning}; the model has {wanted}"
    return test.counterexample(trial, kind, summary, span, state)


def terms_of(code: Implementation) -> Iterator[Term]:
    for procedure in code.procedures.values():
        for statement in programs.statements(procedure.body):
            yield from programs.operands(statement)
    for predicate in code.predicates.values():
        for part in assertions.subassertions(predicate.body):
            if isinstance(part, assertions.Pure | assertions.Branch):
                yield part.fact if isinstance(part, assertions.Pure) else part.test
