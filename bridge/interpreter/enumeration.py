"""Valid states with arguments, in order of size."""

from collections.abc import Iterator, Sequence
from itertools import combinations, islice, product
from typing import Any

from bridge.interpreter.models import Case, is_valid
from bridge.ir.structures import Binding, Method, Model
from bridge.ir.types import Kind, Type
from bridge.ir.values import FALSE, TRUE, Address, Data, Value, has_type

_SCALARS: dict[Kind, list[Value]] = {
    Kind.INT: [0, 1, 2, -1, 3, -2],
    Kind.NAT: [0, 1, 2, 3, 4],
    Kind.BOOL: [FALSE, TRUE],
    Kind.ELEM: [1, 2, 3, 0],  # The last is the one that is false in a test.
    Kind.ANY: [None, 1, 2, 0],
    Kind.NONE: [None],
    Kind.NIL: [()],
    Kind.CELL: [Address(101), Address(102)],
}
_MOST_VALUES = 40  # Of one type.
_MOST_STATES = 2_000  # Valid or not.
_LONG_SIZES = (4, 5, 7)


def small_values(kind_of: Type) -> list[Any]:
    if kind_of.kind in _SCALARS:
        return _SCALARS[kind_of.kind]
    parts = [small_values(part) for part in kind_of.args]
    values: Iterator[Any]
    if kind_of.kind is Kind.UNION:
        mixed = sorted((i, x is not None, n) for n, p in enumerate(parts) for i, x in enumerate(p))
        values = iter(dict.fromkeys(parts[n][i] for i, _, n in mixed))
    elif kind_of.kind is Kind.CONS:
        values = ((head, *tail) for head, tail in diagonal(parts) if isinstance(tail, tuple))
    elif kind_of.kind is Kind.LIST:
        rows = (product(parts[0][: 4 if n < 2 else 3], repeat=n) for n in range(4))
        values = (list(row) for some in rows for row in some)
    else:
        keys = [some for n in range(4) for some in combinations(parts[0][:4], n)]
        values = map(frozenset, keys) if kind_of.kind is Kind.SET else _dicts(keys, parts[-1])
    return list(islice(values, _MOST_VALUES))


def _dicts(key_sets: list[tuple[Value, ...]], values: list[Value]) -> Iterator[Data]:
    for keys in key_sets:
        # Invariants often rule out the first value, 0, so larger dicts do without it.
        choices = values[1:] if len(keys) > 1 and len(values) > 2 else values
        for row in islice(diagonal([choices] * len(keys)), 3 if len(keys) > 1 else 4):
            yield dict(zip(keys, row, strict=True))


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
    items = [_near(kind_of.args[0], 2 * i + 2) for i in range(size)]
    if kind_of.kind is Kind.DICT:
        return {key: _near(kind_of.args[1], 1 + i % 3) for i, key in enumerate(items)}
    return items if kind_of.kind is Kind.LIST else frozenset(items)


def _near(kind_of: Type, number: int) -> Any:
    if has_type(kind_of, number):
        return number
    values = small_values(kind_of)
    return values[number % len(values)]
