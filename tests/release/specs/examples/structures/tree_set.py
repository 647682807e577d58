"""A set of integers kept as a binary search tree. Trees of different shapes are the same set."""

from bridge import (
    Assertion,
    Cell,
    Heap,
    Model,
    alloc,
    ensures,
    exists,
    points_to,
    predicate,
    pure,
    requires,
)


class IntSet(Model):
    items: set[int]

    def add(self, v: int) -> None:
        self.items.add(v)

    def contains(self, v: int) -> bool:
        return v in self.items


@predicate
def tree(items: set[int], p: Cell | None) -> Assertion:
    if p is None:
        return pure(items == set())
    return exists(
        lambda key, left, right: (
            points_to(p, (key, left, right))
            * pure(key in items)
            * tree({x for x in items if x < key}, left)
            * tree({x for x in items if x > key}, right)
        ),
        key=int,
    )


class TreeSet(Heap, model=IntSet):
    root: Cell

    def layout(self, s: IntSet) -> Assertion:
        return exists(lambda p: points_to(self.root, p) * tree(s.items, p))

    def add(self, v: int) -> None:
        self.root.value = self._insert(self.root.value, v)

    def _insert(self, p: Cell | None, v: int) -> Cell:
        requires(lambda items: tree(items, p))
        ensures(lambda items, result: tree(items | {v}, result))
        if p is None:
            return alloc((v, None, None))
        key, left, right = p.value
        if v < key:
            p.value = (key, self._insert(left, v), right)
        elif v > key:
            p.value = (key, left, self._insert(right, v))
        return p

    def contains(self, v: int) -> bool:
        p = self.root.value
        while p is not None:
            key, left, right = p.value
            if v == key:
                return True
            p = left if v < key else right
        return False
