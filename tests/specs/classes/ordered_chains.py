"""Sorted lists, as sets and as lists, by loops and by recursion."""

from bridge import Model, Nat, abstraction


class Node:
    def __init__(self, key, rest=None):
        self.key = key
        self.rest = rest


class Keys(Model):
    keys: set[int]

    def add(self, key: int) -> bool:
        is_new = key not in self.keys
        self.keys.add(key)
        return is_new

    def discard(self, key: int) -> None:
        self.keys.discard(key)

    def __contains__(self, key: int) -> bool:
        return key in self.keys

    def pop_least(self) -> int:
        least = min(self.keys)
        self.keys.remove(least)
        return least

    def __len__(self) -> Nat:
        return len(self.keys)


def ascending(node):
    if node is None:
        return set()
    later = ascending(node.rest)
    assert all(node.key < key for key in later)
    return {node.key} | later


class Looping:
    def __init__(self):
        self.dummy = Node(0)
        self.count = 0

    def _before(self, key):
        node = self.dummy
        while node.rest is not None and node.rest.key < key:
            node = node.rest
        return node

    def add(self, key):
        node = self._before(key)
        if node.rest is not None and node.rest.key == key:
            return False
        node.rest = Node(key, node.rest)
        self.count += 1
        return True

    def discard(self, key):
        node = self._before(key)
        if node.rest and node.rest.key == key:
            node.rest = node.rest.rest
            self.count -= 1

    def __contains__(self, key):
        node = self._before(key).rest
        return node is not None and node.key == key

    def pop_least(self):
        node = self.dummy.rest
        self.dummy.rest = node.rest
        self.count -= 1
        return node.key

    def __len__(self):
        return self.count


@abstraction
def looping_keys(chain: Looping) -> Keys:
    keys = ascending(chain.dummy.rest)
    assert chain.count == len(keys)
    return Keys(keys=keys)


class Recursing:
    def __init__(self):
        self.first = None

    def add(self, key):
        if key in self:
            return False
        self.first = self._with(self.first, key)
        return True

    def _with(self, node, key):
        if node is None or key < node.key:
            return Node(key, node)
        node.rest = self._with(node.rest, key)
        return node

    def discard(self, key):
        def without(node):
            if node is None or node.key > key:
                return node
            if node.key == key:
                return node.rest
            node.rest = without(node.rest)
            return node

        self.first = without(self.first)

    def __contains__(self, key):
        return self._has(self.first, key)

    @staticmethod
    def _has(node, key):
        return node is not None and (node.key == key or Recursing._has(node.rest, key))

    def pop_least(self):
        key, self.first = self.first.key, self.first.rest
        return key

    def __len__(self):
        return self._length(self.first)

    def _length(self, node):
        return 1 + self._length(node.rest) if node else 0


@abstraction
def recursing_keys(chain: Recursing) -> Keys:
    keys, node = set(), chain.first
    while node:
        assert node.rest is None or node.key < node.rest.key
        keys.add(node.key)
        node = node.rest
    return Keys(keys=keys)


class Bag(Model):
    counts: dict[int, Nat]

    def invariant(self):
        return all(n > 0 for n in self.counts.values())

    def push(self, key: int) -> None:
        self.counts[key] = self.counts.get(key, 0) + 1

    def peek(self) -> int:
        return min(self.counts)

    def count(self, key: int) -> Nat:
        return self.counts.get(key, 0)


class Waiting:
    def __init__(self):
        self.first = None

    def push(self, key):
        if self.first is None or key < self.first.key:
            self.first = Node(key, self.first)
            return
        node = self.first
        while node.rest is not None and node.rest.key <= key:
            node = node.rest
        node.rest = Node(key, node.rest)

    def peek(self):
        return self.first.key

    def count(self, key):
        n, node = 0, self.first
        while node:
            if node.key == key:
                n += 1
            node = node.rest
        return n


def tally(node):
    if node is None:
        return {}
    later = tally(node.rest)
    assert all(node.key <= key for key in later)
    return later | {node.key: later.get(node.key, 0) + 1}


@abstraction
def waiting_counts(queue: Waiting) -> Bag:
    return Bag(counts=tally(queue.first))
