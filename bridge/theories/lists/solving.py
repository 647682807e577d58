"""Lists for the solver: hints for proofs, and bounded lists for counterexamples."""

from bridge.algebra import hooks, slots
from bridge.algebra.hooks import cite
from bridge.algebra.linear import constant_value
from bridge.algebra.slots import Slots
from bridge.ir.goals import Fact
from bridge.ir.terms import ONE, ZERO, App, Const, Op, Term, ite
from bridge.theories import lists


@hooks.hints(lists.DROP)
def _dropped_items(term: App) -> list[Fact]:
    return [cite("Lists.same_lists", term, rest)] if (rest := _after_items(term)) else []


def _after_items(items: Term) -> Term | None:
    """What is left of `[x, y, *rest]` by slices that drop only items which are written out."""
    if items.op is not lists.DROP:
        return items
    rest, count = _after_items(items.args[0]), constant_value(items.args[1])
    while rest and count and rest.op is lists.APPEND and rest.args[0].op is lists.SINGLE:
        rest, count = rest.args[1], count - 1
    return rest if count == 0 else None


hooks.expands(lists.EMPTY_LIST)(slots.nothing)
hooks.expands(lists.SINGLE)(lambda item: slots.listed([item], ONE))
hooks.expands(lists.NTH)(Slots.get)
hooks.expands(lists.LENGTH)(lambda items: items.size)
hooks.expands(lists.SUM)(slots.sum_of)
hooks.expands(lists.ELEMENTS)(slots.distinct_values)


def _clamped(count: Term, items: Slots) -> Term:
    return ite(Op.LE(count, ZERO), ZERO, ite(Op.LE(count, items.size), count, items.size))


@hooks.expands(lists.APPEND)
def _append(front: Slots, back: Slots) -> Slots:
    count = len(front.slots) + len(back.slots)
    items = [back.held(Op.SUB(Const(i), front.size)) for i in range(count)]
    for i, slot in enumerate(front.slots):
        items[i] = ite(slot.present, slot.value, items[i])
    return slots.listed(items, Op.ADD(front.size, back.size))


@hooks.expands(lists.TAKE)
def _take(items: Slots, kept: Term) -> Slots:
    return slots.listed([slot.value for slot in items.slots], _clamped(kept, items))


@hooks.expands(lists.DROP)
def _drop(items: Slots, count: Term) -> Slots:
    lost = _clamped(count, items)
    rest = [items.held(Op.ADD(slot.key, lost)) for slot in items.slots]
    return slots.listed(rest, Op.SUB(items.size, lost))


@hooks.expands(lists.REVERSE)
def _reverse(items: Slots) -> Slots:
    last = Op.SUB(items.size, ONE)
    return slots.listed([items.held(Op.SUB(last, slot.key)) for slot in items.slots], items.size)


@hooks.expands(lists.COUNT)
def _count(items: Slots, item: Term) -> Term:
    return slots.counted(items.where(Op.EQ(slot.value, item) for slot in items.slots)).size


@hooks.expands(lists.INDEX)
def _index(items: Slots, item: Term) -> Term:
    found = items.size
    for present, position, value in reversed(items.slots):
        found = ite(Op.AND(present, Op.EQ(value, item)), position, found)
    return found
