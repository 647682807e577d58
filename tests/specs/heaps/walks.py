"""Loops of many kinds over one list, with invariants stated and inferred."""

from bridge import (
    Cell, Heap, Model, Nat, alloc, ensures, exists, free, invariant, points_to, predicate, pure,
    requires,
)


class Readings(Model):
    items: list[int]

    def append(self, v: int) -> None:
        self.items.append(v)

    def size(self) -> Nat:
        return len(self.items)

    def total(self) -> int:
        return sum(self.items)

    def has(self, v: int) -> bool:
        return v in self.items

    def at(self, i: Nat) -> int:
        return self.items[i]

    def clear(self) -> None:
        self.items = []


@predicate
def chain(items: list[int], p):
    if not items:
        return pure(p is None)
    return exists(lambda q: points_to(p, (items[0], q)) * chain(items[1:], q))


@predicate
def segment(items: list[int], p, end):
    if not items:
        return pure(p is end)
    return exists(lambda q: points_to(p, (items[0], q)) * segment(items[1:], q, end))


class Inferred(Heap, model=Readings):
    head: Cell

    def layout(self, s):
        return exists(lambda p: points_to(self.head, p) * chain(s.items, p))

    def append(self, v: int) -> None:
        p = self.head.value
        if p is None:
            self.head.value = alloc((v, None))
            return
        while p.value[1] is not None:
            p = p.value[1]
        p.value = (p.value[0], alloc((v, None)))

    def size(self) -> Nat:
        n, p = 0, self.head.value
        while p:
            n, p = n + 1, p.value[1]
        return n

    def total(self) -> int:
        t, p = 0, self.head.value
        while p is not None:
            x, p = p.value
            t += x
        return t

    def has(self, v: int) -> bool:
        found, p = False, self.head.value
        while p is not None:
            if p.value[0] == v:
                found = True
            p = p.value[1]
        return found

    def at(self, i: Nat) -> int:
        p = self.head.value
        for _ in range(i):
            p = p.value[1]
        return p.value[0]

    def clear(self) -> None:
        while self.head.value is not None:
            p = self.head.value
            self.head.value = p.value[1]
            free(p)


class Stated(Heap, model=Readings):
    head: Cell

    def layout(self, s):
        return exists(lambda p: points_to(self.head, p) * chain(s.items, p))

    def append(self, v: int) -> None:
        self.head.value = self._append(self.head.value, v)

    def _append(self, p, v):
        requires(lambda items: chain(items, p) * pure(isinstance(v, int) and not isinstance(v, bool)))
        ensures(lambda items, result: chain(items + [v], result))
        if p is None:
            return alloc((v, None))
        x, q = p.value
        p.value = (x, self._append(q, v))
        return p

    def size(self) -> Nat:
        first = p = self.head.value
        n = 0
        while p is not None:
            invariant(
                lambda s, seen, rest: segment(seen, first, p)
                * chain(rest, p)
                * pure(seen + rest == s.items and n == len(seen))
            )
            n, p = n + 1, p.value[1]
        return n

    def total(self) -> int:
        return self._total(self.head.value)

    def _total(self, p):
        return 0 if p is None else p.value[0] + self._total(p.value[1])

    def has(self, v: int) -> bool:
        p = self.head.value
        while p is not None:
            invariant(
                lambda s, first, seen, rest: points_to(self.head, first)
                * segment(seen, first, p)
                * chain(rest, p)
                * pure(s.items == seen + rest and v not in seen),
                decreases=lambda rest: len(rest),
            )
            x, p = p.value
            if x == v:
                return True
        return False

    def at(self, i: Nat) -> int:
        return self._at(self.head.value, i)

    def _at(self, p, i: int):
        requires(lambda items: chain(items, p) * pure(i >= 0), fails=lambda items: i >= len(items))
        ensures(lambda items, result: chain(items, p) * pure(result == items[i]))
        x, q = p.value
        return x if i == 0 else self._at(q, i - 1)

    def clear(self) -> None:
        p, self.head.value = self.head.value, None
        while p is not None:
            invariant(lambda rest: chain(rest, p))
            p, dead = p.value[1], p
            free(dead)


class Flippable(Model):
    items: list[int]

    def reverse(self) -> None:
        self.items.reverse()


class InPlace(Heap, model=Flippable):
    head: Cell

    def layout(self, s):
        return exists(lambda p: points_to(self.head, p) * chain(s.items, p))

    def reverse(self) -> None:
        done, p = None, self.head.value
        while p is not None:
            invariant(
                lambda s, back, rest: chain(back, done)
                * chain(rest, p)
                * pure(back[::-1] + rest == s.items)
            )
            x, q = p.value
            p.value = (x, done)
            done, p = p, q
        self.head.value = done


class Tally(Model):
    n: Nat

    def add(self, k: Nat) -> None:
        self.n += k

    def double(self) -> None:
        self.n *= 2

    def add_three(self) -> None:
        self.n += 3


class Stepping(Heap, model=Tally):
    p: Cell

    def layout(self, s):
        return points_to(self.p, s.n)

    def add(self, k: Nat) -> None:
        while k > 0:
            self.p.value += 1
            k -= 1

    def double(self) -> None:
        left, total = self.p.value, 0
        while left != 0:
            invariant(lambda s: left >= 0 and total == 2 * (s.n - left))
            left, total = left - 1, total + 2
        self.p.value = total

    def add_three(self) -> None:
        for _ in range(3):
            self.p.value += 1
