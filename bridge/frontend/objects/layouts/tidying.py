"""Takes out the parameters that say nothing new, so that every style gives the same predicate."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import permutations

from bridge.algebra.folding import operands
from bridge.algebra.simplify import cast, choice, make, negation
from bridge.frontend.objects.layouts import forms
from bridge.frontend.objects.layouts.cases import Call, Case, Chain, Layout
from bridge.frontend.objects.layouts.orders import (
    forget_orders_of_trees,
    hand_orders_down,
    restate_orders,
)
from bridge.frontend.objects.layouts.tables import restate_tables
from bridge.frontend.python.machine import placeholder
from bridge.ir.terms import FALSE, NONE, TRUE, ZERO, Const, Op, Term, Var, free_variables
from bridge.ir.types import Sort, Type
from bridge.theories import dicts, lists

_MEASURES = {
    (Sort.LIST, Sort.INT): (lists.LENGTH, lists.SUM),
    (Sort.LIST, Sort.SET): (lists.ELEMENTS,),
    (Sort.LIST, Sort.LIST): (lists.REVERSE,),
    (Sort.MAP, Sort.SET): (dicts.KEYS,),
}


def tidy(layout: Layout, types: dict[Term, Type]) -> None:
    for chain in layout.chains:
        while _fix_output(layout, chain):
            pass
    for case, owner in layout.cases():
        for call in case.calls:
            _settle_firsts(case, call, owner)
    for chain in layout.chains[::-1]:
        _hoist_facts(layout, chain)
    _drop_unused(layout)
    for chain in layout.chains:
        while _merge_inputs(layout, chain) or _merge_outputs(layout, chain):
            pass
        _split_off_ends(layout, chain)
        restate_orders(layout, chain)
    hand_orders_down(layout)
    forget_orders_of_trees(layout, types)
    restate_tables(layout)
    _drop_unused(layout)
    for chain in layout.chains:
        _read_firsts_from_lists(layout, chain)
        _borrow_lengths(layout, chain)
    _drop_unused(layout)


def _at(call: Call, term: Term) -> Term:
    return forms.replaced(term, call.args)


def _drop(layout: Layout, chain: Chain, parameter: Var) -> None:
    for group in (chain.inputs, chain.firsts, chain.borrowed, chain.outputs):
        group[:] = [other for other in group if other is not parameter]
    for case in (chain.base, chain.step):
        case.results.pop(parameter, None)
    for _, call in layout.callers(chain):
        del call.args[parameter]


def _fix_output(layout: Layout, chain: Chain) -> bool:
    """An output that must have one value is replaced by the facts that give it that value."""
    for output in chain.outputs:
        if value := _forced(layout, chain, output):
            if output not in chain.arbitrary:
                chain.base.facts.append(forms.equal(chain.base.results[output], value))
            chain.step.facts.append(_equal_to(chain.step.results[output], value))
            for case, call in layout.callers(chain):
                case.replace({call.args[output]: value})
            for case in (chain.base, chain.step):
                case.replace({output: value})
            _drop(layout, chain, output)
            return True
    return False


def _forced(layout: Layout, chain: Chain, output: Var) -> Term | None:
    """The constant that an output always is, or the only one that its callers accept."""
    own = [call for call in chain.step.calls if call.chain is chain]
    step, at_end = chain.step.results[output], chain.base.results[output]
    rests = [call.args[output] for call in own]
    if isinstance(at_end, Const) and forms.replaced(step, dict.fromkeys(rests, at_end)) is at_end:
        return at_end
    leaves = [at_end, *(leaf for leaf in _leaves(step) if leaf not in rests)]
    options = dict.fromkeys([TRUE, FALSE] if output.sort is Sort.BOOL else leaves)
    demands = [
        (forms.given(fact, forms.equal(call.start, chain.end), False), call.args[output])
        for case, call in layout.callers(chain)
        for fact in (case.facts if call not in own else ())
    ]
    accepted = [
        option
        for option in options
        if not any(forms.replaced(fact, {out: option}) is FALSE for fact, out in demands)
    ]
    if len(accepted) != 1 or not all(isinstance(option, Const) for option in options):
        return None
    is_possible = output in chain.arbitrary or forms.equal(at_end, accepted[0]) is not FALSE
    return accepted[0] if is_possible else None


def _leaves(term: Term) -> list[Term]:
    return (
        [leaf for side in term.args[1:] for leaf in _leaves(side)] if term.op is Op.ITE else [term]
    )


def _equal_to(term: Term, value: Term) -> Term:
    if term.op is Op.ITE:
        return choice(term.args[0], *(_equal_to(side, value) for side in term.args[1:]))
    return forms.equal(term, value)


def _settle_firsts(case: Case, call: Call, owner: Chain | None) -> None:
    """A field of the first node is what it is asserted to be. With no node, it may as well be."""
    is_empty = forms.equal(call.start, call.chain.end)
    for parameter in call.chain.firsts:
        first = call.args[parameter]
        if owner and first in owner.parameters:
            call.settled.append(parameter)
            continue
        facts = [
            p for fact in case.facts for p in forms.conjuncts(forms.given(fact, is_empty, False))
        ]
        for sides in (fact.args for fact in facts if fact.op is Op.EQ and first in fact.args):
            value = sides[sides[0] is first]
            if (
                isinstance(first, Var)
                and value.sort.within(first.sort)
                and not forms.mentions(value, first)
            ):
                case.replace({first: value})
                call.settled.append(parameter)
                break


def _hoist_facts(layout: Layout, chain: Chain) -> None:
    """A fact at the end that each step hands on intact is for the first caller to state."""
    own = [call for call in chain.step.calls if call.chain is chain]
    outer = [call for _, call in layout.callers(chain) if call not in own]
    is_node = negation(forms.equal(chain.cursor, NONE))
    for fact in list(chain.base.facts):
        if any(v not in chain.inputs + chain.borrowed for v in free_variables([fact])):
            continue
        if all(_at(call, fact) in (fact, is_node) for call in own):
            for case in (chain.base, chain.step):
                case.facts = [other for other in case.facts if other is not fact]
            for call in outer:
                call.facts.append(_at(call, fact))


def _drop_unused(layout: Layout) -> None:
    live: set[tuple[Chain, Var]] = {(chain, chain.cursor) for chain in layout.chains}
    size = -1
    while size != (size := len(live)):
        for case, owner in layout.cases():
            live |= set(_needed(case, owner, live))
    for chain in layout.chains:
        for parameter in [one for one in chain.parameters if (chain, one) not in live]:
            _drop(layout, chain, parameter)


def _needed(
    case: Case, owner: Chain | None, live: set[tuple[Chain, Var]]
) -> Iterator[tuple[Chain, Var]]:
    """An input is needed if its chain uses it, and an output if a caller does."""
    terms = [*case.facts, *(t for output, t in case.results.items() if (owner, output) in live)]
    terms += [term for cell in case.cells for term in (cell.address, *cell.fields.values())]
    for call in case.calls:
        taken = [call.chain.cursor, *call.chain.inputs, *call.chain.borrowed]
        terms += [call.args[one] for one in taken if (call.chain, one) in live]
        terms += call.facts + [call.args[one] for one in call.settled if one in call.args]
    terms += [one for one in owner.firsts if (owner, one) in live] if owner else []
    used = free_variables([*terms, *([owner.end] if owner else [])])
    if owner:
        yield from ((owner, one) for one in owner.inputs + owner.borrowed if one in used)
    for call in case.calls:
        for one in call.chain.outputs + call.chain.firsts:
            if call.args[one] in used or one in call.settled:
                yield call.chain, one


def _merge_inputs(layout: Layout, chain: Chain) -> bool:
    taken = [chain.cursor, *chain.inputs, *chain.firsts, *chain.borrowed]
    for kept, twin in permutations(taken, 2):
        if twin is chain.cursor or kept.sort is not twin.sort or forms.mentions(chain.end, twin):
            continue

        def agree(case: Case, call: Call, same: dict[Term, Term] = {twin: kept}) -> bool:  # noqa: B006
            args = [call.args[one] for one in (*same, *same.values())]  # type: ignore[index]
            return len({forms.replaced(a, same if case is chain.step else {}) for a in args}) == 1

        if all(agree(case, call) for case, call in layout.callers(chain)):
            for case in (chain.base, chain.step):
                case.replace({twin: kept})
            _drop(layout, chain, twin)
            return True
    return False


def _merge_outputs(layout: Layout, chain: Chain) -> bool:
    """An output that is a function of another, as a count is of the items."""
    for kept, twin in permutations(chain.outputs, 2):
        measures: list[Callable[[Term], Term]] = [lambda term: term] * (kept.sort is twin.sort)
        measures += [
            partial(forms.measured, op) for op in _MEASURES.get((kept.sort, twin.sort), ())
        ]
        for measure in measures:
            own = [call for call in chain.step.calls if call.chain is chain]
            assumed = {call.args[twin]: measure(call.args[kept]) for call in own}
            if all(
                forms.alike(
                    forms.replaced(case.results[twin], assumed), measure(case.results[kept])
                )
                for case in (chain.base, chain.step)
            ):
                for case, call in layout.callers(chain):
                    case.replace({call.args[twin]: measure(call.args[kept])})
                chain.step.replace({twin: measure(kept)})
                _drop(layout, chain, twin)
                return True
    return False


def _borrow_lengths(layout: Layout, chain: Chain) -> None:
    """A chain that reads only the length of a list elsewhere still holds when an item changes."""
    own = [call for call in chain.step.calls if call.chain is chain]
    for whole in [one for one in chain.borrowed if one.sort is Sort.LIST]:
        if any(call.args[whole] is not whole for call in own):
            continue
        length = placeholder(Sort.INT, f"len({whole.name})")
        values = {lists.LENGTH(whole): length}
        terms = [
            term for case in (chain.base, chain.step) for term in case.terms() if term is not whole
        ]
        opened = [forms.replaced_inside(term, values) for term in terms]
        if whole not in free_variables(opened) and sum(
            t is whole for t in chain.step.terms()
        ) == len(own):
            for case in (chain.base, chain.step):
                case.rewrite(partial(forms.replaced_inside, values=values))
            for _, call in layout.callers(chain):
                call.args[length] = length if call in own else make(lists.LENGTH, call.args[whole])
            chain.borrowed.append(length)
            _drop(layout, chain, whole)


def _split_off_ends(layout: Layout, chain: Chain) -> None:
    """A list that ends in something fixed is a list of the nodes alone, and then that."""
    own = [call for call in chain.step.calls if call.chain is chain]
    for output in chain.outputs if len(own) == 1 else ():
        ending, rest = chain.base.results[output], own[0].args[output]
        if (
            output.sort is not Sort.LIST
            or ending is lists.EMPTY
            or _at(own[0], ending) is not ending
        ):
            continue
        *front, back = operands(lists.APPEND, chain.step.results[output])
        others = [
            *chain.step.facts,
            *front,
            *(t for o, t in chain.step.results.items() if o is not output),
        ]
        if back is rest and not any(forms.mentions(term, rest, output) for term in others):
            chain.base.results[output] = lists.EMPTY
            for case, call in layout.callers(chain):
                if call is not own[0]:
                    out = call.args[output]
                    case.replace({out: make(lists.APPEND, out, _at(call, ending))})
                    call.args[output] = out


def _read_firsts_from_lists(layout: Layout, chain: Chain) -> None:
    """A field of the first node needs no parameter if it is the first item of an output."""
    heads = {operands(lists.APPEND, term)[0]: output for output, term in chain.step.results.items()}
    callers = layout.callers(chain)
    for first in list(chain.firsts):
        output = heads.get(lists.SINGLE(first))
        is_free = all(first not in call.settled for _, call in callers)
        if output and is_free and not any(forms.mentions(f, first) for f in chain.base.facts):
            for case, call in callers:
                item = cast(first.sort, lists.NTH(call.args[output], ZERO))
                case.replace({call.args[first]: item})
            _drop(layout, chain, first)
