"""Division, and what else linear arithmetic lacks."""

from bridge.algebra.folding import folded
from bridge.ir.terms import ONE, Op, Term
from bridge.ir.types import Sort

_INT = Sort.INT

DIV = Op("DIV", (_INT, _INT), _INT, lambda a, b: a // b if b else 0)
MOD = Op("MOD", (_INT, _INT), _INT, lambda a, b: a % b if b else a, notation="modulo")


def divide(a: Term, b: Term) -> Term:
    return a if b is ONE else folded(DIV(a, b))


def modulo(a: Term, b: Term) -> Term:
    return folded(MOD(a, b))
