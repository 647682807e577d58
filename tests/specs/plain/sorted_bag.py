"""A sorted list that keeps repeats, described in three ways."""

from bridge import Model, abstraction


class Node:
    def __init__(self, value, next):
        self.value, self.next = value, next


class Ranking:
    def __init__(self):
        self.head = None

    def add(self, value):
        if self.head is None or value < self.head.value:
            self.head = Node(value, self.head)
            return
        node = self.head
        while node.next is not None and node.next.value <= value:
            node = node.next
        node.next = Node(value, node.next)

    def pop_least(self):
        value = self.head.value
        self.head = self.head.next
        return value


class ByLatest(Ranking):
    pass


class ByChecking(Ranking):
    pass


class Bag(Model):
    items: list[int]

    def pop_least(self) -> int:
        return self.items.pop(0)

    def add(self, value: int) -> None:
        self.items.insert(sum(1 for x in set(self.items) if x <= value), value)


@abstraction
def by_previous(xs: Ranking) -> Bag:
    items, previous, node = [], None, xs.head
    while node:
        assert previous is None or previous.value <= node.value
        items.append(node.value)
        previous, node = node, node.next
    return Bag(items=items)


@abstraction
def by_latest(xs: ByLatest) -> Bag:
    items, node = [], xs.head
    while node:
        assert not items or items[-1] <= node.value
        items = items + [node.value]
        node = node.next
    return Bag(items=items)


def is_sorted(node):
    while node and node.next:
        if node.value > node.next.value:
            return False
        node = node.next
    return True


def values(node, found):
    return found if node is None else values(node.next, [*found, node.value])


@abstraction
def by_checking(xs: ByChecking) -> Bag:
    assert is_sorted(xs.head)
    return Bag(items=values(xs.head, []))
