"""Sorted sets and maps whose order is stated through a list, and walks that rely on an order."""

from bridge import Cell, Heap, Model, alloc, exists, invariant, points_to, predicate, pure


class Marks(Model):
    items: set[int]

    def add(self, v: int) -> None:
        self.items.add(v)

    def floor(self, v: int) -> int | None:
        return max((x for x in self.items if x <= v), default=None)


@predicate
def chain(values: list[int], p):
    match values:
        case []:
            return pure(p is None)
        case [x, *rest]:
            return exists(lambda q: points_to(p, (x, q)) * chain(rest, q))


class SortedChain(Heap, model=Marks):
    head: Cell

    def layout(self, s):
        return exists(lambda p: points_to(self.head, (None, p)) * chain(sorted(s.items), p))

    def add(self, v):
        prev, p = self.head, self.head.value[1]
        while p is not None and p.value[0] < v:
            prev, p = p, p.value[1]
        if p is None or p.value[0] != v:
            prev.value = (prev.value[0], alloc((v, p)))

    def floor(self, v):
        best, p = self.head.value
        while p is not None and p.value[0] <= v:
            best, p = p.value
        return best


class Members(Model):
    items: set[int]

    def add(self, v: int) -> None:
        self.items.add(v)

    def has(self, v: int) -> bool:
        return v in self.items


@predicate
def rising(values: list[int], p):
    if not values:
        return pure(p is None)
    in_order = len(values) == 1 or values[0] < values[1]
    return exists(lambda q: points_to(p, (values[0], q)) * pure(in_order) * rising(values[1:], q))


class RisingList(Heap, model=Members):
    head: Cell

    def layout(self, s):
        return exists(
            lambda p, values: (
                points_to(self.head, (None, p)) * rising(values, p) * pure(set(values) == s.items)
            )
        )

    add = SortedChain.add

    def has(self, v):
        p = self.head.value[1]
        while p is not None and p.value[0] < v:
            p = p.value[1]
        return p is not None and p.value[0] == v


@predicate
def run(items: set[int], p, end):
    if not items:
        return pure(p is end)
    return exists(lambda q: points_to(p, (min(items), q)) * run(items - {min(items)}, q, end))


class StatedRun(RisingList):
    def layout(self, s):
        return exists(lambda p: points_to(self.head, (None, p)) * run(s.items, p, None))

    def has(self, v):
        first = p = self.head.value[1]
        while p is not None and p.value[0] < v:
            invariant(
                lambda s, seen, rest: (
                    run(seen, first, p)
                    * run(rest, p, None)
                    * pure(s.items == seen | rest and all(x < v for x in seen))
                    * pure(all(x < y for x in seen for y in rest))
                )
            )
            p = p.value[1]
        return p is not None and p.value[0] == v
