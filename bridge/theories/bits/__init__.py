"""Integers as rows of bits, in two's complement of unbounded width."""

import operator

from bridge.algebra.folding import folded
from bridge.ir.terms import Op, Term
from bridge.ir.types import Sort
from bridge.ir.values import truth

_INT = Sort.INT

BIT_AND = Op("BIT_AND", (_INT, _INT), _INT, operator.and_)
BIT_OR = Op("BIT_OR", (_INT, _INT), _INT, operator.or_)
BIT_XOR = Op("BIT_XOR", (_INT, _INT), _INT, operator.xor)
BIT_NOT = Op("BIT_NOT", (_INT,), _INT, operator.invert)
POWER = Op("POWER", (_INT,), _INT, lambda n: 1 << n if n >= 0 else 0, natural=True)
BIT = Op("BIT", (_INT, _INT), Sort.BOOL, lambda n, i: truth(i >= 0 and n >> i & 1))
DIFF_BIT = Op("DIFF_BIT", (_INT, _INT), _INT, None)  # A position at which they differ.


def both(one: Term, other: Term) -> Term:
    return folded(BIT_AND(one, other))


def either(one: Term, other: Term) -> Term:
    return folded(BIT_OR(one, other))


def differ(one: Term, other: Term) -> Term:
    return folded(BIT_XOR(one, other))


def invert(number: Term) -> Term:
    return folded(BIT_NOT(number))


def power(exponent: Term) -> Term:
    """`1 << exponent`, and 0 if that is negative. Shifts multiply and divide by it."""
    return POWER(exponent)
