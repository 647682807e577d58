"""`sorted(...)`. That of a set or a dict is read from its ends, by `min` and `max`."""

from dataclasses import replace

from bridge.algebra import folding, lattice
from bridge.errors import SpecError
from bridge.frontend.python.machine import Machine
from bridge.frontend.values import classes
from bridge.frontend.values.symbolic import Collection, Row, Sorted, Value, View, describe
from bridge.ir import types
from bridge.ir.terms import FALSE, TRUE, Term
from bridge.ir.types import Sort, Type
from bridge.theories import containers, dicts, lists, orders, sets


def ascending(numbers: list[Term]) -> list[Term]:
    """A known number of integers, each put in its place by comparisons."""
    done: list[Term] = []
    for moving in numbers:
        carried = moving
        for i, placed in enumerate(done):
            earlier = folding.less(carried, placed)
            done[i] = folding.choice(earlier, carried, placed)
            carried = folding.choice(earlier, placed, carried)
        done.append(carried)
    return done


def is_descending(m: Machine, reverse: Value) -> bool:
    if (descending := m.truth(reverse)) not in (TRUE, FALSE):
        raise m.error("`reverse` must be a constant", "choose between two calls with `if`")
    return descending is TRUE


def sorted_term(m: Machine, items: Collection, *, descending: bool) -> Term:
    if not lattice.within(items.type.args[0], types.INT):
        hint = "annotate its items as int, or use min, max or a loop"
        raise m.error(f"sorting needs integers, but this is {describe(items)}", hint)
    return lists.reverse(orders.SORTED(items.term)) if descending else orders.SORTED(items.term)


def in_order(m: Machine, source: Value, *, descending: bool) -> Sorted:
    m.not_none(source)
    has_values = isinstance(source, View) and source.kind == "items"
    members = source.of if isinstance(source, View) and source.kind != "values" else source
    if not isinstance(members, Collection) or members.sort is Sort.LIST:
        hint = "it takes a list, a set or the keys of a dict"
        raise m.error(f"`sorted` cannot take {describe(source)}", hint)
    if not lattice.within(members.type.args[0], types.INT):
        raise m.error(
            f"`sorted` needs integers, but this is {describe(members)}", "use min, max or a loop"
        )
    if has_values and classes.has_mutable_items(members.type):
        raise m.error(
            "`sorted` cannot take items that are mutable", "sort the keys, and look each up"
        )
    if has_values:
        return Sorted(Collection(members.term, members.type), descending)
    keys = Collection(containers.members(members.term), types.set_of(members.type.args[0]))
    return Sorted(keys, descending)


def item_type(items: Sorted) -> Type:
    kind_of = items.of.type
    return kind_of.args[0] if items.of.sort is Sort.SET else types.tuple_of(*kind_of.args)


def turned(items: Sorted) -> Sorted:
    return replace(items, descending=not items.descending)


def _popped(m: Machine, items: Sorted) -> tuple[Value, Sorted]:
    """The first item, if there is one, and the rest."""
    term, kind_of = items.of.term, items.of.type
    key = (sets.MAX if items.descending else sets.MIN)(containers.members(term))
    item: Value = m.typed(key, kind_of.args[0])
    if term.sort is Sort.SET:
        rest = sets.difference(term, sets.SINGLETON(key))
    else:
        item = Row((item, m.typed(dicts.get(term, key), kind_of.args[1])))
        rest = dicts.REMOVE(term, key)
    return item, replace(items, of=Collection(rest, kind_of))


def ends(m: Machine, items: Sorted, front: int, back: int) -> list[Value]:
    """Some items from the front, then what lies between, then some items from the back."""
    m.check_count(front + back)
    first: list[Value] = []
    last: list[Value] = []
    for _ in range(front):
        item, items = _popped(m, items)
        first.append(item)
    for _ in range(back):
        item, rest = _popped(m, turned(items))
        last.insert(0, item)
        items = turned(rest)
    return [*first, items, *last]


def refusal(m: Machine) -> SpecError:
    hint = "read it from its ends, as `xs[0]`, `xs[1:]` or `[x, *rest]`, or pass it to a predicate"
    return m.error("the result of `sorted` cannot be used in this way", hint)
