"""Sorted linked sets, described and walked in different ways."""

from collections_models import Numbers

from bridge import Cell, Heap, alloc, exists, free, points_to, predicate, pure


@predicate
def ascending(items: set[int], p: Cell | None):
    if p is None:
        return pure(not items)
    return exists(
        lambda x, q: points_to(p, (x, q))
        * pure(x in items and all(x <= y for y in items))
        * ascending(items - {x}, q),
        x=int,
    )


class SortedSet(Heap, model=Numbers):
    head: Cell

    def layout(self, s):
        return exists(lambda p: points_to(self.head, p) * ascending(s.items, p))

    def add(self, v: int) -> bool:
        prev, cur = None, self.head.value
        while cur is not None and cur.value[0] < v:
            prev, cur = cur, cur.value[1]
        if cur is not None and cur.value[0] == v:
            return False
        node = alloc((v, cur))
        if prev is None:
            self.head.value = node
        else:
            prev.value = (prev.value[0], node)
        return True

    def remove(self, v: int) -> bool:
        prev, cur = None, self.head.value
        while cur is not None:
            x, nxt = cur.value
            if x > v:
                break
            if x == v:
                if prev is None:
                    self.head.value = nxt
                else:
                    prev.value = (prev.value[0], nxt)
                free(cur)
                return True
            prev = cur
            cur = nxt
        return False

    def contains(self, v: int) -> bool:
        p = self.head.value
        while p is not None and p.value[0] < v:
            p = p.value[1]
        return p is not None and p.value[0] == v


@predicate
def above(items: set[int], floor: int | None, p):
    if p is None:
        return pure(len(items) == 0)
    return exists(
        lambda x, q: points_to(p, (q, x))
        * pure(x in items and (floor is None or floor < x))
        * above(items - {x}, x, q),
        x=int,
    )


class SentinelSet(Heap, model=Numbers):
    """The root is a node without a value, and each walk looks one node ahead."""

    front: Cell

    def layout(self, s):
        return exists(lambda p: points_to(self.front, (p, None)) * above(s.items, None, p))

    def _before(self, v):
        p = self.front
        while p.value[0] is not None and p.value[0].value[1] < v:
            p = p.value[0]
        return p

    def add(self, v: int) -> bool:
        p = self._before(v)
        q, own = p.value
        if q is not None and q.value[1] == v:
            return False
        p.value = (alloc((q, v)), own)
        return True

    def remove(self, v: int) -> bool:
        p = self._before(v)
        q, own = p.value
        if q is None or q.value[1] != v:
            return False
        p.value = (q.value[0], own)
        free(q)
        return True

    def contains(self, v: int) -> bool:
        q = self._before(v).value[0]
        return q is not None and q.value[1] == v


@predicate
def linked(items: set[int], link: Cell):
    return exists(
        lambda p: points_to(link, p)
        * (
            pure(items == set())
            if p is None
            else exists(
                lambda x, after: points_to(p, (x, after))
                * pure(x in items and x == min(items))
                * linked({y for y in items if y > x}, after),
                x=int,
            )
        )
    )


class LinkSet(Heap, model=Numbers):
    """Each next pointer has a cell of its own, so a walk holds the link that it may rewrite."""

    first: Cell

    def layout(self, s):
        return linked(s.items, self.first)

    def add(self, v: int) -> bool:
        link = self.first
        while link.value is not None:
            x, after = link.value.value
            if x == v:
                return False
            if x > v:
                break
            link = after
        link.value = alloc((v, alloc(link.value)))
        return True

    def remove(self, v: int) -> bool:
        link = self.first
        while (node := link.value) is not None:
            x, after = node.value
            if x == v:
                link.value = after.value
                free(after)
                free(node)
                return True
            link = after
        return False

    def contains(self, v: int) -> bool:
        return self._has(self.first, v)

    def _has(self, link, v):
        if link.value is None:
            return False
        x, after = link.value.value
        return x == v or (x < v and self._has(after, v))
