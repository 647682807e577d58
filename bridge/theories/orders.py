"""Sorting a list of integers, and lists that are in order."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise

from bridge.algebra import hooks, slots
from bridge.algebra.folding import operands
from bridge.algebra.hooks import cite
from bridge.algebra.knowledge import Knowledge
from bridge.algebra.linear import Linear, difference
from bridge.algebra.lowering import lower_given
from bridge.algebra.simplify import make, simplify
from bridge.algebra.slots import Slots
from bridge.ir import types
from bridge.ir.goals import Fact
from bridge.ir.terms import (
    NONE,
    ONE,
    TRUE,
    ZERO,
    App,
    Op,
    Term,
    Var,
    body_at,
    coerce,
    conjunction,
    implication,
    is_a,
    ite,
    subterms,
)
from bridge.ir.types import Sort
from bridge.ir.values import as_int, truth
from bridge.printing.code import Code, Level
from bridge.printing.writer import Writer, writes
from bridge.theories import folds, lists, sets

SORTED = Op("SORTED", (Sort.LIST,), Sort.LIST, lambda items: sorted(items, key=as_int))
ASCENDING = Op(
    "ASCENDING",
    (Sort.LIST,),
    Sort.BOOL,
    lambda items: truth(all(x <= y for x, y in pairwise(map(as_int, items)))),
)


def strictly_ascending(items: Term) -> Term:
    return Op.AND(ASCENDING(items), Op.EQ(sets.SIZE(lists.ELEMENTS(items)), lists.LENGTH(items)))


def order_of_neighbours(fact: Term) -> tuple[Term, Op, bool] | None:
    """The list, `<` or `<=`, and whether it rises, if the fact only orders all its neighbours."""
    if fact.op is ASCENDING:
        return fact.args[0], Op.LE, True
    match fact:
        case App(
            sets.SUBSET,
            (App(lists.ELEMENTS, (App(folds.RANGE, (count,)),)) as turns, App(sets.SELECT) as kept),
        ) if kept.args[0] is turns and len(kept.args) == 2 and kept.args[1].sort is Sort.LIST:
            items = kept.args[1]
        case _:
            return None
    last, i = Op.SUB(lists.LENGTH(items), ONE), Var(Sort.INT, -999, "i")

    def given(term: Term, *facts: Term) -> Term:
        known = Knowledge()
        for one in facts:
            known = known.assuming(simplify(one))
        return lower_given(simplify(term), known)

    if given(Op.EQ(count, last), Op.LE(ZERO, last)) is not TRUE:
        return None
    if given(Op.LE(count, ZERO), Op.LT(last, ZERO)) is not TRUE:
        return None
    test = given(body_at(kept, i), Op.LE(ZERO, i), Op.LT(i, last))
    match test:
        case App(
            Op.LT | Op.LE as op,
            (App(Op.CAST, (App(lists.NTH, low),)), App(Op.CAST, (App(lists.NTH, high),))),
        ) if low[0] is high[0] is items:
            offsets = [difference(position, i) for position in (low[1], high[1])]
            if set(offsets) == {Linear((), 0), Linear((), 1)}:
                return items, op, offsets[1].constant == 1
    return None


def as_ascending(fact: Term) -> Term:
    """The same fact about a list of integers, in the form that the laws of order know."""
    match order_of_neighbours(fact):
        case items, op, True:
            return strictly_ascending(items) if op is Op.LT else ASCENDING(items)
    return fact


@writes(SORTED, ASCENDING)
def _written(w: Writer, term: App) -> Code:
    (items,) = term.args
    if w.trusts_type(items, types.list_of(types.INT)):
        ordered = Code(f"sorted({w.uncopied(items)})")
    else:
        key = "lambda n: int(n) if isinstance(n, int) else 0"
        ordered = Code(f"sorted({w.uncopied(items)}, key={key})")
    if term.op is SORTED:
        return ordered
    return Code(f"{w.code(items):UNION} == {ordered}", Level.COMPARISON)


hooks.infers(SORTED)(lambda term, known: types.list_of(known.items(term.args[0])))
hooks.burdens(SORTED, ASCENDING)(lambda term: 1 / 2)


@hooks.simplifies(lists.LENGTH, lists.ELEMENTS, lists.SUM, lists.COUNT, SORTED, ASCENDING)
def _in_any_order(term: App) -> Term | None:
    items, *others = term.args
    if items.op is not SORTED:
        return None
    return TRUE if term.op is ASCENDING else make(term.op, items.args[0], *others)


@hooks.lowers(lists.NTH)
def _least(term: App, known: Knowledge) -> Term | None:
    """The ends of a sorted list are its extremes."""
    items, position = term.args
    if items.op is not SORTED or not known.has_type(items, types.list_of(types.INT)):
        return None
    length, members = lists.LENGTH(items), lists.ELEMENTS(items)
    if position is ZERO or difference(position, simplify(length)) == Linear((), -1):
        extreme = sets.MIN if position is ZERO else sets.MAX
        return ite(Op.LT(ZERO, length), extreme(members), NONE)
    return None


def _is_sorted_anew(test: App) -> bool:
    return test.args[0].sort is Sort.LIST and any(t.op is SORTED for t in subterms([test]))


@hooks.hints(Op.EQ)
def _by_counts(test: App) -> Iterator[Fact]:
    if _is_sorted_anew(test):
        yield cite("Orders.same_counts", *test.args)


@cache
def _speaks_of_order(fact: Term) -> bool:
    return any(term.op is ASCENDING for term in subterms([fact]))


@hooks.reduces(Op.EQ)
def _in_steps(hypotheses: Sequence[Term], goal: App) -> tuple[list[Term], Fact] | None:
    """The premises of `same_counts` are each far easier than all of them at once."""
    if goal.args[0].sort is not Sort.LIST:
        return None
    is_spliced = all(len(operands(lists.APPEND, side)) > 2 for side in goal.args)
    if not (_is_sorted_anew(goal) or (is_spliced and any(map(_speaks_of_order, hypotheses)))):
        return None
    sides, at = goal.args, lists.MISMATCH(*goal.args)
    counts = [Op.EQ(*(lists.COUNT(one, lists.NTH(side, at)) for one in sides)) for side in sides]
    typing = [is_a(types.list_of(types.INT), side) for side in sides]
    return [*counts, *map(ASCENDING, sides), *typing], cite("Orders.same_counts", *sides)


def _before(one: Term, other: Term) -> Term:
    return Op.LT(coerce(Sort.INT, one), coerce(Sort.INT, other))


@hooks.expands(ASCENDING)
def _ascending(items: Slots) -> Term:
    return conjunction(
        implication(later.present, Op.NOT(_before(later.value, earlier.value)))
        for earlier, later in pairwise(items.slots)
    )


@hooks.expands(SORTED)
def _sorted(items: Slots) -> Slots:
    """Each item goes to the position that counts the items which precede it."""
    moved = []
    for i, slot in enumerate(items.slots):
        precedes = (
            Op.NOT(_before(slot.value, other.value)) if j < i else _before(other.value, slot.value)
            for j, other in enumerate(items.slots)
        )
        moved.append(slot._replace(key=slots.counted(items.where(precedes)).size))
    return slots.listed([Slots(moved, ZERO).held(slot.key) for slot in items.slots], items.size)
