"""Walks that change a list in the middle, and a multiset described through a list."""

from bridge import Cell, Elem, Heap, Model, Nat, alloc, exists, free, points_to, predicate, pure


class Sequence(Model):
    items: list[Elem]

    def remove(self, v: Elem) -> bool:
        if v not in self.items:
            return False
        self.items.remove(v)
        return True

    def index(self, v: Elem) -> Nat:
        return self.items.index(v)

    def count(self, v: Elem) -> Nat:
        return self.items.count(v)

    def set(self, i: Nat, v: Elem) -> None:
        self.items[i] = v

    def last(self) -> Elem | None:
        return self.items[-1] if self.items else None

    def pop_last(self) -> Elem:
        return self.items.pop()


@predicate
def chain(items: list[Elem], p):
    match items:
        case []:
            return pure(p is None)
        case [v, *rest]:
            return exists(lambda q: points_to(p, (v, q)) * chain(rest, q))


class LinkedSequence(Heap, model=Sequence):
    head: Cell

    def layout(self, s):
        return exists(lambda p: points_to(self.head, p) * chain(s.items, p))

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

    def index(self, v: Elem) -> Nat:
        i, p = 0, self.head.value
        while p.value[0] != v:
            i, p = i + 1, p.value[1]
        return i

    def count(self, v: Elem) -> Nat:
        n, p = 0, self.head.value
        while p is not None:
            n += p.value[0] == v
            p = p.value[1]
        return n

    def set(self, i: Nat, v: Elem) -> None:
        p = self.head.value
        while i > 0:
            p = p.value[1]
            i -= 1
        p.value = (v, p.value[1])

    def last(self) -> Elem | None:
        v, p = None, self.head.value
        while p is not None:
            v, p = p.value
        return v

    def pop_last(self) -> Elem:
        prev, p = None, self.head.value
        while p.value[1] is not None:
            prev, p = p, p.value[1]
        if prev is None:
            self.head.value = None
        else:
            prev.value = (prev.value[0], None)
        v = p.value[0]
        free(p)
        return v


class Multiset(Model):
    counts: dict[int, Nat]

    def invariant(self) -> bool:
        return 0 not in self.counts.values()

    def add(self, v: int) -> None:
        if v in self.counts:
            self.counts[v] += 1
        else:
            self.counts[v] = 1

    def remove(self, v: int) -> None:
        n = self.counts.pop(v)
        if n > 1:
            self.counts[v] = n - 1

    def size(self) -> Nat:
        return sum(self.counts.values())


@predicate
def rising(counts: dict[int, Nat], p):
    if p is None:
        return pure(len(counts) == 0)
    return exists(
        lambda k, q: points_to(p, (k, counts[k], q))
        * pure(all(k <= j for j in counts))
        * rising({j: n for j, n in counts.items() if j > k}, q),
        k=int,
    )


class SortedMultiset(Heap, model=Multiset):
    head: Cell

    def layout(self, s):
        return exists(lambda p: points_to(self.head, p) * rising(s.counts, p))

    def add(self, v: int) -> None:
        self.head.value = self._add(self.head.value, v)

    def _add(self, p, v):
        if p is None or v < p.value[0]:
            return alloc((v, 1, p))
        k, n, q = p.value
        p.value = (k, n + 1, q) if k == v else (k, n, self._add(q, v))
        return p

    def remove(self, v: int) -> None:
        prev, p = None, self.head.value
        while p.value[0] < v:
            prev, p = p, p.value[2]
        k, n, q = p.value
        if k != v:
            raise KeyError(v)
        if n > 1:
            p.value = (k, n - 1, q)
        elif prev is None:
            self.head.value = q
        else:
            prev.value = (prev.value[0], prev.value[1], q)

    def size(self) -> Nat:
        total, p = 0, self.head.value
        while p is not None:
            _, n, p = p.value
            total += n
        return total
