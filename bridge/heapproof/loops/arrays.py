"""Facts about loops that search, copy, shift or move the items of containers."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import permutations, product

from bridge.algebra.simplify import simplify
from bridge.ir.terms import ONE, ZERO, Const, Op, Term, Var, coerce, replace, subterms
from bridge.ir.types import Sort
from bridge.theories import integers, lists, sets
from bridge.theories.containers import members, size
from bridge.theories.monoids import MONOIDS, split


def _between(items: Term, start: Term, count: Term) -> Term:
    return split(items if start is ZERO else split(items, start)[1], count)[0]


def _pieces(items: Term) -> list[Term]:
    return [p for arg in items.args for p in _pieces(arg)] if items.op is lists.APPEND else [items]


def _reads(terms: Sequence[Term]) -> list[tuple[Term, Term]]:
    """Each list that is indexed, with the position."""
    return [(term.args[0], term.args[1]) for term in subterms(terms) if term.op is lists.NTH]


def about_sizes(containers: Mapping[Var, Term], rounds: Sequence[Term]) -> Iterator[Term]:
    """`containers` maps each one that changes to its value at the start."""
    for now, start in containers.items():
        yield from (Op.LE(*pair) for pair in permutations([size(now), size(start)]))
        for count, op in product(rounds, (Op.ADD, Op.SUB)):
            yield Op.EQ(size(now), op(size(start), count))


def about_moves(containers: Mapping[Var, Term]) -> Iterator[Term]:
    """Items leave one end of a list, and perhaps join another."""
    starts: dict[Term, Term] = dict(containers.items())
    for now, start in containers.items():
        if now.sort is Sort.LIST:
            yield Op.EQ(now, split(start, size(now))[0])
            yield Op.EQ(now, split(start, Op.SUB(size(start), size(now)))[1])
    for one, other in permutations(containers, 2):
        if one.sort is other.sort:
            turned = [lists.REVERSE(other)] if other.sort is Sort.LIST else []
            for together in (MONOIDS[one.sort].join(one, back) for back in [*turned, other]):
                yield Op.EQ(together, replace(together, starts))


def about_copies(
    now: Var, start: Term, after_one: Term, rounds: Sequence[Term], states: Sequence[Term]
) -> Iterator[Term]:
    """The first round stored or appended one item, and each further round takes the next one.

    `states` are the model's lists, which the items may spell out.
    """
    pieces = _pieces(after_one)
    for at, piece in enumerate(pieces):
        if piece.op is not lists.SINGLE:
            continue
        sources = [*_reads([piece])[-1:], *((state, ZERO) for state in states)]
        is_appended = pieces[:at] == _pieces(start) or (start is lists.EMPTY and not at)
        first = (
            size(start) if is_appended else pieces[0].args[-1] if at and pieces[0].args else ZERO
        )
        for (source, offset), count in product(sources, rounds):
            front, back = split(start, first)[0], split(start, Op.ADD(first, count))[1]
            copied = _between(source, offset, count)
            yield Op.EQ(
                now,
                lists.append(start, copied) if is_appended else lists.append(front, copied, back),
            )
            if not is_appended and offset is not ZERO:  # Downwards, as when making room.
                low, taken = (simplify(Op.ADD(Op.SUB(end, count), ONE)) for end in (first, offset))
                front, back = split(start, low)[0], split(start, Op.ADD(first, ONE))[1]
                yield Op.EQ(now, lists.append(front, _between(source, taken, count), back))


def orders_an_item(test: Term) -> bool:
    return any(t.op in (Op.LT, Op.LE) and _reads([t]) for t in subterms([test]))


def about_passed(slot: Var, start: Term, after: Term, tests: Sequence[Term]) -> Iterator[Term]:
    """The first round took a slot to `after`, or next to it, having tested the item there.

    Then the item at that side of the slot has passed the same test, unless the slot is unmoved.
    """
    now = coerce(Sort.INT, slot)
    for test in tests:
        for items, position in _reads([test]):
            gap = simplify(Op.SUB(position, coerce(Sort.INT, after)))
            if isinstance(gap, Const):
                item = lists.NTH(items, simplify(Op.ADD(now, gap)))
                yield Op.OR(Op.EQ(slot, start), replace(test, {lists.NTH(items, position): item}))


def about_searches(
    read: Sequence[Term],
    states: Sequence[Term],
    rounds: Sequence[Term],
    keys: Sequence[Term],
    totals: Mapping[Var, Term],
) -> Iterator[Term]:
    """`read` is what the first round looked at. Keys were not among the items passed so far."""
    sources = dict.fromkeys([*(items for items, _ in _reads(list(map(simplify, read)))), *states])
    for items, count in product(sources, rounds):
        passed = split(items, count)[0]
        for key in keys:
            yield Op.LE(count, lists.INDEX(items, key))
            yield Op.NOT(sets.MEMBER(key, members(passed)))
        for total, start in totals.items():
            length, moved = size(items), Op.ADD(coerce(Sort.INT, start), count)
            if any(term.op is integers.MOD for term in subterms(read)):  # It may go round a ring.
                yield Op.EQ(total, integers.MOD(moved, length))
            so_far = Op.SUB(coerce(Sort.INT, total), coerce(Sort.INT, start))
            measures = [lists.SUM(passed), *(lists.COUNT(passed, key) for key in keys)]
            yield from (Op.EQ(so_far, measure) for measure in measures)
