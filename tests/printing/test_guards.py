"""Guards and simplified terms have the value of the term that they came from."""

import random
import re
from functools import reduce

import pytest
from random_terms import HYPOTHESES, VARIABLES, as_python, namespace, random_state, random_term

from bridge.algebra.lowering import lower
from bridge.algebra.simplify import simplify
from bridge.ir import types, values
from bridge.ir.evaluate import evaluate
from bridge.ir.terms import NIL, NONE, Const, Op, Var, coerce, is_a, ite
from bridge.ir.types import Sort
from bridge.printing import describe, python_guard
from bridge.theories import dicts, integers, lists, sets, tuples

items, table, n, v, row = (VARIABLES[name] for name in ("items", "table", "n", "v", "row"))
k, maybe = VARIABLES["k"], VARIABLES["maybe"]
length = lists.LENGTH(items)
first, last = lists.NTH(items, Const(0)), lists.NTH(items, Op.SUB(length, Const(1)))


@pytest.mark.parametrize("sort", list(Sort))
@pytest.mark.filterwarnings("ignore::SyntaxWarning")  # A description may index a constant.
def test_random_terms_keep_their_meaning(sort):
    rng = random.Random(sort.name)
    states = [random_state(rng) for _ in range(25)]
    live = [namespace(state) for state in states]
    for _ in range(400):
        term = random_term(rng, sort, rng.randint(1, 4))
        # A guard is a test, so any other term is compared with one of its sort.
        other = random_term(rng, sort, rng.randint(0, 1))
        test = term if sort is Sort.BOOL else Op.EQ(term, rng.choice([other, lower(term)]))
        guard = python_guard(test, HYPOTHESES)
        code = compile(guard, "<guard>", "eval")
        compile(describe(term), "<description>", "eval")
        for state, names in zip(states, live, strict=True):
            assert evaluate(simplify(term), state) == evaluate(term, state), term
            assert eval(code, dict(names)) is bool(evaluate(test, state)), (test, guard, state)
    assert live == [namespace(state) for state in states]


@pytest.mark.parametrize(
    ("term", "text"),
    [
        (
            Op.AND(Op.LT(Const(0), length), Op.EQ(first, v)),
            "len(s.items) > 0 and s.items[0] == a.v",
        ),
        (Op.OR(Op.EQ(length, Const(0)), Op.EQ(last, v)), "len(s.items) == 0 or s.items[-1] == a.v"),
        (Op.EQ(first, v), "s.items[:1] == [a.v]"),
        (Op.NOT(Op.EQ(last, v)), "s.items[-1:] != [a.v]"),
        (Op.LE(k, coerce(Sort.INT, dicts.GET(table, v))), "s.table.get(a.v, 0) >= a.k"),
        (
            Op.AND(sets.MEMBER(v, dicts.KEYS(table)), Op.EQ(dicts.GET(table, v), k)),
            "a.v in s.table and s.table[a.v] == a.k",
        ),
        (integers.DIV(k, Op.ADD(n, Const(1))), "a.k // (s.n + 1)"),
        (integers.DIV(k, n), "a.k // s.n if s.n else 0"),
        (tuples.HEAD(tuples.TAIL(row)), "s.row[1]"),
        (ite(Op.LE(n, k), k, n), "max(s.n, a.k)"),
        (ite(Op.LT(k, Const(0)), Op.SUB(Const(0), k), k), "abs(a.k)"),
        (
            Op.OR(Op.EQ(maybe, NONE), Op.LT(coerce(Sort.INT, maybe), k)),
            "s.maybe is None or s.maybe < a.k",
        ),
        (Op.AND(Op.LE(Const(0), n), Op.NOT(Op.EQ(v, NONE))), "True"),
    ],
)
def test_guards_are_plain_where_that_is_safe(term, text):
    assert python_guard(term, HYPOTHESES) == text


@pytest.mark.parametrize("doubles", [False, True])
def test_huge_terms_stay_within_the_parser(doubles):
    term, expected = k, 5
    for step in range(1, 1500):
        term = integers.MOD(
            Op.ADD(Op.MUL(term, term if doubles else n), Const(step)), Const(97 + step)
        )
        expected = (expected * (expected if doubles else 3) + step) % (97 + step)
    state = random_state(random.Random(0)) | {k.index: 5, n.index: 3}
    assert eval(python_guard(term, HYPOTHESES), namespace(state)) == expected


def test_a_bound_on_an_index_may_mention_the_item_at_that_index():
    item = coerce(Sort.INT, lists.NTH(VARIABLES["numbers"], k))
    guard = python_guard(Op.AND(Op.LE(item, k), Op.LT(Const(0), item)), HYPOTHESES)
    state = random_state(random.Random(0)) | {VARIABLES["numbers"].index: [5, 1]}
    assert [eval(guard, namespace(state | {k.index: i})) for i in range(3)] == [False, True, False]


def test_integers_and_booleans_have_different_types():
    unknown = Var(Sort.VAL, 0, "x")
    guard = python_guard(is_a(types.INT, unknown))
    for value in 1, values.TRUE:
        assert eval(guard, {"x": as_python(value)}) == (value == 1)


def test_descriptions_look_through_tuples_and_casts():
    p, q = Var(Sort.VAL, 0, "p"), Var(Sort.VAL, 1, "q")
    node = tuples.CONS(p, tuples.CONS(q, NIL))
    assert describe(Op.EQ(tuples.HEAD(tuples.TAIL(node)), NONE)) == "q is None"
    assert describe(Op.LT(coerce(Sort.INT, tuples.HEAD(tuples.TAIL(p))), Const(3))) == "p[1] < 3"
    assert describe(is_a(types.tuple_of(types.NAT, types.ANY), p)) == (
        "isinstance(p, tuple[Nat, object])"
    )


def test_long_conditions_keep_their_meaning_in_idioms():
    rng = random.Random(3)
    states = [random_state(rng) for _ in range(60)]
    live = [namespace(state) for state in states]
    numbers = [
        n,
        k,
        length,
        coerce(Sort.INT, first),
        lists.SUM(VARIABLES["numbers"]),
        Const(1),
        Const(2),
    ]

    def formula(depth):
        if depth == 0:
            test = rng.choice([Op.LE, Op.LT, Op.EQ, Op.EQ])(*rng.sample(numbers, 2))
            return Op.NOT(test) if rng.random() < 0.3 else test
        return reduce(
            rng.choice([Op.AND, Op.OR]), [formula(depth - 1) for _ in range(rng.randint(2, 4))]
        )

    texts = []
    for _ in range(100):
        term = formula(rng.randint(2, 3))
        texts.append(guard := python_guard(term, HYPOTHESES))
        found = [eval(guard, dict(names)) for names in live]
        assert found == [bool(evaluate(term, state)) for state in states], guard
    for idiom in ("max(", "min(", " in (", r"<=? \S+ <", r"== \S+ =="):
        assert any(re.search(idiom.replace("(", r"\("), text) for text in texts), idiom
