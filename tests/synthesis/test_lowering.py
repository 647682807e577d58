"""Pushing a term down to the initial state keeps its meaning."""

import random

import pytest
from random_terms import HYPOTHESES, VARIABLES, random_state, random_term

from bridge.algebra.knowledge import knowing
from bridge.algebra.lowering import lower, lower_given
from bridge.ir.evaluate import evaluate
from bridge.ir.types import Sort
from bridge.solver.tables import Table


@pytest.mark.parametrize("sort", [Sort.BOOL, Sort.INT, Sort.VAL])
def test_lowered_terms_have_the_same_values(sort):
    rng = random.Random(sort.name)
    states = [random_state(rng) for _ in range(40)]
    columns = {v: [state[v.index] for state in states] for v in VARIABLES.values()}
    table = Table(len(states), columns)
    for _ in range(700):
        term = random_term(rng, sort, rng.randint(2, 5))
        for lowered in lower(term), lower_given(term, knowing(HYPOTHESES)):
            assert table.column(lowered) == [evaluate(term, state) for state in states], term
