"""Facts that a loop may keep true. Wrong ones cost time, never soundness."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, permutations, product

from bridge.heapproof.lemmas.composition import every
from bridge.heapproof.loops.traversals import Traversal
from bridge.heapproof.search.substitution import FreshVariables
from bridge.ir import types
from bridge.ir.terms import (
    NONE,
    ONE,
    ZERO,
    Const,
    Op,
    Term,
    Var,
    coerce,
    free_variables,
    implication,
    is_a,
    replace,
    subterms,
)
from bridge.ir.types import Sort
from bridge.theories import dicts, lists, sets
from bridge.theories.containers import members
from bridge.theories.monoids import MONOIDS, size_of, split

Slots = Mapping[Var, Term]  # What may change from round to round, and its value at the start.


def _int(term: Term) -> Term:
    return coerce(Sort.INT, term)


def _orders(one: Term, other: Term) -> list[Term]:
    a, b = _int(one), _int(other)
    return [Op.LT(a, b), Op.LT(b, a), Op.LE(a, b), Op.LE(b, a)]


def _compared(tests: Sequence[Term]) -> list[Term]:
    comparisons = [term for term in subterms(tests) if term.op in (Op.LT, Op.LE, Op.EQ)]
    return [term for term in comparisons if NONE not in term.args]


def about_slots(slots: Slots, integers: Sequence[Var], tests: Sequence[Term]) -> Iterator[Term]:
    """Types, bounds, and counters that move in step. The tests are over the slots."""
    for slot, start in slots.items():
        yield Op.EQ(slot, start)
    for slot in slots:
        yield from (is_a(kind, slot) for kind in (types.INT, types.BOOL, types.CELL))
        yield Op.NOT(Op.EQ(slot, NONE))
    for slot in integers:
        yield from _orders(slot, slots[slot])[2:]
    for one, other in combinations(integers, 2):
        for op in (Op.ADD, Op.SUB):
            yield Op.EQ(op(_int(one), _int(other)), op(_int(slots[one]), _int(slots[other])))
    for test in _compared(tests) if integers else []:
        a, b = map(_int, test.args)
        for low, high in ((a, b), (b, a)):
            yield Op.LE(low, high)
            yield Op.LE(low, Op.ADD(high, ONE))
            for slot in integers:  # The loop may not run at all.
                yield Op.OR(Op.LE(low, high), Op.EQ(slot, slots[slot]))
                yield Op.OR(Op.LE(low, Op.ADD(high, ONE)), Op.EQ(slot, slots[slot]))


def about_targets(slots: Slots, integers: Sequence[Var], tests: Sequence[Term]) -> Iterator[Term]:
    """A counter that is tested for equality does not pass its target, unless it starts beyond."""
    for test in _compared(tests):
        if test.op is Op.EQ and any(slot in integers for slot in free_variables([test])):
            for order in _orders(*test.args)[2:]:
                yield implication(replace(order, dict(slots.items())), order)


def variants(tests: Sequence[Term]) -> Iterator[Term]:
    """Differences that the loop's own tests keep from going below zero."""
    for test in reversed(_compared(tests)):
        a, b = map(_int, test.args)
        yield from (Op.SUB(b, a), Op.SUB(a, b))
    for test in tests[-1:]:  # `while n:`
        if test.op is Op.CAST:
            yield _int(test.args[0])


def _measures(payload: Term, keys: Sequence[Term]) -> list[Term]:
    """What a traversal might add up."""
    found = [size_of(payload)]
    if payload.sort is Sort.LIST:
        found += [lists.SUM(payload), *(lists.COUNT(payload, key) for key in keys)]
        found += [lists.INDEX(payload, key) for key in keys]
    elif payload.sort is Sort.MAP:
        found += [dicts.TOTAL(payload), *(_int(dicts.GET(payload, key)) for key in keys)]
    return found


def _behind(whole: Term, ahead: Term) -> Term:
    if whole.sort is Sort.LIST:
        return MONOIDS[Sort.LIST].front(whole, ahead)
    return sets.DIFF(members(whole), members(ahead))


def _about_payloads(
    names: FreshVariables, whole: Term, ahead: Term, keys: Sequence[Term], ordered: Sequence[Term]
) -> Iterator[Term]:
    x = names.new(Sort.VAL, "x")
    if whole.sort is Sort.INT:
        yield Op.LE(ahead, whole)
        return
    for key in keys:
        yield Op.EQ(sets.MEMBER(key, members(ahead)), sets.MEMBER(key, members(whole)))
    if whole.sort is Sort.LIST:
        passed = Op.SUB(lists.LENGTH(whole), lists.LENGTH(ahead))
        yield Op.LE(ZERO, passed)
        yield Op.LT(ONE, lists.LENGTH(ahead))
        yield Op.EQ(ahead, split(whole, passed)[1])
        behind = _behind(whole, ahead)
        yield from (Op.NOT(sets.MEMBER(key, members(behind))) for key in keys)
        yield from (every(x, order, behind) for key in ordered for order in _orders(x, key))
        return
    yield sets.SUBSET(members(ahead), members(whole))
    if whole.sort is Sort.MAP:
        yield Op.EQ(ahead, dicts.RESTRICT(whole, members(ahead)))
        yield from (Op.EQ(dicts.GET(ahead, key), dicts.GET(whole, key)) for key in keys)


def _about_noting(
    names: FreshVariables, whole: Term, ahead: Term, slots: Slots, keys: Sequence[Term]
) -> Iterator[Term]:
    """A slot that starts as a constant may note the key's entry, or the best or last so far."""
    x, behind = names.new(Sort.VAL, "x"), _behind(whole, ahead)
    for slot, start in slots.items():
        if not isinstance(start, Const):
            continue
        noted = Op.NOT(Op.EQ(slot, start))
        for key in keys:
            to_come, there = (sets.MEMBER(key, members(part)) for part in (ahead, whole))
            yield Op.EQ(Op.OR(noted, to_come), there)
            if whole.sort is Sort.MAP:
                yield implication(noted, Op.EQ(slot, dicts.GET(whole, key)))
                yield implication(to_come, Op.EQ(dicts.GET(ahead, key), dicts.GET(whole, key)))
        if start is NONE and not keys:
            yield Op.OR(noted, Op.EQ(ahead, whole))
            yield implication(noted, sets.MEMBER(slot, members(whole)))
            yield from (implication(noted, every(x, o, behind)) for o in _orders(x, slot)[2:])
            if whole.sort is Sort.LIST:
                last = lists.NTH(
                    whole, Op.SUB(Op.SUB(lists.LENGTH(whole), lists.LENGTH(ahead)), ONE)
                )
                yield Op.EQ(slot, last)


def about_positions(traversal: Traversal, keys: Sequence[Term]) -> Iterator[Term]:
    """A key's first place in a list is not behind. The solver is slow to see that by itself."""
    for whole, ahead in traversal.payloads:
        for key, more in product(keys if whole.sort is Sort.LIST else (), (ONE, ZERO)):
            passed = Op.SUB(lists.LENGTH(whole), lists.LENGTH(ahead))
            yield Op.LE(Op.ADD(passed, more), lists.INDEX(whole, key))


def about_order(
    names: FreshVariables, traversal: Traversal, slots: Slots, ordered: Sequence[Term]
) -> Iterator[Term]:
    """What is passed lies to one side of what is ahead or of a key, and a slot may be its best."""
    x, y = names.new(Sort.VAL, "x"), names.new(Sort.VAL, "y")
    for whole, ahead in traversal.payloads:
        if whole.sort not in (Sort.SET, Sort.MAP):
            continue
        behind = _behind(whole, ahead)
        yield from (every(x, every(y, order, ahead), behind) for order in _orders(x, y)[:2])
        for key in ordered:
            yield from (every(x, order, behind) for order in _orders(x, key))
        for slot, start in slots.items():
            unset = Op.EQ(slot, start)
            yield Op.OR(unset, sets.MEMBER(slot, members(whole)))
            yield Op.OR(Op.NOT(unset), Op.EQ(ahead, whole))
            yield from (Op.OR(unset, every(x, order, behind)) for order in _orders(x, slot)[2:])
            yield from (Op.OR(unset, order) for key in ordered for order in _orders(slot, key))


def about_traversal(
    names: FreshVariables,
    traversal: Traversal,
    slots: Slots,
    integers: Sequence[Var],
    keys: Sequence[Term],
    ordered: Sequence[Term],
) -> Iterator[Term]:
    """How the part ahead, its first node and the slots relate to the whole and to the keys.

    `keys` are values that the loop may be looking for, and `ordered` the integers among them.
    """
    cursors = [
        traversal.ahead.args[i]
        for i in traversal.definition.cursors
        if i != traversal.definition.root
    ]
    for whole, ahead in traversal.payloads:
        yield from _about_payloads(names, whole, ahead, keys, ordered)
        for here, there in zip(_measures(ahead, keys), _measures(whole, keys), strict=True):
            for slot in integers:
                for op in (Op.ADD, Op.SUB):
                    yield Op.EQ(op(_int(slot), here), op(_int(slots[slot]), there))
        if whole.sort.is_collection:
            yield from _about_noting(names, whole, ahead, slots, keys)
    for slot, key in product(integers, ordered):
        yield from _orders(slot, key)[2:]
    for cursor in cursors:
        yield from (Op.EQ(cursor, slot) for slot in slots)
        for key in ordered:
            yield from (Op.OR(Op.EQ(cursor, NONE), order) for order in _orders(cursor, key))
    for field in traversal.fields:
        yield from (Op.EQ(slot, field) for slot in slots)
        yield from (Op.NOT(Op.EQ(field, key)) for key in keys)
        if field in traversal.links:  # As when the loop looks two nodes ahead.
            yield Op.NOT(traversal.definition.is_at_end(traversal.ahead.args, field))
        yield from (order for key in ordered for order in _orders(field, key))
    if not traversal.definition.is_linear:
        turns = [
            o for field in traversal.fields for key in ordered for o in _orders(field, key)[:2]
        ]
        for turn in turns:
            for slot, start in slots.items():
                if start.sort is Sort.BOOL:
                    yield Op.EQ(slot, turn)
                else:
                    yield from (implication(turn, Op.EQ(slot, field)) for field in traversal.fields)


def about_transfer(arguments: Slots, slots: Slots, integers: Sequence[Var]) -> Iterator[Term]:
    """What two lists hold between them stays the same. `arguments` are those of their chunks."""
    for argument, start in arguments.items():
        yield Op.EQ(argument, start)
        if argument.sort is Sort.VAL:
            yield from (Op.EQ(argument, slot) for slot in slots)
        for slot, op in product(integers if argument.sort in MONOIDS else (), (Op.ADD, Op.SUB)):
            yield Op.EQ(op(_int(slot), size_of(argument)), op(_int(slots[slot]), size_of(start)))
    for one, other in permutations(arguments, 2):
        if one.sort is other.sort and one.sort in MONOIDS:
            together = MONOIDS[one.sort].join(
                lists.REVERSE(one) if one.sort is Sort.LIST else one, other
            )
            yield Op.EQ(together, replace(together, dict(arguments.items())))
