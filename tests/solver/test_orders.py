"""A fact is taken for an order only if it orders every two neighbours, and says nothing else."""

import pytest

from bridge import frontend
from bridge.api import crosscheck
from bridge.ir.terms import subterms
from bridge.theories.orders import ASCENDING

MODEL = """
from itertools import pairwise
from bridge import Model

class Row(Model):
    xs: list[int]
    def invariant(self):
        xs = self.xs
        return {}
    def rises(self) -> bool:
        return self.xs == sorted(self.xs)
    def falling(self) -> list[int]:
        return sorted(self.xs, reverse=True)
    def is_strict(self) -> bool:
        return self.xs == sorted(set(self.xs))
"""


@pytest.mark.parametrize(
    ("fact", "is_order"),
    [
        ("all(x <= y for x, y in pairwise(xs))", True),
        ("all(y > x for x, y in zip(xs, xs[1:]))", True),
        ("all(xs[i] <= xs[i + 1] for i in range(len(xs) - 1))", True),
        ("all(xs[i - 1] < xs[i] for i in range(1, len(xs)))", True),
        ("all(x >= y for x, y in pairwise(xs))", False),
        ("all(x + 1 < y for x, y in pairwise(xs))", False),
        ("all(x <= y for x, y in zip(xs, xs[2:]))", False),
        ("all(xs[i] <= xs[i + 1] for i in range(len(xs) - 2))", False),
        ("all(xs[i] <= xs[i + 1] for i in range(min(len(xs) - 1, 9)))", False),
        ("all(xs[i] <= xs[i + 1] for i in range(len(xs)))", False),
        ("all(x <= y for x, y in pairwise(xs) if x)", False),
    ],
)
def test_what_counts_as_an_order(fact, is_order, write_spec):
    (loaded,) = frontend.load([write_spec(MODEL.format(fact))])
    ops = {term.op for term in subterms([loaded.structure.model.invariant])}
    assert (ASCENDING in ops) == is_order


@pytest.mark.parametrize("fact", ["True", "all(x < y for x, y in pairwise(xs))"])
def test_sorting_agrees_with_cpython_and_coq(fact, write_spec, tmp_path):
    assert crosscheck(write_spec(MODEL.format(fact)), out=tmp_path / "out", examples=60).ok
