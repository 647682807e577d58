"""Search trees with bounds, extremes, sizes and removal."""

from collections_models import GrowingNumbers

from bridge import (
    Cell, Heap, Model, Nat, alloc, ensures, exists, free, points_to, predicate, pure, requires,
)


@predicate
def between(items: set[int], low: int | None, high: int | None, p):
    if p is None:
        return pure(items == set())
    return exists(
        lambda k, a, b, left, right: points_to(p, (k, left, right))
        * pure((low is None or low < k) and (high is None or k < high) and items == a | b | {k})
        * between(a, low, k, left)
        * between(b, k, high, right),
        k=int,
        a=set[int],
        b=set[int],
    )


class BoundedTree(Heap, model=GrowingNumbers):
    root: Cell

    def layout(self, s):
        return exists(lambda p: points_to(self.root, p) * between(s.items, None, None, p))

    def add(self, v: int) -> None:
        p = self.root.value
        if p is None:
            self.root.value = alloc((v, None, None))
            return
        while True:
            k, left, right = p.value
            if v < k:
                if left is None:
                    p.value = (k, alloc((v, None, None)), right)
                    break
                p = left
            elif v > k:
                if right is None:
                    p.value = (k, left, alloc((v, None, None)))
                    break
                p = right
            else:
                break

    def contains(self, v: int) -> bool:
        p = self.root.value
        while p is not None and p.value[0] != v:
            p = p.value[1] if v < p.value[0] else p.value[2]
        return p is not None


class Ordered(Model):
    items: set[int]

    def remove(self, v: int) -> None:
        self.items.discard(v)

    def least(self) -> int:
        return min(self.items)

    def size(self) -> Nat:
        return len(self.items)

    def rotate(self) -> None:
        pass

    def clear(self) -> None:
        self.items = set()


@predicate
def tree(items: set[int], p):
    if p is None:
        return pure(not items)
    return exists(
        lambda k, left, right: points_to(p, (k, left, right))
        * pure(k in items)
        * tree({x for x in items if x < k}, left)
        * tree({x for x in items if k < x}, right),
        k=int,
    )


def _least(p):
    while p.value[1] is not None:
        p = p.value[1]
    return p.value[0]


def _remove(p, v: int):
    requires(lambda items: tree(items, p))
    ensures(lambda items, result: tree(items - {v}, result))
    if p is None:
        return None
    k, left, right = p.value
    if v < k:
        p.value = (k, _remove(left, v), right)
    elif v > k:
        p.value = (k, left, _remove(right, v))
    elif right is None:
        free(p)
        return left
    else:
        successor = _least(right)
        p.value = (successor, left, _remove(right, successor))
    return p


def _size(p):
    return 0 if p is None else 1 + _size(p.value[1]) + _size(p.value[2])


def _dispose(p):
    if p is not None:
        _, left, right = p.value
        _dispose(left)
        _dispose(right)
        free(p)


class FullTree(Heap, model=Ordered):
    root: Cell

    def layout(self, s):
        return exists(lambda p: points_to(self.root, p) * tree(s.items, p))

    def remove(self, v: int) -> None:
        self.root.value = _remove(self.root.value, v)

    def least(self) -> int:
        return _least(self.root.value)

    def size(self) -> Nat:
        return _size(self.root.value)

    def rotate(self) -> None:
        p = self.root.value
        if p is not None and p.value[1] is not None:
            k, q, c = p.value
            j, a, b = q.value
            p.value, q.value, self.root.value = (k, b, c), (j, a, p), q

    def clear(self) -> None:
        _dispose(self.root.value)
        self.root.value = None


class Shrinking(Model):
    items: set[int]

    def remove(self, v: int) -> None:
        self.items.discard(v)


def _leftmost(p):
    k, left, _ = p.value
    return k if left is None else _leftmost(left)


def _delete(p, v):
    if p is None:
        return None
    k, left, right = p.value
    if v < k:
        p.value = (k, _delete(left, v), right)
    elif v > k:
        p.value = (k, left, _delete(right, v))
    elif right is None:
        free(p)
        return left
    else:
        successor = _leftmost(right)
        p.value = (successor, left, _delete(right, successor))
    return p


class UnannotatedTree(Heap, model=Shrinking):
    root: Cell

    def layout(self, s):
        return exists(lambda p: points_to(self.root, p) * tree(s.items, p))

    def remove(self, v):
        self.root.value = _delete(self.root.value, v)
