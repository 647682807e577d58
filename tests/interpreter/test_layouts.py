"""Heaps from states, and states from heaps."""

import subprocess
import sys
from functools import cache
from itertools import islice
from pathlib import Path

import pytest

from bridge import frontend
from bridge.algebra.samples import seeded
from bridge.interpreter import Layout
from bridge.interpreter.enumeration import small_cases, small_states
from bridge.interpreter.models import is_valid
from bridge.ir.values import Address

TESTS = Path(__file__).parents[1]
EXAMPLES = TESTS.parent / "examples"
FOLDERS = [EXAMPLES / "paper", EXAMPLES / "structures", TESTS / "specs/layouts"]
STYLES = "trees", "bags", "queues", "set_variations"
FILES = [TESTS / f"specs/heaps/{name}.py" for name in STYLES]
A1, A2, A3, A4 = map(Address, range(1, 5))


@cache
def structures(path):
    return {one.structure.name: one.structure for one in frontend.load([path])}


def named(name):
    return next(structures(path)[name] for path in FOLDERS + FILES if name in structures(path))


@pytest.mark.parametrize("path", FOLDERS + FILES, ids=lambda path: path.stem)
def test_a_built_heap_stands_for_its_state_and_no_other(path):
    checked = 0
    for structure in (one for one in structures(path).values() if one.heap):
        layout, pick = Layout(structure), seeded(0)
        states = list(islice(small_states(structure.model), 0, 40, 3))
        for state, other in zip(states, [*states[1:], states[0]], strict=True):
            own = next(layout.heaps(state, pick))
            cells = {**own, Address(90): 1, Address(91): (1, A1)}
            assert layout.footprint(cells, state) == own.keys(), structure.name
            assert next(layout.project(cells)) == (state, own.keys()), structure.name
            assert layout.excludes(cells, other), structure.name
            checked += 1
    assert checked >= 10


@pytest.mark.parametrize(
    ("name", "state", "shapes"),
    [
        ("LinkedStack", [1, 1, 2], 1),
        ("SlotSet", frozenset({1}), 2),
        ("ListSet", frozenset({1, 2, 3}), 6),
        ("ListMap", {1: 5, 2: 5, 3: 6}, 6),
        ("TreeSet", frozenset({1, 2, 3, 4}), 14),
        ("ParentTree", frozenset({1, 2, 3, 4}), 14),
        ("RepeatBag", {1: 2, 2: 1}, 3),
        ("Halves", [1, 2, 3], 4),
    ],
)
def test_every_shape_is_built_once(name, state, shapes):
    assert len(list(Layout(named(name)).heaps([state]))) == shapes


def test_a_state_with_endless_heaps_gives_the_smallest_first():
    heaps = islice(Layout(named("Pooled")).heaps([[1]]), 4)
    assert [len(cells) for cells in heaps] == [3, 4, 5, 6]


def test_a_count_may_be_a_number_of_cells_unless_it_is_huge():
    assert len(next(Layout(named("Unary")).heaps([150]))) == 151
    assert list(Layout(named("Unary")).heaps([2**64])) == []


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("CellCounter", {A1: -1}),
        ("Scaled", {A1: 1000004}),
        ("Digits", {A1: (200, 37)}),
        ("SlotSet", {A1: 4, A2: 4}),
        ("LinkedStack", {A1: A2}),
        ("LinkedStack", {A1: A2, A2: (1, A2)}),
        ("LinkedStack", {A1: A2, A2: (None, None)}),
        ("LinkedQueue", {A1: A3, A2: A3, A3: (1, A4), A4: (2, None)}),
        ("ListSet", {A1: A2, A2: (1, A3), A3: (1, None)}),
        ("TreeSet", {A1: A2, A2: (1, A3, None), A3: (2, None, None)}),
    ],
)
def test_a_malformed_heap_stands_for_nothing(name, cells):
    layout = Layout(named(name))
    assert list(layout.project(cells)) == []
    assert layout.is_meaningless(cells)


def test_projection_gives_every_state_of_an_ambiguous_layout():
    layout = Layout(structures(TESTS / "specs/wrong/ambiguous_layout.py")["Vague"])
    assert sorted(found.state for found in layout.project({A1: 9})) == [[n] for n in range(10)]


def test_enumeration_is_valid_without_repeats_and_smallest_first():
    model = named("SlotSet").model
    cases = list(small_cases(model, [model.method("add")], 1000))
    assert cases[0] == [[frozenset()], [1]]
    assert all(is_valid(model, state) for state, _ in cases)
    assert len({(state[0], args[0]) for state, args in cases}) == len(cases) == 11 * 4


def test_the_examples_need_no_solver():
    script = """
import itertools, sys
from bridge import frontend
from bridge.interpreter import Layout
from bridge.interpreter.enumeration import small_states
for loaded in frontend.load(sys.argv[1:]):
    layout = Layout(loaded.structure)
    for state in itertools.islice(small_states(loaded.structure.model), 20):
        assert next(layout.project(next(layout.heaps(state)))).state == state
print("z3" in sys.modules)
"""
    command = [sys.executable, "-c", script, *FOLDERS[:2]]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout == "False\n"
