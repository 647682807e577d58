"""A list of chains says once of each chain where its keys belong, however that was asserted."""

from bridge.algebra.folding import operands, shift
from bridge.algebra.simplify import cast, make, simplify
from bridge.frontend.objects.layouts import forms
from bridge.frontend.objects.layouts.cases import Call, Chain, Layout
from bridge.frontend.python.machine import placeholder
from bridge.ir.terms import Op, Term, Var, body_at, conjunction, free_variables, replace
from bridge.ir.types import Sort
from bridge.theories import containers, sets


def restate_tables(layout: Layout) -> None:
    for table in [chain for chain in layout.chains if chain.cursor.sort is Sort.LIST]:
        for call in [call for call in table.step.calls if call.chain is not table]:
            if len(layout.callers(call.chain)) == 2:
                _lift_facts(table, call)
            _drop_disjointness(table, call)


def _own_call(chain: Chain) -> Call | None:
    own = [call for call in chain.step.calls if call.chain is chain]
    return own[0] if len(own) == 1 else None


def _unchanged(own: Call) -> list[Var]:
    return [one for one in own.chain.inputs + own.chain.borrowed if own.args[one] is one]


def _collected(chain: Chain) -> list[Var]:
    return [one for one in chain.outputs if chain.base.results[one] in containers.EMPTIES]


def _lift_facts(table: Chain, call: Call) -> None:
    """What each node says of its key alone, the table says of all the chain's keys."""
    chain, element = call.chain, placeholder(Sort.VAL, "x")
    if (own := _own_call(chain)) is None:
        return
    shared = _unchanged(own)
    for output in _collected(chain):
        key = forms.sole_addition(chain.step.results[output], own.args[output])
        if not isinstance(key, Var):
            continue
        lifted = [
            fact
            for fact in chain.step.facts
            if forms.mentions(fact, *shared) and {*free_variables([fact])} <= {key, *shared}
        ]
        if lifted:
            chain.step.facts = [fact for fact in chain.step.facts if fact not in lifted]
            as_key = cast(key.sort, element)
            test = replace(conjunction(lifted), {key: as_key} | {p: call.args[p] for p in shared})
            keys = forms.members(call.args[output])
            table.step.facts.append(simplify(sets.SUBSET(keys, sets.select(element, test, keys))))


def _drop_disjointness(table: Chain, call: Call) -> None:
    """Chains at different positions share no key, if a key's position depends on the key alone."""
    if (own := _own_call(table)) is None:
        return
    for held in (forms.members(call.args[output]) for output in _collected(call.chain)):
        if not any(_places_keys(fact, held, own) for fact in table.step.facts):
            continue
        for output in _collected(table):
            rest = forms.members(own.args[output])
            if {*operands(sets.UNION, forms.members(table.step.results[output]))} == {held, rest}:
                implied = [
                    forms.equal(make(sets.INTER, *sides), sets.EMPTY)
                    for sides in ((held, rest), (rest, held))
                ]
                table.step.facts = [fact for fact in table.step.facts if fact not in implied]


def _places_keys(fact: Term, keys: Term, own: Call) -> bool:
    if fact.op is not sets.SUBSET or fact.args[0] is not keys or fact.args[1].op is not sets.SELECT:
        return False
    element = placeholder(Sort.VAL, "x")
    positions = [
        one
        for one in own.chain.inputs
        if one.sort is Sort.INT and forms.alike(own.args[one], shift(one, 1))
    ]
    return any(
        one in positions and {*free_variables([other])} <= {element, *_unchanged(own)}
        for part in forms.conjuncts(body_at(fact.args[1], element))
        if part.op is Op.EQ
        for one, other in (part.args, part.args[::-1])
    )
