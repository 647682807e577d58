"""Search trees: one whose nodes have the methods, and one with parent pointers."""

from bridge import Model, abstraction


class TreeNode:
    def __init__(self, key):
        self.key = key
        self.left = None
        self.right = None

    def insert(self, key):
        if key == self.key:
            return False
        if key < self.key:
            if self.left:
                return self.left.insert(key)
            self.left = TreeNode(key)
        else:
            if self.right:
                return self.right.insert(key)
            self.right = TreeNode(key)
        return True

    def find(self, key):
        if key < self.key:
            return self.left is not None and self.left.find(key)
        if key > self.key:
            return self.right is not None and self.right.find(key)
        return True

    def least(self):
        return self.left.least() if self.left else self.key

    def __iter__(self):
        if self.left:
            yield from self.left
        yield self.key
        if self.right:
            for key in self.right:
                yield key


class Tree:
    def __init__(self):
        self.root = None

    def insert(self, key):
        if self.root:
            return self.root.insert(key)
        self.root = TreeNode(key)
        return True

    def find(self, key):
        return self.root.find(key) if self.root else False

    def least(self):
        return self.root.least()


class Child:
    def __init__(self, key, parent=None):
        self.key, self.parent = key, parent
        self.left = self.right = None


class FamilyTree:
    def __init__(self):
        self.root = None
        self.size = 0

    def insert(self, key):
        parent, node = None, self.root
        while node is not None:
            if key == node.key:
                return False
            parent, node = node, node.left if key < node.key else node.right
        node = Child(key, parent)
        if parent is None:
            self.root = node
        elif key < parent.key:
            parent.left = node
        else:
            parent.right = node
        self.size += 1
        return True

    def find(self, key):
        node = self.root
        while node and node.key != key:
            node = node.left if key < node.key else node.right
        return node is not None

    def least(self):
        node = self.root
        while node.left:
            node = node.left
        return node.key


class Keys(Model):
    keys: set[int]

    def insert(self, key: int) -> bool:
        is_new = key not in self.keys
        self.keys.add(key)
        return is_new

    def find(self, key: int) -> bool:
        return key in self.keys

    def least(self) -> int:
        return min(self.keys)


def is_ordered(node):
    if node is None:
        return True
    below, above = set(node.left or ()), set(node.right or ())
    return (
        all(key < node.key for key in below)
        and all(key > node.key for key in above)
        and is_ordered(node.left)
        and is_ordered(node.right)
    )


@abstraction
def as_keys(tree: Tree) -> Keys:
    assert is_ordered(tree.root)
    return Keys(keys=set(tree.root) if tree.root else set())


@abstraction
def family_as_keys(tree: FamilyTree) -> Keys:
    keys = set()

    def visit(node, parent, low, high):
        if node is not None:
            assert node.parent is parent
            assert (low is None or low < node.key) and (high is None or node.key < high)
            visit(node.left, node, low, node.key)
            keys.add(node.key)
            visit(node.right, node, node.key, high)

    visit(tree.root, None, None, None)
    assert tree.size == len(keys)
    return Keys(keys=keys)
