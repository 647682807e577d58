"""The ground prover accepts valid sequents, and only those."""

import random
import re
from functools import reduce
from itertools import combinations

import pytest
from prover.ground_problems import FAMILIES, borderline, division

from bridge.emit.terms import Sharing, evidence_text
from bridge.ir.goals import Evidence, Sequent
from bridge.ir.terms import (
    FALSE,
    NIL,
    NONE,
    TRUE,
    App,
    Const,
    Op,
    Var,
    coerce,
    conjunction,
    disjunction,
    is_a,
    ite,
)
from bridge.ir.types import INT, NAT, Sort
from bridge.theories import integers, lists, tuples
from bridge.theories.sets import select

IMPORTS = "From Heapbridge Require Import Terms.Notations Prover.Check.\n"
NOT, EQ, LE, LT, ADD, SUB = Op.NOT, Op.EQ, Op.LE, Op.LT, Op.ADD, Op.SUB
ZERO, ONE = Const(0), Const(1)


def variables(sort, first, count):
    return [Var(sort, index, f"v{index}") for index in range(first, first + count)]


i, j, k = variables(Sort.INT, 0, 3)
p, q, r = variables(Sort.BOOL, 3, 3)
u, v = variables(Sort.VAL, 6, 2)
xs = Var(Sort.LIST, 8, "xs")
members = Var(Sort.SET, 9, "members")


def times(factor, term):
    return Op.MUL(Const(factor), term)


def mod(term, divisor):
    return integers.MOD(term, Const(divisor))


def within(term, low, high):
    return Op.AND(LE(Const(low), term), LE(term, Const(high)))


def item(index):
    return lists.NTH(xs, index)


def distinct(terms):
    return [NOT(EQ(a, b)) for a, b in combinations(terms, 2)]


def diamonds(count):
    """Each of 2 ** count paths shows the two ends equal."""
    joints, sides = variables(Sort.VAL, 10, count + 1), variables(Sort.VAL, 100, 2 * count)
    ways = [
        disjunction(Op.AND(EQ(joints[n], side), EQ(side, joints[n + 1])) for side in pair)
        for n, pair in enumerate(zip(sides[::2], sides[1::2], strict=True))
    ]
    return ways, EQ(joints[0], joints[-1])


def irrelevant_splits(count):
    numbers = variables(Sort.INT, 10, count)
    noise = [Op.OR(LT(n, i), EQ(item(n), item(ADD(n, j)))) for n in numbers]
    return [*noise, Op.OR(EQ(i, ZERO), EQ(i, ONE))], LT(i, Const(2))


def conditional_sum(count):
    parts = [ite(flag, ONE, ZERO) for flag in variables(Sort.BOOL, 10, count)]
    return [], within(reduce(ADD, parts), 0, count)


def independent_fields(count):
    flags, fields = variables(Sort.BOOL, 10, 2 * count), variables(Sort.INT, 100, count)

    def bump(flag, field, amount):
        return ite(flag, ADD(field, amount), field)

    return [], conjunction(
        EQ(bump(a, bump(b, field, j), i), bump(b, bump(a, field, i), j))
        for a, b, field in zip(flags[::2], flags[1::2], fields, strict=True)
    )


def doubled(term, count):
    return reduce(lambda term, _: tuples.CONS(term, term), range(count), term)


VALID = {
    "excluded middle": ([], Op.OR(p, NOT(p))),
    "three booleans": (distinct([p, q, r]), FALSE),
    "booleans as values": (
        distinct([tuples.HEAD(p), tuples.HEAD(LT(i, j)), tuples.HEAD(NOT(q))]),
        FALSE,
    ),
    "distinct constants": ([EQ(u, NONE)], NOT(EQ(u, NIL))),
    "true is not one": ([], NOT(EQ(TRUE, ONE))),
    "an integer is no boolean": ([EQ(u, i)], NOT(EQ(u, p))),
    "an integer is not None": ([], NOT(EQ(ADD(i, j), NONE))),
    "cast of an integer": ([EQ(u, i)], EQ(coerce(Sort.INT, u), i)),
    "cast of a boolean": ([EQ(u, p)], EQ(coerce(Sort.BOOL, u), p)),
    "casts of constants": (
        [EQ(u, TRUE), EQ(v, NONE)],
        Op.AND(EQ(coerce(Sort.INT, u), ONE), NOT(coerce(Sort.BOOL, v))),
    ),
    "truth of a bounded integer": ([within(i, 1, 2)], coerce(Sort.BOOL, i)),
    "selections": (
        [EQ(i, j)],
        EQ(select(u, EQ(u, i), members), select(u, EQ(u, j), members)),
    ),
    "equal indices": ([LE(i, j), LE(j, i)], EQ(item(ADD(i, ONE)), item(ADD(ONE, j)))),
    "one of two indices": (
        [within(i, 0, 1), EQ(item(ZERO), u), EQ(item(ONE), u)],
        EQ(item(i), u),
    ),
    "products": ([EQ(ADD(i, ONE), ADD(k, ONE))], EQ(Op.MUL(i, j), Op.MUL(k, j))),
    "constant factor": ([], EQ(Op.MUL(i, ADD(ONE, ONE)), ADD(i, i))),
    "no half": ([], NOT(EQ(times(2, i), ADD(times(2, j), ONE)))),
    "parity": (
        [division(i, 2), division(ADD(i, ONE), 2)],
        NOT(EQ(mod(i, 2), mod(ADD(i, ONE), 2))),
    ),
    "remainders combine": (
        [*(division(i, n) for n in (2, 3, 6)), EQ(mod(i, 2), ZERO), EQ(mod(i, 3), ZERO)],
        EQ(mod(i, 6), ZERO),
    ),
    "wrapping sums commute": (
        [
            division(term, 2**64)
            for a, b in [(j, k), (k, j)]
            for term in [ADD(i, a), ADD(mod(ADD(i, a), 2**64), b)]
        ],
        EQ(*(mod(ADD(mod(ADD(i, a), 2**64), b), 2**64) for a, b in [(j, k), (k, j)])),
    ),
    "no lattice point": (
        [
            within(ADD(times(11, i), times(13, j)), 27, 45),
            within(SUB(times(7, i), times(9, j)), -10, 4),
        ],
        FALSE,
    ),
    "unbounded, with no lattice point": (
        [
            within(ADD(times(11, SUB(i, k)), times(13, SUB(j, k))), 27, 45),
            within(SUB(times(7, SUB(i, k)), times(9, SUB(j, k))), -10, 4),
        ],
        FALSE,
    ),
    "pigeons": (
        [within(n, 1, 4) for n in variables(Sort.INT, 10, 5)],
        NOT(conjunction(distinct(variables(Sort.INT, 10, 5)))),
    ),
    "diamonds": diamonds(8),
    "irrelevant splits": irrelevant_splits(40),
    "conditional sum": conditional_sum(8),
    "independent fields": independent_fields(25),
    "heavy sharing": ([EQ(u, v)], EQ(doubled(u, 13), doubled(v, 13))),
}

INVALID = {
    "false": ([], FALSE),
    "two booleans": (distinct([p, q]), FALSE),
    "a value need not be an integer": ([EQ(coerce(Sort.INT, u), i)], EQ(u, i)),
    "a true value need not be True": ([coerce(Sort.BOOL, u)], EQ(u, TRUE)),
    "a choice casts its branch": ([p], EQ(App(Op.ITE, (p, u, v), Sort.INT), u)),
    "one index at two sorts": ([], EQ(Var(Sort.VAL, i.index, "i"), i)),
    "different types": ([is_a(INT, u)], is_a(NAT, u)),
    "different tests": ([], EQ(select(u, EQ(u, i), members), select(u, NOT(EQ(u, i)), members))),
    "one of three indices": (
        [within(i, 0, 2), EQ(item(ZERO), u), EQ(item(ONE), u)],
        EQ(item(i), u),
    ),
    "a lattice point": ([EQ(ADD(times(6, i), times(10, j)), ADD(times(15, k), ONE))], FALSE),
    "a square is not linear": ([], EQ(Op.MUL(i, i), i)),
}


def checking(sequent, used=None):
    evidence = Evidence(tuple(range(len(sequent.hypotheses))) if used is None else used, ())
    sharing = Sharing()
    goal = sharing.close(sharing.sequent(sequent))
    return f"Eval vm_compute in check {goal} {evidence_text(evidence)}.\n"


def verdicts(coq, commands):
    return [word == "true" for word in re.findall(r"= (true|false)", coq(IMPORTS + commands))]


@pytest.mark.parametrize(("cases", "expected"), [(VALID, True), (INVALID, False)])
def test_known_sequents(coq, cases, expected):
    commands = "".join(checking(Sequent(tuple(given), goal)) for given, goal in cases.values())
    assert dict(zip(cases, verdicts(coq, commands), strict=True)) == dict.fromkeys(cases, expected)


@pytest.mark.parametrize("family", FAMILIES)
def test_agrees_with_z3(coq, family):
    pairs = [borderline(random.Random(seed), family) for seed in range(10)]
    commands = "".join(checking(sequent) for pair in pairs for sequent in pair)
    assert verdicts(coq, commands) == [True, False] * len(pairs)


def test_only_the_named_hypotheses_count(coq):
    sequent = Sequent((p, q), q)
    commands = "".join(checking(sequent, used) for used in [(1,), (0,), (2,), (7, 1)])
    assert verdicts(coq, commands) == [True, False, False, True]


def test_facts_prove_a_list_of_sequents_without_axioms(coq):
    output = coq(
        IMPORTS
        + """
        Definition no_length := equation (App OLength [App OEmptyList []]) (Const (VInt 0)).
        Definition goal := Sequent [] no_length.
        Definition reasons := Evidence [] [Fact no_length (fun _ => eq_refl)].
        Goal check goal (Evidence [] []) = false. Proof. vm_compute. reflexivity. Qed.
        Goal check_all [goal; goal] [reasons] = false. Proof. vm_compute. reflexivity. Qed.
        Lemma both : Forall valid [goal; goal].
        Proof. apply (check_all_sound _ [reasons; reasons]). vm_compute. reflexivity. Qed.
        Print Assumptions both.
        """
    )
    assert "Closed under the global context" in output
