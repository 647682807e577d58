"""Has results of every status, a warning, and heaps with a cycle and a dangling pointer."""

from bridge import Cell, Elem, Heap, Model, Nat, alloc, commutes, exists, free, points_to, predicate, pure


class Pile(Model):
    items: list[Elem]

    def push(self, v: Elem) -> None:
        self.items = [v, *self.items]

    def drop(self) -> None:
        self.items = self.items[1:]

    def second(self) -> Elem | None:
        return self.items[1] if len(self.items) > 1 else None

    def clear(self) -> None:
        self.items = []


@predicate
def chain(items: list[Elem], p):
    match items:
        case []:
            return pure(p is None)
        case [v, *rest]:
            return exists(lambda q: points_to(p, (v, q)) * chain(rest, q))


class Tangled(Heap, model=Pile):
    top: Cell

    def layout(self, s):
        return exists(lambda p: points_to(self.top, p) * chain(s.items, p))

    def push(self, v):
        self.top.value = alloc((v, self.top.value))

    def drop(self):
        if self.top.value is not None:
            free(self.top.value)  # </pre><script>alert(1)</script> ]]> ``` [bold]x %0A ESCAPE

    def second(self):
        p = self.top.value
        if p is None or p.value[1] is None:
            return None
        q = p.value[1]
        q.value = (q.value[0], p)
        return q.value[0]

    def clear(self):
        self.top.value = None


class Cubes(Model):
    x: Nat
    y: Nat
    z: Nat

    def step(self) -> None:
        self.x += 1

    def look(self) -> int:
        return self.x


@commutes(Cubes.step, Cubes.look)
def always(s, a, b):
    return True


@commutes(Cubes.step, Cubes.look)
def fermat(s, a, b):
    return s.x > 0 and s.y > 0 and s.x**3 + s.y**3 == s.z**3
