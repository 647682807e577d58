"""Random values of a type. They are few and small, so that they often coincide."""

from functools import cache
from random import Random
from typing import Any, NamedTuple

from bridge.ir import values
from bridge.ir.types import Kind, Type
from bridge.ir.values import Data

_POOL = 128
_ELEMENTS = 1, 1, 1, 2, 2, 2, 3, 3, 4
_NATURALS = 0, 0, 0, 1, 1, 1, 2, 2, 3, 3, 4, 5, 7
_NEGATIVES = -1, -1, -2, -3, -5
_SIZES = 0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 4, 5
_NEARBY = -2, -1, -1, 0, 0, 1, 2
_MOST_STRANGERS = 1000


class Landmarks(NamedTuple):
    """Constants near which behaviour changes: of numbers, and of the sizes of collections."""

    numbers: tuple[int, ...] = ()
    sizes: tuple[int, ...] = ()


@cache
def pool(kind_of: Type, landmarks: Landmarks) -> list[Data]:
    rng = Random(0)
    return [_draw(rng, kind_of, landmarks) for _ in range(_POOL)]


def _draw(rng: Random, kind_of: Type, landmarks: Landmarks) -> Any:
    parts = kind_of.args
    match kind_of.kind:
        case Kind.INT | Kind.NAT:
            number = rng.choice(_NATURALS + _NEGATIVES * (kind_of.kind is Kind.INT))
            if landmarks.numbers and rng.random() < 0.45:
                number = rng.choice(landmarks.numbers) // rng.choice((1, 1, 1, 2)) + rng.choice(
                    _NEARBY
                )
            return number if kind_of.kind is Kind.INT else abs(number)
        case Kind.BOOL:
            return values.truth(rng.random() < 0.5)
        case Kind.ELEM:
            return rng.choice(_ELEMENTS)
        case Kind.ANY:
            return rng.choice((None, None, *_ELEMENTS))
        case Kind.CELL:
            return values.Address(rng.choice(_ELEMENTS))
        case Kind.UNION:
            likely = [part for part in parts for _ in range(1 if part.kind is Kind.NONE else 3)]
            return _draw(rng, rng.choice(likely), landmarks)
        case Kind.CONS:
            return (_draw(rng, parts[0], landmarks), *_draw(rng, parts[1], landmarks))
        case Kind.LIST | Kind.SET | Kind.DICT:
            return _collection(rng, kind_of, landmarks)
    return None if kind_of.kind is Kind.NONE else ()


def _collection(rng: Random, kind_of: Type, landmarks: Landmarks) -> Data:
    item_type, size, padded = kind_of.args[0], rng.choice(_SIZES), 0
    if landmarks.sizes and rng.random() < 0.5:
        padded = min(rng.choice(landmarks.sizes) + rng.choice(_NEARBY), _MOST_STRANGERS)
    items = [_draw(rng, item_type, landmarks) for _ in range(size)]
    if kind_of.kind is Kind.LIST:
        return (
            items[: size // 2]
            + pool(item_type, landmarks)[:1] * (padded - size)
            + items[size // 2 :]
        )
    keys = list(dict.fromkeys(items))
    keys += _strangers(item_type)[: max(0, padded - len(keys))] if padded else []
    if kind_of.kind is Kind.SET:
        return frozenset(keys)
    entries: list[Any] = rng.choices(pool(kind_of.args[1], landmarks), k=len(keys))
    return dict(zip(keys, entries, strict=True))


@cache
def _strangers(kind_of: Type) -> list[Any]:
    """Many distinct values, to fill a large collection with; none if the type is too small."""
    if kind_of.kind in (Kind.INT, Kind.NAT, Kind.ELEM, Kind.ANY):
        return list(range(10, _MOST_STRANGERS))
    if kind_of.kind is Kind.CONS:
        rest: Any = pool(kind_of.args[1], Landmarks())[0]
        return [(head, *rest) for head in _strangers(kind_of.args[0])]
    return [value for part in kind_of.args[:2] for value in _strangers(part)]


def changed(rng: Random, kind_of: Type, data: Any, landmarks: Landmarks) -> Any:
    """A value of the type that is usually close to the given one."""
    parts, luck = kind_of.args, rng.random()

    def any_of(part: Type) -> Any:
        return rng.choice(pool(part, landmarks))

    if luck < 0.25:
        return rng.choice(pool(kind_of, landmarks))
    match kind_of.kind:
        case Kind.INT | Kind.NAT:
            number: int = data + rng.choice((-2, -1, -1, 1, 1, 2))
            return number if kind_of.kind is Kind.INT else abs(number)
        case Kind.CONS if luck < 0.6:
            return (changed(rng, parts[0], data[0], landmarks), *data[1:])
        case Kind.LIST:
            start = rng.choice((0, max(0, len(data) - 1), rng.randint(0, len(data))))
            removed, added = rng.choice(((1, 0), (0, 1), (1, 1)))
            return [*data[:start], *[any_of(parts[0])] * added, *data[start + removed :]]
        case Kind.SET:
            return frozenset(data ^ {any_of(parts[0])})
        case Kind.DICT:
            key = any_of(parts[0])
            if key in data and luck < 0.5:
                return {other: value for other, value in data.items() if other != key}
            entry = (
                changed(rng, parts[1], data[key], landmarks) if key in data else any_of(parts[1])
            )
            return {**data, key: entry}
    return rng.choice(pool(kind_of, landmarks))
