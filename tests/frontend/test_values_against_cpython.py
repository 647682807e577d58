"""Strings, enums, records, nested collections, bits and `try` mean what they do in CPython."""

import random
from pathlib import Path

import pytest
from random_python import SEEDS, Grammar, random_structures
from random_values import BASE, FEATURES, TEMPLATE
from value_checks import check_methods, draw

from bridge.algebra.simplify import simplify
from bridge.frontend import load, read_condition
from bridge.interpreter import Ending, run, step
from bridge.ir.evaluate import holds
from bridge.ir.goals import Pair
from bridge.ir.structures import Relation
from bridge.ir.values import Address
from bridge.printing import python_guard

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("seed", SEEDS[: max(1, len(SEEDS) // 10)])
@pytest.mark.parametrize("feature", FEATURES)
@pytest.mark.sweep
def test_random_methods(feature, seed, write_spec):
    rng = random.Random(seed)
    grammar = Grammar(rng, BASE, FEATURES[feature], FEATURES[feature])
    found = random_structures(grammar, TEMPLATE, write_spec)
    assert sum(check_methods(loaded, rng, 25) for loaded in found) > 50


@pytest.mark.parametrize("path", ["examples/everyday", "tests/frontend/specs/styles.py"])
def test_written_models(path):
    rng = random.Random(0)
    for loaded in load([ROOT / path]):
        assert check_methods(loaded, rng, 200) > 20, loaded.structure.name


def test_strings_enums_and_records_in_cells():
    """Each field has a cell of its own, so the heap code must give what its model gives."""
    rng = random.Random(0)
    letter, _ = load([Path(__file__).parent / "specs/heap_values.py"])
    model, heap = letter.structure.model, letter.structure.heap
    roots = [Address(n + 1) for n in range(len(model.fields))]
    assert check_methods(letter, rng, 50) == 50 * len(model.methods)
    for method in model.methods * 50:
        state, args = ([draw(rng, b.type) for b in bs] for bs in (model.fields, method.parameters))
        ran = run(
            heap, heap.methods[method.name], roots + args, dict(zip(roots, state, strict=True))
        )
        assert ran.ending is Ending.RETURNED, (method.name, ran)
        assert ([ran.cells[root] for root in roots], ran.result) == step(method, state, args)


@pytest.mark.parametrize("name", ["auction", "lww_map", "or_set", "permissions"])
def test_printed_conditions_are_read_back(name):
    """A baseline keeps conditions as text, and compares them by meaning."""
    rng = random.Random(0)
    (loaded,) = load([ROOT / f"examples/everyday/{name}.py"])
    model = loaded.structure.model
    for first, second in loaded.structure.pairs(Relation.COMMUTE):
        pair = Pair(Relation.COMMUTE, model, first, second)
        term = simplify(pair.raw_condition)
        text = python_guard(term, pair.hypotheses)
        read = read_condition(loaded, first.name, second.name, text).condition
        for _ in range(20):
            case = [
                draw(rng, b.type) for b in (*model.fields, *first.parameters, *second.parameters)
            ]
            assert holds(read, case) == holds(term, case), (text, case)


@pytest.mark.parametrize(("change", "operator"), [("+= m", "MOD"), ("|= m", "BIT_AND")])
def test_a_low_mask_is_read_in_the_theory_of_its_neighbours(write_spec, change, operator):
    text = f"""
        from bridge import Model
        class M(Model):
            n: int
            def low(self): return self.n & 7
            def change(self, m: int): self.n {change}
    """
    (loaded,) = load([write_spec(text)])
    assert loaded.structure.model.method("low").result.op.name == operator
