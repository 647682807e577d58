"""A number kept in unary, as a chain of cells. The files beside this one prove it by hand."""

from bridge import (
    Assertion,
    Cell,
    Heap,
    Model,
    Nat,
    alloc,
    exists,
    free,
    points_to,
    predicate,
    pure,
)


class Number(Model):
    n: Nat

    def increment(self) -> None:
        self.n += 1

    def decrement(self) -> None:
        assert self.n > 0
        self.n -= 1

    def clear(self) -> None:
        self.n = 0


@predicate
def marks(n: int, p: Cell | None) -> Assertion:
    if p is None:
        return pure(n == 0)
    return pure(n > 0) * exists(lambda q: points_to(p, q) * marks(n - 1, q))


class Tally(Heap, model=Number):
    first: Cell

    def layout(self, s: Number) -> Assertion:
        return exists(lambda p: points_to(self.first, p) * marks(s.n, p))

    def increment(self) -> None:
        self.first.value = alloc(self.first.value)

    def decrement(self) -> None:
        self._drop_first()

    def clear(self) -> None:
        while self.first.value is not None:
            self._drop_first()

    def _drop_first(self) -> None:
        p = self.first.value
        self.first.value = p.value
        free(p)
