"""A warehouse, and what it means. Check it with `heapbridge verify`."""

from bridge import Model, Nat, abstraction, commutes


class Warehouse:
    """An ordinary class. Yours can stay in its own file: import it here."""

    def __init__(self) -> None:
        self.received = 0
        self.shipped = 0

    def put(self, n: int) -> None:
        self.received += n

    def take(self) -> bool:
        if self.shipped < self.received:
            self.shipped += 1
            return True
        return False


class Stock(Model):
    """What the class means: the fields are the state, and the methods are the operations."""

    count: Nat

    def put(self, n: Nat) -> None:
        self.count += n

    def take(self) -> bool:
        if self.count == 0:
            return False
        self.count -= 1
        return True


@abstraction
def as_stock(warehouse: Warehouse) -> Stock:
    """Which state an object stands for. The assertions say what every operation keeps true."""
    assert warehouse.shipped <= warehouse.received
    return Stock(count=warehouse.received - warehouse.shipped)


# Claims are optional: every pair gets its exact condition anyway.
# `s` is the state, and `a` and `b` hold the arguments of the two calls.
@commutes(Stock.put, Stock.take)
def in_stock_or_nothing_put(s, a, b):
    return s.count > 0 or a.n == 0
