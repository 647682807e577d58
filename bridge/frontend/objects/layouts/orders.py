"""An order between neighbouring nodes, restated as one between each node and all after it.

The two are the same, as the order is transitive. The second needs no parameter for the neighbour.
"""

from bridge.algebra.simplify import cast, simplify
from bridge.frontend.objects.layouts import forms
from bridge.frontend.objects.layouts.cases import Call, Chain, Layout
from bridge.frontend.python.machine import placeholder
from bridge.ir.terms import NONE, TRUE, Op, Term, Var, free_variables, replace
from bridge.ir.types import Sort
from bridge.theories import lists, sets
from bridge.theories.orders import as_ascending, order_of_neighbours, strictly_ascending


def all_after(order: Term, earlier: Term, later: Term, item: Term, rest: Term) -> Term | None:
    """From `earlier < later` or the like, that `item` is so placed before each of `rest`."""
    sides = {cast(Sort.INT, earlier), cast(Sort.INT, later)}
    if order.op not in (Op.LT, Op.LE) or {*order.args} != sides:
        return None
    element, members = placeholder(Sort.VAL, "x"), forms.members(rest)
    values = {
        cast(Sort.INT, earlier): cast(Sort.INT, item),
        cast(Sort.INT, later): cast(Sort.INT, element),
    }
    return simplify(sets.SUBSET(members, sets.select(element, replace(order, values), members)))


def restate_orders(layout: Layout, chain: Chain) -> None:
    own = [call for call in chain.step.calls if call.chain is chain]
    for output in chain.outputs if len(own) == 1 else ():
        rest = own[0].args[output]
        if output.sort.is_collection and (
            item := forms.sole_addition(chain.step.results[output], rest)
        ):
            facts = chain.step.facts
            chain.step.facts = [_restated(layout, chain, own[0], f, item, rest) or f for f in facts]


def _restated(
    layout: Layout, chain: Chain, call: Call, fact: Term, item: Term, rest: Term
) -> Term | None:
    key = item.args[0] if item.op is Op.CAST else item
    if key in chain.firsts and isinstance(key, Var):  # It looks at the next node.
        is_last = forms.equal(call.start, chain.end)
        if forms.given(fact, is_last, True) is TRUE:
            return all_after(forms.given(fact, is_last, False), key, call.args[key], item, rest)
    # It remembers the node before, and there is none at first.
    behind = [one for one in chain.inputs + chain.borrowed if forms.mentions(fact, one)]
    outer = [other for _, other in layout.callers(chain) if other is not call]
    if not all(forms.replaced(fact, {one: c.args[one] for one in behind}) is TRUE for c in outer):
        return None
    for one in behind:
        if call.args[one] in (chain.cursor, item, key):
            fact = forms.given(fact, forms.equal(one, NONE), False)
    earlier = [
        one for one in behind if call.args[one] in (item, key) and one in free_variables([fact])
    ]
    return all_after(fact, earlier[0], key, item, rest) if len(earlier) == 1 else None


def hand_orders_down(layout: Layout) -> None:
    """An order that is asserted of a walk's whole list becomes a fact of each of its nodes.

    Where that list is the model's own, the model's conditions need the order as it stands.
    """
    top = layout.top
    for call in top.calls:
        chain = call.chain
        own = [one for one in chain.step.calls if one.chain is chain]
        if len(own) != 1 or len(layout.callers(chain)) != 2 or call.facts:
            continue
        for output in chain.outputs:
            items, rest = call.args[output], own[0].args[output]
            item = _first_of(chain.step.results[output], rest)
            is_state = any(fact.op is Op.EQ and items in fact.args for fact in top.facts)
            if not item or chain.base.results[output] is not lists.EMPTY:
                continue
            if is_state:
                top.facts = [as_ascending(f) if forms.mentions(f, items) else f for f in top.facts]
                continue
            for fact in list(top.facts):
                if (found := order_of_neighbours(fact)) and found[0] is items:
                    _, op, rises = found
                    distinct = strictly_ascending(items).args[1]
                    twin = next((f for f in top.facts if forms.alike(f, distinct)), None)
                    earlier, later = placeholder(Sort.INT, "a"), placeholder(Sort.INT, "b")
                    sides = (earlier, later) if rises else (later, earlier)
                    order = all_after((Op.LT if twin else op)(*sides), earlier, later, item, rest)
                    assert order
                    top.facts = [f for f in top.facts if f not in (fact, twin)]
                    chain.step.facts.append(order)


def _first_of(whole: Term, rest: Term) -> Term | None:
    is_longer = whole.op is lists.APPEND and whole.args[1] is rest
    return whole.args[0].args[0] if is_longer and whole.args[0].op is lists.SINGLE else None
