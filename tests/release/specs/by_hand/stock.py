"""A stock of items, counted in one heap cell. Check it with `heapbridge verify`."""

from bridge import Assertion, Cell, Heap, Model, Nat, commutes, points_to


class Stock(Model):
    """What the structure means: its fields are the state, and its methods the operations."""

    count: Nat

    def put(self, n: Nat) -> None:
        self.count += n

    def take(self) -> bool:
        if self.count == 0:
            return False
        self.count -= 1
        return True


class CellStock(Heap, model=Stock):
    """How it is kept on the heap. Each method is proved to do what the model's does."""

    cell: Cell

    def layout(self, s: Stock) -> Assertion:
        return points_to(self.cell, s.count)

    def put(self, n: Nat) -> None:
        self.cell.value += n

    def take(self) -> bool:
        if self.cell.value > 0:
            self.cell.value -= 1
            return True
        return False


# Claims are optional: every pair gets its exact condition anyway.
# `s` is the state, and `a` and `b` hold the arguments of the two calls.
@commutes(Stock.put, Stock.take)
def in_stock_or_nothing_put(s, a, b):
    return s.count > 0 or a.n == 0
