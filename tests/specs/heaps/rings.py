"""Queues that loop back on themselves or move their cells in bulk."""

from collections_models import Fifo

from bridge import Cell, Elem, Heap, alloc, exists, free, invariant, points_to, predicate, pure


@predicate
def arc(items: list[Elem], p, end):
    if not items:
        return pure(p is end)
    return exists(lambda q: points_to(p, (items[0], q)) * arc(items[1:], q, end))


class SentinelRing(Heap, model=Fifo):
    anchor: Cell

    def layout(self, s):
        return exists(lambda p: points_to(self.anchor, (None, p)) * arc(s.items, p, self.anchor))

    def put(self, v: Elem) -> None:
        p = self.anchor
        while p.value[1] is not self.anchor:
            p = p.value[1]
        p.value = (p.value[0], alloc((v, self.anchor)))

    def take(self) -> Elem | None:
        p = self.anchor.value[1]
        if p is self.anchor:
            return None
        v, q = p.value
        self.anchor.value = (None, q)
        free(p)
        return v


class LastRing(Heap, model=Fifo):
    last: Cell

    def layout(self, s):
        if not s.items:
            return points_to(self.last, None)
        return exists(
            lambda t, h: points_to(self.last, t)
            * points_to(t, (s.items[-1], h))
            * arc(s.items[:-1], h, t)
        )

    def put(self, v: Elem) -> None:
        t = self.last.value
        node = self.last.value = alloc(None)
        if t is None:
            node.value = (v, node)
        else:
            x, h = t.value
            node.value, t.value = (v, h), (x, node)

    def take(self) -> Elem | None:
        t = self.last.value
        if t is None:
            return None
        x, h = t.value
        v, q = h.value
        if h is t:
            self.last.value = None
        else:
            t.value = (x, q)
        free(h)
        return v


class DummyHeadQueue(Heap, model=Fifo):
    head: Cell
    tail: Cell

    def layout(self, s):
        return exists(
            lambda h, t, old: points_to(self.head, h)
            * points_to(self.tail, t)
            * arc(([old] + s.items)[:-1], h, t)
            * points_to(t, (([old] + s.items)[-1], None)),
            old=Elem,
        )

    def put(self, v: Elem) -> None:
        t = self.tail.value
        self.tail.value = alloc((v, None))
        t.value = (t.value[0], self.tail.value)

    def take(self) -> Elem | None:
        h = self.head.value
        q = h.value[1]
        if q is None:
            return None
        self.head.value = q
        free(h)
        return q.value[0]


class TwoStackQueue(Heap, model=Fifo):
    front: Cell
    back: Cell

    def layout(self, s):
        return exists(
            lambda f, b, xs, ys: points_to(self.front, f)
            * points_to(self.back, b)
            * arc(xs, f, None)
            * arc(ys, b, None)
            * pure(s.items == xs + ys[::-1]),
            xs=list[Elem],
            ys=list[Elem],
        )

    def put(self, v: Elem) -> None:
        self.back.value = alloc((v, self.back.value))

    def take(self) -> Elem | None:
        if self.front.value is None:
            while self.back.value is not None:
                invariant(
                    lambda s, f, b, xs, ys: points_to(self.front, f)
                    * points_to(self.back, b)
                    * arc(xs, f, None)
                    * arc(ys, b, None)
                    * pure(s.items == ys[::-1] + xs)
                )
                p = self.back.value
                v, self.back.value = p.value
                p.value, self.front.value = (v, self.front.value), p
        p = self.front.value
        if p is None:
            return None
        v, self.front.value = p.value
        return v
