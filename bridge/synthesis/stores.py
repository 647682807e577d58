"""Lists updated by `xs[i] = v`, read position by position instead of as slices."""

from typing import NamedTuple

from bridge.algebra.linear import Linear, difference
from bridge.algebra.simplify import ZERO, operands
from bridge.ir.terms import App, Op, Term, conjunction, ite
from bridge.ir.types import Sort
from bridge.theories import lists


class _Stores(NamedTuple):
    base: Term
    writes: tuple[tuple[Term, Term], ...] = ()  # Positions and items, the earliest first.

    def item(self, position: Term) -> Term:
        item = lists.NTH(self.base, position)
        for written, value in self.writes:
            item = ite(Op.EQ(written, position), value, item)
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


def through_stores(term: App) -> tuple[Term, Term] | None:
    """A proviso, and a term that is equal to this one where the proviso holds."""
    if term.op is lists.NTH and (stores := _stores(term.args[0])).writes:
        return conjunction(stores.in_range()), stores.item(term.args[1])
    if term.op is Op.EQ and term.args[0].sort is Sort.LIST:
        left, right = map(_stores, term.args)
        if left.base is right.base:
            same = [Op.EQ(left.item(at), right.item(at)) for at, _ in left.writes + right.writes]
            return conjunction(left.in_range() + right.in_range()), conjunction(same)
    return None
