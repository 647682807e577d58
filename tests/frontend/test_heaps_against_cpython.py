"""A translated procedure must do what CPython does with the same method, on every heap."""

import random
from collections import Counter

import pytest
from random_python import HEAP, SEEDS, random_structures
from random_terms import as_python, random_data

from bridge.ir import programs as p
from bridge.ir.evaluate import evaluate, holds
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


class Raised(Exception):
    pass


class Unmodelled(Exception):
    pass


class Run:
    """Runs procedures, and allocates the addresses that `Memory` does."""

    def __init__(self, procedures, cells):
        self.procedures, self.cells, self.used = procedures, dict(cells), len(cells)

    def call(self, name, args):
        ending = self.block(self.procedures[name].body, dict(enumerate(args)))
        return ending[1] if ending else None

    def live(self, term, env):
        address = evaluate(term, env)
        if not isinstance(address, Address) or address.number not in self.cells:
            raise Raised
        return address.number

    def block(self, block, env):
        return next(filter(None, (self.statement(one, env) for one in block)), None)

    def statement(self, statement, env):
        match statement:
            case p.Assign(target, value):
                env[target.index] = evaluate(value, env)
            case p.Read(target, address):
                env[target.index] = self.cells[self.live(address, env)]
            case p.Write(address, value):
                self.cells[self.live(address, env)] = evaluate(value, env)
            case p.Alloc(target, value):
                self.used += 1
                self.cells[self.used] = evaluate(value, env)
                env[target.index] = Address(self.used)
            case p.Free(address):
                del self.cells[self.live(address, env)]
            case p.Call(target, name, args):
                env[target.index] = self.call(name, [evaluate(arg, env) for arg in args])
            case p.If(test, yes, no):
                return self.block(yes if holds(test, env) else no, env)
            case p.Loop(body):
                while (ending := self.block(body, env)) in (None, p.Continue):
                    pass
                return None if ending is p.Break else ending
            case p.Return(value):
                return p.Return, evaluate(value, env)
            case p.Break() | p.Continue():
                return type(statement)
            case _:
                raise Raised if isinstance(statement, p.Raise) else Unmodelled
        return None


def compare(loaded, rng):
    heap, parameters = loaded.structure.heap, loaded.structure.model.method("run").parameters
    args = [random_data(rng, parameter.type) for parameter in parameters]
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
    run = Run(heap.procedures, cells)
    try:
        found = repr((run.call(heap.methods["run"], [*map(Address, cells), *args]), run.cells))
    except Raised:
        found = None
    except Unmodelled:
        return "unmodelled"
    assert found == expected, (cells, args)
    return "returned" if found else "raised"


@pytest.mark.parametrize("seed", SEEDS)
def test_random_methods(seed, write_spec):
    rng, outcomes = random.Random(seed), Counter()
    for loaded in random_structures(rng, HEAP, TEMPLATE, write_spec):
        outcomes.update(compare(loaded, rng) for _ in range(40))
    assert outcomes["returned"] > 5 * outcomes["unmodelled"]
