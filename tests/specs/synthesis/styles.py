"""Models in many styles, each of which needs a different kind of atom or sample."""

from typing import Literal

from bridge import Elem, Model, Nat

CAPACITY = 1_000_000


class BoundedQueue(Model):
    items: list[Elem]

    def invariant(self) -> bool:
        return len(self.items) <= CAPACITY

    def offer(self, v: Elem) -> bool:
        if len(self.items) == CAPACITY:
            return False
        self.items.append(v)
        return True

    def poll(self) -> Elem | None:
        return self.items.pop(0) if self.items else None


class Clock(Model):
    hour: Nat

    def invariant(self) -> bool:
        return self.hour < 12

    def advance(self, k: int) -> None:
        self.hour = (self.hour + k) % 12

    def read(self) -> int:
        return self.hour

    def even(self) -> bool:
        return self.hour % 2 == 0


class Lowest(Model):
    low: int | None

    def offer(self, v: int) -> None:
        if self.low is None or v < self.low:
            self.low = v

    def get(self) -> int | None:
        return self.low


class Point(Model):
    at: tuple[int, int]

    def move(self, dx: int, dy: int) -> None:
        x, y = self.at
        self.at = (x + dx, y + dy)

    def flip(self) -> None:
        self.at = (self.at[1], self.at[0])

    def where(self) -> tuple[int, int]:
        return self.at


class TwoSets(Model):
    x: set[int]
    y: set[int]

    def meet(self) -> None:
        self.x &= self.y

    def swap(self) -> None:
        self.x, self.y = self.y, self.x


class Array(Model):
    xs: list[Elem]

    def put(self, i: Nat, v: Elem) -> None:
        self.xs[i] = v


class Account(Model):
    balance: int

    def interest(self) -> None:
        self.balance += self.balance // 10

    def near(self, goal: int) -> bool:
        return abs(self.balance - goal) <= 5

    def clamp(self) -> None:
        self.balance = max(-50, min(50, self.balance))

    def cube(self) -> None:
        self.balance *= self.balance * self.balance


class Token(Model):
    balances: dict[Elem, int]

    def transfer(self, source: Elem, to: Elem, n: int) -> bool:
        if n <= 0 or self.balances.get(source, 0) < n:
            return False
        self.balances[source] -= n
        self.balances[to] = self.balances.get(to, 0) + n
        return True


class Carousel(Model):
    xs: list[int]

    def rotate(self) -> None:
        self.xs = self.xs[1:] + self.xs[:1]

    def skip(self) -> None:
        self.xs = self.xs[1:]


class Sheet(Model):
    rows: list[list[int]]

    def put(self, r: int, c: int, v: int) -> None:
        self.rows[r][c] = v

    def row_length(self, r: int) -> int:
        return len(self.rows[r])


class Tape(Model):
    xs: list[int]

    def put(self, i: int, v: int) -> None:
        self.xs[i] = v

    def at(self, i: int) -> int:
        return self.xs[i]

    def extend(self) -> None:
        self.xs.append(0)


WEIGHTS = {"small": 3, "large": 5}


class Parcels(Model):
    counts: dict[Literal["small", "large"], int]

    def cancel(self, size: Literal["small", "large"]) -> None:
        self.counts.pop(size, None)

    def weight(self) -> int:
        return sum(WEIGHTS[size] * n for size, n in self.counts.items())
