"""Each method returns True whenever its assertions pass. The solver must prove them all."""

# ruff: noqa: RUF005, SIM109
from bridge import Elem, Model, Nat


class Scalars(Model):
    n: int
    m: int
    size: Nat
    maybe: int | None
    row: tuple[Elem, int]

    def floor_division(self) -> bool:
        return self.n // -3 * -3 + self.n % -3 == self.n and -3 < self.n % -3 <= 0

    def remainders_add(self) -> bool:
        return ((self.n + 1) % 5 + self.m) % 5 == ((self.n + self.m) % 5 + 1) % 5

    def ring_index(self) -> bool:
        assert 0 <= self.n < self.size
        return (self.n + 1) % self.size == (0 if self.n + 1 == self.size else self.n + 1)

    def ring_steps_commute(self, k: int) -> bool:
        size = self.size
        return ((self.n + k) % size + self.m) % size == ((self.n + self.m) % size + k) % size

    def scalings_commute(self, k: int) -> bool:
        return self.n * k * self.m == self.n * self.m * k

    def products_distribute(self, k: int) -> bool:
        return (self.n + 2 * k - 1) * self.m == self.m * self.n + 2 * (k * self.m) - self.m

    def squares_are_natural(self) -> bool:
        return self.n * self.n >= 0

    def optional_truth(self) -> bool:
        return bool(self.maybe) == (self.maybe is not None and self.maybe != 0)

    def rows_by_parts(self, other: tuple[Elem, int]) -> bool:
        return (self.row == other) == (self.row[0] == other[0] and self.row[1] == other[1])


class Lists(Model):
    xs: list[Elem]
    ys: list[Elem]
    zs: list[Elem]
    ns: list[Nat]

    def pop_undoes_append(self, v: Elem) -> bool:
        return (self.xs + [v])[:-1] == self.xs

    def ends_are_apart(self) -> bool:
        return self.xs[1:][:-1] == self.xs[:-1][1:]

    def appends_commute_if_equal(self, v: Elem, w: Elem) -> bool:
        return (self.xs + [v] + [w] == self.xs + [w] + [v]) == (v == w)

    def cons_is_injective(self, v: Elem, w: Elem) -> bool:
        assert [v] + self.xs == [w] + self.ys
        return v == w and self.xs == self.ys

    def walk_one_step(self) -> bool:
        assert self.xs + self.ys == self.zs
        return self.xs + [self.ys[0]] + self.ys[1:] == self.zs

    def reversal_step(self) -> bool:
        assert self.xs[::-1] + self.ys == self.zs
        return ([self.ys[0]] + self.xs)[::-1] + self.ys[1:] == self.zs

    def append_is_associative(self) -> bool:
        return (self.xs + self.ys) + self.zs == self.xs + (self.ys + self.zs)

    def member_of_rest(self, v: Elem) -> bool:
        assert v in self.xs and self.xs[0] != v
        return v in self.xs[1:]

    def member_of_a_part(self, v: Elem) -> bool:
        assert v in self.xs[2:5]
        return v in self.xs and len(self.xs) > 2

    def first_index(self, v: Elem, w: Elem) -> bool:
        return (self.xs + [w]).index(v) >= (self.xs.index(v) if v in self.xs else len(self.xs))

    def index_in_rest(self, v: Elem) -> bool:
        assert self.xs[0] != v
        return self.xs[1:].index(v) + 1 == self.xs.index(v)

    def count_of_rest(self, v: Elem) -> bool:
        return self.xs.count(v) == self.xs[1:].count(v) + (1 if self.xs[0] == v else 0)

    def stays_distinct(self, v: Elem) -> bool:
        assert len(set(self.xs)) == len(self.xs) and v not in self.xs
        return len(set(self.xs + [v])) == len(self.xs) + 1

    def rest_is_distinct(self) -> bool:
        assert len(set(self.xs)) == len(self.xs)
        return self.xs[0] not in self.xs[1:] and len(set(self.xs[1:])) == len(self.xs) - 1

    def distinct_ends(self) -> bool:
        assert len(set(self.xs)) == len(self.xs) > 1
        return self.xs[0] != self.xs[-1]

    def sum_of_front(self) -> bool:
        return sum(self.ns[:-1]) + self.ns[-1] == sum(self.ns)

    def sum_after_update(self, i: Nat, n: Nat) -> bool:
        return sum(self.ns[:i] + [n] + self.ns[i + 1 :]) == sum(self.ns) - self.ns[i] + n

    def item_within_sum(self, i: Nat) -> bool:
        return self.ns[i] <= sum(self.ns)

    def updates_commute(self, i: Nat, j: Nat, v: Elem, w: Elem) -> bool:
        assert i != j
        one, other = list(self.xs), list(self.xs)
        one[i] = v
        one[j] = w
        other[j] = w
        other[i] = v
        return one == other

    def bound_survives_append(self, n: Nat) -> bool:
        assert all(x < 9 for x in self.ns) and n < 9
        return all(x < 9 for x in self.ns[1:] + [n])

    def largest_after_append(self, n: Nat) -> bool:
        return max(self.ns + [n]) == max(max(self.ns), n)


class Sets(Model):
    s: set[Elem]
    t: set[Elem]
    keys: set[int]
    left: set[int]
    right: set[int]

    def removals_commute(self, v: Elem, w: Elem) -> bool:
        return self.s - {v} - {w} == self.s - {w} - {v}

    def slots_fill(self, x: Elem | None, y: Elem | None, v: Elem) -> bool:
        assert self.s == {x, y} - {None} and (x is None or x != y)
        return (len(self.s | {v}) <= 2) == (x is None or y is None or v == x or v == y)

    def known_members(self, u: Elem, v: Elem, w: Elem, z: Elem) -> bool:
        assert u in self.s and v in self.s and w in self.s and len(self.s) == len({u, v, w}) == 3
        return (z in self.s) == (z == u or z == v or z == w)

    def empty_by_size(self) -> bool:
        return (len(self.s) == 0) == (self.s == set())

    def size_of_subset(self) -> bool:
        assert self.s <= self.t and len(self.t) <= len(self.s)
        return self.s == self.t

    def size_of_union(self) -> bool:
        return len(self.s | self.t) == len(self.s - self.t) + len(self.t)

    def size_of_disjoint(self, k: int) -> bool:
        assert all(x < k for x in self.left) and all(x > k for x in self.right)
        return len(self.left | self.right | {k}) == len(self.left) + len(self.right) + 1

    def insert_left(self, k: int, v: int) -> bool:
        assert k in self.keys and v < k
        return {x for x in self.keys | {v} if x < k} == {x for x in self.keys if x < k} | {v}

    def search_left(self, k: int, v: int) -> bool:
        assert self.keys == self.left | self.right | {k} and v < k
        assert all(x < k for x in self.left) and all(x > k for x in self.right)
        return (v in self.keys) == (v in self.left)

    def subtree_is_determined(self, k: int) -> bool:
        assert self.keys == self.left | self.right | {k}
        assert all(x < k for x in self.left) and all(x > k for x in self.right)
        return self.left == {x for x in self.keys if x < k}

    def nested_order(self, k: int) -> bool:
        assert all(x < k for x in self.left) and all(x > k for x in self.right)
        return all(all(x < y for y in self.right) for x in self.left)

    def rank_after_add(self, k: int, v: int) -> bool:
        assert v not in self.keys and v < k
        before = len({x for x in self.keys if x < k})
        return len({x for x in self.keys | {v} if x < k}) == before + 1

    def size_of_tree(self, k: int) -> bool:
        assert k in self.keys
        below, above = {x for x in self.keys if x < k}, {x for x in self.keys if x > k}
        return len(self.keys) == len(below) + len(above) + 1

    def subtree_is_smaller(self, k: int, v: int) -> bool:
        assert k in self.keys
        return len({x for x in self.keys - {v} if x > k}) < len(self.keys)

    def size_past_least(self) -> bool:
        least = min(self.keys)
        return len({x for x in self.keys if x > least}) == len(self.keys) - 1

    def evens_stay_even(self, v: int) -> bool:
        assert all(x % 2 == 0 for x in self.keys)
        return all(x % 2 == 0 for x in self.keys | {2 * v})

    def least_after_add(self, v: int) -> bool:
        return min(self.keys | {v}) == min(min(self.keys), v)

    def least_after_removal(self) -> bool:
        return min(self.keys - {min(self.keys)}) > min(self.keys)


class Dicts(Model):
    d: dict[Elem, Elem]
    e: dict[Elem, Elem]
    money: dict[Elem, Nat]

    def puts_commute(self, k: Elem, j: Elem, v: Elem, w: Elem) -> bool:
        same = self.d | {k: v} | {j: w} == self.d | {j: w} | {k: v}
        return same == (k != j or v == w)

    def put_and_remove(self, k: Elem, j: Elem, v: Elem) -> bool:
        one, other = dict(self.d), dict(self.d)
        one[k] = v
        one.pop(j, None)
        other.pop(j, None)
        other[k] = v
        return (one == other) == (k != j) and len(other) - len(one) <= 1

    def merge_is_associative(self, k: Elem, v: Elem) -> bool:
        return (self.d | self.e) | {k: v} == self.d | (self.e | {k: v})

    def value_is_held(self, k: Elem, v: Elem) -> bool:
        self.d[k] = v
        return v in self.d.values()

    def counts_stay_positive(self, k: Elem) -> bool:
        assert all(self.money[j] > 0 for j in self.money)
        self.money[k] = self.money.get(k, 0) + 1
        return all(n > 0 for n in self.money.values())

    def transfer_keeps_supply(self, k: Elem, j: Elem, n: Nat) -> bool:
        supply = sum(self.money.values())
        assert self.money.get(k, 0) >= n
        self.money[k] = self.money.get(k, 0) - n
        self.money[j] = self.money.get(j, 0) + n
        return sum(self.money.values()) == supply >= n

    def two_balances(self, k: Elem, j: Elem) -> bool:
        assert k != j
        return self.money[k] + self.money[j] <= sum(self.money.values())

    def total_of_others(self, k: Elem) -> bool:
        others = {j: n for j, n in self.money.items() if j != k}
        return sum(others.values()) == sum(self.money.values()) - self.money[k]

    def no_keys_no_total(self) -> bool:
        return len(self.money) > 0 or sum(self.money.values()) == 0
