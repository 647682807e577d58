"""A queue made of two stacks, and a stack that keeps its minimum, with a checked capacity."""

from typing import Generic, Optional, TypeVar

from bridge import Elem, Model, Nat, abstraction

T = TypeVar("T")


class Link(Generic[T]):
    def __init__(self, item: T, below: Optional["Link[T]"] = None) -> None:
        self.item, self.below = item, below


class Pile(Generic[T]):
    def __init__(self) -> None:
        self.top: Optional[Link[T]] = None

    def __bool__(self) -> bool:
        return self.top is not None

    def push(self, item: T) -> None:
        self.top = Link[T](item, self.top)

    def pop(self) -> T:
        link = self.top
        self.top = link.below
        return link.item


class TwoPiles:
    def __init__(self):
        self.inbox, self.outbox = Pile(), Pile()

    def put(self, item):
        self.inbox.push(item)

    def get(self):
        if not self.outbox:
            while self.inbox:
                self.outbox.push(self.inbox.pop())
        return self.outbox.pop()


class Queue(Model):
    items: list[Elem]

    def put(self, item: Elem) -> None:
        self.items.append(item)

    def get(self) -> Elem:
        return self.items.pop(0)


def items(link, found=()):
    return [] if not link else [link.item, *items(link.below)]


@abstraction
def as_queue(q: TwoPiles) -> Queue:
    return Queue(items=items(q.outbox.top) + items(q.inbox.top)[::-1])


class Limited(Pile[int]):
    def __init__(self, limit: int = 10, name=None):
        if limit <= 0:
            raise ValueError("limit must be positive")
        super().__init__()
        self.limit = limit
        self.depth = self.total = 0

    def push(self, item):
        if self.depth >= self.limit:
            raise OverflowError
        super().push(item)
        self.depth += 1
        self.total += item

    def pop(self):
        item = super(Limited, self).pop()
        self.depth -= 1
        self.total -= item
        return item

    @property
    def sum(self):
        return self.total


class Numbers(Model):
    items: list[int]
    limit: Nat

    def push(self, item: int) -> None:
        assert len(self.items) < self.limit
        self.items.append(item)

    def pop(self) -> int:
        return self.items.pop()

    def sum(self) -> int:
        return sum(self.items)


@abstraction
def as_numbers(pile: Limited) -> Numbers:
    found, link, total = [], pile.top, 0
    while link is not None:
        found.insert(0, link.item)
        total += link.item
        link = link.below
    assert (pile.depth, pile.total) == (len(found), total)
    return Numbers(items=found, limit=pile.limit)
