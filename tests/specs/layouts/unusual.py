"""Layouts in many styles, for the interpreter to build and to project."""

from bridge import Cell, Elem, Heap, Model, Nat, alloc, exists, free, points_to, predicate, pure


class Count(Model):
    n: Nat

    def incr(self) -> None:
        self.n += 1


class Pile(Model):
    items: list[Elem]

    def push(self, v: Elem) -> None:
        self.items = [v, *self.items]


class Scaled(Heap, model=Count):
    p: Cell

    def layout(self, s):
        return exists(lambda k: points_to(self.p, k) * pure(k == 2 * s.n + 1000003), k=int)

    def incr(self) -> None:
        self.p.value += 2


class Digits(Heap, model=Count):
    """Neither direction follows from solving one equation at a time."""

    p: Cell

    def layout(self, s):
        return exists(
            lambda high, low: points_to(self.p, (high, low))
            * pure(s.n + 5000 == 37 * high + low and 0 <= low < 37),
            high=int,
            low=int,
        )

    def incr(self) -> None:
        high, low = self.p.value
        self.p.value = (high + 1, 0) if low == 36 else (high, low + 1)


@predicate
def beads(n: int, p):
    if n == 0:
        return pure(p is None)
    return exists(lambda q: points_to(p, q) * beads(n - 1, q))


class Unary(Heap, model=Count):
    p: Cell

    def layout(self, s):
        return exists(lambda q: points_to(self.p, q) * beads(s.n, q))

    def incr(self) -> None:
        self.p.value = alloc(self.p.value)


@predicate
def stretch(items: list[Elem], p, end):
    if not items:
        return pure(p is end)
    return exists(lambda q: points_to(p, (items[0], q)) * stretch(items[1:], q, end))


class Ring(Heap, model=Pile):
    header: Cell

    def layout(self, s):
        return exists(
            lambda first: points_to(self.header, (len(s.items), first))
            * stretch(s.items, first, self.header)
        )

    def push(self, v: Elem) -> None:
        size, first = self.header.value
        self.header.value = (size + 1, alloc((v, first)))


@predicate
def from_the_back(items: list[Elem], p, end):
    if not items:
        return pure(p is end)
    return exists(lambda m: from_the_back(items[:-1], p, m) * points_to(m, (items[-1], end)))


class Backwards(Heap, model=Pile):
    top: Cell

    def layout(self, s):
        return exists(lambda p: points_to(self.top, p) * from_the_back(s.items, p, None))

    def push(self, v: Elem) -> None:
        self.top.value = alloc((v, self.top.value))


class Halves(Heap, model=Pile):
    front: Cell
    back: Cell

    def layout(self, s):
        return exists(
            lambda p, q, xs, ys: points_to(self.front, p)
            * points_to(self.back, q)
            * stretch(xs, p, None)
            * stretch(ys, q, None)
            * pure(s.items == xs + ys[::-1]),
            xs=list[Elem],
            ys=list[Elem],
        )

    def push(self, v: Elem) -> None:
        self.front.value = alloc((v, self.front.value))


@predicate
def spares(p):
    if p is not None:
        return exists(lambda q: points_to(p, q) * spares(q))
    return pure(True)


class Pooled(Heap, model=Pile):
    """One state has heaps of every size."""

    top: Cell
    pool: Cell

    def layout(self, s):
        return exists(
            lambda p, q: points_to(self.top, p)
            * points_to(self.pool, q)
            * stretch(s.items, p, None)
            * spares(q)
        )

    def push(self, v: Elem) -> None:
        node = self.pool.value
        if node is not None:
            self.pool.value = node.value
            free(node)
        self.top.value = alloc((v, self.top.value))


class Reading(Model):
    value: int | None
    on: bool

    def toggle(self) -> None:
        self.on = not self.on


class Boxed(Heap, model=Reading):
    box: Cell
    flag: Cell

    def layout(self, s):
        flag = points_to(self.flag, 1 if s.on else 0)
        if s.value is None:
            return flag * points_to(self.box, None)
        return flag * exists(lambda p: points_to(self.box, p) * points_to(p, s.value + 1))

    def toggle(self) -> None:
        self.flag.value = 1 - self.flag.value
