"""A deque between a header and a trailer, on a base class with a nested node class."""

from bridge import Elem, Model, abstraction


class Empty(Exception):
    pass


class _Base:
    class _Node:
        __slots__ = "_element", "_prev", "_next"

        def __init__(self, element, prev, next):
            self._element = element
            self._prev = prev
            self._next = next

    def __init__(self):
        self._header = self._Node(None, None, None)
        self._trailer = self._Node(None, None, None)
        self._header._next = self._trailer
        self._trailer._prev = self._header
        self._size = 0

    def __len__(self):
        return self._size

    def is_empty(self):
        return len(self) == 0

    def _between(self, element, before, after):
        node = self._Node(element, before, after)
        before._next = after._prev = node
        self._size += 1
        return node

    def _cut(self, node):
        before, after = node._prev, node._next
        before._next, after._prev = after, before
        self._size -= 1
        element = node._element
        node._prev = node._next = node._element = None
        return element


class GuardedDeque(_Base):
    def first(self):
        if self.is_empty():
            raise Empty("no items")
        return self._header._next._element

    def add_first(self, element):
        self._between(element, self._header, self._header._next)

    def add_last(self, element):
        self._between(element, self._trailer._prev, self._trailer)

    def take_first(self):
        if self.is_empty():
            raise Empty("no items")
        return self._cut(self._header._next)

    def take_last(self):
        if self.is_empty():
            raise Empty("no items")
        return self._cut(self._trailer._prev)


class Deque(Model):
    items: list[Elem]

    def first(self) -> Elem:
        return self.items[0]

    def add_first(self, element: Elem) -> None:
        self.items.insert(0, element)

    def add_last(self, element: Elem) -> None:
        self.items.append(element)

    def take_first(self) -> Elem:
        return self.items.pop(0)

    def take_last(self) -> Elem:
        return self.items.pop()


@abstraction
def as_deque(d: GuardedDeque) -> Deque:
    items, before, node = [], d._header, d._header._next
    while node is not d._trailer:
        assert node._prev is before
        items.append(node._element)
        before, node = node, node._next
    assert d._trailer._prev is before and len(d) == len(items)
    return Deque(items=items)
