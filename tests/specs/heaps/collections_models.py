"""Models that several of the structures in this folder implement."""

from bridge import Elem, Model, Nat


class Numbers(Model):
    items: set[int]

    def add(self, v: int) -> bool:
        if v in self.items:
            return False
        self.items.add(v)
        return True

    def remove(self, v: int) -> bool:
        if v not in self.items:
            return False
        self.items.remove(v)
        return True

    def contains(self, v: int) -> bool:
        return v in self.items


class GrowingNumbers(Model):
    items: set[int]

    def add(self, v: int) -> None:
        self.items = self.items | {v}

    def contains(self, v: int) -> bool:
        return v in self.items


class Fifo(Model):
    items: list[Elem]

    def put(self, v: Elem) -> None:
        self.items = self.items + [v]

    def take(self) -> Elem | None:
        return self.items.pop(0) if self.items else None


class Bag(Model):
    counts: dict[Elem, int]

    def invariant(self) -> bool:
        return all(n > 0 for n in self.counts.values())

    def add(self, v: Elem) -> None:
        self.counts[v] = self.counts.get(v, 0) + 1

    def remove(self, v: Elem) -> bool:
        if v not in self.counts:
            return False
        if self.counts[v] == 1:
            del self.counts[v]
        else:
            self.counts[v] -= 1
        return True

    def count(self, v: Elem) -> Nat:
        return self.counts.get(v, 0)
