"""A translated procedure must do what CPython does with the same method, on every heap."""

import random
from collections import Counter

import pytest
from random_python import HEAP, SEEDS, SHARED, Grammar, random_structures
from random_terms import as_python
from value_checks import draw

from bridge.interpreter import Ending, run
from bridge.ir.values import Address
from bridge.language.memory import Memory

TEMPLATE = """
from bridge import *

LIMIT = 2

def clamp(v, high=LIMIT):
    return high if v > high else v

class M(Model):
    def public(self, v: int): pass
    def run(self, x: int, y: int, n: Nat, flag: bool, o: int | None, t: tuple[int, int]): pass

class H(Heap, model=M):
    p: Cell
    q: Cell

    def layout(self, s):
        return pure(True)

    def _twice(self, v, by=2):
        return v * by

    def _bump(self):
        self.p.value += 1
        return self.p.value

    def _down(self, n):
        return 0 if not 0 < n < 5 else n + self._down(n - 1)

    def public(self, v):
        self.p.value -= v

    def run(self, x, y, n, flag, o, t):
        c, fuel = self.p, 3
{body}
        return x, y, flag, o, t, c
"""


def compare(loaded, rng):
    heap, parameters = loaded.structure.heap, loaded.structure.model.method("run").parameters
    args = [draw(rng, parameter.type) for parameter in parameters]
    odd = [None, (), (2,), (2, 3, 3), 2]
    cells = {
        1: rng.choice([-1, 0, 1, 2, 3, rng.choice(odd)]),
        2: rng.choice([(0, 1), (2, -1), (3, 3), rng.choice(odd)]),
    }
    memory = Memory()
    memory.contents.update(cells)
    instance = loaded.instance(map(memory.cell, cells))
    try:
        with memory.active():
            expected = repr((instance.run(*map(as_python, args)), memory.contents))
    except Exception:
        expected = None
    roots = [*map(Address, cells)]
    start = dict(zip(roots, cells.values(), strict=True))
    ran = run(heap, heap.methods["run"], [*roots, *args], start)
    if ran.ending is Ending.UNSUPPORTED:
        return "unmodelled"
    left = {at.number: value for at, value in ran.cells.items()}
    found = None if ran.failed else repr((ran.result, left))
    assert found == expected, (cells, args)
    return "returned" if found else "raised"


@pytest.mark.parametrize("seed", SEEDS)
def test_random_methods(seed, write_spec):
    rng, outcomes = random.Random(seed), Counter()
    for loaded in random_structures(Grammar(rng, SHARED, HEAP), TEMPLATE, write_spec):
        outcomes.update(compare(loaded, rng) for _ in range(40))
    assert outcomes["returned"] > 5 * outcomes["unmodelled"]
