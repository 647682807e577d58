"""Search trees whose nodes have the methods, that keep a count, that loop, or that link upwards."""

from bridge import Model, Nat, abstraction


class Keys(Model):
    keys: set[int]

    def add(self, key: int) -> None:
        self.keys.add(key)

    def discard(self, key: int) -> None:
        self.keys.discard(key)

    def __contains__(self, key: int) -> bool:
        return key in self.keys

    def greatest(self) -> int:
        return max(self.keys)

    def __len__(self) -> Nat:
        return len(self.keys)


class Node:
    def __init__(self, key):
        self.key = key
        self.left = self.right = None

    def insert(self, key):
        if key < self.key:
            if self.left is None:
                self.left = Node(key)
            else:
                self.left.insert(key)
        elif key > self.key:
            if self.right is None:
                self.right = Node(key)
            else:
                self.right.insert(key)

    def find(self, key):
        if key == self.key:
            return self
        child = self.left if key < self.key else self.right
        return child.find(key) if child else None

    def last(self):
        return self.right.last() if self.right else self

    def size(self):
        return 1 + (self.left.size() if self.left else 0) + (self.right.size() if self.right else 0)

    def without(self, key):
        if key < self.key:
            self.left = self.left and self.left.without(key)
        elif key > self.key:
            self.right = self.right and self.right.without(key)
        elif self.left and self.right:
            self.key = self.left.last().key
            self.left = self.left.without(self.key)
        else:
            return self.left or self.right
        return self


def keys_of(node):
    if node is None:
        return set()
    low, high = keys_of(node.left), keys_of(node.right)
    assert all(key < node.key for key in low) and all(key > node.key for key in high)
    return low | {node.key} | high


class Delegating:
    def __init__(self):
        self.root = None

    def add(self, key):
        if self.root:
            self.root.insert(key)
        else:
            self.root = Node(key)

    def discard(self, key):
        if self.root:
            self.root = self.root.without(key)

    def __contains__(self, key):
        return self.root is not None and self.root.find(key) is not None

    def greatest(self):
        return self.root.last().key

    def __len__(self):
        return self.root.size() if self.root else 0


@abstraction
def delegating_keys(tree: Delegating) -> Keys:
    return Keys(keys=keys_of(tree.root))


class Counting:
    def __init__(self):
        self.root = None
        self.count = 0

    def add(self, key):
        self.root = self._add(self.root, key)

    def _add(self, node, key):
        if node is None:
            self.count += 1
            return Node(key)
        if key < node.key:
            node.left = self._add(node.left, key)
        elif key > node.key:
            node.right = self._add(node.right, key)
        return node

    def discard(self, key):
        if key in self:
            self.root = self._delete(self.root, key)
            self.count -= 1

    def _least(self, node):
        return node if node.left is None else self._least(node.left)

    def _delete_least(self, node):
        if node.left is None:
            return node.right
        node.left = self._delete_least(node.left)
        return node

    def _delete(self, node, key):
        if key < node.key:
            node.left = self._delete(node.left, key)
        elif key > node.key:
            node.right = self._delete(node.right, key)
        elif node.right is None:
            return node.left
        else:
            node.key = self._least(node.right).key
            node.right = self._delete_least(node.right)
        return node

    def __contains__(self, key):
        node = self.root
        while node and node.key != key:
            node = node.left if key < node.key else node.right
        return bool(node)

    def greatest(self):
        node = self.root
        while node.right:
            node = node.right
        return node.key

    def __len__(self):
        return self.count


def within(node, low, high):
    if node is None:
        return set()
    assert (low is None or low < node.key) and (high is None or node.key < high)
    return within(node.left, low, node.key) | {node.key} | within(node.right, node.key, high)


@abstraction
def counting_keys(tree: Counting) -> Keys:
    keys = within(tree.root, None, None)
    assert tree.count == len(keys)
    return Keys(keys=keys)


class Growing(Model):
    keys: set[int]

    def add(self, key: int) -> None:
        self.keys.add(key)

    def discard(self, key: int) -> None:
        self.keys.discard(key)


class Looping:
    def __init__(self):
        self.root = None

    def add(self, key):
        if self.root is None:
            self.root = Node(key)
            return
        node = self.root
        while key != node.key:
            if key < node.key:
                if node.left is None:
                    node.left = Node(key)
                    break
                node = node.left
            else:
                if node.right is None:
                    node.right = Node(key)
                    break
                node = node.right

    def discard(self, key):
        parent, node = None, self.root
        while node is not None and node.key != key:
            parent = node
            node = node.left if key < node.key else node.right
        if node is None:
            return
        if node.left is not None and node.right is not None:
            parent, successor = node, node.right
            while successor.left is not None:
                parent, successor = successor, successor.left
            node.key = successor.key
            node = successor
        child = node.left if node.left is not None else node.right
        if parent is None:
            self.root = child
        elif parent.left is node:
            parent.left = child
        else:
            parent.right = child


@abstraction
def looping_keys(tree: Looping) -> Growing:
    return Growing(keys=keys_of(tree.root))
