"""Singly linked lists that are used by position, with and without a count and a tail."""

from bridge import Elem, Model, abstraction


class Node:
    def __init__(self, data, next=None):
        self.data = data
        self.next = next


class Sequence(Model):
    items: list[Elem]

    def __getitem__(self, index: int) -> Elem:
        assert 0 <= index < len(self.items)
        return self.items[index]

    def __setitem__(self, index: int, data: Elem) -> None:
        assert 0 <= index < len(self.items)
        self.items[index] = data

    def insert(self, index: int, data: Elem) -> None:
        assert 0 <= index <= len(self.items)
        self.items.insert(index, data)

    def pop(self) -> Elem:
        return self.items.pop()

    def reverse(self) -> None:
        self.items.reverse()


class Bare:
    def __init__(self):
        self.head = None

    def __iter__(self):
        node = self.head
        while node:
            yield node.data
            node = node.next

    def __len__(self):
        return sum(1 for _ in self)

    def __getitem__(self, index):
        if not 0 <= index < len(self):
            raise ValueError("no such position")
        for i, data in enumerate(self):
            if i == index:
                return data
        return None

    def __setitem__(self, index, data):
        if not 0 <= index < len(self):
            raise ValueError("no such position")
        current = self.head
        for _ in range(index):
            current = current.next
        current.data = data

    def insert(self, index, data):
        if not 0 <= index <= len(self):
            raise IndexError("no such position")
        node = Node(data)
        if self.head is None:
            self.head = node
        elif index == 0:
            node.next = self.head
            self.head = node
        else:
            before = self.head
            for _ in range(index - 1):
                before = before.next
            node.next = before.next
            before.next = node

    def pop(self):
        return self.delete(len(self) - 1)

    def delete(self, index):
        if not 0 <= index <= len(self) - 1:
            raise IndexError("no such position")
        gone = self.head
        if index == 0:
            self.head = self.head.next
        else:
            before = self.head
            for _ in range(index - 1):
                before = before.next
            gone = before.next
            before.next = before.next.next
        return gone.data

    def reverse(self):
        done, current = None, self.head
        while current:
            following = current.next
            current.next = done
            done = current
            current = following
        self.head = done


@abstraction
def bare_items(xs: Bare) -> Sequence:
    return Sequence(items=list(xs))


class Tailed:
    def __init__(self):
        self.head = self.tail = None
        self.size = 0

    def _node_at(self, index):
        if index < 0 or index >= self.size:
            raise IndexError(index)
        node = self.head
        while index > 0:
            node = node.next
            index -= 1
        return node

    def __getitem__(self, index):
        return self._node_at(index).data

    def __setitem__(self, index, data):
        self._node_at(index).data = data

    def insert(self, index, data):
        if index == 0:
            node = self.head = Node(data, self.head)
        else:
            before = self._node_at(index - 1)
            node = before.next = Node(data, before.next)
        if node.next is None:
            self.tail = node
        self.size += 1

    def pop(self):
        if not self.head:
            raise IndexError("empty")
        data = self.tail.data
        if self.head is self.tail:
            self.head = self.tail = None
        else:
            node = self.head
            while node.next is not self.tail:
                node = node.next
            node.next = None
            self.tail = node
        self.size -= 1
        return data

    def reverse(self):
        done, node = None, self.head
        self.tail = node
        while node:
            node.next, done, node = done, node, node.next
        self.head = done


@abstraction
def tailed_items(xs: Tailed) -> Sequence:
    items, last, node = [], None, xs.head
    while node is not None:
        items.append(node.data)
        last, node = node, node.next
    assert xs.tail is last and xs.size == len(items)
    return Sequence(items=items)
