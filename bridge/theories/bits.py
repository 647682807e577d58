"""Integers as rows of bits, in two's complement of unbounded width."""

import operator
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import combinations, product

from bridge.algebra import hooks
from bridge.algebra.folding import folded, integer, operands
from bridge.algebra.hooks import Effort, cite, computed
from bridge.algebra.knowledge import Knowledge
from bridge.algebra.linear import constant_value, rank
from bridge.algebra.simplify import (
    make,
)
from bridge.ir.goals import Fact
from bridge.ir.terms import ONE, ZERO, App, Const, Op, Term, coerce, conjunction, ite, subterms
from bridge.ir.types import Kind, Sort
from bridge.printing.code import Code, Level, guarded
from bridge.printing.writer import Writer, writes, written_as
from bridge.theories import integers, records

_INT = Sort.INT

BIT_AND = Op("BIT_AND", (_INT, _INT), _INT, operator.and_)
BIT_OR = Op("BIT_OR", (_INT, _INT), _INT, operator.or_)
BIT_XOR = Op("BIT_XOR", (_INT, _INT), _INT, operator.xor)
BIT_NOT = Op("BIT_NOT", (_INT,), _INT, operator.invert)
POWER = Op("POWER", (_INT,), _INT, lambda n: 1 << n if n >= 0 else 0, natural=True)
BIT = Op("BIT", (_INT, _INT), Sort.BOOL, None)  # Whether it has a bit there; only laws ask.
DIFF_BIT = Op("DIFF_BIT", (_INT, _INT), _INT, None)  # A position at which they differ.

_BITWISE = BIT_AND, BIT_OR, BIT_XOR, BIT_NOT
_MOST_LEAVES = 6  # In one truth table.
_WIDEST_CONSTANT = 128
_WIDTH = 8  # Of the numbers in a counterexample.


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


@hooks.simplifies(*_BITWISE)
def _plain_cases(term: App) -> Term | None:
    if term.op is BIT_NOT:
        return term.args[0].args[0] if term.args[0].op is BIT_NOT else None
    one, other = sorted(term.args, key=rank)
    if one is other:
        return ZERO if term.op is BIT_XOR else one
    if other is Const(-1) and term.op is not BIT_XOR:
        return one if term.op is BIT_AND else other
    if other is ZERO:
        return ZERO if term.op is BIT_AND else one
    return None


def _leaves(term: Term) -> list[Term]:
    return [leaf for arg in term.args for leaf in _leaves(arg)] if term.op in _BITWISE else [term]


def _bit_of(term: Term, row: dict[Term, int]) -> int:
    if term.op is None or term.op.value is None or term.op not in _BITWISE:
        return row[term]
    return int(term.op.value(*[_bit_of(arg, row) for arg in term.args])) & 1


def _possible_rows(leaves: list[Term], known: Knowledge) -> set[tuple[int, ...]]:
    """The bits that the leaves can have at one position."""
    ones = [integer(leaf) for leaf in leaves]
    kinds = [known.type_of(leaf) for leaf in leaves]
    masks = [
        n if n is not None else t.value if t.kind is Kind.BITS else -1
        for n, t in zip(ones, kinds, strict=True)
    ]
    return {
        row
        for at in range(max(mask.bit_length() for mask in masks) + 1)
        for row in product(
            *[{(n or 0) >> at & 1, m >> at & 1} for n, m in zip(ones, masks, strict=True)]
        )
    }


@hooks.lowers(Op.EQ)
def _no_bit_differs(test: App, known: Knowledge) -> Term | None:
    """An equation of bitwise terms, as tests that products such as `x & ~y` are zero."""
    left, right = test.args
    leaves = sorted(dict.fromkeys(_leaves(left) + _leaves(right)), key=rank)
    is_bitwise = left.op in _BITWISE or right.op in _BITWISE
    if (
        not is_bitwise
        or left.sort is not right.sort
        or len(leaves) > _MOST_LEAVES
        or test.size > 200
    ):
        return None
    factors = [f.args[0] if f.op is BIT_NOT else f for f in operands(BIT_AND, left)]
    if (
        right is ZERO
        and len(factors) == len(leaves) - 1
        and all(f.op not in _BITWISE for f in factors)
    ):
        return None
    rows = [dict(zip(leaves, row, strict=True)) for row in sorted(_possible_rows(leaves, known))]
    agreeing = [row for row in rows if _bit_of(left, row) == _bit_of(right, row)]
    cubes: list[dict[Term, int]] = []
    for row in rows:
        if row not in agreeing and not any(cube.items() <= row.items() for cube in cubes):
            for leaf in reversed(leaves):
                wider = {other: bit for other, bit in row.items() if other is not leaf}
                if not any(wider.items() <= other.items() for other in agreeing):
                    row = wider
            cubes.append(row)
    return conjunction(Op.EQ(_product(cube), ZERO) for cube in cubes)


def _product(cube: dict[Term, int]) -> Term:
    factors = [
        leaf if bit else invert(leaf) for leaf, bit in sorted(cube.items(), key=lambda e: -e[1])
    ]
    mask = reduce(operator.and_, [n for n in map(integer, factors) if n is not None], -1)
    varying = [factor for factor in factors if integer(factor) is None]
    return reduce(BIT_AND, varying + [Const(mask)] * (mask != -1 or not varying))


# Few readers know how these operators bind, so their operands are bracketed.
written_as(BIT_OR, "{0:SIGN} | {1:SIGN}", Level.UNION)
written_as(BIT_XOR, "{0:SIGN} ^ {1:SIGN}", Level.XOR)
written_as(BIT_NOT, "~{0:ATOM}", Level.SIGN)
hooks.requires(POWER)(lambda term: [make(Op.LE, ZERO, term.args[0])])
hooks.burdens(BIT_OR, BIT_XOR)(lambda term: 1 / 2)


@writes(BIT_AND)
def _factors(w: Writer, term: App) -> Code:
    return Code(
        " & ".join(w.code(f).at(Level.SIGN) for f in operands(BIT_AND, term)), Level.INTERSECTION
    )


@writes(POWER)
def _shifted_one(w: Writer, term: App) -> Code:
    if w.trusts(make(Op.LE, ZERO, term.args[0])):
        return Code(f"1 << {w.code(term.args[0]):SIGN}", Level.SHIFT)
    return guarded("1 << {0:SIGN} if {0:UNION} >= 0 else 0", w.code(term.args[0]))


@writes(integers.DIV, Op.MUL)
def _shift(w: Writer, term: App) -> Code | None:
    number, factor = term.args
    if factor.op is not POWER or not w.trusts(make(Op.LE, ZERO, factor.args[0])):
        return None
    symbol = "<<" if term.op is Op.MUL else ">>"
    return Code(f"{w.code(number):SIGN} {symbol} {w.code(factor.args[0]):SIGN}", Level.SHIFT)


def _spine(term: Term) -> Iterator[Term]:
    """The term, and those of which it is just a choice, a cast or a wrapping."""
    yield term
    if term.op in (Op.ITE, Op.CAST, records.WRAP):
        for arg in term.args[term.op is not Op.CAST :]:
            yield from _spine(arg) if term.size < 200 else ()


@hooks.hints(Op.EQ)
def _extensionality(test: App) -> Iterator[Fact]:
    heads = {part.op for side in test.args for part in _spine(side)}
    if heads.intersection(_BITWISE) and not test.args[0].sort.is_collection:
        sides = map(records.unwrap, test.args) if records.WRAP in heads else test.args
        numbers = [coerce(Sort.INT, side) for side in sides]
        yield cite("Bits.same_bits", *numbers)
        yield from (fact for number in numbers for fact in _spelled_out(number))


@hooks.hints(Op.LE, Op.LT)
def _sign(test: App) -> Iterator[Fact]:
    for number, bound in test.args, test.args[::-1]:
        if number.op in _BITWISE and constant_value(bound) in (0, 1):
            yield cite("Bits.same_bits", number, ZERO)


# `!= 0` says better than `> 0` that some bit is set.
hooks.burdens(Op.LE, Op.LT)(lambda test: any(side.op in _BITWISE for side in test.args) / 16)


def _spelled_out(term: Term) -> Iterator[Fact]:
    """Constants in terms of the powers of two, whose bits the laws know."""
    for part in _spine(term):
        if part.op in (integers.DIV, integers.MOD) and (n := constant_value(part.args[1])):
            if n > 0 and n.bit_count() == 1:
                yield computed(Op.EQ(Const(n), _from_powers(n)))
        elif (n := constant_value(part)) and n.bit_length() <= _WIDEST_CONSTANT:
            yield computed(Op.EQ(Const(n), _from_powers(n)))


def _from_powers(number: int) -> Term:
    if number <= 0:
        return BIT_NOT(_from_powers(~number)) if number else ZERO
    ones = [at for at in range(number.bit_length()) if number >> at & 1]
    low = number % (1 << ones[len(ones) // 2])
    return BIT_OR(_from_powers(number - low), _from_powers(low)) if low else POWER(Const(ones[0]))


hooks.hints(*_BITWISE)(lambda term: [fact for arg in term.args for fact in _spelled_out(arg)])


def _stored_numbers(formulas: Sequence[Term], effort: Effort) -> Iterator[Fact]:
    """Bitwise terms kept in collections or records meet in no equation of the goal."""
    holders = [t for t in subterms(formulas) if t.op not in (*_BITWISE, Op.EQ, Op.CAST)]
    stored = [arg for holder in holders for arg in holder.args if arg.op in _BITWISE]
    stored = list(dict.fromkeys(stored))[-_MOST_LEAVES:]
    pairs = [*combinations(stored, 2), *[(t, arg) for t in stored for arg in t.args[:1]]]
    return (cite("Bits.same_bits", *pair) for pair in pairs)


hooks.JOINT_HINTS.append(_stored_numbers)


def _bounded_and(one: Term, other: Term) -> Term:
    sign = ite(Op.AND(Op.LT(one, ZERO), Op.LT(other, ZERO)), Const(-(1 << _WIDTH)), ZERO)
    for at in range(_WIDTH):
        has = [
            Op.EQ(integers.MOD(integers.DIV(n, Const(1 << at)), Const(2)), ONE)
            for n in (one, other)
        ]
        sign = Op.ADD(sign, ite(Op.AND(*has), Const(1 << at), ZERO))
    return sign


def _bounded_power(exponent: Term) -> Term:
    power = ZERO
    for at in range(_WIDTH):
        power = ite(Op.EQ(exponent, Const(at)), Const(1 << at), power)
    return power


@hooks.limits(BIT_AND, BIT_OR, BIT_XOR)
def _narrow(*numbers: Term) -> Iterator[Term]:
    for number in numbers:
        if constant_value(number) is None:
            yield Op.AND(Op.LE(Const(-(1 << _WIDTH)), number), Op.LT(number, Const(1 << _WIDTH)))


hooks.limits(POWER)(lambda exponent: [Op.LT(exponent, Const(_WIDTH))])
hooks.expands(POWER)(_bounded_power)
hooks.expands(BIT_AND)(_bounded_and)
hooks.expands(BIT_OR)(lambda a, b: Op.SUB(Op.ADD(a, b), _bounded_and(a, b)))
hooks.expands(BIT_XOR)(lambda a, b: Op.SUB(Op.ADD(a, b), Op.MUL(Const(2), _bounded_and(a, b))))
hooks.expands(BIT_NOT)(lambda number: Op.SUB(Const(-1), number))
