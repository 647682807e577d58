"""Predicates, hints and composites in several styles."""

from bridge import (
    Cell,
    Heap,
    Model,
    Nat,
    alloc,
    commutes,
    ensures,
    exists,
    invariant,
    points_to,
    predicate,
    pure,
    requires,
)


class Numbers(Model):
    items: list[int]

    def invariant(self):
        return len(self.items) < 3

    def push(self, v: int) -> bool:
        if len(self.items) == 2:
            return False
        self.items.insert(0, v)
        return True

    def pop(self) -> int:
        return self.items.pop(0)

    def size(self):
        return len(self.items)


@predicate
def segment(items, first, last):
    if not items:
        return pure(first is last)
    return exists(lambda q: points_to(first, (items[0], q)) * segment(items[1:], q, last))


@predicate
def even(n: Nat, p):
    return pure(True) if n == 0 else odd(n - 1, p)


@predicate
def odd(n: Nat, p):
    if n > 0:
        return even(n - 1, p)


def length(p):
    requires(lambda items: segment(items, p, None), decreases=lambda items: len(items))
    ensures(lambda items, result: segment(items, p, None) * pure(result == len(items)))
    return 0 if p is None else 1 + length(p.value[1])


class Linked(Heap, model=Numbers):
    top: Cell

    @predicate
    def holds(self, s: Numbers, p):
        return points_to(self.top, p) * segment(s.items, p, None)

    def layout(self, s):
        return exists(lambda p, k: self.holds(s, p) * even(k, p) * pure(s.items[0] < k))

    def push(self, v):
        if length(self.top.value) == 2:
            return False
        self.top.value = alloc((v, self.top.value))
        return True

    def _unlink(self, p: Cell | None) -> int:
        requires(
            lambda items: points_to(self.top, p) * segment(items, p, None),
            fails=lambda items: not items,
        )
        ensures(lambda items, q: points_to(self.top, q) * segment(items[1:], q, None))
        v, self.top.value = p.value
        return v

    def pop(self):
        return self._unlink(self.top.value)

    def size(self):
        n, p = 0, self.top.value
        while p is not None:
            invariant(lambda first, seen: points_to(self.top, first) * segment(seen, first, p))
            invariant(lambda rest: segment(rest, p, None), decreases=lambda rest: len(rest))
            invariant(lambda s, seen, rest: s.items == seen + rest and n == len(seen))
            n, p = n + 1, p.value[1]
        for i in range(n):
            invariant(lambda k: i == k, k=Nat)
        return n


class Twins(Heap):
    left: Linked
    right: Linked

    def _move(self, source, target):
        return target.push(source.pop())

    def balance(self):
        if self.left.size() > self.right.size():
            return self._move(self.left, self.right)
        return self._move(self.right, self.left)

    def pop(self, from_left: bool):
        return (self.left if from_left else self.right).pop()

    def push(self, v: int):
        for part in (self.left, self.right):
            if part.push(v):
                return True
        return False


class Triple(Heap):
    spare: Linked
    twins: Twins

    def refill(self):
        return self.twins.push(self.spare.pop()) and self.twins.balance()


@commutes(Triple.refill, Triple.refill)
def by_the_parts(s, a, b):
    return s.spare.size() == 2 and not s.twins.left.items
