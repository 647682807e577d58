"""Sorted lists whose order is stated of the whole list, by `sorted` or of each two neighbours."""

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
