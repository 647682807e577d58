"""Search trees, described and changed in different ways."""

from collections_models import GrowingNumbers

from bridge import Cell, Elem, Heap, Model, alloc, exists, points_to, predicate, pure


@predicate
def split(items: set[int], p):
    if p is None:
        return pure(items == set())
    return exists(
        lambda k, lo, hi, smaller, larger: points_to(p, (lo, k, hi))
        * split(smaller, lo)
        * split(larger, hi)
        * pure(items == smaller | {k} | larger)
        * pure(all(x < k for x in smaller) and all(k < x for x in larger)),
        k=int,
        smaller=set[int],
        larger=set[int],
    )


class ParentTree(Heap, model=GrowingNumbers):
    root: Cell

    def layout(self, s):
        return exists(lambda p: points_to(self.root, p) * split(s.items, p))

    def add(self, v: int) -> None:
        parent, p = None, self.root.value
        while p is not None:
            lo, k, hi = p.value
            if v == k:
                return
            parent, p = p, lo if v < k else hi
        leaf = alloc((None, v, None))
        if parent is None:
            self.root.value = leaf
        else:
            lo, k, hi = parent.value
            parent.value = (leaf, k, hi) if v < k else (lo, k, leaf)

    def contains(self, v: int) -> bool:
        return _find(self.root.value, v)


def _find(p, v):
    if p is None:
        return False
    lo, k, hi = p.value
    return True if k == v else _find(lo if v < k else hi, v)


class Index(Model):
    table: dict[int, Elem]

    def put(self, k: int, v: Elem) -> None:
        self.table[k] = v

    def get(self, k: int) -> Elem:
        return self.table[k]


@predicate
def indexed(table: dict[int, Elem], p):
    if p is None:
        return pure(len(table) == 0)
    return exists(
        lambda k, left, right: points_to(p, (k, table[k], left, right))
        * indexed({j: v for j, v in table.items() if j < k}, left)
        * indexed({j: v for j, v in table.items() if j > k}, right),
        k=int,
    )


class TreeMap(Heap, model=Index):
    root: Cell

    def layout(self, s):
        return exists(lambda p: points_to(self.root, p) * indexed(s.table, p))

    def put(self, k: int, v: Elem) -> None:
        self.root.value = self._put(self.root.value, k, v)

    def _put(self, p, k, v):
        if p is None:
            return alloc((k, v, None, None))
        key, value, left, right = p.value
        if k < key:
            left = self._put(left, k, v)
        elif key < k:
            right = self._put(right, k, v)
        else:
            value = v
        p.value = (key, value, left, right)
        return p

    def get(self, k: int) -> Elem:
        p = self.root.value
        while True:
            key, value, left, right = p.value
            if key == k:
                return value
            p = left if k < key else right
