"""Check 3 for a condition that needs no state: its printed text, on what CPython returned."""

from typing import Any

from bridge.algebra.samples import Pick
from bridge.crosscheck import cpython, formatting
from bridge.crosscheck.conflation import expression_conflates
from bridge.crosscheck.orders import Inconclusive, InCPython, described
from bridge.crosscheck.runner import Mismatch
from bridge.frontend import Loaded
from bridge.interpreter.inputs import Inputs
from bridge.interpreter.models import ORDERS, Case, related
from bridge.ir.evaluate import holds
from bridge.ir.goals import Pair
from bridge.results import Count, Kind, StatelessResult

_TRIES = 3


def stateless_trial(
    loaded: Loaded, inputs: Inputs, pair: Pair, result: StatelessResult, pick: Pick
) -> Count:
    """The text must mean the proved term, and may hold only where the calls are related."""
    assert result.condition is not None
    methods, text = (pair.first, pair.second), result.condition.python
    cases = [case for _ in range(_TRIES) if (case := inputs.call(pick, *methods))]
    # A condition that is too weak shows only where the calls conflict.
    case = min(cases, key=lambda one: holds(pair.raw_condition, _flat(one)), default=None)
    if case is None:
        return Count.SKIPPED
    runner = InCPython(loaded, methods, case)
    try:
        forward, backward = map(runner.observed, ORDERS)
    except Inconclusive:
        return Count.SKIPPED
    state, a, b = cpython.pair_arguments(loaded, methods, case)
    names = {"a": a, "b": b}
    if result.kind is Kind.BY_RESULTS:
        if forward is None:
            return Count.SKIPPED
        # These calls have just ended once, so they need no watching.
        for name, method, arguments in ("result_a", pair.first, a), ("result_b", pair.second, b):
            names[name] = cpython.call_method(state, method, list(vars(arguments).values()))
    try:
        inside = bool(eval(text, dict(names)))
    except Exception as error:
        summary = f"the condition raises {type(error).__name__}: {error}"
    else:
        if inside and not related(pair.relation, forward, backward):
            summary = f"the condition is True where '{pair.relation.value}' does not hold"
        elif inside != holds(
            result.condition.term, [*_flat(case), *(forward.results if forward else ())]
        ):
            summary = f"the condition is {inside}, and the one in Coq is not"
        else:
            return Count.STATELESS
        if loaded.has_opaque_values and (expression_conflates(text, names) or runner.conflates()):
            return Count.SKIPPED
    details = [
        ("condition", text),
        *formatting.pair_case(pair.model, methods, case),
        ("a then b", described(pair.model, forward)),
        ("b then a", described(pair.model, backward)),
    ]
    raise Mismatch(summary, pair.first.span, details)


def _flat(case: Case) -> list[Any]:
    return [value for values in case for value in values]
