"""Models on concrete data, as in `coq/Spec/Models.v`."""

from collections.abc import Sequence
from typing import NamedTuple

from bridge.ir.evaluate import evaluate, holds
from bridge.ir.structures import Binding, Method, Model
from bridge.ir.values import Data, has_type


class Step(NamedTuple):
    state: list[Data]
    result: Data


def step(method: Method, state: Sequence[Data], args: Sequence[Data]) -> Step | None:
    """None where the method fails."""
    values = [*state, *args]
    if not holds(method.succeeds, values):
        return None
    updated = [evaluate(update, values) for update in method.updates]
    return Step(updated, evaluate(method.result, values))


def is_typed(bindings: Sequence[Binding], values: Sequence[Data]) -> bool:
    return all(has_type(one.type, value) for one, value in zip(bindings, values, strict=True))


def is_valid(model: Model, state: Sequence[Data]) -> bool:
    return is_typed(model.fields, state) and holds(model.invariant, state)
