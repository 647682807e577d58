"""A set kept as a linked list in no order. Its loops are plain walks, and need no annotation."""

from bridge import (
    Assertion,
    Cell,
    Elem,
    Heap,
    Model,
    alloc,
    exists,
    free,
    points_to,
    predicate,
    pure,
)


class ElemSet(Model):
    items: set[Elem]

    def add(self, v: Elem) -> bool:
        is_new = v not in self.items
        self.items.add(v)
        return is_new

    def remove(self, v: Elem) -> bool:
        was_there = v in self.items
        self.items.discard(v)
        return was_there

    def contains(self, v: Elem) -> bool:
        return v in self.items


@predicate
def members(items: set[Elem], p: Cell | None) -> Assertion:
    if p is None:
        return pure(items == set())
    return exists(lambda x, q: points_to(p, (x, q)) * pure(x in items) * members(items - {x}, q))


class ListSet(Heap, model=ElemSet):
    head: Cell

    def layout(self, s: ElemSet) -> Assertion:
        return exists(lambda p: points_to(self.head, p) * members(s.items, p))

    def add(self, v: Elem) -> bool:
        if self.contains(v):
            return False
        self.head.value = alloc((v, self.head.value))
        return True

    def remove(self, v: Elem) -> bool:
        before, p = None, self.head.value
        while p is not None:
            x, after = p.value
            if x == v:
                if before is None:
                    self.head.value = after
                else:
                    before.value = (before.value[0], after)
                free(p)
                return True
            before, p = p, after
        return False

    def contains(self, v: Elem) -> bool:
        p = self.head.value
        while p is not None:
            x, p = p.value
            if x == v:
                return True
        return False
