"""Goals on a few small numbers, and linear goals with divisions, are decided."""

import random

import pytest
from evidence import assert_coq_accepts

from bridge import solver
from bridge.emit.terms import Sharing
from bridge.ir import types
from bridge.ir.evaluate import evaluate
from bridge.ir.goals import Fact, Sequent
from bridge.ir.terms import Const, Op, Var, disjunction, is_a
from bridge.ir.types import Sort
from bridge.theories import bits, integers, tuples

X, N = Var(Sort.INT, 0, "x"), Var(Sort.INT, 1, "n")
SMALL = (is_a(types.NAT, X), is_a(types.NAT, N), Op.LT(X, Const(16)), Op.LE(N, Const(5)))


def div(term, number):
    return integers.DIV(term, Const(number))


def mod(term, number):
    return integers.MOD(term, Const(number))


def scrambled(rng, depth):
    if depth == 0:
        return rng.choice([X, X, N, Const(rng.randint(1, 7))])
    one, other = scrambled(rng, depth - 1), scrambled(rng, depth - 1)
    if rng.random() < 0.5:
        return rng.choice([div, mod])(Op.ADD(one, other), rng.randint(2, 9))
    return rng.choice([Op.MUL, Op.SUB, bits.BIT_XOR, bits.BIT_AND])(one, other)


def test_the_range_of_a_random_term_is_proved_and_no_less(coq):
    goals = {}
    for seed in range(8):
        term = scrambled(random.Random(seed), 3)
        found = sorted({evaluate(term, [x, n]) for x in range(16) for n in range(6)})
        cases = [Op.EQ(term, Const(value)) for value in found]
        goals[seed] = Sequent(SMALL, disjunction(cases))
        assert solver.find_values([*SMALL, Op.NOT(disjunction(cases[1:]))], [X, N]), seed
    assert_coq_accepts(coq, goals)


def test_linear_goals_with_divisions(coq):
    equations = [
        (mod(mod(X, 4), 2), mod(X, 2)),
        (div(div(X, 4), 2), div(X, 8)),
        (Op.ADD(div(X, 2), div(Op.ADD(X, Const(1)), 2)), X),
        (mod(div(mod(X, 86400), 60), 60), mod(div(X, 60), 60)),
        (mod(mod(Op.ADD(X, N), 1024), 32), mod(Op.ADD(mod(X, 64), mod(N, 96)), 32)),
        (mod(Op.MUL(Const(7), mod(Op.MUL(Const(4), X), 9)), 9), mod(X, 9)),
    ]
    assert all(solver.entails([], Op.EQ(*sides)) for sides in equations)
    assert_coq_accepts(coq, {i: Sequent((), Op.EQ(*sides)) for i, sides in enumerate(equations)})


@pytest.mark.parametrize(("limit", "is_given"), [(8, True), (9, False)])
def test_coq_gives_nothing_for_a_formula_that_fails_in_one_case(coq, limit, is_given):
    domain = tuples.tuple_term([Op.LT(Const(0), Const(limit))])
    fact = Fact("Finite.by_cases", (Op.LT(X, Const(8)), tuples.tuple_term([N]), domain))
    sharing = Sharing()
    claim = sharing.close(f"formula {sharing.fact(fact)} = T.true")
    header = "From Heapbridge Require Import Terms.Notations Facts.All."
    coq(f"{header}\nCheck eq_refl : {claim}.", accepts=not is_given)
