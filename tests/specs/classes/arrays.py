"""Structures kept in Python lists, with loops that search, shift, copy and move items."""

from bridge import Elem, Model, abstraction


class Sequence(Model):
    items: list[Elem]

    def append(self, item: Elem) -> None:
        self.items.append(item)

    def insert(self, index: int, item: Elem) -> None:
        assert 0 <= index <= len(self.items)
        self.items.insert(index, item)

    def delete(self, index: int) -> Elem:
        assert 0 <= index < len(self.items)
        return self.items.pop(index)

    def find(self, item: Elem) -> int:
        return self.items.index(item) if item in self.items else -1


class Doubling:
    def __init__(self):
        self._slots = [None]
        self._count = 0

    def _make_room(self):
        if self._count == len(self._slots):
            larger = [None] * (2 * len(self._slots))
            for i in range(self._count):
                larger[i] = self._slots[i]
            self._slots = larger

    def append(self, item):
        self._make_room()
        self._slots[self._count] = item
        self._count += 1

    def insert(self, index, item):
        if not 0 <= index <= self._count:
            raise IndexError(index)
        self._make_room()
        for i in range(self._count, index, -1):
            self._slots[i] = self._slots[i - 1]
        self._slots[index] = item
        self._count += 1

    def delete(self, index):
        if not 0 <= index < self._count:
            raise IndexError(index)
        item = self._slots[index]
        while index < self._count - 1:
            self._slots[index] = self._slots[index + 1]
            index += 1
        self._count -= 1
        self._slots[self._count] = None
        return item

    def find(self, item):
        for i in range(self._count):
            if self._slots[i] == item:
                return i
        return -1


@abstraction
def doubling_items(xs: Doubling) -> Sequence:
    assert 0 <= xs._count <= len(xs._slots) and len(xs._slots) > 0
    return Sequence(items=xs._slots[: xs._count])


class Fifo(Model):
    items: list[Elem]

    def put(self, item: Elem) -> None:
        self.items.append(item)

    def take(self) -> Elem:
        return self.items.pop(0)

    def __contains__(self, item: Elem) -> bool:
        return item in self.items


class TwoLists:
    def __init__(self):
        self.inbox, self.outbox = [], []

    def put(self, item):
        self.inbox.append(item)

    def take(self):
        if not self.outbox:
            for _ in range(len(self.inbox)):
                self.outbox.append(self.inbox.pop())
        return self.outbox.pop()

    def __contains__(self, item):
        for held in self.inbox:
            if held == item:
                return True
        return any(held == item for held in self.outbox)


@abstraction
def two_lists_items(queue: TwoLists) -> Fifo:
    return Fifo(items=queue.outbox[::-1] + queue.inbox)


class GrowingRing:
    def __init__(self):
        self._data = [None] * 2
        self._front = self._size = 0

    def put(self, item):
        if self._size == len(self._data):
            old, walk = self._data, self._front
            self._data = [None] * (2 * len(old))
            for k in range(self._size):
                self._data[k] = old[walk]
                walk = (walk + 1) % len(old)
            self._front = 0
        self._data[(self._front + self._size) % len(self._data)] = item
        self._size += 1

    def take(self):
        if self._size == 0:
            raise IndexError("empty")
        item, self._data[self._front] = self._data[self._front], None
        self._front = (self._front + 1) % len(self._data)
        self._size -= 1
        return item

    def __contains__(self, item):
        n = len(self._data)
        for k in range(self._size):
            if self._data[(self._front + k) % n] == item:
                return True
        return False


@abstraction
def ring_items(ring: GrowingRing) -> Fifo:
    assert 0 <= ring._front < len(ring._data) and 0 <= ring._size <= len(ring._data)
    return Fifo(items=(ring._data[ring._front :] + ring._data[: ring._front])[: ring._size])
