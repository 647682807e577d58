"""A doubly linked list that ends in None. Its abstraction looks ahead, and walks three times."""

from bridge import Elem, Model, abstraction


class Node:
    prev = None
    next = None

    def __init__(self, data):
        self.data = data


class TwoWay:
    def __init__(self):
        self.clear()

    def clear(self):
        self.head = None
        self.tail = None
        self.count = 0

    def push_front(self, data):
        node = Node(data)
        if self.head is None:
            self.head = self.tail = node
        else:
            node.next = self.head
            self.head.prev = node
            self.head = node
        self.count += 1
        return self

    def pop_back(self):
        if not self.tail:
            print("the list is empty")
            return None
        node = self.tail
        self.tail = node.prev
        if self.tail:
            self.tail.next = None
        else:
            self.head = None
        self.count -= 1
        return node.data

    def find(self, data):
        node = self.head
        while node is not None:
            if node.data == data:
                return node
            node = node.next

    def remove(self, data):
        node = self.find(data)
        if node is None:
            raise ValueError(f"{data!r} is not in the list")
        if node.prev:
            node.prev.next = node.next
        else:
            self.head = node.next
        if node.next:
            node.next.prev = node.prev
        else:
            self.tail = node.prev
        self.count -= 1

    def nodes(self):
        node = self.head
        while node:
            yield node
            node = node.next


class Items(Model):
    items: list[Elem]

    def clear(self) -> None:
        self.items.clear()

    def push_front(self, data: Elem):
        self.items.insert(0, data)
        return self

    def pop_back(self) -> Elem | None:
        return self.items.pop() if self.items else None

    def remove(self, data: Elem) -> None:
        self.items.remove(data)


def last_of(node):
    while node.next is not None:
        node = node.next
    return node


@abstraction
def as_items(xs: TwoWay) -> Items:
    if xs.head is None:
        assert xs.tail is None
    else:
        assert xs.head.prev is None and xs.tail is last_of(xs.head) and xs.tail.next is None
    assert all(node.next is None or node.next.prev is node for node in xs.nodes())
    assert xs.count == sum(1 for _ in xs.nodes())
    return Items(items=[node.data for node in xs.nodes()])
