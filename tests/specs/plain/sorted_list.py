"""A sorted list behind a dummy node, and a sorted set whose helpers recurse."""

from bridge import Model, abstraction


class Node:
    def __init__(self, key=None, next=None):
        self.key, self.next = key, next


class SortedSet:
    def __init__(self):
        self.front = Node()

    def _before(self, key):
        node = self.front
        while node.next is not None and node.next.key < key:
            node = node.next
        return node

    def add(self, key):
        node = self._before(key)
        if node.next is None or node.next.key != key:
            node.next = Node(key, node.next)

    def discard(self, key):
        node = self._before(key)
        if node.next and node.next.key == key:
            node.next = node.next.next

    def __contains__(self, key):
        after = self._before(key).next
        return after is not None and after.key == key


class RecursiveSet:
    def __init__(self):
        self.head = None

    def add(self, key):
        def into(node):
            if node is None or key < node.key:
                return Node(key, node)
            if key > node.key:
                node.next = into(node.next)
            return node

        self.head = into(self.head)

    def discard(self, key):
        self.head = self._without(self.head, key)

    @staticmethod
    def _without(node, key):
        if node is None:
            return None
        if node.key == key:
            return node.next
        node.next = RecursiveSet._without(node.next, key)
        return node

    def __contains__(self, key):
        node = self.head
        while node and node.key < key:
            node = node.next
        return bool(node) and node.key == key


class IntSet(Model):
    keys: set[int]

    def add(self, key: int) -> None:
        self.keys.add(key)

    def discard(self, key: int) -> None:
        self.keys.discard(key)

    def __contains__(self, key: int) -> bool:
        return key in self.keys


def keys(node):
    if node is None:
        return set()
    rest = keys(node.next)
    assert all(node.key < key for key in rest)
    return {node.key} | rest


@abstraction
def as_set(s: SortedSet) -> IntSet:
    return IntSet(keys=keys(s.front.next))


@abstraction
def recursive_as_set(s: RecursiveSet) -> IntSet:
    found, node = set(), s.head
    while node:
        assert node.next is None or node.key < node.next.key
        found.add(node.key)
        node = node.next
    return IntSet(keys=found)
