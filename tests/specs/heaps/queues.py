"""Lists that are used at both ends."""

from collections_models import Fifo

from bridge import Cell, Elem, Heap, Model, alloc, exists, free, points_to, predicate, pure


@predicate
def run(items: list[Elem], p, end):
    if p is end:
        return pure(items == [])
    return exists(lambda q: points_to(p, (items[0], q)) * run(items[1:], q, end))


class DummyTailQueue(Heap, model=Fifo):
    ends: Cell

    def layout(self, s):
        return exists(
            lambda h, t, junk: points_to(self.ends, (h, t)) * run(s.items, h, t) * points_to(t, junk)
        )

    def put(self, v: Elem) -> None:
        h, t = self.ends.value
        spare = alloc(None)
        t.value = (v, spare)
        self.ends.value = (h, spare)

    def take(self) -> Elem | None:
        h, t = self.ends.value
        if h is t:
            return None
        v, q = h.value
        free(h)
        self.ends.value = (q, t)
        return v


@predicate
def ending_in(items: list[Elem], p, last):
    match items:
        case []:
            return pure(p is None and last is None)
        case [v]:
            return points_to(p, (v, None)) * pure(p is last)
        case [v, *rest]:
            return exists(lambda q: points_to(p, (v, q)) * ending_in(rest, q, last))


class LastPointerQueue(Heap, model=Fifo):
    head: Cell
    tail: Cell

    def layout(self, s):
        return exists(
            lambda h, t: points_to(self.head, h) * points_to(self.tail, t) * ending_in(s.items, h, t)
        )

    def put(self, v: Elem) -> None:
        node = alloc((v, None))
        if self.head.value is None:
            self.head.value = node
        else:
            t = self.tail.value
            t.value = (t.value[0], node)
        self.tail.value = node

    def take(self) -> Elem | None:
        h = self.head.value
        if h is None:
            return None
        v, self.head.value = h.value
        if h is self.tail.value:
            self.tail.value = None
        free(h)
        return v


class Deque(Model):
    items: list[Elem]

    def push_front(self, v: Elem) -> None:
        self.items.insert(0, v)

    def push_back(self, v: Elem) -> None:
        self.items.append(v)

    def pop_front(self) -> Elem:
        return self.items.pop(0)

    def pop_back(self) -> Elem:
        return self.items.pop()


@predicate
def both_ways(items: list[Elem], p, before, last):
    if not items:
        return pure(p is None and before is last)
    return exists(lambda q: points_to(p, (before, items[0], q)) * both_ways(items[1:], q, p, last))


class LinkedDeque(Heap, model=Deque):
    front: Cell
    back: Cell

    def layout(self, s):
        return exists(
            lambda f, b: points_to(self.front, f)
            * points_to(self.back, b)
            * both_ways(s.items, f, None, b)
        )

    def push_front(self, v: Elem) -> None:
        f = self.front.value
        node = self.front.value = alloc((None, v, f))
        if f is None:
            self.back.value = node
        else:
            f.value = (node, f.value[1], f.value[2])

    def push_back(self, v: Elem) -> None:
        b = self.back.value
        node = self.back.value = alloc((b, v, None))
        if b is None:
            self.front.value = node
        else:
            b.value = (b.value[0], b.value[1], node)

    def pop_front(self) -> Elem:
        f = self.front.value
        _, v, q = f.value
        free(f)
        self.front.value = q
        if q is None:
            self.back.value = None
        else:
            q.value = (None, q.value[1], q.value[2])
        return v

    def pop_back(self) -> Elem:
        b = self.back.value
        p, v, _ = b.value
        free(b)
        self.back.value = p
        if p is None:
            self.front.value = None
        else:
            p.value = (p.value[0], p.value[1], None)
        return v
