"""Models in the styles that people write."""

import copy
import typing
from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Dict, Final, NewType, Optional

import bridge as hb
from bridge import Elem, Model, Nat, commutes

Account = NewType("Account", int)
FEES = {0: 1, 1: 2}
RESERVED = frozenset({0, 3})
ORIGIN = (0, 0)
length = len


class Register(hb.Model):
    value: Optional[Elem] = None
    stamp: tuple[Nat, int] = ORIGIN

    def write(self, v: Elem, time: Nat, node: int) -> bool:
        if (time, node) > self.stamp:
            self.value, self.stamp = v, (time, node)
            return True
        return False

    def swap(self, old: Elem | None, new: "Elem"):
        seen, self.value = self.value, new if self.value == old else self.value
        return seen

    def read(self, *, default: Elem = 2):
        return self.value or default


class ObservedRemoveSet(Model):
    tagged: set[tuple[Elem, int]]
    removed: set[int]

    def add(self, v: Elem, tag: int) -> None:
        if tag not in self.removed | RESERVED:
            self.tagged |= {(v, tag)}

    def remove(self, v: Elem) -> None:
        self.tagged -= {entry for entry in self.tagged if entry[0] == v}

    def contains(self, v: Elem) -> bool:
        return any(e == v and tag not in self.removed for e, tag in self.tagged)

    def merge(self, removed: set[int]) -> set[int]:
        self.removed.update(removed)
        return self.removed - removed


@dataclass
class Ledger(Model):
    balances: Dict[Account, Nat]
    frozen: set[Account]
    CAP: ClassVar[int] = 3
    FLOOR: Final = 0

    def invariant(self):
        return not self.frozen or all(self.balances[k] <= Ledger.CAP for k in self.frozen)

    @property
    def supply(self):
        return sum(self.balances.values())

    @staticmethod
    def fee(amount):
        return FEES.get(amount, 0)

    @classmethod
    def _cap(cls):
        return cls.CAP

    def __debit(self, who, amount):
        if self.balances.get(who, 0) - amount < self.FLOOR:
            raise ValueError(f"{who} cannot pay {amount}")
        self.balances[who] = self.balances.get(who, 0) - amount

    def transfer(self, source: Account, target: Account, amount: Nat) -> None:
        assert source not in self.frozen, "frozen"
        self.__debit(source, amount + self.fee(amount))
        self.balances[target] = self.balances.get(target, 0) + amount

    def is_large(self) -> bool:
        return self.supply > self._cap()

    def snapshot(self) -> dict[Account, Nat]:
        return copy.deepcopy(self.balances)


@commutes(Ledger.transfer, Ledger.is_large)
def raises_on_missing_accounts(s, a, b):
    return s.balances[a.source] > s.fee(a.amount) or s.is_large()


class _Bounded(Model):
    items: list[Elem]

    @abstractmethod
    def _capacity(self): ...

    def put(self, v: Elem) -> bool:
        if length(self.items) >= self._capacity():
            return False
        self.items += (v,)
        return True

    def take(self):
        first, *self.items = self.items
        return first


class _Plain(_Bounded):
    def _capacity(self):
        return 2


class _Counting(_Bounded):
    puts: Nat

    def put(self, v: Elem) -> bool:
        self.puts += 1
        return super().put(v)


def unless_empty(method):
    def guarded(self):
        return method(self) if self.items else None

    return guarded


class Buffer(_Plain, _Counting):
    spare: list[Elem]

    def __init__(self):
        self.items, self.spare, self.puts = [], [], 0

    @unless_empty
    def last(self):
        return self.items[-1]

    newest = last

    def flip(self):
        self.items, self.spare = self.spare, self.items

    def feed_shorter(self, v: Elem):
        shorter = self.items if len(self.items) < len(self.spare) else self.spare
        shorter.append(v)

    def first_true(self, p: bool, q: bool):
        for i, flag in enumerate([p, q], 1):
            if flag:
                found = i
                break
        return found

    def kind(self, v: Elem) -> int:
        match v:
            case int(n):
                return typing.cast(int, n) + 1
            case ():
                return -1
        return 0


@commutes(Buffer.put, Buffer.take)
def inherited(s, a, b):
    return s.items[:1] == [a.v]


def max(a, b):
    return a - b


class Shadowing(Model):
    größe: int

    def cut(self, len: int, 名: int) -> int:
        self.größe = max(self.größe, len)
        return 名 % self.größe


class Slots(Model):
    seen: set[int | None]
    marks: dict[int, bool]

    def drop_empty(self):
        self.seen = {x for x in self.seen if x is not None and x > 0}

    def marked(self):
        return sum(self.marks.values()), {k for k in self.marks if self.marks[k]} == self.seen

    def states(self):
        return {on for k, on in self.marks.items() if k > 0}
