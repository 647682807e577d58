"""The fragments in the spec reference, each in a whole structure."""

from bridge import (
    Assertion, Cell, Elem, Heap, Model, alloc, exists, free, invariant, points_to, predicate, pure,
)


class Stack(Model):
    items: list[Elem]

    def push(self, v: Elem) -> None:
        self.items.insert(0, v)

    def pop(self) -> Elem:
        return self.items.pop(0)

    def peek(self) -> Elem | None:
        return self.items[0] if self.items else None

    def size(self) -> int:
        return len(self.items)


@predicate
def chain(items: list[Elem], p: Cell | None) -> Assertion:
    match items:
        case []:
            return pure(p is None)
        case [v, *rest]:
            return exists(lambda q: points_to(p, (v, q)) * chain(rest, q))


@predicate
def segment(items: list[Elem], p: Cell | None, end: Cell | None) -> Assertion:
    if not items:
        return pure(p is end)
    return exists(lambda q: points_to(p, (items[0], q)) * segment(items[1:], q, end))


class LinkedStack(Heap, model=Stack):
    top: Cell

    def layout(self, s):
        return exists(lambda p: points_to(self.top, p) * chain(s.items, p))

    def push(self, v):
        self.top.value = alloc((v, self.top.value))

    def pop(self):
        p = self.top.value
        v, self.top.value = p.value
        free(p)
        return v

    def peek(self):
        return self.top.value and self.top.value.value[0]

    def size(self):
        n, p = 0, self.top.value
        while p is not None:
            invariant(
                lambda s, first, seen, rest: points_to(self.top, first)
                * segment(seen, first, p)
                * chain(rest, p)
                * pure(s.items == seen + rest and n == len(seen)),
                decreases=lambda rest: len(rest),
            )
            n, p = n + 1, p.value[1]
        return n


class TwoStacks(Heap):
    left: LinkedStack
    right: LinkedStack

    def move(self) -> None:
        if self.left.peek() is not None:
            self.right.push(self.left.pop())
