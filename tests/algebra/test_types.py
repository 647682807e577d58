"""Subtyping, samples and type tests agree with what it is to have a type."""

import random
from itertools import product

import pytest
from random_terms import PALETTE, TYPES

from bridge.algebra import lattice
from bridge.algebra.samples import Sampler, enumerated
from bridge.algebra.simplify import simplify
from bridge.ir import types
from bridge.ir.evaluate import holds
from bridge.ir.terms import Var, is_a
from bridge.ir.types import Kind, Sort
from bridge.ir.values import boxed, has_type

OTHERS = [types.ANY, types.CELL, types.NONEMPTY_TUPLE, types.bits_of(255), types.literal("a")]
KNOWN = list(dict.fromkeys(p for t in [*TYPES.values(), *OTHERS] for p in types.parts_of(t)))


def samples(kind_of):
    sampler = Sampler(random.Random(0).randrange, PALETTE)
    drawn = [sampler.data(kind_of) for _ in range(12)]
    return drawn + [sampler.near(kind_of, data) for data in drawn] + enumerated(kind_of, 12)


def has(kind_of, data):
    return has_type(kind_of, boxed(data))


def test_every_kind_has_samples_of_its_type():
    assert {kind_of.kind for kind_of in KNOWN} == set(Kind)
    for kind_of in KNOWN:
        assert all(has_type(kind_of, data) for data in samples(kind_of)), kind_of


def test_the_lattice_loses_no_value():
    for one, other in product(KNOWN, repeat=2):
        for data in enumerated(one, 12):
            assert has(lattice.join(one, other), data), (one, other)
            if has(other, data):
                assert has(lattice.meet(one, other), data), (one, other)
            else:
                assert not lattice.within(one, other), (one, other)
                assert has(lattice.without(one, other), data), (one, other)


@pytest.mark.parametrize("kind_of", KNOWN, ids=types.describe_type)
def test_a_type_test_on_an_integer_keeps_its_meaning(kind_of):
    test = is_a(kind_of, Var(Sort.INT, 0, "n"))
    for number in (-1, 0, 1, 255, 256):
        assert holds(simplify(test), [number]) == has_type(kind_of, number)
