"""Layouts that say too little, and layouts that say too much."""

import pytest

from bridge import frontend, refutation
from bridge.results import Finding

SPEC = """
from bridge import Cell, Elem, Heap, Model, Nat, exists, points_to, predicate, pure

class Both(Model):
    n: Nat
    items: list[Elem]

    def idle(self) -> None:
        pass

@predicate
def stretch(items: list[Elem], p, end):
    if not items:
        return pure(p is end)
    return exists(lambda q: points_to(p, (items[0], q)) * stretch(items[1:], q, end))

@predicate
def bottomless(p):
    return exists(lambda q: points_to(p, q) * bottomless(q))

class Laid(Heap, model=Both):
    p: Cell
    q: Cell

    def layout(self, s):
        return exists(lambda top, other: points_to(self.q, top) * {layout})

    def idle(self) -> None:
        pass
"""
COUNT, LIST = "points_to(self.p, s.n)", "stretch(s.items, top, None)"


@pytest.fixture
def laid(write_spec):
    return lambda layout: frontend.load([write_spec(SPEC.format(layout=layout))])[0].structure


@pytest.mark.parametrize(
    ("layout", "clue"),
    [
        (f"points_to(self.p, s.n // 2) * {LIST}", "s.n = 1"),
        (f"{COUNT} * stretch(s.items, top, other)", "s.items = [1]"),
        (f"{COUNT} * stretch(s.items[:4], top, None)", "s.items"),
        (f"points_to(self.p, 0 if 3 * s.n == 22962963 else s.n) * {LIST}", "s.n = 7654321"),
        (f"points_to(other, (s.n, s.n, s.n)) * {LIST}", "uses @2, @4"),
    ],
)
def test_an_ambiguous_layout_has_a_heap_with_two_states(laid, layout, clue):
    found = refutation.refute_unambiguous(laid(layout))
    assert found.kind is Finding.AMBIGUOUS_LAYOUT
    assert found.traces[0].state != found.traces[1].state
    assert clue in found.as_text()


@pytest.mark.parametrize(
    ("layout", "reason"),
    [
        (f"{COUNT} * {COUNT} * {LIST}", "two cells at one address"),
        (f"{COUNT} * {LIST} * pure(s.n < 0)", "contradicts"),
        (f"{COUNT} * {LIST} * pure(len(s.items) > 0 and top is None)", "contradicts"),
        (f"{COUNT} * bottomless(top)", "no unfolding of bottomless ends"),
    ],
)
def test_an_unsatisfiable_layout_is_named(laid, layout, reason):
    found = refutation.refute_satisfiable(laid(layout))
    assert found.kind is Finding.UNSATISFIABLE_LAYOUT
    assert reason in found.as_text()


def test_a_layout_with_only_large_heaps_is_not_called_unsatisfiable(laid):
    large = laid(f"{COUNT} * {LIST} * pure(len(s.items) > 500)")
    assert refutation.refute_satisfiable(large) is None


def test_a_good_layout_has_no_counterexample(laid):
    good = laid(f"{COUNT} * {LIST}")
    assert refutation.refute_unambiguous(good) is None
    assert refutation.refute_satisfiable(good) is None
