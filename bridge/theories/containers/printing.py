"""Boxes in conditions. To CPython a nested collection is just that collection."""

from bridge.algebra import hooks, lattice
from bridge.algebra.linear import linear, signs
from bridge.ir import types
from bridge.ir.terms import App, Term
from bridge.ir.types import Sort
from bridge.printing.code import Code, Level, using
from bridge.printing.views import FrozenView
from bridge.printing.writer import Writer, writes
from bridge.theories import containers, dicts, lists
from bridge.theories.containers import size_of
from bridge.theories.dicts.printing import held_or
from bridge.theories.lists.printing import item_or


@writes(containers.BOX)
def _boxed(w: Writer, term: App) -> Code:
    (content,) = term.args
    code = w.code(content)
    if isinstance(w.view, FrozenView):
        return w.view.closed(code, containers.any_of_sort(content.sort))
    return Code(f"frozenset({code})") if content.sort is Sort.SET and w.is_safe else code


@writes(containers.UNBOX)
def _unboxed(w: Writer, term: App) -> Code:
    (value,) = term.args
    wanted, empty = containers.any_of_sort(term.sort), w.code(containers.default(term.sort))
    if w.trusts_type(value, wanted):
        return w.view.content(w.code(value), wanted)
    if (
        w.is_live
        and value.op is dicts.GET
        and lattice.within(w.known.items(value.args[0], 1), wanted)
    ):
        return held_or(w, empty, *value.args)
    if w.is_live and value.op is lists.NTH and lattice.within(w.known.items(value.args[0]), wanted):
        return item_or(w, empty.text, *value.args)
    if w.is_live and w.trusts_type(value, types.union_of(wanted, types.NONE)):
        return Code(f"{w.code(value):NOT} or {empty}", Level.OR)
    own = w.known.type_of(term)

    def opened(box: Code) -> str:
        return f"{w.view.content(box, own):OR} if {w.view.is_instance(box, own):OR} else {empty}"

    return using(w.code(value), opened)


@hooks.suggests(containers.UNBOX)
def _emptiness(term: App) -> list[Term]:
    return signs(linear(size_of(term)))
