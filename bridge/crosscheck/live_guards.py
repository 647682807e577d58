"""Check 3 for a plain class: a condition on a live object, against both orders of real calls."""

from collections.abc import Sequence
from functools import partial
from types import SimpleNamespace
from typing import Any

from bridge.algebra.samples import Pick
from bridge.crosscheck import formatting, objects, orders
from bridge.crosscheck.conflation import conflates, expression_conflates
from bridge.crosscheck.histories import ObjectSampler
from bridge.crosscheck.runner import Mismatch
from bridge.frontend.conversion import is_data
from bridge.interpreter.models import ORDERS, Observation, related
from bridge.ir.goals import Pair
from bridge.live.classes import briefly
from bridge.results import Condition
from bridge.results.validation import Count


def guard_trial(sampler: ObjectSampler, pair: Pair, condition: Condition, pick: Pick) -> Count:
    """As a user's program would: `guard(as_model(obj), a, b)`, and then the calls themselves."""
    cls, sample = sampler.cls, sampler.reached(pick)
    calls = sample.call(pair.first), sample.call(pair.second)
    state = briefly(lambda: cls.built(sample.history).state()).value
    is_state = state is not None and is_data(state) and sampler.inputs.is_valid(state)
    if not is_state or sampler.layout.footprint(sample.cells, state) is None:
        return Count.SKIPPED  # Some other method is wrong.

    def names() -> dict[str, Any]:
        instance = cls.built(sample.history)
        found = {"s": instance.abstract()}
        for name, (method, args) in zip("ab", calls, strict=True):
            values = zip(
                method.parameters, instance.objects.each(method.parameters, args), strict=True
            )
            found[name] = SimpleNamespace(**{one.name: value for one, value in values})
        return found

    def observed(order: Sequence[int]) -> Observation:
        instance = cls.built(sample.history)
        results = {i: instance.call(calls[i]) for i in order}
        return Observation(instance.state(), (results[0], results[1]))

    guard = briefly(lambda: bool(eval(condition.python, names())))
    forward, backward = (briefly(partial(observed, order)) for order in ORDERS)
    if not (guard.has_ended and forward.has_ended and backward.has_ended):
        return Count.SKIPPED
    if guard.value == related(pair.relation, forward.value, backward.value):
        return Count.INSIDE if guard.value else Count.OUTSIDE
    if cls.loaded.has_opaque_values and (
        expression_conflates(condition.python, names())
        or any(conflates(partial(observed, order)) for order in ORDERS)
    ):
        return Count.SKIPPED
    methods, case = (pair.first, pair.second), [state, *(call.args for call in calls)]
    details = [
        ("condition", condition.python),
        *objects.described(cls, sample),
        *formatting.pair_case(cls.model, methods, case),
        ("a then b", orders.described(cls.model, forward.value)),
        ("b then a", orders.described(cls.model, backward.value)),
    ]
    verdict = f"'{pair.relation.value}' {'does not hold' if guard.value else 'holds'}"
    found = guard.raised if guard.error else f"is {guard.value} where {verdict}"
    raise Mismatch(f"on a live object, the condition {found}", pair.first.span, details)
