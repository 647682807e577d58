"""The tests from which a condition may be built, mined from the lowered formula."""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain, combinations
from typing import NamedTuple

from bridge.algebra import hooks, lattice
from bridge.algebra.folding import integer
from bridge.algebra.knowledge import Knowledge
from bridge.algebra.linear import (
    as_builtin,
    difference,
    is_count,
    linear,
    nonnegative,
    signs,
    slack,
    zero,
)
from bridge.algebra.simplify import (
    all_of,
    cast,
    make,
    negation,
    type_test,
)
from bridge.ir import types
from bridge.ir.terms import NONE, ONE, ZERO, App, Const, Op, Term, Var, is_a, subterms
from bridge.ir.types import Kind, Sort, Type
from bridge.printing import describe, python_guard
from bridge.synthesis.formulas import UNIT
from bridge.synthesis.templates import around_positions, on_dimensions
from bridge.theories import containers, dicts, integers, lists, records, sets, tuples
from bridge.theories.containers import has_key, size_of
from bridge.theories.lists.printing import is_at_fixed_position

_MOST_ATOMS = 280
_MOST_COMPARED = 8
_LARGEST_PLAIN, _LARGEST_VARIED = 12, 120  # Nodes.
_LARGEST_UNMEASURED, _USUAL_LENGTH = 8, 18  # In nodes, and in characters.
_TUPLE_READERS = tuples.HEAD, tuples.TAIL, tuples.TO_LIST
# What a core operator adds to an atom's cost, in units. Each conditional hides a further test.
_BURDENS = {Op.ITE: 1.0, Op.IS: 0.5, Op.AND: 0.5, Op.OR: 0.5}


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
    return term.op in (None, dicts.KEYS, containers.UNBOX) or not term.sort.is_collection


def _is_connective(term: Term) -> bool:
    if term.op is Op.EQ:
        return term.args[0].sort is term.args[1].sort is Sort.BOOL
    return term.sort is Sort.BOOL and term.op in (Op.NOT, Op.AND, Op.OR, Op.ITE)


def mine(
    formula: Term, others: list[Term], known: Knowledge, familiar: frozenset[int]
) -> list[Atom]:
    """The formula's tests and `others`, their near relatives, and comparisons of its values."""
    own = tests_in(formula)
    readable = [test for test in own + others if test.size <= _LARGEST_VARIED]
    relatives = (relative for test in readable for relative in _relatives(test))
    parts = list(subterms(own))
    guesses = chain(_comparisons(parts, known), around_positions(parts, known))
    atoms: dict[Term, Atom] = {}
    finite = on_dimensions(formula, known)
    for surcharge, tests in (0, own), (1, others), (3, relatives), (6, guesses), (8, finite):
        room = max(_MOST_ATOMS, len(atoms) + _MOST_ATOMS // 2)
        for test in tests:
            test = normal(test, familiar)
            if test not in atoms and _is_atom(test, known):
                guard = all_of([_guard(test, known), *_classes_read(test, known)])
                atoms[test] = Atom(test, _cost(test) + surcharge, guard, tests is own)
            if surcharge and len(atoms) >= room:
                break
    return sorted(atoms.values(), key=lambda atom: atom.cost)


def normal(test: Term, familiar: frozenset[int]) -> Term:
    """The one way in which an atom writes a comparison of integers."""
    if test.op is Op.LE or test.op is Op.LT:
        return nonnegative(slack(test), familiar)
    if test.op is Op.EQ and test.args[0].sort is test.args[1].sort is Sort.INT:
        return zero(difference(*test.args))
    return test


def _is_atom(test: Term, known: Knowledge) -> bool:
    """Coq's pairs can see inside a string or a record and Python's cannot, so no atom may try."""
    rows = [part.args[0] for part in subterms([test]) if part.op in _TUPLE_READERS]
    kinds = [one for row in rows for one in types.alternatives(known.type_of(row))]
    is_blind = any(one.kind in (Kind.STR, Kind.TAGGED) or one.sort.is_collection for one in kinds)
    return not is_blind and not isinstance(test, Const) and not _is_connective(test)


@cache
def _cost(test: Term) -> int:
    """One unit, and a little more for each symbol."""
    parts = [part for part in subterms([test]) if isinstance(part, App)]
    divisions = sum(part.op in (integers.DIV, integers.MOD) for part in parts)
    burden = max(divisions - 1, 0) / 2 + sum(_BURDENS.get(part.op, 0) for part in parts)
    burden += (isinstance(test, App) and _is_union(test.parameter)) / 16
    burden += sum(rule(part) for part in parts for rule in hooks.burdens[part.op])
    if test.size > _LARGEST_UNMEASURED:
        burden += max(len(describe(test)) / _USUAL_LENGTH - 2, 0)
    return UNIT + 6 * test.size + 40 * max(test.size - _LARGEST_PLAIN, 0) + int(burden * UNIT)


def _is_union(parameter: object) -> bool:
    return isinstance(parameter, Type) and parameter.kind is Kind.UNION


def awkwardness(literal: Term) -> int:
    """`n == 0` reads better than `n <= 0`, and `n > 0` than `n != 0`."""
    if literal.op is Op.NOT:
        sides = literal.args[0].args
        if any(map(is_count, sides)) and any(map(integer, sides)):
            return 40  # `len(xs) != 1` leaves the reader two cases to think through.
        return 8 if any(side.sort is Sort.INT for side in sides) else 0
    return 4 if literal.op in (Op.LE, Op.LT) else 0


def _guard(test: Term, known: Knowledge) -> Term:
    if test.op is Op.EQ:
        for item, value in test.args, test.args[::-1]:
            # It prints as xs[:1] == [v].
            if is_at_fixed_position(item) and known.has_type(value, types.ELEM):
                return all_of(_requirements(subterms([value, *item.args])))
    return all_of(_requirements(subterms([test])))


def _kinds(value: Term, known: Knowledge) -> list[Type]:
    """The outer forms that a value of a union can have, apart from None, if there are several."""
    kinds = [one for one in types.alternatives(known.type_of(value)) if one != types.NONE]
    if len(kinds) < 2 or not any(map(types.is_opened, kinds)):
        return []
    return [one.with_args([types.ANY] * len(one.args)) if one.args else one for one in kinds]


def _classes_read(test: Term, known: Knowledge) -> Iterator[Term]:
    """For each value of a union that the test opens, that it has the class which the test means."""
    for part in subterms([test]):
        if part.op is records.UNWRAP and (kinds := _kinds(value := part.args[0], known)):
            tests = [type_test(one, value) for one in kinds if one.kind is Kind.TAGGED]
            open_ = [one for one in tests if known.assuming(one).decides(test) is None]
            if open_:
                yield min(open_, key=lambda one: len(python_guard(test, [*_types(known), one])))


def _types(known: Knowledge) -> list[Term]:
    return [fact for fact, holds in known.facts.items() if holds and fact.op is Op.IS]


def _requirements(parts: Iterable[Term]) -> Iterator[Term]:
    for part in parts:
        if isinstance(part, App):
            yield from (test for rule in hooks.requires[part.op] for test in rule(part))
        match part:
            case App(Op.CAST | tuples.HEAD | records.UNWRAP, (value,)) if value.sort is Sort.VAL:
                if value.op is dicts.GET and part.op is not Op.CAST:
                    yield has_key(*value.args)
                elif value.op not in (dicts.GET, lists.NTH) and part.sort is not Sort.BOOL:
                    yield negation(make(Op.EQ, value, NONE))


@cache
def _relatives(test: Term) -> tuple[Term, ...]:
    found = [*_variants(test), *_requirements(subterms([test]))]
    for part in subterms([test]):
        if isinstance(part, App):
            found += [related for rule in hooks.suggests[part.op] for related in rule(part)]
        elif part.sort.is_collection:
            found += signs(linear(size_of(part))) + signs(difference(size_of(part), ONE))
    return tuple(leaf for relative in found for leaf in tests_in(relative))


def _variants(test: Term) -> Iterator[Term]:
    match test:
        case App(Op.LE | Op.LT):
            yield from signs(slack(test)) + signs(slack(test).shifted(1))
        case App(Op.EQ, (left, right)) if Sort.INT in (left.sort, right.sort):
            if left.sort is right.sort or dicts.GET in (left.op, right.op):
                yield from signs(difference(cast(Sort.INT, left), cast(Sort.INT, right)))
            for side in left, right:
                if side.op is Op.CAST:
                    yield make(Op.EQ, side.args[0], right if side is left else left)
        case App(Op.IS, (value,)) if not value.sort.is_collection:
            yield make(Op.EQ, value, NONE)


def _is_lookup(term: Term) -> bool:
    if term.op is None or term.op is records.UNWRAP:
        return False
    return term.op.projects or term.op in (sets.MIN, sets.MAX)


def _comparisons(parts: list[Term], known: Knowledge) -> Iterator[Term]:
    named = [part for part in parts if isinstance(part, Var) and part.sort is Sort.SET]
    for left, right in combinations(named[:_MOST_COMPARED], 2):
        yield from (Op.EQ(left, right), sets.SUBSET(left, right), sets.SUBSET(right, left))
        yield make(Op.EQ, sets.SIZE(sets.INTER(left, right)), ZERO)
    values = [
        part
        for part in parts
        if (isinstance(part, Var) or _is_lookup(part)) and part.sort in (Sort.VAL, Sort.INT)
    ]
    values = sorted(values, key=lambda value: value.size)[:_MOST_COMPARED]
    numbers = [value for value in values if value.sort is Sort.INT]
    for number in numbers:
        yield from signs(linear(number))
    for value in values:
        if known.decides(is_a(types.NONE, value)) is None and isinstance(value, Var):
            yield make(Op.EQ, value, NONE)
    for value in values:
        for kind_of in _kinds(value, known):
            yield from (type_test(t, value) for t in (kind_of, types.union_of(kind_of, types.NONE)))
    for one, other in combinations(values, 2):
        if one.sort is other.sort is Sort.INT:
            yield from signs(difference(one, other))
        elif lattice.overlap(lattice.without(known.type_of(one), types.NONE), known.type_of(other)):
            yield make(Op.EQ, one, other)
