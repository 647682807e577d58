"""Everything here is proved. The names are those that an output format might trip over."""

from bridge import Cell, Elem, Heap, Model, commutes, points_to


class Slot(Model):
    held: Elem | None

    def put(self, v: Elem) -> None:
        self.held = v

    def holds(self, w: Elem) -> bool:
        return self.held == w


class CellSlot(Heap, model=Slot):
    p: Cell

    def layout(self, s):
        return points_to(self.p, s.held)

    def put(self, v):
        self.p.value = v

    def holds(self, w):
        return self.p.value == w


@commutes(Slot.put, Slot.holds)
def already_there(s, a, b):
    return s.held == a.v


class guard(Model):
    a: set[int]
    b: set[int]

    def x(self, a: int) -> None:
        self.a.add(a)

    def x__x(self, b: int) -> bool:
        return b in self.a | self.b

    def größe(self) -> int:
        return len(self.a | self.b)

    def λ(self, n: int) -> None:
        self.b.discard(n % 2)
