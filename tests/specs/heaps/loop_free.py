"""Structures without loops, in many layouts."""

from bridge import Cell, Elem, Heap, Model, Nat, alloc, exists, free, points_to, predicate, pure


class Pile(Model):
    items: list[Elem]

    def push(self, v: Elem) -> None:
        self.items.append(v)

    def pop(self) -> Elem:
        return self.items.pop()

    def swap(self) -> bool:
        if len(self.items) < 2:
            return False
        self.items[-1], self.items[-2] = self.items[-2], self.items[-1]
        return True

    def second(self) -> Elem | None:
        return self.items[-2] if len(self.items) > 1 else None

    def dup(self) -> None:
        self.items.append(self.items[-1])

    def size(self) -> Nat:
        return len(self.items)


@predicate
def node(p, after, v):
    return points_to(p, (after, v))


@predicate
def backwards(p: Cell | None, items: list[Elem]):
    match items:
        case [*rest, v]:
            return exists(lambda q: backwards(q, rest) * node(p, q, v))
        case _:
            return pure(p is None)


class HeaderPile(Heap, model=Pile):
    handle: Cell

    def layout(self, s):
        return exists(
            lambda n, p, header: pure(n == len(s.items))
            * backwards(p, s.items)
            * points_to(header, (n, p))
            * points_to(self.handle, header),
            n=Nat,
        )

    def push(self, v: Elem) -> None:
        h = self.handle.value
        h.value = (h.value[0] + 1, alloc((h.value[1], v)))

    def pop(self) -> Elem:
        h = self.handle.value
        n, p = h.value
        assert n > 0
        q, v = p.value
        free(p)
        h.value = (n - 1, q)
        return v

    def swap(self) -> bool:
        h = self.handle.value
        n, p = h.value
        if n <= 1:
            return False
        q, x = p.value
        r, y = q.value
        p.value, q.value = (r, x), (p, y)
        h.value = (n, q)
        return True

    def second(self) -> Elem | None:
        p = self.handle.value.value[-1]
        q = p and p.value[0]
        return q.value[1] if q else None

    def dup(self) -> None:
        self.push(self.handle.value.value[1].value[1])

    def size(self) -> Nat:
        return self.handle.value.value[0]


class MinPile(Model):
    items: list[int]

    def push(self, v: int) -> None:
        self.items = [v] + self.items

    def pop(self) -> int:
        v, *self.items = self.items
        return v

    def least(self) -> int:
        return min(self.items)

    def total(self) -> int:
        return sum(self.items)


@predicate
def with_sums(items: list[int], p):
    if p is None:
        return pure(len(items) == 0)
    return exists(
        lambda v, rest, q: pure(items == [v, *rest])
        * points_to(p, (v, (min(items), sum(items)), q))
        * with_sums(rest, q),
        v=int,
        rest=list[int],
    )


class SummingPile(Heap, model=MinPile):
    top: Cell

    def layout(self, s):
        return exists(lambda p: points_to(self.top, p) * with_sums(s.items, p))

    def push(self, v: int) -> None:
        p = self.top.value
        low, total = (v, 0) if p is None else p.value[1]
        self.top.value = alloc((v, (min(low, v), total + v), p))

    def pop(self) -> int:
        v, _, self.top.value = self.top.value.value
        return v

    def least(self) -> int:
        return self.top.value.value[1][0]

    def total(self) -> int:
        return 0 if self.top.value is None else self.top.value.value[1][1]


class Level(Model):
    n: Nat

    def up(self) -> None:
        self.n += 1

    def down(self) -> bool:
        if self.n == 0:
            return False
        self.n -= 1
        return True

    def is_zero(self) -> bool:
        return self.n == 0


@predicate
def unary(n: Nat, p):
    if n == 0:
        return pure(p is None)
    return exists(lambda q: points_to(p, q) * unary(n - 1, q))


class UnaryLevel(Heap, model=Level):
    p: Cell

    def layout(self, s):
        return exists(lambda q: points_to(self.p, q) * unary(s.n, q))

    def up(self) -> None:
        self.p.value = alloc(self.p.value)

    def down(self) -> bool:
        if not self.p.value:
            return False
        self.p.value = self.p.value.value
        return True

    def is_zero(self) -> bool:
        return self.p.value is None


class SplitLevel(Heap, model=Level):
    ups: Cell
    downs: Cell

    def layout(self, s):
        return exists(
            lambda u, d, spare: points_to(self.ups, (2 * u + 1, spare))
            * points_to(self.downs, -d)
            * pure(u - d == s.n),
            u=Nat,
            d=Nat,
        )

    def up(self) -> None:
        self.ups.value = (self.ups.value[0] + 2, None)

    def down(self) -> bool:
        if self.is_zero():
            return False
        self.downs.value -= 1
        return True

    def is_zero(self) -> bool:
        return self.ups.value[0] // 2 + self.downs.value == 0


@predicate
def spares(p):
    return pure(True) if p is None else exists(lambda q: points_to(p, q) * spares(q))


class PooledLevel(Heap, model=Level):
    """Cells that are let go wait in a pool, about which the model knows nothing."""

    used: Cell
    pool: Cell

    def layout(self, s):
        return exists(
            lambda p, q: points_to(self.used, p) * unary(s.n, p) * points_to(self.pool, q) * spares(q)
        )

    def up(self) -> None:
        cell = self.pool.value
        if cell is None:
            cell = alloc(None)
        else:
            self.pool.value = cell.value
        cell.value, self.used.value = self.used.value, cell

    def down(self) -> bool:
        cell = self.used.value
        if cell is not None:
            self.used.value, cell.value, self.pool.value = cell.value, self.pool.value, cell
        return cell is not None

    def is_zero(self) -> bool:
        return self.used.value is None


class Slot(Model):
    value: int | None
    version: Nat

    def write(self, v: int) -> Nat:
        self.value, self.version = v, self.version + 1
        return self.version

    def take(self) -> int | None:
        old, self.value = self.value, None
        return old

    def cas(self, old: int | None, new: int) -> bool:
        if self.value != old:
            return False
        self.value = new
        return True


class DoubleBuffer(Heap, model=Slot):
    left: Cell
    right: Cell
    control: Cell

    def layout(self, s):
        return exists(
            lambda use_left, a, b: points_to(self.control, (use_left, s.version))
            * points_to(self.left, a)
            * points_to(self.right, b)
            * pure(s.value == (a if use_left else b)),
            use_left=bool,
        )

    def _live(self):
        return self.left if self.control.value[0] else self.right

    def write(self, v: int) -> Nat:
        flag, version = self.control.value
        self.control.value = (not flag, version + 1)
        self._live().value = v
        return version + 1

    def take(self) -> int | None:
        cell = self._live()
        old, cell.value = cell.value, None
        return old

    def cas(self, old: int | None, new: int) -> bool:
        hit = self._live().value == old
        if hit:
            self._live().value = new
        return hit


class BoxedSlot(Heap, model=Slot):
    p: Cell
    clock: Cell

    def layout(self, s):
        return points_to(self.clock, s.version) * exists(lambda box: self._holds(s, box))

    def _holds(self, s, box):
        if box is None:
            return points_to(self.p, None) * pure(s.value is None)
        return points_to(self.p, box) * points_to(box, s.value) * pure(s.value is not None)

    def write(self, v: int) -> Nat:
        self.take()
        self.p.value = alloc(v)
        self.clock.value += 1
        return self.clock.value

    def take(self) -> int | None:
        box, self.p.value = self.p.value, None
        if box is None:
            return None
        v = box.value
        free(box)
        return v

    def cas(self, old: int | None, new: int) -> bool:
        box = self.p.value
        if (None if box is None else box.value) != old:
            return False
        if box is None:
            self.p.value = alloc(new)
        else:
            box.value = new
        return True


class Short(Model):
    items: list[Elem]

    def invariant(self) -> bool:
        return len(self.items) <= 2

    def put(self, v: Elem) -> bool:
        if len(self.items) == 2:
            return False
        self.items.append(v)
        return True

    def take(self) -> Elem:
        return self.items.pop(0)


class Ring(Heap, model=Short):
    even: Cell
    odd: Cell
    marks: Cell

    def layout(self, s):
        return exists(
            lambda start, a, b: points_to(self.marks, (start, len(s.items)))
            * points_to(self.even, a)
            * points_to(self.odd, b)
            * pure(s.items == ([a, b] if start % 2 == 0 else [b, a])[: len(s.items)]),
            start=Nat,
        )

    def put(self, v: Elem) -> bool:
        start, n = self.marks.value
        if n == 2:
            return False
        (self.odd if (start + n) % 2 else self.even).value = v
        self.marks.value = (start, n + 1)
        return True

    def take(self) -> Elem:
        start, n = self.marks.value
        if n == 0:
            raise IndexError
        self.marks.value = (start + 1, n - 1)
        return self.even.value if start % 2 == 0 else self.odd.value


class Editor(Model):
    before: list[Elem]
    after: list[tuple[Elem, bool]]

    def type(self, v: Elem) -> None:
        self.before.insert(0, v)

    def left(self) -> None:
        if self.before:
            self.after = [(self.before.pop(0), True)] + self.after

    def right(self) -> bool:
        v, flag = self.after.pop(0)
        self.before.insert(0, v)
        return flag


@predicate
def forwards(items, p):
    if len(items) == 0:
        return pure(p is None)
    return exists(lambda q: points_to(p, (items[0], q)) * forwards(items[1:], q))


@predicate
def flagged(items: list[tuple[Elem, bool]], p):
    match items:
        case []:
            return pure(p is None)
        case [(v, flag), *rest]:
            return exists(lambda q: points_to(p, (flag, v, q)) * flagged(rest, q))


class Zipper(Heap, model=Editor):
    cursor: Cell

    def layout(self, s):
        return exists(
            lambda p, q: points_to(self.cursor, (p, q)) * forwards(s.before, p) * flagged(s.after, q)
        )

    def type(self, v: Elem) -> None:
        p, q = self.cursor.value
        self.cursor.value = (alloc((v, p)), q)

    def left(self) -> None:
        p, q = self.cursor.value
        if p is not None:
            v, rest = p.value
            p.value = (True, v, q)
            self.cursor.value = (rest, p)

    def right(self) -> bool:
        p, q = self.cursor.value
        flag, v, rest = q.value
        q.value = (v, p)
        self.cursor.value = (q, rest)
        return flag


class TwoPiles(Heap):
    inbox: HeaderPile
    outbox: HeaderPile

    def move(self) -> None:
        self.outbox.push(self.inbox.pop())

    def receive(self, v: Elem) -> None:
        self.inbox.push(v)

    def send(self) -> Elem | None:
        return self.outbox.pop() if self.outbox.size() > 0 else None


class Office(Heap):
    mail: TwoPiles
    load: UnaryLevel

    def accept(self, v: Elem) -> None:
        self.mail.receive(v)
        self.mail.move()
        self.load.up()

    def rest(self) -> bool:
        return self.load.down()

    def send(self) -> Elem | None:
        return self.mail.send()
