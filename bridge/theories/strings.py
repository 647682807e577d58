"""Strings. These operators read any other value as the empty string."""

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import permutations, product

from bridge.algebra import hooks
from bridge.algebra.folding import equal, folded, operands, subtract
from bridge.algebra.hooks import Effort, computed
from bridge.algebra.knowledge import Knowledge
from bridge.algebra.linear import difference
from bridge.algebra.simplify import (
    make,
    simplify,
)
from bridge.ir import types
from bridge.ir.goals import Fact
from bridge.ir.terms import ZERO, App, Const, Op, Term, conjunction, is_a, ite, subterms
from bridge.ir.types import Sort
from bridge.ir.values import truth
from bridge.printing.code import Code, Level, guarded, infix
from bridge.printing.writer import Writer, writes, writes_test

_VAL, _INT, _BOOL = Sort.VAL, Sort.INT, Sort.BOOL


def _text(value: object) -> str:
    return value if isinstance(value, str) else ""


CONCAT = Op("CONCAT", (_VAL, _VAL), _VAL, lambda s, t: _text(s) + _text(t))
STR_LENGTH = Op("STR_LENGTH", (_VAL,), _INT, lambda s: len(_text(s)), natural=True)
STR_TAKE = Op("STR_TAKE", (_VAL, _INT), _VAL, lambda s, n: _text(s)[: max(n, 0)])
STR_DROP = Op("STR_DROP", (_VAL, _INT), _VAL, lambda s, n: _text(s)[max(n, 0) :])
CONTAINS = Op("CONTAINS", (_VAL, _VAL), _BOOL, lambda s, part: truth(_text(part) in _text(s)))
STR_LESS = Op("STR_LESS", (_VAL, _VAL), _BOOL, lambda s, t: truth(_text(s) < _text(t)))

EMPTY: Term = Const("")
_MAKERS = CONCAT, STR_TAKE, STR_DROP
_MOST_CONSTANTS = 8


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


hooks.infers(*_MAKERS)(lambda term, known: types.STR)


@hooks.simplifies(CONCAT)
def _regrouped(term: App) -> Term | None:
    front, back = term.args
    if front.op is CONCAT:
        return make(CONCAT, front.args[0], make(CONCAT, front.args[1], back))
    if isinstance(front, Const) and back.op is CONCAT and isinstance(back.args[0], Const):
        return make(CONCAT, concat(front, back.args[0]), back.args[1])
    return None


@hooks.lowers(CONCAT, STR_LENGTH)
def _of_parts(term: App, known: Knowledge) -> Term | None:
    first = term.args[0]
    if term.op is STR_LENGTH:
        if first.op not in (STR_TAKE, STR_DROP):
            return Op.ADD(*map(STR_LENGTH, first.args)) if first.op is CONCAT else None
        whole, count = STR_LENGTH(first.args[0]), first.args[1]
        taken = ite(Op.LT(count, ZERO), ZERO, ite(Op.LT(whole, count), whole, count))
        return taken if first.op is STR_TAKE else Op.SUB(whole, taken)
    other = term.args[1] if first is EMPTY else first
    return other if EMPTY in term.args and known.has_type(other, types.STR) else None


@hooks.lowers(Op.EQ)
def _cancelled(test: App, known: Knowledge) -> Term | None:
    """An equation without the parts with which both sides begin or end."""
    if all(side.op is not CONCAT for side in test.args):
        return None
    one, other = (operands(CONCAT, side) for side in test.args)
    count = len(one)
    for end in 0, -1:
        while one and other and one[end] is other[end]:
            del one[end], other[end]
    typed = [is_a(types.STR, side) for side in test.args if side.op is not CONCAT]
    if not one or not other or EMPTY in test.args:
        empty = [_is_empty(part, known) for part in one + other]
        return conjunction([*typed, *empty])
    if len(one) == count or EMPTY in one + other:
        return None
    rests = [reduce(CONCAT, rest if len(rest) > 1 else [*rest, EMPTY]) for rest in (one, other)]
    return conjunction([*typed, Op.EQ(*rests)])


def _is_empty(text: Term, known: Knowledge) -> Term:
    return Op.EQ(text, EMPTY) if known.has_type(text, types.STR) else Op.EQ(STR_LENGTH(text), ZERO)


def _as_text(w: Writer, value: Term) -> Code:
    if w.trusts_type(value, types.STR):
        return w.code(value)
    if w.trusts_type(value, types.union_of(types.STR, types.NONE)):
        return Code(f"{w.code(value):NOT} or ''", Level.OR)
    return guarded("{0:OR} if isinstance({0}, str) else ''", w.code(value))


@writes(CONCAT)
def _joined(w: Writer, term: App) -> Code:
    return Code(
        " + ".join(_as_text(w, part).at(Level.PRODUCT) for part in operands(CONCAT, term)),
        Level.SUM,
    )


writes(STR_LENGTH)(lambda w, term: Code(f"len({_as_text(w, term.args[0])})"))


@writes(STR_TAKE, STR_DROP)
def _slice(w: Writer, term: App) -> Code:
    text, count = term.args
    from_end = difference(count, STR_LENGTH(text))
    if not from_end.parts and from_end.constant < 0:
        bound = str(from_end.constant)
    else:
        bound = (
            w.code(count).text if w.trusts(make(Op.LE, ZERO, count)) else f"max({w.code(count)}, 0)"
        )
    return Code(f"{_as_text(w, text):ATOM}[{f':{bound}' if term.op is STR_TAKE else f'{bound}:'}]")


@writes_test(CONTAINS, STR_LESS)
def _relation(w: Writer, test: App, holds: bool) -> Code:
    one, other = (_as_text(w, side) for side in test.args)
    if test.op is CONTAINS:
        return infix(other, "in" if holds else "not in", one, Level.COMPARISON)
    return infix(one, "<" if holds else ">=", other, Level.COMPARISON)


@writes_test(Op.EQ)
def _affix(w: Writer, test: App, holds: bool) -> Code | None:
    for cut, affix in test.args, test.args[::-1]:
        if cut.op in (STR_TAKE, STR_DROP) and w.trusts_type(affix, types.STR):
            for method, form in ("startswith", starts_with), ("endswith", ends_with):
                if simplify(form(cut.args[0], affix)) is test:
                    call = f"{_as_text(w, cut.args[0]):ATOM}.{method}({w.code(affix)})"
                    return Code(call) if holds else Code(f"not {call}", Level.NOT)
    return None


hooks.burdens(*_MAKERS)(lambda term: 1 / 16)
hooks.suggests(STR_LESS)(lambda test: [make(Op.EQ, *test.args), STR_LESS(*reversed(test.args))])
hooks.suggests(CONCAT, CONTAINS)(lambda term: [make(Op.EQ, part, EMPTY) for part in term.args])


@hooks.hints(*_MAKERS, STR_LENGTH, CONTAINS, STR_LESS)
def _constant_lengths(term: App) -> Iterator[Fact]:
    for text in term.args:
        if isinstance(text, Const) and text.sort is Sort.VAL:
            yield computed(Op.EQ(STR_LENGTH(text), length(text)))


def _among_constants(formulas: Sequence[Term], effort: Effort) -> Iterator[Fact]:
    """How the constants stand to one another, under the operators that the formulas use."""
    terms = list(subterms(formulas))
    used = {term.op for term in terms}
    texts = [t for t in terms if isinstance(t, Const) and isinstance(t.value, str)][
        :_MOST_CONSTANTS
    ]
    closed = [
        op(*pair) for op in (STR_LESS, CONTAINS) if op in used for pair in permutations(texts, 2)
    ]
    if used & {*_MAKERS, STR_LENGTH}:
        closed += map(STR_LENGTH, texts)
    if CONCAT in used:
        closed += [CONCAT(*pair) for pair in product(texts[: _MOST_CONSTANTS // 2], repeat=2)]
    for cut in (op for op in (STR_TAKE, STR_DROP) if op in used):
        closed += [cut(text, length(other)) for text, other in permutations(texts, 2)]
    return (computed(Op.EQ(term, folded(term))) for term in closed)


hooks.JOINT_HINTS.append(_among_constants)
hooks.SMT_BODIES |= {
    CONCAT: "(text (str.++ (letters {0}) (letters {1})))",
    STR_LENGTH: "(str.len (letters {0}))",
    STR_TAKE: "(text (str.substr (letters {0}) 0 {1}))",
    STR_DROP: "(text (str.substr (letters {0}) (ite (< {1} 0) 0 {1}) (str.len (letters {0}))))",
    CONTAINS: "(str.contains (letters {0}) (letters {1}))",
    STR_LESS: "(str.< (letters {0}) (letters {1}))",
}
