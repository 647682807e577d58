"""Code on which CPython takes an opaque True for 1, in each of the ways that it can."""

from bridge import Cell, Elem, Heap, Model, commutes, exists, points_to, pure


class Twins(Model):
    flag: Elem
    mixed: Elem
    seen: set[Elem]
    log: list[Elem]
    table: dict[Elem, int]

    def _flag(self):
        return self.flag

    def compare(self, n: int) -> bool:
        return self._flag() == n

    def collect(self, n: int) -> int:
        self.seen |= {n}
        self.seen.add(self.flag)
        return len(self.seen)

    def search(self) -> int:
        return self.log.count(self.mixed) + (self.mixed in (0, 1))

    def store(self, n: int) -> None:
        self.table[self.mixed] = n

    def classify(self) -> int:
        match self.mixed:
            case 1:
                return 10
            case _:
                return 20


@commutes(Twins.classify, Twins.classify)
def odd_claim(s, a, b):
    return s.mixed != 0


class Maybe(Model):
    n: int | None

    def put(self, n: int) -> None:
        self.n = n

    def is_empty(self) -> bool:
        return self.n is None


class FalseForNone(Heap, model=Maybe):
    p: Cell

    def layout(self, s):
        if s.n is None:
            return points_to(self.p, False)
        return exists(lambda v: points_to(self.p, v) * pure(v == s.n))

    def put(self, n: int) -> None:
        self.p.value = n

    def is_empty(self) -> bool:
        return self.p.value == False  # noqa: E712
