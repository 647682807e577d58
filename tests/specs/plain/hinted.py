"""Loops and helpers that are given hints."""

from bridge import Model, abstraction, contract, loop_invariant


class Node:
    def __init__(self, value, next=None):
        self.value = value
        self.next = next


class Readings:
    def __init__(self):
        self.head = None

    def __iter__(self):
        node = self.head
        while node:
            yield node.value
            node = node.next

    def record(self, value):
        self.head = Node(value, self.head)

    def reverse(self):
        done, node = None, self.head
        while node:
            node.next, done, node = done, node, node.next
        self.head = done

    def weight(self, n):
        total = 0
        for step in range(n):  # noqa: B007
            total += 3
        return total

    def doubled(self):
        total = 0
        for value in self:
            total += 2 * value
        return total

    def keep(self, n):
        self.head = self._first(self.head, n)

    def _first(self, node, n):
        if node is None or n <= 0:
            return None
        return Node(node.value, self._first(node.next, n - 1))


class Numbers(Model):
    items: list[int]

    def record(self, value: int) -> None:
        self.items.insert(0, value)

    def reverse(self) -> None:
        self.items.reverse()

    def weight(self, n: int) -> int:
        return 3 * max(n, 0)

    def doubled(self) -> int:
        return 2 * sum(self.items)

    def keep(self, n: int) -> None:
        self.items = self.items[: max(n, 0)]


def values(node):
    return [] if node is None else [node.value, *values(node.next)]


def between(node, end):
    return [] if node is end else [node.value, *between(node.next, end)]


@abstraction
def as_numbers(readings: Readings) -> Numbers:
    return Numbers(items=values(readings.head))


@loop_invariant(Readings.reverse)
def reversing(done, node, s):
    assert values(done)[::-1] + values(node) == s.items
    decreases = len(values(node))  # noqa: F841


@loop_invariant(Readings.weight)
def weighing(total, step, n):
    assert total == 3 * step
    assert 0 <= step <= max(n, 0)


@loop_invariant(Readings.doubled)
def doubling(self, total, node, s):
    passed = between(self.head, node)
    assert passed + values(node) == s.items
    assert total == 2 * sum(passed)


@contract(Readings._first)
def first(node, n):
    before = values(node)
    result = yield
    assert values(result) == before[: max(n, 0)]
