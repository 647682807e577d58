"""Bounded dicts, for counterexamples."""

from bridge.algebra import hooks, slots
from bridge.algebra.slots import Slot, Slots
from bridge.ir.terms import TRUE, Op, Term
from bridge.theories import dicts

hooks.expands(dicts.EMPTY_MAP)(slots.nothing)
hooks.expands(dicts.GET)(Slots.get)
hooks.expands(dicts.MERGE)(Slots.under)
hooks.expands(dicts.RESTRICT)(Slots.within)
hooks.expands(dicts.KEYS)(lambda d: Slots([s._replace(value=s.key) for s in d.slots], d.size))
hooks.expands(dicts.VALUES)(slots.distinct_values)
hooks.expands(dicts.TOTAL)(slots.sum_of)


@hooks.expands(dicts.PUT, dicts.REMOVE)
def _changed(entries: Slots, key: Term, *held: Term) -> Slots:
    others = entries.where(Op.NOT(Op.EQ(slot.key, key)) for slot in entries.slots)
    return slots.counted(others + [Slot(TRUE, key, value) for value in held])
