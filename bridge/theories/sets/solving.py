"""Sets for the solver: hints for proofs, and bounded sets for counterexamples."""

from collections.abc import Iterator

from bridge.algebra import hooks, slots
from bridge.algebra.hooks import cite
from bridge.algebra.slots import Slot, Slots
from bridge.ir.goals import Fact
from bridge.ir.terms import FALSE, ONE, TRUE, ZERO, App, Const, Op, Term, coerce, implication, ite
from bridge.ir.types import Sort
from bridge.theories import sets


def tested_for_emptiness(term: Term) -> Term | None:
    """The set whose size a comparison tests for being zero."""
    match term.op, term.args:
        case (Op.EQ | Op.LE, (App(sets.SIZE, (members,)), Const(0))) | (
            (Op.EQ | Op.LT, (Const(0), App(sets.SIZE, (members,))))
            | (Op.LT, (App(sets.SIZE, (members,)), Const(1)))
            | (Op.LE, (Const(1), App(sets.SIZE, (members,))))
        ):
            return members
    return None


@hooks.hints(Op.EQ, Op.LE, Op.LT)
def _compared_sizes(test: App) -> Iterator[Fact]:
    if members := tested_for_emptiness(test):
        yield cite("Sets.size_witness", members)
    elif test.op is not Op.EQ and all(side.op is sets.SIZE for side in test.args):
        yield cite("Sets.size_subset", *[size.args[0] for size in test.args])


@hooks.hints(sets.SIZE)
def _size_of_a_union(size: App) -> Iterator[Fact]:
    return _overlaps(size.args[0])


def _overlaps(members: Term) -> Iterator[Fact]:
    """The parts of a union are often disjoint, which a member of both would contradict."""
    if members.op is not sets.UNION:
        return
    parts = [part for part in members.args if part.op is not sets.SINGLETON]
    if len(parts) == 2:
        yield cite("Sets.size_union", *parts)
        yield cite("Sets.size_witness", sets.INTER(*parts))
    for part in parts:
        yield from _overlaps(part)


hooks.expands(sets.EMPTY_SET)(slots.nothing)
hooks.expands(sets.SINGLETON)(lambda member: Slots([Slot(TRUE, member, member)], ONE))
hooks.expands(sets.UNION)(Slots.under)
hooks.expands(sets.INTER)(Slots.within)
hooks.expands(sets.DIFF)(lambda one, other: slots.counted(one.outside(other)))
hooks.expands(sets.MEMBER)(lambda member, members: members.has(member))
hooks.expands(sets.SUBSET)(lambda one, other: one.every(other.has(s.key) for s in one.slots))
hooks.expands(sets.SIZE)(lambda members: members.size)
hooks.expands(sets.MIN)(lambda members: _extreme(members, sets.MIN))
hooks.expands(sets.MAX)(lambda members: _extreme(members, sets.MAX))
hooks.expands(sets.SELECT)(lambda test, a: slots.counted(a.where(test(s.key) for s in a.slots)))


def _extreme(members: Slots, op: Op) -> Term:
    best = ZERO
    any_yet: Term = FALSE
    for present, key, _ in members.slots:
        number = coerce(Sort.INT, key)
        beats = Op.LT(number, best) if op is sets.MIN else Op.LT(best, number)
        best = ite(Op.AND(present, implication(any_yet, beats)), number, best)
        any_yet = Op.OR(any_yet, present)
    return best
