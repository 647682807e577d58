"""A queue kept as a singly linked list, with pointers to both of its ends."""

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


class Queue(Model):
    items: list[Elem]

    def enqueue(self, v: Elem) -> None:
        self.items.append(v)

    def dequeue(self) -> Elem:
        return self.items.pop(0)

    def is_empty(self) -> bool:
        return not self.items


@predicate
def segment(items: list[Elem], p: Cell | None, end: Cell | None) -> Assertion:
    match items:
        case []:
            return pure(p is end)
        case [v, *rest]:
            return exists(lambda q: points_to(p, (v, q)) * segment(rest, q, end))


class LinkedQueue(Heap, model=Queue):
    head: Cell
    tail: Cell

    def layout(self, s: Queue) -> Assertion:
        if not s.items:
            return points_to(self.head, None) * points_to(self.tail, None)
        return exists(
            lambda first, last: (
                points_to(self.head, first)
                * points_to(self.tail, last)
                * segment(s.items[:-1], first, last)
                * points_to(last, (s.items[-1], None))
            )
        )

    def enqueue(self, v: Elem) -> None:
        node = alloc((v, None))
        last = self.tail.value
        if last is None:
            self.head.value = node
        else:
            last.value = (last.value[0], node)
        self.tail.value = node

    def dequeue(self) -> Elem:
        first = self.head.value
        if first is None:
            raise IndexError("dequeue from an empty queue")
        v, rest = first.value
        self.head.value = rest
        if rest is None:
            self.tail.value = None
        free(first)
        return v

    def is_empty(self) -> bool:
        return self.head.value is None
