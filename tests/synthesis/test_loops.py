"""Conditions on models with loops are short, can be read back, and are proved by Coq."""

from functools import cache
from pathlib import Path

import pytest

import bridge
from bridge import frontend, solver
from bridge.frontend.conditions import read_condition
from bridge.ir.goals import Pair
from bridge.ir.structures import Relation
from bridge.ir.terms import Op
from bridge.printing import python_guard
from bridge.synthesis import judge_claim, synthesize

ROOT = Path(__file__).parents[2]
SPECS = ROOT / "tests/specs/loops"
EVERYDAY = [ROOT / f"examples/everyday/{name}.py" for name in ("scores", "vector_clock")]
# Each is exact, and the condition that is found may be at most a little longer.
CONDITIONS = [
    ("Scores", "append", "count_above", "a.score <= b.threshold"),
    ("Scores", "add_to_all", "total", "a.bonus == 0 or not s.scores"),
    ("VectorClock", "merge", "merge", "True"),
    ("VectorClock", "tick", "merge", "s.times.get(a.node, 0) >= b.other.get(a.node, 0)"),
    ("GrowOnly", "merge", "value", "all(a.other[k] <= s.counts.get(k, 0) for k in a.other)"),
    ("Slots", "reset", "value", "sum(s.counts) == 0"),
    ("Words", "read", "frequency", "b.word not in a.words"),
    ("Window", "expire", "expire", "True"),
    ("Window", "hit", "expire", "a.now >= b.oldest or any(t >= b.oldest for t in s.times)"),
    ("Readings", "drop_below", "drop_below", "True"),
    ("Readings", "add", "peak", "len(s.values) > 0 and max(s.values) >= a.value"),
    ("Todo", "purge", "remaining", "True"),
    ("ExpiringCache", "put", "sweep", "a.expires > b.now"),
    ("Groups", "ban", "everyone", "a.user not in set().union(*s.members.values())"),
]


@cache
def models():
    return {each.structure.name: each for each in frontend.load([SPECS, *EVERYDAY])}


def pair_of(name, first, second):
    model = models()[name].structure.model
    return Pair(Relation.COMMUTE, model, model.method(first), model.method(second))


@pytest.mark.parametrize(("name", "first", "second", "expected"), CONDITIONS)
def test_conditions_are_short(name, first, second, expected):
    pair = pair_of(name, first, second)
    condition = synthesize(pair)
    text = python_guard(condition.term, pair.hypotheses)
    assert not condition.is_raw and len(text) <= len(expected) + 10, text
    for written in text, expected:
        claim = read_condition(models()[name], first, second, written)
        assert judge_claim(pair, claim.condition).necessity, written


@pytest.mark.parametrize(
    ("name", "first", "second"),
    [
        ("Checksum", "append", "digest"),
        ("Readings", "drop_below", "find"),
        ("Slots", "merge", "value"),
        ("Groups", "join", "everyone"),
    ],
)
def test_the_solver_finds_calls_that_do_not_commute(name, first, second):
    pair = pair_of(name, first, second)
    assert solver.find_values([*pair.hypotheses, Op.NOT(pair.raw_condition)], pair.variables)


def test_coq_proves_them(tmp_path):
    report = bridge.verify(SPECS / "counters.py", out=tmp_path)
    assert report.ok
