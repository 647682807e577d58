"""An order between neighbouring nodes, restated as one between each node and all after it.

The two are the same, as the order is transitive. The second needs no parameter for the neighbour.
"""

from collections import Counter

from bridge.algebra.folding import operands
from bridge.algebra.simplify import cast, simplify
from bridge.frontend.objects.layouts import forms
from bridge.frontend.objects.layouts.cases import Call, Case, Chain, Layout
from bridge.frontend.python.machine import placeholder
from bridge.ir.terms import NONE, TRUE, Op, Term, Var, free_variables, replace
from bridge.ir.types import Sort, Type, set_of
from bridge.theories import lists, sets
from bridge.theories.orders import as_ascending, order_of_neighbours, strictly_ascending


def all_after(order: Term, earlier: Term, later: Term, item: Term, rest: Term) -> Term | None:
    """From `earlier < later` or the like, that `item` is so placed before each of `rest`."""
    sides = {cast(Sort.INT, earlier), cast(Sort.INT, later)}
    if order.op not in (Op.LT, Op.LE) or {*order.args} != sides:
        return None
    return _of_each(order, earlier, later, item, rest)


def _of_each(order: Term, earlier: Term, later: Term, item: Term, rest: Term) -> Term:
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
        if len(layout.callers(chain)) != len(own) + 1:
            continue
        for output in chain.outputs:
            items, rests = call.args[output], [one.args[output] for one in own]
            if any(fact.op is Op.EQ and items in fact.args for fact in top.facts):
                top.facts = [as_ascending(f) if forms.mentions(f, items) else f for f in top.facts]
            elif chain.base.results[output] is lists.EMPTY and not call.facts:
                _hand_down(top, chain, items, chain.step.results[output], rests)


def _hand_down(top: Case, chain: Chain, items: Term, step: Term, rests: list[Term]) -> None:
    """A step's list must be one item, with at most one list of further nodes on each side."""
    pieces = operands(lists.APPEND, step)
    others = [piece for piece in pieces if piece not in rests]
    if [piece.op for piece in others] != [lists.SINGLE] or len(pieces) != len(rests) + 1:
        return
    at, (item,) = pieces.index(others[0]), others[0].args
    if at > 1 or len(pieces) - at > 2 or len(set(pieces)) < len(pieces):
        return
    distinct = strictly_ascending(items).args[1]
    twin = next((fact for fact in top.facts if forms.alike(fact, distinct)), None)
    own, other = placeholder(Sort.INT, "own"), placeholder(Sort.INT, "other")
    for fact in list(top.facts):
        if (found := order_of_neighbours(fact)) and found[0] is items:
            op, rises = Op.LT if twin else found[1], found[2]
            top.facts = [kept for kept in top.facts if kept not in (fact, twin)]
            if op is Op.LT and len(rests) > 1:
                top.replace({lists.LENGTH(items): sets.SIZE(lists.ELEMENTS(items))})
            for rest in rests:
                is_greater = (pieces.index(rest) > at) == rises
                order = op(own, other) if is_greater else op(other, own)
                chain.step.facts.append(_of_each(order, own, other, item, rest))


def forget_orders_of_trees(layout: Layout, types: dict[Term, Type]) -> None:
    """A tree gives a set in place of a list, if nothing reads more of that than its members."""
    for chain in layout.chains:
        callers = layout.callers(chain)
        is_tree = sum(case is chain.step for case, _ in callers) > 1
        for output in [one for one in chain.outputs if is_tree and one.sort is Sort.LIST]:
            lists_given = [call.args[output] for _, call in callers]
            as_sets: dict[Term, Term] = {
                lists.ELEMENTS(one): placeholder(Sort.SET, getattr(one, "name", ""))
                for one in lists_given
            }
            results = [forms.members(case.results[output]) for case in (chain.base, chain.step)]
            own = [*lists_given, chain.step.results[output]]
            uses = [*(term for case, _ in layout.cases() for term in case.terms()), *results]
            left = [forms.replaced(use, as_sets) for use in _without_one_each(uses, own)]
            if not all(isinstance(one, Var) for one in lists_given) or any(
                forms.mentions(use, output, *lists_given) for use in left
            ):
                continue
            members = placeholder(Sort.SET, output.name)
            types[members] = set_of(types[output].args[0])
            chain.outputs[chain.outputs.index(output)] = members
            for case, result in zip((chain.base, chain.step), results, strict=True):
                del case.results[output]
                case.results[members] = result
            for _, call in callers:
                call.args[members] = as_sets[lists.ELEMENTS(call.args.pop(output))]
            for case, _ in layout.cases():
                case.replace(as_sets)


def _without_one_each(terms: list[Term], dropped: list[Term]) -> list[Term]:
    return list((Counter(terms) - Counter(dropped)).elements())
