"""What an observation of an updated list says about the list before the update."""

from collections import Counter
from collections.abc import Iterable
from functools import reduce
from itertools import permutations
from typing import NamedTuple

from bridge.algebra import hooks
from bridge.algebra.folding import operands
from bridge.algebra.knowledge import Knowledge
from bridge.algebra.linear import Linear, difference, linear, nonnegative
from bridge.ir.terms import (
    FALSE,
    NONE,
    ONE,
    TRUE,
    ZERO,
    App,
    Op,
    Term,
    Var,
    conjunction,
    free_variables,
    indicator,
    ite,
    subterms,
)
from bridge.ir.types import Sort
from bridge.theories import containers, lists, sets
from bridge.theories.containers import size_of


@hooks.lowers(lists.LENGTH, lists.NTH, lists.TAKE, lists.DROP, lists.REVERSE)
@hooks.lowers(lists.ELEMENTS, lists.COUNT, lists.INDEX, lists.SUM)
def _of_list(term: App, known: Knowledge) -> Term | None:
    op = term.op
    match op, term.args:
        case lists.LENGTH, (App(lists.TAKE | lists.DROP as cut, (items, count)),):
            length = lists.LENGTH(items)
            taken = ite(Op.LT(count, ZERO), ZERO, ite(Op.LT(length, count), length, count))
            return taken if cut is lists.TAKE else Op.SUB(length, taken)
        case lists.NTH | lists.TAKE | lists.DROP, (App(lists.APPEND, (front, back)), position):
            first, second = op(front, position), op(back, Op.SUB(position, lists.LENGTH(front)))
            if op is lists.NTH:
                return ite(Op.LT(position, lists.LENGTH(front)), first, second)
            return lists.APPEND(first, second)
        case lists.NTH, (App(lists.SINGLE, (item,)), position):
            return ite(Op.EQ(position, ZERO), item, NONE)
        case lists.TAKE | lists.DROP, (App(lists.SINGLE) as items, count):
            return ite(
                (Op.LT(ZERO, count) if op is lists.TAKE else Op.LE(count, ZERO)), items, lists.EMPTY
            )
        case lists.NTH | lists.TAKE, (App(lists.TAKE, (items, count)), position):
            beyond = NONE if op is lists.NTH else term.args[0]
            return ite(Op.LT(position, count), op(items, position), beyond)
        case lists.NTH | lists.TAKE | lists.DROP, (
            App(lists.DROP, (items, count)) as rest,
            position,
        ):
            shifted = op(items, Op.ADD(count, position))
            if op is lists.TAKE:
                shifted = lists.DROP(shifted, count)
            else:
                shifted = ite(Op.LT(position, ZERO), NONE if op is lists.NTH else rest, shifted)
            return ite(Op.LT(count, ZERO), op(items, position), shifted)
        case lists.NTH, (App(lists.REVERSE, (items,)), position):
            return lists.NTH(items, Op.SUB(Op.SUB(lists.LENGTH(items), ONE), position))
        case lists.REVERSE, (App(lists.APPEND, (front, back)),):
            return lists.APPEND(lists.REVERSE(back), lists.REVERSE(front))
        case lists.ELEMENTS, (App(lists.APPEND, (front, back)),):
            return sets.UNION(lists.ELEMENTS(front), lists.ELEMENTS(back))
        case lists.COUNT, (App(lists.APPEND, (front, back)), item):
            return Op.ADD(lists.COUNT(front, item), lists.COUNT(back, item))
        case lists.COUNT, (App(lists.SINGLE, (only,)), item):
            return indicator(Op.EQ(only, item))
        case lists.INDEX, (App(lists.SINGLE, (only,)), item):
            return indicator(Op.NOT(Op.EQ(only, item)))
        case lists.INDEX, (App(lists.APPEND, (front, back)), item):
            later = Op.ADD(lists.LENGTH(front), lists.INDEX(back, item))
            return ite(sets.MEMBER(item, lists.ELEMENTS(front)), lists.INDEX(front, item), later)
        case lists.SUM | lists.COUNT, (
            App(lists.TAKE | lists.DROP as cut, (items, count)),
            *sought,
        ):
            last = Op.SUB(lists.LENGTH(items), ONE)
            if difference(count, ONE if cut is lists.DROP else last) != difference(ZERO, ZERO):
                return None
            lost = lists.SINGLE(lists.NTH(items, ZERO if cut is lists.DROP else last))
            remaining = Op.SUB(op(items, *sought), op(lost, *sought))
            return ite(Op.EQ(items, lists.EMPTY), ZERO, remaining)
    return None


def _joined(segments: list[Term]) -> Term:
    return reduce(lists.APPEND, segments) if segments else lists.EMPTY


@hooks.lowers(Op.EQ)
def _equal_lists(term: App, known: Knowledge) -> Term | None:
    """Matches the two lists up from either end."""
    left, right = term.args
    if left.sort is not Sort.LIST:
        return None
    gap = difference(size_of(left), size_of(right))
    if FALSE in (nonnegative(gap), nonnegative(gap.times(-1))):
        return FALSE
    for one, other in permutations([operands(lists.APPEND, left), operands(lists.APPEND, right)]):
        for end, others in (0, slice(1, None)), (-1, slice(None, -1)):
            rest, other_rest = _joined(one[others]), _joined(other[others])
            if one[end] is other[end] or one[end].op is other[end].op is lists.SINGLE:
                return Op.AND(Op.EQ(one[end], other[end]), Op.EQ(rest, other_rest))
            if one[end].op is lists.SINGLE:
                whole = _joined(other)
                last = Op.SUB(lists.LENGTH(whole), ONE)
                item = lists.NTH(whole, ZERO if end == 0 else last)
                remainder = lists.DROP(whole, ONE) if end == 0 else lists.TAKE(whole, last)
                same = Op.EQ(one[end].args[0], item), Op.EQ(rest, remainder)
                return conjunction([Op.LE(ZERO, last), *same])
    (base, start), (other_base, other_start) = _window(left), _window(right)
    if base is other_base and start is other_start:
        return Op.EQ(lists.LENGTH(left), lists.LENGTH(right))
    return None


def _window(items: Term) -> tuple[Term, Term]:
    """The list that a slice is cut from, and where the slice starts."""
    items, start = items.args if items.op is lists.DROP else (items, ZERO)
    return items.args[0] if items.op is lists.TAKE else items, start


class _Stores(NamedTuple):
    """A list updated by `xs[i] = v`, read position by position instead of as slices."""

    base: Term
    writes: tuple[tuple[Term, Term], ...] = ()  # Positions and items, the earliest first.

    def item(self, position: Term) -> Term:
        item = lists.NTH(self.base, position)
        for written, value in self.writes:
            item = ite(
                Op.EQ(written, position), containers.spelled_with(position, written, value), item
            )
        return item

    def in_range(self) -> list[Term]:
        length = lists.LENGTH(self.base)
        return [Op.AND(Op.LE(ZERO, at), Op.LT(at, length)) for at, _ in self.writes]


def _stores(items: Term) -> _Stores:
    match operands(lists.APPEND, items):
        case [
            App(lists.TAKE, (front, at)),
            App(lists.SINGLE, (value,)),
            App(lists.DROP, (back, after)),
        ]:
            if front is back and difference(after, at) == Linear((), 1):
                base, writes = _stores(front)
                return _Stores(base, (*writes, (at, value)))
    return _Stores(items)


@hooks.lowers_if(lists.NTH, Op.EQ)
def _through_stores(term: App) -> tuple[Term, Term] | None:
    """A proviso, and a term that is equal to this one where the proviso holds."""
    if term.op is lists.NTH and (stores := _stores(term.args[0])).writes:
        return conjunction(stores.in_range()), stores.item(term.args[1])
    if term.op is Op.EQ and term.args[0].sort is Sort.LIST:
        left, right = map(_stores, term.args)
        if left.base is right.base:
            same = [Op.EQ(left.item(at), right.item(at)) for at, _ in left.writes + right.writes]
            return conjunction(left.in_range() + right.in_range()), conjunction(same)
        if is_cut_twice(term):
            return TRUE, term  # Its cases would be many, and their slices unreadable.
    return None


def moving_cuts(parts: Iterable[Term]) -> list[Term]:
    """The slices whose bound is an integer variable, give or take a constant."""
    cuts = [part for part in parts if part.op in (lists.TAKE, lists.DROP)]
    return [cut for cut in cuts if any(isinstance(p, Var) for p, _ in linear(cut.args[1]).parts)]


def is_cut_twice(term: Term) -> bool:
    bounds = free_variables(cut.args[1] for cut in moving_cuts(subterms([term])))
    return sum(variable.sort is Sort.INT for variable in bounds) > 1


def _removal(items: Term) -> tuple[Term, Term] | None:
    """The list and the item, if this is the list without the item's first occurrence."""
    match items:
        case App(Op.ITE, (App(sets.MEMBER, (item, App(lists.ELEMENTS, (whole,)))), yes, no)):
            return (whole, item) if no is whole and _removal(yes) == (whole, item) else None
        case App(lists.APPEND, (App(lists.TAKE, (whole, at)), App(lists.DROP, (again, after)))):
            is_found = at.op is lists.INDEX and at.args[0] is whole is again
            return (
                (whole, at.args[1]) if is_found and difference(after, at) == Linear((), 1) else None
            )
    return None


def _removals(items: Term) -> tuple[Term, list[Term]]:
    if (last := _removal(items)) is None:
        return items, []
    base, earlier = _removals(last[0])
    return base, [*earlier, last[1]]


@hooks.lowers_if(sets.MEMBER, lists.COUNT, lists.LENGTH, Op.EQ)
def _through_removals(term: App) -> tuple[Term, Term] | None:
    if term.op is Op.EQ:
        (one, gone), (other, lost) = map(_removals, term.args)
        return (TRUE, TRUE) if gone and one is other and Counter(gone) == Counter(lost) else None
    is_member = term.op is sets.MEMBER
    if is_member and term.args[1].op is not lists.ELEMENTS:
        return None
    if (found := _removal(term.args[1].args[0] if is_member else term.args[0])) is None:
        return None
    whole, item = found
    was_there = sets.MEMBER(item, lists.ELEMENTS(whole))
    if term.op is lists.LENGTH:
        return TRUE, Op.SUB(lists.LENGTH(whole), indicator(was_there))
    sought = term.args[not is_member]
    count, is_same = lists.COUNT(whole, sought), Op.EQ(item, sought)
    if is_member:
        return TRUE, ite(is_same, Op.LT(ONE, count), sets.MEMBER(sought, lists.ELEMENTS(whole)))
    return TRUE, Op.SUB(count, indicator(Op.AND(is_same, was_there)))
