"""A map kept as an association list."""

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


class Map(Model):
    table: dict[Elem, Elem]

    def put(self, k: Elem, v: Elem) -> None:
        self.table[k] = v

    def get(self, k: Elem) -> Elem | None:
        return self.table.get(k)

    def remove(self, k: Elem) -> Elem | None:
        return self.table.pop(k, None)


@predicate
def entries(table: dict[Elem, Elem], p: Cell | None) -> Assertion:
    if p is None:
        return pure(table == {})
    return exists(
        lambda key, q: (
            points_to(p, (key, table[key], q))
            * entries({k: v for k, v in table.items() if k != key}, q)
        )
    )


class ListMap(Heap, model=Map):
    head: Cell

    def layout(self, s: Map) -> Assertion:
        return exists(lambda p: points_to(self.head, p) * entries(s.table, p))

    def put(self, k: Elem, v: Elem) -> None:
        p = self.head.value
        while p is not None:
            key, _, after = p.value
            if key == k:
                p.value = (k, v, after)
                return
            p = after
        self.head.value = alloc((k, v, self.head.value))

    def get(self, k: Elem) -> Elem | None:
        p = self.head.value
        while p is not None:
            key, value, p = p.value
            if key == k:
                return value
        return None

    def remove(self, k: Elem) -> Elem | None:
        before, p = None, self.head.value
        while p is not None and p.value[0] != k:
            before, p = p, p.value[2]
        if p is None:
            return None
        _, value, after = p.value
        if before is None:
            self.head.value = after
        else:
            before.value = (before.value[0], before.value[1], after)
        free(p)
        return value
