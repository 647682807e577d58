"""Linked sets that cache, reorder, bucket or recurse."""

from collections_models import Numbers

from bridge import Cell, Heap, Model, Nat, alloc, exists, free, points_to, predicate, pure


@predicate
def scattered(items: set[int], p):
    if len(items) == 0:
        return pure(p is None)
    return exists(
        lambda x, q: pure(x in items) * points_to(p, (x, q)) * scattered(items - {x}, q), x=int
    )


def _has(p, v):
    while p is not None:
        if p.value[0] == v:
            return True
        p = p.value[1]
    return False


def _without(p, v):
    if p is None:
        return None
    x, q = p.value
    if x == v:
        free(p)
        return q
    p.value = (x, _without(q, v))
    return p


class Buckets(Heap, model=Numbers):
    even: Cell
    odd: Cell

    def layout(self, s):
        return exists(
            lambda p, q: points_to(self.even, p)
            * points_to(self.odd, q)
            * scattered({x for x in s.items if x % 2 == 0}, p)
            * scattered({x for x in s.items if x % 2 == 1}, q)
        )

    def _bucket(self, v):
        return self.odd if v % 2 else self.even

    def contains(self, v: int) -> bool:
        return _has(self._bucket(v).value, v)

    def add(self, v: int) -> bool:
        bucket = self._bucket(v)
        if _has(bucket.value, v):
            return False
        bucket.value = alloc((v, bucket.value))
        return True

    def remove(self, v: int) -> bool:
        bucket = self._bucket(v)
        found = _has(bucket.value, v)
        bucket.value = _without(bucket.value, v)
        return found


class Counted(Model):
    items: set[int]

    def add(self, v: int) -> None:
        self.items |= {v}

    def remove(self, v: int) -> None:
        self.items.remove(v)

    def contains(self, v: int) -> bool:
        return v in self.items

    def size(self) -> Nat:
        return len(self.items)

    def largest(self) -> int | None:
        return max(self.items) if self.items else None


class MoveToFront(Heap, model=Counted):
    head: Cell
    count: Cell

    def layout(self, s):
        return points_to(self.count, len(s.items)) * exists(
            lambda p: points_to(self.head, p) * scattered(s.items, p)
        )

    def _unlink(self, v):
        prev, p = None, self.head.value
        while p is not None:
            x, q = p.value
            if x != v:
                prev, p = p, q
                continue
            if prev is None:
                self.head.value = q
            else:
                prev.value = (prev.value[0], q)
            break
        return p

    def contains(self, v: int) -> bool:
        p = self._unlink(v)
        if p is None:
            return False
        p.value = (v, self.head.value)
        self.head.value = p
        return True

    def add(self, v: int) -> None:
        """New values go to the back."""
        last, p = None, self.head.value
        while p is not None:
            if p.value[0] == v:
                return
            last, p = p, p.value[1]
        node = alloc((v, None))
        if last is None:
            self.head.value = node
        else:
            last.value = (last.value[0], node)
        self.count.value += 1

    def remove(self, v: int) -> None:
        free(self._unlink(v))
        self.count.value -= 1

    def size(self) -> Nat:
        n, p = 0, self.head.value
        while p is not None:
            n, p = n + 1, p.value[1]
        assert n == self.count.value
        return n

    def largest(self) -> int | None:
        best, p = None, self.head.value
        while p is not None:
            x, p = p.value
            if best is None or x > best:
                best = x
        return best


@predicate
def marked(live: set[int], dead: set[int], p):
    if p is None:
        return pure(not live and not dead)
    return exists(
        lambda x, on, q: points_to(p, (x, on, q))
        * pure((x in live) == on and (x in dead) != on)
        * marked(live - {x}, dead - {x}, q),
        x=int,
        on=bool,
    )


class Tombstones(Heap, model=Numbers):
    head: Cell

    def layout(self, s):
        return exists(
            lambda p, dead: points_to(self.head, p) * marked(s.items, dead, p), dead=set[int]
        )

    def _find(self, v):
        p = self.head.value
        while p is not None and p.value[0] != v:
            p = p.value[2]
        return p

    def contains(self, v: int) -> bool:
        p = self._find(v)
        return p is not None and p.value[1]

    def add(self, v: int) -> bool:
        p = self._find(v)
        if p is None:
            self.head.value = alloc((v, True, self.head.value))
            return True
        _, on, q = p.value
        p.value = (v, True, q)
        return not on

    def remove(self, v: int) -> bool:
        p = self._find(v)
        if p is None:
            return False
        _, on, q = p.value
        p.value = (v, False, q)
        return on
