"""Two stacks of one type, with a method that passes a value from one to the other.

The composite's model and layout are derived from its parts. Calls on different stacks commute by
noninterference; `move` touches both, so its pairs go through the model.
"""

from bridge import (
    Assertion,
    Cell,
    Elem,
    Heap,
    Model,
    Nat,
    alloc,
    commutes,
    exists,
    free,
    points_to,
    predicate,
    pure,
)


class Pile(Model):
    items: list[Elem]

    def push(self, v: Elem) -> None:
        self.items = [v, *self.items]

    def pop(self) -> Elem:
        return self.items.pop(0)

    def size(self) -> Nat:
        return len(self.items)


@predicate
def nodes(items: list[Elem], p: Cell | None) -> Assertion:
    if not items:
        return pure(p is None)
    return exists(lambda below: points_to(p, (items[0], below)) * nodes(items[1:], below))


class SizedStack(Heap, model=Pile):
    header: Cell

    def layout(self, s: Pile) -> Assertion:
        return exists(lambda p: points_to(self.header, (len(s.items), p)) * nodes(s.items, p))

    def push(self, v: Elem) -> None:
        count, top = self.header.value
        self.header.value = (count + 1, alloc((v, top)))

    def pop(self) -> Elem:
        count, top = self.header.value
        if top is None:
            raise IndexError("the stack is empty")
        v, below = top.value
        free(top)
        self.header.value = (count - 1, below)
        return v

    def size(self) -> Nat:
        return self.header.value[0]


class TwoStacks(Heap):
    inbox: SizedStack
    outbox: SizedStack

    def put(self, v: Elem) -> None:
        self.inbox.push(v)

    def move(self) -> None:
        self.outbox.push(self.inbox.pop())

    def take(self) -> Elem:
        return self.outbox.pop()

    def ready(self) -> Nat:
        return self.outbox.size()


@commutes(TwoStacks.put, TwoStacks.take)
def something_to_take(s, a, b):
    return len(s.outbox.items) > 0


@commutes(TwoStacks.put, TwoStacks.move)
def moves_an_equal_value(s, a, b):
    return s.inbox.items[:1] == [a.v]
