"""Linked multisets: one node for each value with its count, or one for each occurrence."""

from collections_models import Bag

from bridge import Cell, Elem, Heap, Nat, alloc, exists, free, points_to, predicate, pure


@predicate
def tallies(counts: dict[Elem, int], p):
    if p is None:
        return pure(not counts)
    return exists(
        lambda x, n, q: points_to(p, (x, n, q))
        * pure(x in counts and counts[x] == n)
        * tallies({k: c for k, c in counts.items() if k != x}, q)
    )


class TallyBag(Heap, model=Bag):
    head: Cell

    def layout(self, s):
        return exists(lambda p: points_to(self.head, p) * tallies(s.counts, p))

    def add(self, v: Elem) -> None:
        p = self.head.value
        while p is not None:
            x, n, q = p.value
            if x == v:
                p.value = (x, n + 1, q)
                break
            p = q
        else:
            self.head.value = alloc((v, 1, self.head.value))

    def remove(self, v: Elem) -> bool:
        prev, p = None, self.head.value
        while p is not None:
            x, n, q = p.value
            if x == v:
                if n > 1:
                    p.value = (x, n - 1, q)
                    return True
                if prev is None:
                    self.head.value = q
                else:
                    y, m, _ = prev.value
                    prev.value = (y, m, q)
                free(p)
                return True
            prev, p = p, q
        return False

    def count(self, v: Elem) -> Nat:
        p, found, n = self.head.value, False, 0
        while p is not None and not found:
            if p.value[0] == v:
                found, n = True, p.value[1]
            else:
                p = p.value[2]
        return n


@predicate
def occurrences(counts: dict[Elem, int], p):
    if p is None:
        return pure(counts == {})
    return exists(
        lambda x, q: points_to(p, (x, q))
        * (
            occurrences({**counts, x: counts[x] - 1}, q)
            if counts[x] > 1
            else pure(counts[x] == 1) * occurrences({k: c for k, c in counts.items() if k != x}, q)
        )
    )


class RepeatBag(Heap, model=Bag):
    head: Cell

    def layout(self, s):
        return exists(lambda p: points_to(self.head, p) * occurrences(s.counts, p))

    def add(self, v: Elem) -> None:
        self.head.value = alloc((v, self.head.value))

    def remove(self, v: Elem) -> bool:
        prev, p = None, self.head.value
        while p is not None and p.value[0] != v:
            prev, p = p, p.value[1]
        if p is None:
            return False
        if prev is None:
            self.head.value = p.value[1]
        else:
            prev.value = (prev.value[0], p.value[1])
        free(p)
        return True

    def count(self, v: Elem) -> Nat:
        n, p = 0, self.head.value
        while p is not None:
            x, p = p.value
            if x == v:
                n += 1
        return n
