"""A translated model must do what CPython does with the same class, on every input."""

import random
from pathlib import Path

import pytest
from random_python import MODEL, SEEDS, SHARED, Grammar, random_structures
from random_terms import as_python
from value_checks import draw as random_data

from bridge.frontend import load
from bridge.ir.evaluate import evaluate, holds
from bridge.ir.goals import Pair
from bridge.ir.structures import Relation

ROOT = Path(__file__).parents[2]
TEMPLATE = """
from bridge import *

LIMIT = 2

def clamp(v, high=LIMIT):
    if v > high:
        return high
    return v

class M(Model):
    n: int
    k: Nat
    flag: bool
    o: int | None
    t: tuple[int, int]
    xs: list[int]
    s: set[int]
    d: dict[int, int]
    pairs: set[tuple[int, int]]

    def _twice(self, v, by=2):
        return v * by

    def _bump(self):
        self.n += 1
        return self.n

    def public(self, v: int):
        assert v != 3
        self.n -= v

    def run(self, x: int, y: int, n: Nat, flag: bool, o: int | None, t: tuple[int, int]):
        xs, s, d = self.xs, self.s, self.d
{body}
        return x, y, flag, o, t, tuple(xs), len(s), len(d)
"""


def exactly(data):
    """A form in which True and 1 differ."""
    if isinstance(data, dict):
        return "dict", sorted(map(repr, data.items()))
    if isinstance(data, set | frozenset):
        return "set", sorted(map(repr, data))
    return repr(data)


def draw(rng, bindings):
    return [random_data(rng, binding.type) for binding in bindings]


def valid_states(loaded, rng, count):
    model = loaded.structure.model
    for _ in range(count):
        state = draw(rng, model.fields)
        expected = attempt(lambda s=state: loaded.invariant(loaded.state(map(as_python, s))))
        assert holds(model.invariant, state) == (expected == [True]), state
        if expected == [True]:
            yield state


def attempt(run):
    try:
        return [run()]
    except Exception:
        return None


def check_methods(loaded, rng, count=40):
    for state in valid_states(loaded, rng, count):
        for method in loaded.structure.model.methods:
            args = draw(rng, method.parameters)
            instance = loaded.state(map(as_python, state))
            keywords = {p.name: as_python(a) for p, a in zip(method.parameters, args, strict=True)}
            ran = attempt(lambda m=method, i=instance, k=keywords: getattr(i, m.name)(**k))
            expected = ran and list(map(exactly, loaded.values(instance) + ran))
            found = None
            if holds(method.succeeds, state + args):
                outputs = [evaluate(t, state + args) for t in (*method.updates, method.result)]
                found = [exactly(as_python(output)) for output in outputs]
            assert found == expected, (method.name, state, args)


def check_claims(loaded, rng):
    model = loaded.structure.model
    for claim, function in zip(loaded.structure.claims, loaded.claims, strict=True):
        pair = Pair(Relation.COMMUTE, model, model.method(claim.first), model.method(claim.second))
        for state in valid_states(loaded, rng, 40):
            values, calls = list(state), []
            for method in (pair.first, pair.second):
                args = draw(rng, method.parameters)
                named = zip(method.parameters, args, strict=True)
                calls.append(type("Call", (), {p.name: as_python(a) for p, a in named}))
                values += args
            s = loaded.state(map(as_python, state))
            expected = attempt(lambda f=function, s=s, calls=calls: bool(f(s, *calls)))
            assert holds(claim.condition, values) == (expected == [True]), (claim.name, values)


@pytest.mark.parametrize("path", ["examples/paper", "examples/classic", "tests/specs/translation"])
def test_written_specs(path):
    rng = random.Random(0)
    for loaded in load([ROOT / path]):
        check_methods(loaded, rng, 150)
        check_claims(loaded, rng)


@pytest.mark.parametrize("seed", SEEDS)
def test_random_methods(seed, write_spec):
    rng = random.Random(seed)
    for loaded in random_structures(Grammar(rng, SHARED, MODEL), TEMPLATE, write_spec):
        check_methods(loaded, rng)
