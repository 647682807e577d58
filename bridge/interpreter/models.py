"""Models on concrete data, as in `coq/Spec/Models.v`."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from bridge.ir.evaluate import evaluate, holds
from bridge.ir.structures import Binding, Method, Model, Relation
from bridge.ir.values import Data, has_type

Case: TypeAlias = Sequence[Sequence[Data]]  # A state, and then the arguments of each call.
ORDERS = (0, 1), (1, 0)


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


class Observation(NamedTuple):
    state: list[Data]
    results: tuple[Data, Data]  # Of `a` and of `b`, whichever ran first.


def observe(methods: Sequence[Method], case: Case, order: Sequence[int]) -> Observation | None:
    """The two calls of a case, made in one of the `ORDERS`. None if either fails."""
    state, results = list(case[0]), {}
    for i in order:
        if (stepped := step(methods[i], state, case[1 + i])) is None:
            return None
        state, results[i] = stepped
    return Observation(state, (results[0], results[1]))


def related(relation: Relation, forward: object, backward: object) -> bool:
    """Of what the two orders gave, where None is failure."""
    match relation:
        case Relation.COMMUTE:
            return forward is not None and forward == backward
        case Relation.AGREE:
            return forward == backward
        case Relation.LEFT_MOVER:
            return backward is None or forward == backward
        case Relation.RIGHT_MOVER:
            return forward is None or forward == backward
