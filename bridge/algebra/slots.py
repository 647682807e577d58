"""Collections of bounded size as rows of scalar terms, in which a solver can find small values."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

from bridge.ir.terms import (
    NONE,
    ONE,
    ZERO,
    Const,
    Op,
    Term,
    coerce,
    conjunction,
    disjunction,
    implication,
    ite,
)
from bridge.ir.types import Sort


class Slot(NamedTuple):
    """A list's item under its position, a set's member under itself, or a dict's entry."""

    present: Term
    key: Term
    value: Term


@dataclass(frozen=True, slots=True)
class Slots:
    """The keys of present slots differ. In a list, the present slots come first."""

    slots: list[Slot]
    size: Term

    def has(self, key: Term) -> Term:
        return disjunction([Op.AND(slot.present, Op.EQ(slot.key, key)) for slot in self.slots])

    def get(self, key: Term) -> Term:
        return ite(self.has(key), self.held(key), NONE)

    def held(self, key: Term) -> Term:
        """The value under a key that is present. It is an integer term if the slots' are."""
        found = self.slots[0].value if self.slots else ZERO
        for slot in self.slots[1:]:
            found = ite(Op.AND(slot.present, Op.EQ(slot.key, key)), slot.value, found)
        return found

    def where(self, tests: Iterable[Term]) -> list[Slot]:
        pairs = zip(self.slots, tests, strict=True)
        return [slot._replace(present=Op.AND(slot.present, test)) for slot, test in pairs]

    def outside(self, other: "Slots") -> list[Slot]:
        return self.where(Op.NOT(other.has(slot.key)) for slot in self.slots)

    def under(self, other: "Slots") -> "Slots":
        """The union, in which the other's values win."""
        return counted(other.slots + self.outside(other))

    def within(self, other: "Slots") -> "Slots":
        return counted(self.where(other.has(slot.key) for slot in self.slots))

    def every(self, tests: Iterable[Term]) -> Term:
        return conjunction(map(implication, [slot.present for slot in self.slots], tests))


def total(slots: list[Slot], amounts: Iterable[Term]) -> Term:
    parts = [ite(slot.present, n, ZERO) for slot, n in zip(slots, amounts, strict=True)]
    return reduce(Op.ADD, parts, ZERO)


def counted(slots: list[Slot]) -> Slots:
    return Slots(slots, total(slots, [ONE] * len(slots)))


def listed(items: Iterable[Term], length: Term) -> Slots:
    return Slots([Slot(Op.LT(Const(i), length), Const(i), v) for i, v in enumerate(items)], length)


def distinct_values(source: Slots) -> Slots:
    slots: list[Slot] = []
    for present, _, value in source.slots:
        slots.append(Slot(Op.AND(present, Op.NOT(Slots(slots, ZERO).has(value))), value, value))
    return counted(slots)


def sum_of(source: Slots) -> Term:
    return total(source.slots, [coerce(Sort.INT, slot.value) for slot in source.slots])


def nothing() -> Slots:
    return Slots([], ZERO)
