"""Facts that a recursive helper may require or ensure. Wrong ones cost time, never soundness."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product

from bridge.ir import types
from bridge.ir.terms import (
    FALSE,
    NONE,
    ONE,
    TRUE,
    ZERO,
    Op,
    Term,
    Var,
    coerce,
    implication,
    is_a,
    ite,
    subterms,
)
from bridge.ir.types import Sort
from bridge.theories import dicts, lists, sets
from bridge.theories.containers import members
from bridge.theories.monoids import size_of


def _int(term: Term) -> Term:
    return coerce(Sort.INT, term)


def _presence(payload: Term, keys: Sequence[Term]) -> list[Term]:
    found = [sets.MEMBER(key, members(payload)) for key in keys if payload.sort.is_collection]
    return [*found, *map(Op.NOT, found)]


def preconditions(
    inputs: Sequence[Var], pointers: Sequence[Var], payload: Var, keys: Sequence[Var]
) -> Iterator[Term]:
    """`pointers` are the predicate's other arguments, which may be ends or bounds."""
    for given in inputs:
        yield from (is_a(kind, given) for kind in (types.NAT, types.INT, types.ELEM, types.CELL))
    for pointer in pointers:
        yield Op.EQ(pointer, NONE)
        yield from (Op.EQ(pointer, given) for given in inputs)
        for key in keys:
            for low, high in (pointer, key), (key, pointer):
                yield Op.OR(Op.EQ(pointer, NONE), Op.LT(_int(low), _int(high)))
    yield from _presence(payload, keys)
    if payload.sort is Sort.LIST:
        yield from (op(_int(key), size_of(payload)) for key in keys for op in (Op.LT, Op.LE))


def failures(payload: Var, keys: Sequence[Var], wanted: Sequence[Term]) -> list[Term]:
    return [FALSE, *wanted, *_presence(payload, keys), Op.EQ(size_of(payload), ZERO)]


def _extremes(payload: Term) -> list[Term]:
    is_keyed = payload.sort in (Sort.SET, Sort.MAP)
    return [op(members(payload)) for op in (sets.MIN, sets.MAX) if is_keyed]


def new_values(old: Var, keys: Sequence[Var], wanted: Sequence[Term]) -> list[Term]:
    """What the helper may make of a collection: what its caller must, or one small change."""
    found = [old, *(term for term in wanted if term.sort is old.sort)]
    gone = [*keys, *_extremes(old)]
    if old.sort is Sort.SET:
        found += [sets.UNION(old, sets.SINGLETON(key)) for key in keys]
        found += [sets.DIFF(old, sets.SINGLETON(key)) for key in gone]
    elif old.sort is Sort.MAP:
        found += [dicts.PUT(old, k, v) for k, v in product(keys, keys) if k is not v]
        found += [dicts.REMOVE(old, key) for key in gone]
    elif old.sort is Sort.LIST:
        found += [lists.APPEND(old, lists.SINGLE(key)) for key in keys]
    return list(dict.fromkeys(found))


def about_extremes(root: Var, payload: Var, facts: Sequence[Term]) -> Iterator[Term]:
    """The least or greatest key that the facts name is there. The caller cannot see that."""
    for extreme in filter(set(subterms(facts)).__contains__, _extremes(payload)):
        yield Op.OR(Op.EQ(root, NONE), sets.MEMBER(extreme, members(payload)))


def new_counts(old: Term, payload: Var, new_payload: Var, keys: Sequence[Var]) -> Iterator[Term]:
    """What the helper may make of a count of the items."""
    for op in Op.ADD, Op.SUB:
        yield op(_int(old), ONE)
        yield from (op(_int(old), ite(test, ONE, ZERO)) for test in _presence(payload, keys))
    if payload.sort is Sort.LIST:
        yield Op.ADD(_int(old), Op.SUB(size_of(new_payload), size_of(payload)))


def about_result(
    result: Term, root: Var, payload: Var, keys: Sequence[Var], wanted: Sequence[Term]
) -> Iterator[Term]:
    answers = [term for term in wanted if not term.sort.is_collection]
    answers += [*_presence(payload, keys), size_of(payload)]
    if payload.sort is Sort.MAP:
        answers += [dicts.GET(payload, key) for key in [*keys, *_extremes(payload)]]
    elif payload.sort is Sort.LIST:
        answers += [lists.COUNT(payload, key) for key in keys]
    totals = [Op.ADD(_int(key), a) for key in keys for a in answers if a.sort is Sort.INT]
    for answer in dict.fromkeys([NONE, TRUE, root, *answers, *totals]):
        yield Op.EQ(result, answer)
    for extreme in _extremes(payload):
        is_extreme = Op.AND(sets.MEMBER(result, members(payload)), Op.EQ(result, extreme))
        yield implication(Op.NOT(Op.EQ(root, NONE)), is_extreme)
    yield implication(Op.EQ(root, NONE), Op.EQ(result, NONE))
    yield from (is_a(kind, result) for kind in (types.NAT, types.BOOL, types.CELL))
