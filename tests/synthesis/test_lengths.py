"""Conditions are short, on the long examples and on models in other styles."""

from pathlib import Path

import pytest

from bridge import api, frontend
from bridge.ir.goals import Pair
from bridge.ir.structures import Relation
from bridge.printing import python_guard
from bridge.synthesis import synthesize

LONG = Path(__file__).parents[2] / "examples" / "long"
VALUES = Path(__file__).parents[1] / "specs" / "synthesis" / "values.py"


def guard(structure, first, second):
    pair = Pair(Relation.COMMUTE, structure.model, *map(structure.model.method, (first, second)))
    return python_guard(synthesize(pair).term, pair.hypotheses), pair


@pytest.mark.sweep
def test_no_condition_is_much_longer_than_its_claim():
    checked = 0
    for each in frontend.load([LONG]):
        for claim in each.structure.claims:
            text, pair = guard(each.structure, claim.first, claim.second)
            stated = python_guard(claim.condition, pair.hypotheses)
            assert len(text) <= max(100, 2 * len(stated)), text
            checked += 1
    assert checked == 20


@pytest.mark.sweep
def test_every_long_claim_is_proved_exact(tmp_path):
    report = api.verify(LONG, out=tmp_path)
    assert report.ok
    assert all(claim.exact for structure in report.structures for claim in structure.claims)


@pytest.fixture(scope="module")
def structures():
    return {each.structure.name: each.structure for each in frontend.load([VALUES])}


@pytest.mark.parametrize(
    ("pair", "ending"),
    [
        ("Grid put put", "and (a.i != b.i or a.j != b.j or a.v == b.v)"),
        ("Grid push new", "len(s.rows) > a.i"),
        ("Register set clear", "a.i != b.i"),
        ("Register set flip", "(1 << a.i) & b.mask == 0"),
        ("Line type type", "a.text + b.text == b.text + a.text"),
        ("Shop add shut", "a.k in s.orders and s.orders[a.k].state.name == 'NEW'"),
        ("Shop open open", "s.mode != 'shut'"),
        ("Robot turn wrap", "b.n % 8 == 0"),
    ],
)
def test_conditions_on_other_values_read_naturally(structures, pair, ending):
    name, first, second = pair.split()
    assert guard(structures[name], first, second)[0].endswith(ending)


def test_models_of_other_values_are_proved(tmp_path):
    assert api.verify(VALUES, out=tmp_path).ok
