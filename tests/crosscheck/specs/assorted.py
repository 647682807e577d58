"""Corners of Python, and states that chance alone does not find."""

from bridge import Cell, Elem, Heap, Model, Nat, alloc, exists, free, points_to, predicate, pure

STEP = 7


class Corners(Model):
    history: list[int]
    origin: tuple[int, Elem | None]
    scores: dict[Elem, int]

    def slide(self, n: int, /, *, back: bool) -> int:
        self.history = self.history[-2:] + [-n // STEP if back else n % -3]
        return self.history[n]

    def rebase(self, who: Elem) -> Elem | None:
        x, old = self.origin
        self.origin = (abs(x - 1), who if 0 < x <= 2 else old)
        return old or None

    def award(self, who: Elem, points: list[int]) -> dict[Elem, int]:
        self.scores[who] = self.scores.pop(who, 0) + sum(points)
        return dict(self.scores)


class Vault(Model):
    code: int
    twice: int
    keys: list[Elem]
    count: Nat

    def invariant(self) -> bool:
        return self.code * 3 == 370_371 + self.twice and self.count == len(self.keys) > 1

    def turn(self) -> None:
        self.code += 1
        self.twice += 3

    def opens(self, guess: int) -> bool:
        return 7 * guess == self.code + 1_000_001


class Pile(Model):
    items: list[Elem]

    def push(self, v: Elem) -> None:
        self.items.insert(0, v)

    def renew(self) -> Elem:
        return self.items[0]


@predicate
def nodes(items: list[Elem], p):
    if not items:
        return pure(p is None)
    return exists(lambda q: points_to(p, (q, items[0])) * nodes(items[1:], q))


class FreshPile(Heap, model=Pile):
    top: Cell

    def layout(self, s):
        return exists(lambda p: points_to(self.top, p) * nodes(s.items, p))

    def push(self, v: Elem) -> None:
        self.top.value = alloc((self.top.value, v))

    def renew(self) -> Elem:
        """The new node may well get the address of the old one."""
        node = self.top.value.value
        free(self.top.value)
        self.top.value = alloc(node)
        return node[-1]
