"""Recursive helpers in several styles, none of them with a contract."""

from bridge import Cell, Elem, Heap, Model, alloc, exists, free, points_to, predicate, pure


class Tally(Model):
    counts: dict[Elem, int]

    def invariant(self):
        return all(n > 0 for n in self.counts.values())

    def take(self, v: Elem) -> bool:
        n = self.counts.pop(v, 0)
        if n > 1:
            self.counts[v] = n - 1
        return n > 0

    def count(self, v: Elem) -> int:
        return self.counts.get(v, 0)


@predicate
def repeats(counts: dict[Elem, int], p):
    if p is None:
        return pure(not counts)
    return exists(
        lambda x, q, rest: (
            points_to(p, (x, q)) * repeats(rest, q) * pure(counts == rest | {x: rest.get(x, 0) + 1})
        ),
        x=Elem,
    )


def _without(p, v):
    if p is None:
        return None, False
    x, q = p.value
    if x == v:
        free(p)
        return q, True
    q, found = _without(q, v)
    p.value = (x, q)
    return p, found


def _count(p, v, so_far):
    return so_far if p is None else _count(p.value[1], v, so_far + (p.value[0] == v))


class RepeatedTally(Heap, model=Tally):
    head: Cell

    def layout(self, s):
        return exists(lambda p: points_to(self.head, p) * repeats(s.counts, p))

    def take(self, v):
        self.head.value, found = _without(self.head.value, v)
        return found

    def count(self, v):
        return _count(self.head.value, v, 0)


class Halves(Model):
    left: list[Elem]
    right: list[Elem]

    def size(self) -> int:
        return len(self.left) + len(self.right)


@predicate
def chain(items: list[Elem], p):
    if not items:
        return pure(p is None)
    return exists(lambda q: points_to(p, (items[0], q)) * chain(items[1:], q))


def _length(p):
    return 0 if p is None else 1 + _length(p.value[1])


class LinkedHalves(Heap, model=Halves):
    ends: Cell

    def layout(self, s):
        return exists(
            lambda p, q: points_to(self.ends, (p, q)) * chain(s.left, p) * chain(s.right, q)
        )

    def size(self):
        p, q = self.ends.value
        return _length(p) + _length(q)


class Index(Model):
    table: dict[int, Elem]

    def put(self, k: int, v: Elem) -> None:
        self.table[k] = v

    def get(self, k: int) -> Elem:
        return self.table[k]

    def replace(self, k: int, v: Elem) -> None:
        if k in self.table:
            self.table[k] = v

    def first(self) -> int | None:
        return min(self.table, default=None)


@predicate
def within(table: dict[int, Elem], low: int | None, high: int | None, p):
    if p is None:
        return pure(not table)
    return exists(
        lambda k, v, left, right, below, above: (
            points_to(p, (k, v, left, right))
            * pure((low is None or low < k) and (high is None or k < high))
            * within(below, low, k, left)
            * within(above, k, high, right)
            * pure(table == {**below, k: v, **above})
        ),
        k=int,
        v=Elem,
    )


def _put(p, k, v):
    if p is None:
        return alloc((k, v, None, None))
    key, value, left, right = p.value
    if k < key:
        p.value = (key, value, _put(left, k, v), right)
    elif k > key:
        p.value = (key, value, left, _put(right, k, v))
    else:
        p.value = (key, v, left, right)
    return p


def _get(p, k):
    key, value, left, right = p.value
    return value if k == key else _get(left if k < key else right, k)


def _find(p, k):
    if p is None or p.value[0] == k:
        return p
    return _find(p.value[2] if k < p.value[0] else p.value[3], k)


def _least(p):
    return p.value[0] if p.value[2] is None else _least(p.value[2])


class BoundedIndex(Heap, model=Index):
    root: Cell

    def layout(self, s):
        return exists(lambda p: points_to(self.root, p) * within(s.table, None, None, p))

    def put(self, k, v):
        self.root.value = _put(self.root.value, k, v)

    def get(self, k):
        return _get(self.root.value, k)

    def replace(self, k, v):
        if p := _find(self.root.value, k):
            _, _, left, right = p.value
            p.value = (k, v, left, right)

    def first(self):
        return None if self.root.value is None else _least(self.root.value)
