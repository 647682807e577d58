"""Sample values of any type, made from a stream of choices.

The choices come from a seeded generator, from Hypothesis, or from `enumerated`, which tries them
in order. Choice 0 is always the simplest, which is what lets Hypothesis shrink a case.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from heapq import heappop, heappush
from random import Random
from typing import Any, NamedTuple, TypeAlias, TypeVar, assert_never

from bridge.ir import types
from bridge.ir.terms import App, Const, Term, subterms
from bridge.ir.types import Kind, Type, alternatives
from bridge.ir.values import FALSE, TRUE, Address, Data, Tagged, Value, boxed, has_type, unboxed

Pick: TypeAlias = Callable[[int], int]  # A number from 0 up to, and not including, the given one.
Item = TypeVar("Item")

_NEARBY = 0, -1, 0, 1, -1, 2, -2
_MOST_FILLERS = 1000
_MOST_SEQUENCES = 1500


def seeded(seed: object) -> Pick:
    uniform = Random(str(seed)).random
    return lambda count: int(uniform() * count)


def one_of(pick: Pick, options: Sequence[Item]) -> Item:
    return options[pick(len(options))]


class Palette(NamedTuple):
    """What to choose from, simplest first. A repeated entry is likelier."""

    numbers: tuple[int, ...]
    elements: tuple[Value, ...]
    texts: tuple[str, ...]
    sizes: tuple[int, ...]
    inner_sizes: tuple[int, ...]
    # Constants near which behaviour changes: of numbers, and of the sizes of collections.
    landmarks: tuple[int, ...] = ()
    large_sizes: tuple[int, ...] = ()


def texts_in(terms: Iterable[Term]) -> set[str]:
    """The strings that the terms, their types and their closed functions name."""
    found: list[object] = []
    for term in subterms(terms):
        if isinstance(term, Const):
            found.append(term.value)
        elif isinstance(term, App) and isinstance(term.parameter, Type):
            found += [part.value for part in types.parts_of(term.parameter)]
        elif isinstance(term, App) and isinstance(term.parameter, Term):
            found += texts_in([term.parameter])
    return {text for text in found if isinstance(text, str)}


class Sampler:
    def __init__(self, pick: Pick, palette: Palette) -> None:
        self.pick, self.palette = pick, palette

    def data(self, kind_of: Type) -> Data:
        """A field or an argument."""
        if not kind_of.sort.is_collection:
            return self.value(kind_of)
        size, wanted = one_of(self.pick, self.palette.sizes), 0
        if self.palette.large_sizes and self.pick(2):
            wanted = one_of(self.pick, self.palette.large_sizes) + one_of(self.pick, _NEARBY)
        return self._collection(kind_of, size, min(wanted, _MOST_FILLERS))

    def value(self, kind_of: Type) -> Value:
        pick, palette, kind, parts = self.pick, self.palette, kind_of.kind, kind_of.args
        match kind:
            case Kind.INT | Kind.NAT:
                if palette.landmarks and pick(9) > 4:
                    number = one_of(pick, palette.landmarks) // one_of(pick, (1, 1, 1, 2))
                    number += one_of(pick, _NEARBY)
                    return number if kind is Kind.INT else abs(number)
                return one_of(pick, [n for n in palette.numbers if kind is Kind.INT or n >= 0])
            case Kind.BITS:
                ones = [
                    1 << at for at in range(kind_of.value.bit_length()) if kind_of.value >> at & 1
                ]
                return sum({one_of(pick, ones) for _ in range(pick(len(ones) + 2))} if ones else ())
            case Kind.BOOL:
                return one_of(pick, (FALSE, TRUE))
            case Kind.STR:
                return one_of(pick, palette.texts)
            case Kind.ELEM:
                return one_of(pick, palette.elements)
            case Kind.ANY:
                return one_of(pick, (None, *palette.elements, None))
            case Kind.CELL:
                return Address(101 + pick(3))
            case Kind.NONE:
                return None
            case Kind.NIL:
                return ()
            case Kind.LITERAL:
                only: Value = kind_of.value
                return only
            case Kind.UNION:
                options = sorted(alternatives(kind_of), key=lambda one: one.kind is not Kind.NONE)
                others = [one for one in options if one.kind is not Kind.NONE]
                return self.value(one_of(pick, options + others * 2))
            case Kind.CONS:
                head, tail = self.item(parts[0], 0), self.value(parts[1])
                return (head, *tail) if isinstance(tail, tuple) else (head,)
            case Kind.TUPLE:
                return tuple(
                    self.item(parts[0], 0) for _ in range(one_of(pick, palette.inner_sizes))
                )
            case Kind.TAGGED:
                return Tagged(kind_of.value, self.value(parts[0]))
            case Kind.LIST | Kind.SET | Kind.DICT:
                return boxed(self._collection(kind_of, one_of(pick, palette.inner_sizes), 0))
        assert_never(kind)

    def item(self, kind_of: Type, position: int) -> Value:
        """A part of a larger value. `position` counts the keys and entries drawn before it."""
        return self.value(kind_of)

    def _collection(self, kind_of: Type, size: int, wanted: int) -> Data:
        """One of about `size` items, which is then filled up to the size that is wanted."""
        item = kind_of.args[0]
        if kind_of.kind is Kind.LIST:
            items = [self.item(item, 0) for _ in range(size)]
            padding = [self.item(item, 0)] * (wanted - size) if wanted > size else []
            return items[: size // 2] + padding + items[size // 2 :]
        keys = list(dict.fromkeys(self.item(item, position) for position in range(size)))
        keys += fillers(item)[: wanted - len(keys)] if wanted > len(keys) else []
        if kind_of.kind is Kind.SET:
            return frozenset(keys)
        return {key: self.item(kind_of.args[1], n + (size > 1)) for n, key in enumerate(keys)}

    def near(self, kind_of: Type, data: Any) -> Any:
        """Data of the type that is usually close to this."""
        pick, parts, luck = self.pick, kind_of.args, self.pick(20)
        if luck < 5:
            return self.data(kind_of)
        if kind_of.sort.is_collection:
            return self._near_collection(kind_of, data, luck)
        if kind_of.kind in (Kind.INT, Kind.NAT):
            number = data + one_of(pick, (-2, -1, -1, 1, 1, 2))
            return number if kind_of.kind is Kind.INT else abs(number)
        if kind_of.kind is Kind.CONS:
            if luck < 12 or parts[1].kind is not Kind.CONS:
                return (self._near_value(parts[0], data[0]), *data[1:])
            return (data[0], *self.near(parts[1], data[1:]))
        if kind_of.kind is Kind.TAGGED:
            return Tagged(data.tag, self.near(parts[0], data.payload))
        return self.value(kind_of)

    def _near_value(self, kind_of: Type, value: Value) -> Value:
        return boxed(self.near(kind_of, unboxed(value) if kind_of.sort.is_collection else value))

    def _near_collection(self, kind_of: Type, data: Any, luck: int) -> Data:
        pick, parts, new = self.pick, kind_of.args, self.value(kind_of.args[0])
        if kind_of.kind is Kind.LIST:
            start = one_of(pick, (0, max(0, len(data) - 1), pick(len(data) + 1)))
            removed, added = one_of(pick, ((1, 0), (0, 1), (1, 1)))
            return [*data[:start], *[new] * added, *data[start + removed :]]
        if kind_of.kind is Kind.SET:
            return frozenset(data ^ {new})
        if new in data and luck < 10:
            return {key: held for key, held in data.items() if key != new}
        return {
            **data,
            new: self._near_value(parts[1], data[new]) if new in data else self.value(parts[1]),
        }


@cache
def fillers(kind_of: Type) -> list[Value]:
    """Many distinct values, to fill a large collection with; none if the type is too small."""
    for make in int, str:
        if all(has_type(kind_of, make(n)) for n in (10, 11, _MOST_FILLERS)):
            return list(map(make, range(10, _MOST_FILLERS)))
    if kind_of.kind is Kind.CONS:
        rest: Any = enumerated(kind_of.args[1], 1)[0]
        return [(head, *(rest or ())) for head in fillers(kind_of.args[0])]
    if kind_of.kind is Kind.TAGGED:
        return [Tagged(kind_of.value, payload) for payload in fillers(kind_of.args[0])]
    return [value for part in kind_of.args if kind_of.kind is Kind.UNION for value in fillers(part)]


# The last element is the one that is false in a test.
SMALLEST = Palette(
    (0, 1, 2, -1, 3, -2, 4), (1, 2, 3, 0), ("a", "b", "", "ab"), (0, 1, 2, 3), (0, 1, 2)
)


class _InOrder(Sampler):
    """Later keys start further along, so that the simplest choices give different ones.

    So do the entries of larger dicts, since invariants often rule out the first value, 0.
    """

    def item(self, kind_of: Type, position: int) -> Value:
        pick = self.pick
        return _InOrder(lambda n: (pick(n) + position) % n, self.palette).value(kind_of)


def _in_order(kind_of: Type) -> Iterator[Data]:
    waiting: list[tuple[int, int, tuple[int, ...]]] = [(0, 0, ())]
    for _ in range(_MOST_SEQUENCES):
        if not waiting:
            return
        cost, _, chosen = heappop(waiting)
        counts: list[int] = []

        def pick(count: int, chosen: tuple[int, ...] = chosen, counts: list[int] = counts) -> int:
            counts.append(count)
            return chosen[len(counts) - 1] if len(counts) <= len(chosen) else 0

        yield _InOrder(pick, SMALLEST).data(kind_of)
        made = chosen + (0,) * (len(counts) - len(chosen))
        for at in range(max(len(chosen) - 1, 0), len(counts)):
            if made[at] + 1 < counts[at]:
                heappush(waiting, (cost + 1, len(counts) + (at == 0), (*made[:at], made[at] + 1)))


@cache
def enumerated(kind_of: Type, most: int) -> list[Data]:
    """Different small values, the simplest first."""
    found: dict[Value, Data] = {}
    for data in _in_order(kind_of):
        found.setdefault(boxed(data), data)
        if len(found) == most:
            break
    return list(found.values())
