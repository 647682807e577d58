"""`find_values` finds real values, keeps them small, and finds none where there are none."""

import random

from random_terms import HYPOTHESES, VARIABLES, random_state, random_term

from bridge.ir import types
from bridge.ir.evaluate import holds
from bridge.ir.terms import Const, Op, Var, is_a
from bridge.ir.types import Sort
from bridge.ir.values import Address
from bridge.solver import find_values
from bridge.theories import dicts, integers, lists, sets

N, K, V, ROW = (VARIABLES[name] for name in ("n", "k", "v", "row"))
NUMBERS, SEEN, TABLE = (VARIABLES[name] for name in ("numbers", "seen", "table"))


def found(*formulas):
    return find_values([*HYPOTHESES, *formulas], list(VARIABLES.values()))


def test_one_integer_in_millions():
    values = found(
        Op.EQ(integers.DIV(K, Const(-1000)), Const(7654)),
        Op.EQ(integers.MOD(K, Const(1000)), Const(1)),
    )
    assert values[K] == -7654999


def test_a_product():
    values = found(Op.EQ(Op.MUL(N, K), Const(391)), Op.LT(Const(1), N), Op.LT(N, K))
    assert (values[N], values[K]) == (17, 23)


def test_long_lists_and_large_sets():
    values = found(
        Op.EQ(lists.LENGTH(NUMBERS), Const(7)),
        Op.EQ(lists.SUM(NUMBERS), Const(100)),
        Op.EQ(sets.SIZE(SEEN), Const(10)),
        sets.MEMBER(V, SEEN),
    )
    assert (len(values[NUMBERS]), sum(values[NUMBERS]), len(values[SEEN])) == (7, 100, 10)


def test_a_list_as_long_as_a_limit_in_the_formula():
    assert len(found(Op.LT(Const(20), lists.LENGTH(NUMBERS)))[NUMBERS]) == 21


def test_values_are_small_and_plain():
    values = found(Op.LT(Const(0), dicts.TOTAL(TABLE)))
    assert len(values[TABLE]) == 1
    assert (values[NUMBERS], values[SEEN]) == ([], frozenset())
    assert all(value in range(13) for value in [values[V], values[K], *values[ROW], *values[TABLE]])


def test_addresses():
    cell = Var(Sort.VAL, 0, "cell")
    address = find_values([is_a(types.CELL, cell)], [cell])[cell]
    assert isinstance(address, Address) and address.number >= 1


def test_none_for_a_contradiction():
    assert found(sets.MEMBER(V, SEEN), Op.EQ(sets.SIZE(SEEN), Const(0))) is None


def test_whatever_a_random_state_satisfies_is_found():
    for seed in range(100):
        rng = random.Random(seed)
        state = random_state(rng)
        formulas = [random_term(rng, Sort.BOOL, 3) for _ in range(4)]
        formulas = [f if holds(f, state) else Op.NOT(f) for f in formulas]
        assert found(*formulas) is not None, seed
