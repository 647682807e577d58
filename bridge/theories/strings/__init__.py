"""Strings. These operators read any other value as the empty string."""

from bridge.algebra.folding import equal, folded, subtract
from bridge.ir.terms import Const, Op, Term
from bridge.ir.types import Sort
from bridge.ir.values import truth

_VAL, _INT, _BOOL = Sort.VAL, Sort.INT, Sort.BOOL


def _text(value: object) -> str:
    return value if isinstance(value, str) else ""


CONCAT = Op("CONCAT", (_VAL, _VAL), _VAL, lambda s, t: _text(s) + _text(t))
STR_LENGTH = Op("STR_LENGTH", (_VAL,), _INT, lambda s: len(_text(s)), natural=True)
STR_TAKE = Op("STR_TAKE", (_VAL, _INT), _VAL, lambda s, n: _text(s)[: max(n, 0)])
STR_DROP = Op("STR_DROP", (_VAL, _INT), _VAL, lambda s, n: _text(s)[max(n, 0) :])
CONTAINS = Op("CONTAINS", (_VAL, _VAL), _BOOL, lambda s, part: truth(_text(part) in _text(s)))
STR_LESS = Op("STR_LESS", (_VAL, _VAL), _BOOL, lambda s, t: truth(_text(s) < _text(t)))
CHARS = Op("CHARS", (_VAL,), Sort.LIST, lambda s: [*map(ord, _text(s))])

EMPTY: Term = Const("")


def concat(front: Term, back: Term) -> Term:
    return folded(CONCAT(front, back))


def length(text: Term) -> Term:
    return folded(STR_LENGTH(text))


def take(text: Term, count: Term) -> Term:
    """A negative count is 0, here and in `drop`."""
    return folded(STR_TAKE(text, count))


def drop(text: Term, count: Term) -> Term:
    return folded(STR_DROP(text, count))


def contains(text: Term, part: Term) -> Term:
    return folded(CONTAINS(text, part))


def less(one: Term, other: Term) -> Term:
    return folded(STR_LESS(one, other))


def starts_with(text: Term, prefix: Term) -> Term:
    return equal(take(text, length(prefix)), prefix)


def ends_with(text: Term, suffix: Term) -> Term:
    return equal(drop(text, subtract(length(text), length(suffix))), suffix)
