"""Valid states with arguments, in order of size."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from bridge.algebra.samples import enumerated
from bridge.interpreter.models import Case, is_valid
from bridge.ir.structures import Binding, Method, Model
from bridge.ir.types import Kind, Type
from bridge.ir.values import Data, boxed, has_type

_MOST_VALUES = 40  # Of one type.
_MOST_STATES = 2_000  # Valid or not.
_LONG_SIZES = (4, 5, 7)


def small_values(kind_of: Type) -> list[Any]:
    return enumerated(kind_of, _MOST_VALUES)


def diagonal(columns: Sequence[Sequence[Any]]) -> Iterator[list[Any]]:
    """The product, in order of the sum of the positions."""
    reach = [sum(len(column) - 1 for column in columns[i:]) for i in range(len(columns) + 1)]

    def rows(start: int, total: int) -> Iterator[list[Any]]:
        if start == len(columns):
            yield []
            return
        for i in range(max(0, total - reach[start + 1]), min(total + 1, len(columns[start]))):
            yield from ([columns[start][i], *rest] for rest in rows(start + 1, total - i))

    return (row for total in range(reach[0] + 1) for row in rows(0, total))


def _rows(bindings: Sequence[Binding]) -> Iterator[list[Data]]:
    return diagonal([small_values(binding.type) for binding in bindings])


def small_states(model: Model) -> Iterator[list[Data]]:
    return (row for row in islice(_rows(model.fields), _MOST_STATES) if is_valid(model, row))


def small_cases(model: Model, methods: Sequence[Method], most: int) -> Iterator[Case]:
    """At most `most` cases, the smallest first."""
    columns = [small_states(model), *(_rows(method.parameters) for method in methods)]
    return islice(diagonal([list(islice(column, most)) for column in columns]), most)


def long_cases(model: Model, methods: Sequence[Method]) -> Iterator[Case]:
    """Collections of several different items, with arguments at each item and in each gap."""
    if not any(field.type.sort.is_collection for field in model.fields):
        return
    for size in _LONG_SIZES:
        state = [_long(field.type, size) for field in model.fields]
        if is_valid(model, state):
            for n in range(1, 2 * size + 2):
                yield [state, *([_near(p.type, n) for p in m.parameters] for m in methods)]


def _long(kind_of: Type, size: int) -> Any:
    if not kind_of.sort.is_collection:
        return _near(kind_of, size)
    items = [boxed(_near(kind_of.args[0], 2 * i + 2)) for i in range(size)]
    if kind_of.kind is Kind.DICT:
        return {key: boxed(_near(kind_of.args[1], 1 + i % 3)) for i, key in enumerate(items)}
    return items if kind_of.kind is Kind.LIST else frozenset(items)


def _near(kind_of: Type, number: int) -> Any:
    if has_type(kind_of, number):
        return number
    values = small_values(kind_of)
    return values[number % len(values)]
