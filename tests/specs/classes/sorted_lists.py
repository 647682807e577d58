"""Lists and a tree whose order is stated of all their keys, by `sorted` or of each two neighbours."""

from itertools import pairwise

from bridge import Model, abstraction


class Node:
    def __init__(self, key, rest=None):
        self.key, self.rest = key, rest


class Chain:
    def __init__(self):
        self.first = None

    def add(self, key):
        before, node = None, self.first
        while node is not None and node.key < key:
            before, node = node, node.rest
        if node is not None and node.key == key and not self.repeats:
            return
        if before is None:
            self.first = Node(key, node)
        else:
            before.rest = Node(key, node)

    def __contains__(self, key):
        node = self.first
        while node is not None and node.key < key:
            node = node.rest
        return node is not None and node.key == key

    def __iter__(self):
        node = self.first
        while node is not None:
            yield node.key
            node = node.rest


class Repeating(Chain):
    repeats = True


class Zipped(Chain):
    repeats = False


class Compared(Chain):
    repeats = False


class Ranking(Model):
    keys: list[int]

    def invariant(self):
        return all(x <= y for x, y in pairwise(self.keys))

    def add(self, key: int) -> None:
        self.keys.append(key)
        self.keys.sort()

    def __contains__(self, key: int) -> bool:
        return key in self.keys


class Members(Model):
    keys: set[int]

    def add(self, key: int) -> None:
        self.keys.add(key)

    def __contains__(self, key: int) -> bool:
        return key in self.keys


@abstraction
def repeating(chain: Repeating) -> Ranking:
    return Ranking(keys=list(chain))


@abstraction
def zipped(chain: Zipped) -> Members:
    keys = list(chain)
    assert all(x < y for x, y in zip(keys, keys[1:]))
    return Members(keys=set(keys))


@abstraction
def compared(chain: Compared) -> Members:
    keys = list(chain)
    assert keys == sorted(set(keys))
    return Members(keys=set(keys))


class Fork:
    def __init__(self, key):
        self.key, self.low, self.high = key, None, None


class Tree:
    def __init__(self):
        self.root, self.size = None, 0

    def add(self, key):
        if key not in self:
            self.root = self._with(self.root, key)
            self.size += 1

    def _with(self, fork, key):
        if fork is None:
            return Fork(key)
        if key < fork.key:
            fork.low = self._with(fork.low, key)
        elif key > fork.key:
            fork.high = self._with(fork.high, key)
        return fork

    def __contains__(self, key):
        fork = self.root
        while fork is not None and fork.key != key:
            fork = fork.low if key < fork.key else fork.high
        return fork is not None


def in_order(fork):
    return [] if fork is None else in_order(fork.low) + [fork.key] + in_order(fork.high)


@abstraction
def flattened(tree: Tree) -> Members:
    keys = in_order(tree.root)
    assert keys == sorted(set(keys)) and tree.size == len(keys)
    return Members(keys=set(keys))
