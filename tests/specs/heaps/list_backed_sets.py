"""Sets described through a list, or walked with a stated segment."""

from collections_models import Numbers

from bridge import Cell, Heap, alloc, exists, free, invariant, points_to, predicate, pure


@predicate
def distinct(values: list[int], p):
    match values:
        case []:
            return pure(p is None)
        case [x, *rest]:
            return exists(lambda q: points_to(p, (x, q)) * pure(x not in rest) * distinct(rest, q))


class CountedSet(Heap, model=Numbers):
    header: Cell

    def layout(self, s):
        return exists(
            lambda p, values: points_to(self.header, (len(s.items), p))
            * distinct(values, p)
            * pure(set(values) == s.items),
            values=list[int],
        )

    def contains(self, v: int) -> bool:
        p = self.header.value[1]
        while p is not None and p.value[0] != v:
            p = p.value[1]
        return p is not None

    def add(self, v: int) -> bool:
        if self.contains(v):
            return False
        n, p = self.header.value
        self.header.value = (n + 1, alloc((v, p)))
        return True

    def remove(self, v: int) -> bool:
        n, first = self.header.value
        prev, p = None, first
        while p is not None:
            x, q = p.value
            if x == v:
                if prev is None:
                    first = q
                else:
                    prev.value = (prev.value[0], q)
                self.header.value = (n - 1, first)
                free(p)
                return True
            prev, p = p, q
        return False


@predicate
def part(items: set[int], p, end):
    if not items:
        return pure(p is end)
    return exists(lambda x, q: points_to(p, (x, q)) * pure(x in items) * part(items - {x}, q, end))


class SegmentSet(Heap, model=Numbers):
    head: Cell

    def layout(self, s):
        return exists(lambda p: points_to(self.head, p) * part(s.items, p, None))

    def contains(self, v: int) -> bool:
        first = p = self.head.value
        while p is not None:
            invariant(
                lambda s, seen: part(seen, first, p)
                * part(s.items - seen, p, None)
                * pure(seen <= s.items and v not in seen)
            )
            if p.value[0] == v:
                return True
            p = p.value[1]
        return False

    def add(self, v: int) -> bool:
        if self.contains(v):
            return False
        self.head.value = alloc((v, self.head.value))
        return True

    def remove(self, v: int) -> bool:
        first = self.head.value
        prev, p = None, first
        while p is not None:
            invariant(
                lambda s, seen, rest, x: part(rest, p, None)
                * pure(v not in seen and not seen & rest)
                * (
                    pure(p is first and rest == s.items)
                    if prev is None
                    else part(seen, first, prev)
                    * points_to(prev, (x, p))
                    * pure(x != v and x not in seen | rest and s.items == seen | {x} | rest)
                )
            )
            x, q = p.value
            if x == v:
                if prev is None:
                    self.head.value = q
                else:
                    prev.value = (prev.value[0], q)
                free(p)
                return True
            prev, p = p, q
        return False
