"""The tests from which a condition may be built, mined from the lowered formula."""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import combinations
from typing import NamedTuple

from bridge.algebra.knowledge import Knowledge
from bridge.algebra.linear import (
    Linear,
    as_builtin,
    difference,
    integer,
    linear,
    nonnegative,
    slack,
    zero,
)
from bridge.algebra.shapes import disjoint
from bridge.algebra.simplify import (
    ONE,
    ZERO,
    all_of,
    cast,
    has_key,
    make,
    negation,
    operands,
    size_of,
)
from bridge.ir import types
from bridge.ir.terms import NONE, App, Const, Op, Term, Var, is_a, subterms
from bridge.ir.types import Sort
from bridge.synthesis.formulas import UNIT
from bridge.synthesis.lowering import lower
from bridge.theories import dicts, integers, lists, sets, tuples

_MOST_ATOMS = 240
_MOST_COMPARED = 8
_LARGEST_PLAIN = 12
_LOOKUPS = lists.NTH, dicts.GET, sets.MIN, sets.MAX, tuples.HEAD
_CUTS = lists.TAKE, lists.DROP
# What an operator adds to an atom's cost. Each conditional hides a further test.
_SURCHARGES = {
    Op.ITE: UNIT,
    Op.IS: UNIT // 2,
    sets.SELECT: UNIT // 4,
    **dict.fromkeys([dicts.PUT, dicts.REMOVE, lists.APPEND, Op.AND, Op.OR], UNIT // 2),
    **dict.fromkeys(
        [lists.TAKE, lists.DROP, sets.UNION, sets.DIFF, integers.MOD, integers.DIV, sets.SUBSET],
        UNIT // 16,
    ),
}


class Atom(NamedTuple):
    term: Term
    cost: int
    guard: Term  # Where Python can evaluate it as it would be written.
    is_own: bool  # Taken as it stands in the formula.


def tests_in(formula: Term) -> list[Term]:
    """The leaves of a formula's boolean structure."""
    found: dict[Term, bool] = {}
    pending = [formula]
    while pending:
        term = pending.pop()
        if term not in found and not isinstance(term, Const):
            found[term] = not _is_connective(term)
            if not found[term]:
                pending.extend(reversed(term.args))
    return [term for term, is_leaf in found.items() if is_leaf]


def arithmetic_tests(formula: Term) -> list[Term]:
    """The tests that keep an `abs`, `min` or `max` whole, and mention no updated collection."""
    return [
        test
        for test in tests_in(formula)
        if test.size < 3 * _LARGEST_PLAIN and all(map(_is_arithmetic, subterms([test])))
    ]


def _is_arithmetic(term: Term) -> bool:
    if term.op is Op.ITE:
        return as_builtin(term) is not None
    return term.op in (None, dicts.KEYS) or not term.sort.is_collection


def _is_connective(term: Term) -> bool:
    if term.op is Op.EQ:
        return term.args[0].sort is term.args[1].sort is Sort.BOOL
    return term.sort is Sort.BOOL and term.op in (Op.NOT, Op.AND, Op.OR, Op.ITE)


def mine(
    formula: Term, others: list[Term], known: Knowledge, familiar: frozenset[int]
) -> list[Atom]:
    """The formula's tests and `others`, their near relatives, and comparisons of its values."""
    own = tests_in(formula)
    relatives = (relative for test in own + others for relative in _relatives(test))
    guesses = _comparisons(list(subterms(own)), known)
    atoms: dict[Term, Atom] = {}
    for surcharge, tests in (0, own), (1, others), (3, relatives), (6, guesses):
        for test in tests:
            if test.op is Op.LE or test.op is Op.LT:
                test = nonnegative(slack(test), familiar)
            elif test.op is Op.EQ and test.args[0].sort is test.args[1].sort is Sort.INT:
                test = zero(difference(*test.args))
            if test not in atoms and not isinstance(test, Const) and not _is_connective(test):
                atoms[test] = Atom(test, _cost(test) + surcharge, _guard(test, known), tests is own)
            if surcharge and len(atoms) >= _MOST_ATOMS:
                break
    return sorted(atoms.values(), key=lambda atom: atom.cost)


@cache
def _cost(test: Term) -> int:
    """One unit, and a little more for each symbol."""
    operators = [part.op for part in subterms([test]) if part.op]
    divisions = operators.count(integers.DIV) + operators.count(integers.MOD)
    extras = sum(_SURCHARGES.get(op, 0) for op in operators) + max(divisions - 1, 0) * UNIT // 2
    if any(side.op is tuples.TAIL for side in test.args):
        extras += UNIT // 2
    if test.op is Op.EQ and test.args[0].sort is Sort.LIST:
        # A slice of a slice, at a bound that varies, hides a test of the length.
        cuts = [part for part in subterms([test]) if part.op in _CUTS and part.args[0].op in _CUTS]
        extras += 2 * UNIT * any(integer(cut.args[1]) is None for cut in cuts)
    return UNIT + 6 * test.size + 40 * max(test.size - _LARGEST_PLAIN, 0) + extras


def awkwardness(literal: Term) -> int:
    """`n == 0` reads better than `n <= 0`, and `n > 0` than `n != 0`."""
    if literal.op is Op.NOT:
        return 8 if any(side.sort is Sort.INT for side in literal.args[0].args) else 0
    return 4 if literal.op in (Op.LE, Op.LT) else 0


def _guard(test: Term, known: Knowledge) -> Term:
    if test.op is Op.EQ:
        for item, value in test.args, test.args[::-1]:
            is_slice = item.op is lists.NTH and not _offset(item).parts  # Prints as xs[:1] == [v].
            if is_slice and known.has_type(value, types.ELEM):
                return all_of(_conditions(subterms([value, *item.args])))
    return all_of(_conditions(subterms([test])))


def _offset(item: Term) -> Linear:
    items, position = item.args
    return min(linear(position), difference(position, size_of(items)), key=lambda o: len(o.parts))


def _conditions(parts: Iterable[Term]) -> Iterator[Term]:
    for part in parts:
        match part:
            case App(lists.NTH, (items, position)):
                yield make(Op.LT, position, size_of(items))
                yield make(Op.LE, ZERO, position)
            case App(Op.CAST | tuples.HEAD, (value,)) if value.sort is Sort.VAL:
                if value.op is dicts.GET and part.op is tuples.HEAD:
                    yield has_key(*value.args)
                elif value.op not in (dicts.GET, lists.NTH) and part.sort is not Sort.BOOL:
                    yield negation(make(Op.EQ, value, NONE))
            case App(lists.INDEX, (items, item)):
                yield make(sets.MEMBER, item, make(lists.ELEMENTS, items))
            case App(integers.DIV | integers.MOD, (_, divisor)):
                yield negation(make(Op.EQ, divisor, ZERO))
            case App(sets.MIN | sets.MAX, (members,)):
                yield make(
                    Op.LT,
                    ZERO,
                    size_of(members.args[0] if members.op is lists.ELEMENTS else members),
                )


@cache
def _relatives(test: Term) -> tuple[Term, ...]:
    found = [*_variants(test), *_conditions(subterms([test]))]
    for part in subterms([test]):
        found.extend(_about(part))
    return tuple(leaf for relative in found for leaf in tests_in(relative))


def _signs(total: Linear) -> list[Term]:
    return [zero(total), nonnegative(total), nonnegative(total.times(-1))]


def _variants(test: Term) -> Iterator[Term]:
    match test:
        case App(Op.LE | Op.LT):
            yield from _signs(slack(test)) + _signs(slack(test).shifted(1))
        case App(Op.EQ, (left, right)) if Sort.INT in (left.sort, right.sort):
            gap = difference(cast(Sort.INT, left), cast(Sort.INT, right))
            yield from (
                _signs(gap) if left.sort is right.sort or dicts.GET in (left.op, right.op) else ()
            )
            yield from _modular(gap)
            for side in left, right:
                if side.op is Op.CAST:
                    yield make(Op.EQ, side.args[0], right if side is left else left)
                if side.op is sets.SIZE and side.args[0].op is sets.DIFF:
                    yield sets.SUBSET(*side.args[0].args)
        case App(Op.EQ, (left, right)) if left.sort is Sort.LIST:
            yield lower(Op.EQ(lists.LENGTH(left), lists.LENGTH(right)))
            ends = [ZERO, make(Op.SUB, size_of(left), ONE)]  # Slices may differ only there.
            for position in _positions(left) + _positions(right) or ends:
                yield lower(Op.EQ(lists.NTH(left, position), lists.NTH(right, position)))
        case App(Op.EQ, (left, right)) if left.sort is Sort.SET:
            yield from (make(sets.SUBSET, left, right), make(sets.SUBSET, right, left))
        case App(Op.EQ, (left, right)) if tuples.CONS in (left.op, right.op):
            for half in tuples.HEAD, tuples.TAIL:
                yield from _relatives(same := make(Op.EQ, make(half, left), make(half, right)))
                yield same
        case App(sets.SUBSET, (small, large)):
            yield from (make(Op.EQ, size_of(small), size) for size in (ZERO, ONE))
            for part in operands(sets.UNION, large):
                if part.op is sets.SINGLETON:
                    yield lower(sets.MEMBER(part.args[0], small))
        case App(Op.IS, (value,)) if not value.sort.is_collection:
            yield make(Op.EQ, value, NONE)


def _positions(items: Term) -> list[Term]:
    """Where the items that a list names one by one stand in it."""
    positions, offset = [], Linear()
    for segment in operands(lists.APPEND, items):
        if segment.op is lists.SINGLE:
            positions.append(offset.term())
        offset = offset.plus(linear(size_of(segment)))
    return positions


def _modular(gap: Linear) -> Iterator[Term]:
    """An equation between remainders, as one congruence."""
    for modulus in {part.args[1]: None for part, _ in gap.parts if part.op is integers.MOD}:
        whole = gap
        for part, factor in gap.parts:
            if part.op is integers.MOD and part.args[1] is modulus:
                whole = whole.plus(difference(part.args[0], part), factor)
        if whole.parts and whole.parts[0][1] < 0:
            whole = whole.times(-1)
        residue = make(integers.MOD, Const(-whole.constant), modulus)
        yield make(Op.EQ, make(integers.MOD, Linear(whole.parts).term(), modulus), residue)


def _about(part: Term) -> Iterator[Term]:
    """The usual questions about one term."""
    match part:
        case Var() if part.sort.is_collection:
            yield from _signs(linear(size_of(part))) + _signs(difference(size_of(part), ONE))
        case App(dicts.GET, (entries, key)):
            yield lower(has_key(entries, key))
        case App(lists.COUNT, (items, item)):
            yield lower(sets.MEMBER(item, lists.ELEMENTS(items)))
        case App(
            sets.MEMBER, (item, App(lists.ELEMENTS, (App(lists.TAKE | lists.DROP, (items, _)),)))
        ):
            yield lower(sets.MEMBER(item, lists.ELEMENTS(items)))
        case App(integers.DIV | integers.MOD, (dividend, divisor)) if modulus := integer(divisor):
            total = linear(dividend)
            varying = Linear(total.parts)
            for residue in dict.fromkeys([0, -1, -total.constant, -total.constant - 1]):
                edge = Const(residue % modulus)
                yield from _signs(difference(make(integers.MOD, varying.term(), divisor), edge))
                yield from _signs(varying.shifted(-(residue % modulus)))
            yield from _signs(total) + _signs(total.shifted(-modulus))
            yield from (
                make(Op.EQ, make(integers.MOD, term, divisor), ZERO) for term, _ in total.parts
            )
        case App(Op.MUL, factors) if all(integer(factor) is None for factor in factors):
            yield from (make(Op.EQ, factor, unit) for factor in factors for unit in (ZERO, ONE))


def _comparisons(parts: list[Term], known: Knowledge) -> Iterator[Term]:
    named = [part for part in parts if isinstance(part, Var) and part.sort is Sort.SET]
    for left, right in combinations(named[:_MOST_COMPARED], 2):
        yield from (Op.EQ(left, right), sets.SUBSET(left, right), sets.SUBSET(right, left))
        yield make(Op.EQ, sets.SIZE(sets.INTER(left, right)), ZERO)
    values = [
        part
        for part in parts
        if (isinstance(part, Var) or part.op in _LOOKUPS) and part.sort in (Sort.VAL, Sort.INT)
    ]
    values = sorted(values, key=lambda value: value.size)[:_MOST_COMPARED]
    numbers = [value for value in values if value.sort is Sort.INT]
    for number in numbers:
        yield from _signs(linear(number))
    for value in values:
        if known.decides(is_a(types.NONE, value)) is None and isinstance(value, Var):
            yield make(Op.EQ, value, NONE)
    for one, other in combinations(values, 2):
        if one.sort is other.sort is Sort.INT:
            yield from _signs(difference(one, other))
        elif not disjoint(known.options(one), known.options(other)):
            yield make(Op.EQ, one, other)
