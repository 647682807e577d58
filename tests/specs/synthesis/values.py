"""Models over nested collections, bits, strings, records and a bounded grid."""

from dataclasses import dataclass
from enum import Enum
from typing import Literal

from bridge import Model, Nat


class Grid(Model):
    rows: list[list[int]]

    def put(self, i: Nat, j: Nat, v: int) -> None:
        self.rows[i][j] = v

    def push(self, i: Nat, v: int) -> None:
        self.rows[i].append(v)

    def new(self) -> None:
        self.rows.append([])


class Register(Model):
    bits: Nat

    def set(self, i: Nat) -> None:
        self.bits |= 1 << i

    def clear(self, i: Nat) -> None:
        self.bits &= ~(1 << i)

    def test(self, i: Nat) -> bool:
        return bool(self.bits >> i & 1)

    def flip(self, mask: Nat) -> None:
        self.bits ^= mask


class Line(Model):
    typed: str

    def type(self, text: str) -> None:
        self.typed += text

    def erase(self) -> None:
        self.typed = self.typed[:-1]

    def width(self) -> int:
        return len(self.typed)


class State(Enum):
    NEW = 1
    PAID = 2


@dataclass
class Order:
    state: State
    items: list[str]


class Shop(Model):
    orders: dict[int, Order]
    mode: Literal["open", "shut"]

    def open(self, k: int) -> None:
        if self.mode == "shut":
            raise ValueError
        self.orders.setdefault(k, Order(State.NEW, []))

    def add(self, k: int, item: str) -> None:
        order = self.orders[k]
        if order.state is not State.NEW:
            raise ValueError
        order.items.append(item)

    def shut(self) -> None:
        self.mode = "shut"


class Robot(Model):
    x: Nat
    y: Nat

    def invariant(self):
        return self.x < 8 and self.y < 8

    def slide(self, dx: int) -> None:
        self.x = max(0, min(7, self.x + dx))

    def turn(self) -> None:
        self.x, self.y = self.y, 7 - self.x

    def wrap(self, n: Nat) -> None:
        self.y = (self.y + n) % 8
