"""A ring buffer and a hash table, whose abstractions go through them by index."""

import threading

from bridge import Elem, Model, Nat, abstraction


class Carousel:
    def __init__(self, n: int):
        self.n = n
        self.array = [None] * n
        self.front = self.size = 0
        self.lock = threading.Lock()

    def put(self, item):
        with self.lock:
            if self.size >= self.n:
                raise OverflowError
            self.array[(self.front + self.size) % self.n] = item
            self.size += 1

    def get(self):
        with self.lock:
            if self.size == 0:
                raise IndexError
            item, self.array[self.front] = self.array[self.front], None
            self.front = (self.front + 1) % self.n
            self.size -= 1
            return item


class Bounded(Model):
    items: list[Elem]
    n: Nat

    def put(self, item: Elem) -> None:
        assert len(self.items) < self.n
        self.items.append(item)

    def get(self) -> Elem:
        return self.items.pop(0)


@abstraction(given=lambda n: n > 0)
def as_bounded(q: Carousel) -> Bounded:
    assert len(q.array) == q.n
    assert 0 <= q.front < q.n
    assert 0 <= q.size <= q.n
    return Bounded(items=[q.array[(q.front + i) % q.n] for i in range(q.size)], n=q.n)


class Link:
    def __init__(self, key, next):
        self.key, self.next = key, next


class Buckets:
    def __init__(self, size=4):
        self.table = [None] * max(size, 1)

    def __contains__(self, key):
        link = self.table[key % len(self.table)]
        while link and link.key != key:
            link = link.next
        return link is not None

    def add(self, key):
        if key not in self:
            i = key % len(self.table)
            self.table[i] = Link(key, self.table[i])


class Keys(Model):
    keys: set[int]

    def __contains__(self, key: int) -> bool:
        return key in self.keys

    def add(self, key: int) -> None:
        self.keys.add(key)


@abstraction
def as_keys(b: Buckets) -> Keys:
    assert b.table
    keys = set()
    for i in range(len(b.table)):
        link = b.table[i]
        while link:
            assert link.key % len(b.table) == i
            assert link.key not in keys
            keys.add(link.key)
            link = link.next
    return Keys(keys=keys)
