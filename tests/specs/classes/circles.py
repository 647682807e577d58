"""Circular singly linked lists, known by their last node or by both ends."""

from bridge import Elem, Model, abstraction


class Node:
    __slots__ = "item", "next"

    def __init__(self, item, next=None):
        self.item = item
        self.next = next


class Carousel(Model):
    items: list[Elem]

    def enqueue(self, item: Elem) -> None:
        self.items.append(item)

    def push(self, item: Elem) -> None:
        self.items.insert(0, item)

    def dequeue(self) -> Elem:
        return self.items.pop(0)

    def rotate(self) -> None:
        if self.items:
            self.items.append(self.items.pop(0))

    def __contains__(self, item: Elem) -> bool:
        return item in self.items


class ByLast:
    def __init__(self):
        self._last = None
        self._size = 0

    def push(self, item):
        node = Node(item)
        if self._size == 0:
            self._last = node.next = node
        else:
            node.next = self._last.next
            self._last.next = node
        self._size += 1

    def enqueue(self, item):
        self.push(item)
        self._last = self._last.next

    def dequeue(self):
        if self._size == 0:
            raise IndexError("empty")
        first = self._last.next
        if self._size == 1:
            self._last = None
        else:
            self._last.next = first.next
        self._size -= 1
        return first.item

    def rotate(self):
        if self._size > 0:
            self._last = self._last.next

    def __contains__(self, item):
        node = self._last
        for _ in range(self._size):
            node = node.next
            if node.item == item:
                return True
        return False


@abstraction
def from_last(ring: ByLast) -> Carousel:
    items = []
    if ring._last is not None:
        node = ring._last.next
        while node is not ring._last:
            items.append(node.item)
            node = node.next
        items.append(node.item)
    assert ring._size == len(items)
    return Carousel(items=items)


class ByEnds:
    def __init__(self):
        self.head = self.tail = None

    def __iter__(self):
        node = self.head
        while node:
            yield node.item
            node = node.next
            if node == self.head:
                break

    def push(self, item):
        node = Node(item, self.head)
        if self.head is None:
            self.tail = node
        self.head = self.tail.next = node

    def enqueue(self, item):
        node = Node(item, self.head)
        if self.head is None:
            self.head = node.next = node
        else:
            self.tail.next = node
        self.tail = node

    def dequeue(self):
        first = self.head
        item = first.item
        if self.head == self.tail:
            self.head = self.tail = None
        else:
            self.head = self.tail.next = first.next
        return item

    def rotate(self):
        if self.head:
            self.head, self.tail = self.head.next, self.head

    def __contains__(self, item):
        return any(held == item for held in self)


@abstraction
def from_ends(ring: ByEnds) -> Carousel:
    if ring.head is None:
        assert ring.tail is None
        return Carousel(items=[])
    items, last = [ring.head.item], ring.head
    while last.next is not ring.head:
        last = last.next
        items.append(last.item)
    assert ring.tail is last
    return Carousel(items=items)
