"""Simplifying terms on lists, and what is known of their items."""

from bridge.algebra import hooks, lattice
from bridge.algebra.folding import integer
from bridge.algebra.knowledge import Knowledge
from bridge.algebra.linear import difference, linear, nonnegative
from bridge.algebra.simplify import cast, folds, make
from bridge.ir import types
from bridge.ir.terms import NONE, TRUE, App, Const, Op, Term
from bridge.ir.types import Sort, Type
from bridge.theories import lists
from bridge.theories.containers import size_of

folds(lists.LENGTH, lists.length)
folds(lists.ELEMENTS, lists.elements)
folds(lists.APPEND, lists.append)
folds(lists.REVERSE, lists.reverse)


@hooks.simplifies(lists.NTH, lists.TAKE, lists.DROP)
def _position(term: App) -> Term | None:
    """Indexing and slicing, where the position is plainly at or past one end."""
    op, (items, position) = term.op, term.args
    number, beyond = integer(position), difference(position, size_of(items))
    if number is not None and number < (0 if op is lists.NTH else 1):
        return NONE if op is lists.NTH else lists.EMPTY if op is lists.TAKE else items
    if items is lists.EMPTY or nonnegative(beyond) is TRUE:
        return NONE if op is lists.NTH else items if op is lists.TAKE else lists.EMPTY
    match items:
        case App(lists.SINGLE, (item,)) if op is lists.NTH and number == 0:
            return item
        case App(lists.APPEND, (front, back)):
            rest = difference(position, size_of(front))
            if nonnegative(rest) is TRUE:
                within = make(op, back, rest.term())
                return make(lists.APPEND, front, within) if op is lists.TAKE else within
            if nonnegative(rest.times(-1).shifted(-1 if op is lists.NTH else 0)) is TRUE:
                within = make(op, front, position)
                return make(lists.APPEND, within, back) if op is lists.DROP else within
        case App(lists.DROP, (whole, Const(int(skipped)))) if (
            op is not lists.TAKE and number is not None
        ):
            return make(op, whole, Const(skipped + number))
    return None


@hooks.simplifies(lists.LENGTH, lists.SUM, lists.ELEMENTS, lists.REVERSE)
def _of_parts(term: App) -> Term | None:
    match term.op, term.args[0]:
        case lists.SUM, App(lists.APPEND, (front, back)):
            return make(Op.ADD, make(term.op, front), make(term.op, back))
        case lists.SUM, App(lists.SINGLE, (item,)):
            return cast(Sort.INT, item)
        case _, App(lists.REVERSE, (items,)):
            return items if term.op is lists.REVERSE else make(term.op, items)
    return None


def in_range(known: Knowledge, items: Term, position: Term) -> bool:
    room = difference(size_of(items), position).shifted(-1)
    return known.is_nonnegative(linear(position)) and known.is_nonnegative(room)


@hooks.infers(lists.NTH)
def _item_type(term: App, known: Knowledge) -> Type:
    item = known.items(term.args[0])
    return item if in_range(known, *term.args) else lattice.join(item, types.NONE)


@hooks.infers(lists.EMPTY_LIST, lists.SINGLE, lists.APPEND, lists.TAKE, lists.DROP, lists.REVERSE)
def _list_type(term: App, known: Knowledge) -> Type:
    if term.op is lists.SINGLE:
        return types.list_of(known.type_of(term.args[0]))
    return types.list_of(lattice.join(*[known.items(a) for a in term.args if a.sort is Sort.LIST]))


hooks.infers(lists.ELEMENTS)(lambda term, known: types.set_of(known.items(term.args[0])))
