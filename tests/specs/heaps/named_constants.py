"""Constants that reach a product or a division through a local, a loop variable or a parameter."""

from bridge import Cell, Heap, Model, alloc, exists, free, points_to

WIDTH = 4


class Decimal(Model):
    n: int

    def shift(self) -> None:
        self.n *= 10

    def tens(self) -> int:
        return self.n // 10 % 10


class DecimalCell(Heap, model=Decimal):
    p: Cell

    def layout(self, s):
        return points_to(self.p, s.n)

    def shift(self):
        half = 5
        self.p.value = self.p.value * half * 2

    def _second_digit(self, base):
        return self.p.value % (base * base) // base

    def tens(self):
        return self._second_digit(10)


class Permits(Model):
    held: set[int]

    def invariant(self):
        return self.held <= set(range(WIDTH))

    def acquire(self) -> int | None:
        for i in range(WIDTH):
            if i not in self.held:
                self.held.add(i)
                return i
        return None

    def release(self, i: int) -> None:
        self.held.remove(i)


class Packed(Heap, model=Permits):
    current: Cell

    def layout(self, s):
        word = sum((1 << i) * (i in s.held) for i in range(WIDTH))
        return exists(lambda p: points_to(self.current, p) * points_to(p, word))

    def _publish(self, word):
        old, self.current.value = self.current.value, alloc(word)
        free(old)

    def acquire(self):
        word = self.current.value.value
        for i, bit in enumerate((1, 2, 4, 8)):
            if not word // bit & 1:
                self._publish(word + bit)
                return i

    def release(self, i):
        word = self.current.value.value
        for j, bit in enumerate((1, 2, 4, 8)):
            if i == j and word // bit & 1:
                return self._publish(word - bit)
        raise KeyError(i)
