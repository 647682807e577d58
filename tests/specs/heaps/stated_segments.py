"""Invariants with segments over dicts, counts and ordered sets; nested loops; mutual recursion."""

from collections_models import GrowingNumbers

from bridge import (
    Cell, Elem, Heap, Model, Nat, alloc, ensures, exists, free, invariant, points_to, predicate,
    pure, requires,
)


class Table(Model):
    table: dict[Elem, int]

    def bump(self, k: Elem) -> bool:
        if k in self.table:
            self.table[k] += 1
        return k in self.table


@predicate
def pairs(table: dict[Elem, int], p, end):
    if not table:
        return pure(p is end)
    return exists(
        lambda k, q: points_to(p, (k, table[k], q))
        * pairs({j: v for j, v in table.items() if j != k}, q, end)
    )


class PairList(Heap, model=Table):
    head: Cell

    def layout(self, s):
        return exists(lambda p: points_to(self.head, p) * pairs(s.table, p, None))

    def bump(self, k: Elem) -> bool:
        first = p = self.head.value
        while p is not None:
            invariant(
                lambda s, seen, rest: pairs(seen, first, p)
                * pairs(rest, p, None)
                * pure(s.table == seen | rest and k not in seen)
                * pure(seen.keys().isdisjoint(rest.keys()))
            )
            j, n, q = p.value
            if j == k:
                p.value = (j, n + 1, q)
                return True
            p = q
        return False


@predicate
def stretch(items: set[int], p, end):
    if not items:
        return pure(p is end)
    return exists(
        lambda x, q: points_to(p, (x, q))
        * pure(x in items and all(x <= y for y in items))
        * stretch(items - {x}, q, end),
        x=int,
    )


@predicate
def ordered(items: set[int], p):
    if p is None:
        return pure(not items)
    return exists(
        lambda x, q: points_to(p, (x, q))
        * pure(x in items and all(x <= y for y in items))
        * ordered(items - {x}, q),
        x=int,
    )


class OrderedList(Heap, model=GrowingNumbers):
    head: Cell

    def layout(self, s):
        return exists(lambda p: points_to(self.head, p) * ordered(s.items, p))

    def contains(self, v: int) -> bool:
        first = p = self.head.value
        while p is not None and p.value[0] < v:
            invariant(
                lambda s, low, high: stretch(low, first, p)
                * ordered(high, p)
                * pure(s.items == low | high and all(x < v for x in low))
                * pure(all(x < y for x in low for y in high))
            )
            p = p.value[1]
        return p is not None and p.value[0] == v

    def add(self, v: int) -> None:
        self.head.value = self._add(self.head.value, v)

    def _add(self, p, v: int):
        requires(lambda items: ordered(items, p))
        ensures(lambda items, result: ordered(items | {v}, result))
        if p is None or v < p.value[0]:
            return alloc((v, p))
        return p if v == p.value[0] else self._behind(p, v)

    def _behind(self, p, v):
        p.value = (p.value[0], self._add(p.value[1], v))
        return p


class Count(Model):
    n: Nat

    def read(self) -> Nat:
        return self.n

    def is_even(self) -> bool:
        return self.n % 2 == 0

    def grow(self, k: Nat) -> None:
        self.n += 3 * k

    def shrink(self, k: Nat) -> None:
        self.n = max(0, self.n - k)


@predicate
def beads(n: Nat, p, end):
    if n == 0:
        return pure(p is end)
    return exists(lambda q: points_to(p, q) * beads(n - 1, q, end))


class Beads(Heap, model=Count):
    string: Cell

    def layout(self, s):
        return exists(lambda p: points_to(self.string, p) * beads(s.n, p, None))

    def read(self) -> Nat:
        first = p = self.string.value
        n = 0
        while p is not None:
            invariant(lambda s: beads(n, first, p) * beads(s.n - n, p, None))
            n, p = n + 1, p.value
        return n

    def is_even(self) -> bool:
        return self._even(self.string.value)

    def _even(self, p):
        return p is None or self._odd(p.value)

    def _odd(self, p):
        return p is not None and self._even(p.value)

    def grow(self, k: Nat) -> None:
        for i in range(k):
            invariant(lambda s, p: points_to(self.string, p) * beads(s.n + 3 * i, p, None))
            j = 0
            while j < 3:
                self.string.value = alloc(self.string.value)
                j += 1

    def shrink(self, k: Nat) -> None:
        while k > 0 and self.string.value is not None:
            p = self.string.value
            self.string.value = p.value
            free(p)
            k -= 1


class Log(Model):
    items: list[int]

    def push(self, v: int) -> None:
        self.items = [v, *self.items]

    def size(self) -> Nat:
        return len(self.items)


@predicate
def link(items: list[int], p):
    return pure(p is None) if not items else entry(items, p)


@predicate
def entry(items: list[int], p):
    return exists(lambda box, q: points_to(p, (box, q)) * points_to(box, items[0]) * link(items[1:], q))


class BoxedLog(Heap, model=Log):
    head: Cell

    def layout(self, s):
        return exists(lambda p: points_to(self.head, p) * link(s.items, p))

    def push(self, v: int) -> None:
        self.head.value = alloc((alloc(v), self.head.value))

    def size(self) -> Nat:
        n, p = 0, self.head.value
        while p is not None:
            n, p = n + 1, p.value[1]
        return n


class Pair(Model):
    left: list[int]
    right: list[int]

    def concatenate(self) -> None:
        self.left, self.right = self.left + self.right, []

    def equal(self) -> bool:
        return self.left == self.right

    def both_have(self, v: int) -> bool:
        return v in self.left and v in self.right


@predicate
def run(items: list[int], p, end):
    if not items:
        return pure(p is end)
    return exists(lambda q: points_to(p, (items[0], q)) * run(items[1:], q, end))


class TwoLists(Heap, model=Pair):
    a: Cell
    b: Cell

    def layout(self, s):
        return exists(
            lambda p, q: points_to(self.a, p)
            * points_to(self.b, q)
            * run(s.left, p, None)
            * run(s.right, q, None)
        )

    def concatenate(self) -> None:
        p, q, self.b.value = self.a.value, self.b.value, None
        if p is None:
            self.a.value = q
            return
        while p.value[1] is not None:
            p = p.value[1]
        p.value = (p.value[0], q)

    def equal(self) -> bool:
        p = p0 = self.a.value
        q = q0 = self.b.value
        while p is not None and q is not None:
            invariant(
                lambda s, same, xs, ys: run(same, p0, p)
                * run(same, q0, q)
                * run(xs, p, None)
                * run(ys, q, None)
                * pure(s.left == same + xs and s.right == same + ys)
            )
            (x, p), (y, q) = p.value, q.value
            if x != y:
                return False
        return p is None and q is None

    def _has(self, p, v):
        while p is not None and p.value[0] != v:
            p = p.value[1]
        return p is not None

    def both_have(self, v: int) -> bool:
        return self._has(self.a.value, v) and self._has(self.b.value, v)
