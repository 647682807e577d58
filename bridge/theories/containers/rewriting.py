"""Equality of collections, and rules for boxes."""

from collections.abc import Iterator

from bridge.algebra import hooks, lattice
from bridge.algebra.hooks import cite
from bridge.algebra.knowledge import Knowledge
from bridge.algebra.simplify import make, type_test
from bridge.ir import types
from bridge.ir.goals import Fact
from bridge.ir.terms import NONE, ZERO, App, Const, Op, Term, is_a
from bridge.ir.types import Form, PythonClass, Sort, Type
from bridge.theories import containers, dicts, lists, sets
from bridge.theories.containers import has_key, size_of

EXTENSIONALITY = {
    Sort.LIST: "Lists.same_lists",
    Sort.SET: "Sets.same_sets",
    Sort.MAP: "Dicts.same_dicts",
}


@hooks.simplifies(Op.EQ)
def _equal_collections(term: App) -> Term | None:
    left, right = term.args
    if left.op is right.op and left.op in (lists.SINGLE, sets.SINGLETON):
        return make(Op.EQ, *left.args, *right.args)
    for one, other in (left, right), (right, left):
        if other in containers.EMPTIES:
            return make(Op.EQ, size_of(one), ZERO)
    return None


@hooks.simplifies(containers.UNBOX)
def _opened(term: App) -> Term | None:
    (value,) = term.args
    if value.op is containers.BOX and value.args[0].sort is term.sort:
        return value.args[0]
    is_other = (
        isinstance(value, Const) or value.sort is not Sort.VAL or (value.op and value.op.injective)
    )
    return containers.default(term.sort) if is_other else None


@hooks.simplifies(Op.IS, Op.CAST)
def _of_box(term: App) -> Term | None:
    (value,), kind_of = term.args, term.parameter
    if value.op is not containers.BOX:
        return None
    if not isinstance(kind_of, Type):
        return make(Op.LT, ZERO, size_of(value.args[0])) if term.sort is Sort.BOOL else ZERO
    widest = containers.any_of_sort(value.args[0].sort)
    if lattice.within(widest, kind_of) or not lattice.overlap(widest, kind_of):
        return Const(lattice.within(widest, kind_of))
    return type_test(kind_of, value.args[0]) if kind_of.sort.is_collection else None


@hooks.lowers(Op.EQ)
def _equal_to_box(term: App, known: Knowledge) -> Term | None:
    for value, made in term.args, term.args[::-1]:
        if made.op is containers.BOX:
            (content,) = made.args
            is_alike = is_a(containers.any_of_sort(content.sort), value)
            return Op.AND(is_alike, Op.EQ(containers.unbox(content.sort, value), content))
    return None


@hooks.lowers(Op.IS)
def _is_present(term: App, known: Knowledge) -> Term | None:
    """A test that only None can fail."""
    (value,), kind_of = term.args, term.parameter
    assert isinstance(kind_of, Type)
    if lattice.without(known.type_of(value), kind_of) != types.NONE:
        return None
    is_entry = value.op is dicts.GET and lattice.within(known.items(value.args[0], 1), types.ELEM)
    return has_key(*value.args) if is_entry else Op.NOT(Op.EQ(value, NONE))


@hooks.infers(containers.BOX)
def _box_type(term: App, known: Knowledge) -> Type:
    is_set = term.args[0].sort is Sort.SET  # It is written as a frozenset.
    return known.type_of(term.args[0]).labelled(PythonClass(Form.FROZENSET) if is_set else None)


@hooks.infers(containers.UNBOX)
def _content_type(term: App, known: Knowledge) -> Type:
    content = lattice.meet(known.type_of(term.args[0]), containers.any_of_sort(term.sort))
    return lattice.join(content, containers.any_of_sort(term.sort, lattice.NEVER))


@hooks.hints(Op.EQ)
def _extensionality(test: App) -> Iterator[Fact]:
    one, other = test.args
    boxes = [side.args[0] for side in test.args if side.op is containers.BOX]
    if boxes:
        one, other = (containers.unbox(boxes[0].sort, side) for side in test.args)
    if one.sort.is_collection and one.sort is other.sort and one is not other:
        yield cite(EXTENSIONALITY[one.sort], one, other)
