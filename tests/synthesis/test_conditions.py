"""Synthesized conditions are exact, short and reproducible."""

import ast
import inspect
import os
import subprocess
import sys
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import pytest

from bridge import frontend
from bridge.api import crosscheck
from bridge.ir.goals import Pair
from bridge.ir.structures import Relation
from bridge.ir.terms import TRUE
from bridge.printing import heap_condition, python_guard
from bridge.synthesis import judge_claim, synthesize

EXAMPLES = Path(__file__).parents[2] / "examples"
STYLES = Path(__file__).parents[1] / "specs" / "synthesis"


@cache
def loaded(folder):
    return {each.structure.name: each for each in frontend.load([EXAMPLES / folder])}


def pair_of(structure, first, second, relation=Relation.COMMUTE):
    return Pair(relation, structure.model, *map(structure.model.method, (first, second)))


def printed(pair):
    condition = synthesize(pair)
    assert not condition.is_raw, (pair.first.name, pair.second.name)
    return python_guard(condition.term, pair.hypotheses)


def atoms(source):
    nodes = ast.walk(ast.parse(source))
    return sum(len(node.ops) for node in nodes if isinstance(node, ast.Compare))


def test_no_row_of_the_paper_has_more_atoms_than_its_claim():
    rows = 0
    for each in loaded("paper").values():
        for claim, function in zip(each.structure.claims, each.claims, strict=True):
            text = printed(pair_of(each.structure, claim.first, claim.second))
            assert atoms(text) <= atoms(inspect.getsource(function)), (claim.name, text)
            rows += 1
    assert rows == 28


@pytest.mark.parametrize("relation", Relation)
def test_every_classic_pair_has_a_condition_of_at_most_four_atoms(relation):
    for each in loaded("classic").values():
        for first, second in each.structure.pairs(relation):
            text = printed(Pair(relation, each.structure.model, first, second))
            assert atoms(text) <= 4, text


@pytest.mark.parametrize(
    ("folder", "name", "first", "second", "text"),
    [
        ("classic", "Set", "add", "add", "a.v != b.v or a.v in s.items"),
        ("classic", "ResettableCounter", "increment", "decrement", "s.n > 0"),
        ("classic", "ClearableStack", "push", "pop", "s.items[-1:] == [a.v]"),
        ("paper", "LinkedStack", "pop", "pop", "len(s.items) > 1 and s.items[0] == s.items[1]"),
        ("models", "TokenLedger", "mint", "burn", "s.balances.get(b.owner, 0) >= b.amount"),
        ("models", "GrowOnlyCounter", "merge", "merge", "True"),
    ],
)
def test_conditions_read_naturally(folder, name, first, second, text):
    assert printed(pair_of(loaded(folder)[name].structure, first, second)) == text


@pytest.mark.parametrize(
    ("methods", "text"),
    [
        ("BoundedQueue offer poll", "len(s.items) > 0 and len(s.items) < 1000000"),
        (
            "BoundedQueue poll poll",
            "len(s.items) != 1 and (len(s.items) == 0 or s.items[0] == s.items[1])",
        ),
        ("Carousel rotate skip", "len(s.xs) <= 1 or s.xs[0] == s.xs[1]"),
        ("Clock advance read", "a.k % 12 == 0"),
        ("Clock advance even", "a.k % 2 == 0"),
        ("Lowest offer get", "s.low is not None and s.low <= a.v"),
        ("Parcels cancel weight", "s.counts.get(a.size, 0) == 0"),
        (
            "Tape put at",
            "-len(s.xs) <= a.i < len(s.xs) and -len(s.xs) <= b.i < len(s.xs)"
            " and (a.i % len(s.xs) != b.i % len(s.xs) or s.xs[b.i] == a.v)",
        ),
        ("Point move flip", "a.dx == a.dy"),
        ("Point flip where", "s.at[0] == s.at[1]"),
        ("TwoSets meet swap", "s.x == s.y"),
        ("Array put put", "len(s.xs) > a.i and len(s.xs) > b.i and (a.i != b.i or a.v == b.v)"),
        (
            "Account interest near",
            "(abs(s.balance - b.goal) <= 5) == (abs(s.balance + s.balance // 10 - b.goal) <= 5)",
        ),
    ],
)
def test_other_styles_read_naturally(methods, text):
    name, first, second = methods.split()
    assert printed(pair_of(loaded(STYLES)[name].structure, first, second)) == text


@pytest.mark.parametrize("name", ["Sheet", "Tape"])
@pytest.mark.sweep
def test_indices_from_the_end_are_proved_and_hold_under_cpython(name, tmp_path):
    report = crosscheck(STYLES / "styles.py", only=name, out=tmp_path, examples=40)
    assert report.ok
    assert max(len(pair.condition.python) for pair in report.structure(name).pairs) < 300


def test_a_condition_with_many_cases_is_still_found():
    pair = pair_of(loaded(STYLES)["Token"].structure, "transfer", "transfer")
    assert atoms(printed(pair)) <= 20


def test_nonlinear_arithmetic_falls_back_to_the_raw_condition():
    pair = pair_of(loaded(STYLES)["Account"].structure, "clamp", "cube")
    condition = synthesize(pair)
    assert condition.is_raw
    guard = python_guard(condition.term, pair.hypotheses)
    inside = [n for n in range(-60, 60) if eval(guard, {"s": SimpleNamespace(balance=n)})]
    assert inside == list(range(-3, 4))


def test_a_search_out_of_time_gives_the_raw_condition():
    pair = pair_of(loaded("classic")["Set"].structure, "add", "remove")
    condition = synthesize(pair, seconds=0)
    assert condition.is_raw
    assert condition.term is pair.raw_condition


def test_claims_are_judged_in_both_directions():
    structure = loaded("models")["LastWriterWins"].structure
    pair = pair_of(structure, "write", "write")
    exact = judge_claim(pair, synthesize(pair).term)
    assert exact.sufficiency and exact.necessity
    cautious = judge_claim(pair, structure.claims[0].condition)
    assert cautious.sufficiency and not cautious.necessity
    assert not judge_claim(pair, TRUE).sufficiency


def test_the_heap_condition_has_a_cell_for_each_argument_and_result():
    structure = loaded("paper")["LinkedStack"].structure
    pair = pair_of(structure, "push", "pop")
    assert heap_condition(structure, pair, synthesize(pair).term) == (
        "∃ s, a.v. LinkedStack.layout⁺(s) ∗ &a.v ↦ a.v ∗ &result(a) ↦ _ ∗ &result(b) ↦ _"
        " ∗ ⌜s.items[:1] == [a.v]⌝"
    )


def test_output_depends_on_neither_the_hash_seed_nor_the_order_of_pairs():
    script = """
import pathlib, sys
from bridge import frontend, synthesis
from bridge.ir import goals, structures
relation = structures.Relation.COMMUTE
models = [each.structure for each in frontend.load(list(map(pathlib.Path, sys.argv[2:])))]
pairs = [goals.Pair(relation, s.model, *methods) for s in models for methods in s.pairs(relation)]
step = int(sys.argv[1])
print(*[synthesis.synthesize(pair) for pair in pairs[::step]][::step], sep="\\n")
"""
    specs = [
        EXAMPLES / "paper" / "two_set.py",
        EXAMPLES / "classic",
        EXAMPLES / "models" / "crdt.py",
    ]
    forward, backward = (
        subprocess.check_output(
            [sys.executable, "-c", script, step, *specs],
            env=os.environ | {"PYTHONHASHSEED": seed},
            text=True,
        ).splitlines()
        for step, seed in [("1", "1"), ("-1", "2")]
    )
    assert len(forward) > 50
    assert forward == backward
