"""`for` over a collection of unknown size, and `while` that uses a list up.

A round that leaves the loop, or raises, is not part of the closed forms. They give the state just
before the first such round, which then runs as ordinary code.
"""

from __future__ import annotations

import ast
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from bridge.algebra import folding
from bridge.algebra.knowledge import Knowledge
from bridge.algebra.simplify import simplify
from bridge.errors import SpecError
from bridge.frontend.formulas import paths
from bridge.frontend.formulas.executor import Exit, Jump
from bridge.frontend.loops.domains import Domain, variable
from bridge.frontend.loops.effects import Datum, Effects, Round, Slot
from bridge.frontend.loops.recurrences import Carried, Recurrence
from bridge.frontend.loops.steps import given
from bridge.frontend.python import aliasing, streams
from bridge.frontend.python.machine import Failure
from bridge.frontend.values.symbolic import Stream, Value, variable_value
from bridge.ir.terms import FALSE, ONE, TRUE, ZERO, Term, replace, subterms
from bridge.ir.types import Sort
from bridge.theories import containers, dicts, lists
from bridge.theories.folds import mentions

if TYPE_CHECKING:
    from bridge.frontend.loops.executor import LoopExecutor

Block = Callable[[Sequence[ast.stmt]], Exit]


def run_for(m: LoopExecutor, node: ast.For, source: Value, block: Block) -> Exit:
    stream = streams.of(m, source, by_position=True)
    domain = stream.domain

    def one_round(element: Term) -> Exit:
        m.assign(node.target, stream.item(element))
        return block(node.body)

    effects = Effects(m, domain, lambda: one_round(domain.element))
    carried, goes_on = effects.carried(), paths.succeeds(effects.onward)
    solved = Recurrence(domain, carried, goes_on)
    _check_source(m, stream, effects, solved)
    stops = solved.in_round(folding.negate(goes_on))
    exits = [one for one in paths.outcomes(effects.tree) if not one.goes_on]
    if not solved.is_settled(stops):
        raise streams.order_matters(m, "where this loop stops")
    if not exits and not m.is_catching:
        m.require(folding.negate(domain.some(stops)), "a round raises")
    elif m.decide(domain.some(stops)):
        if not domain.is_ordered:
            return _leave_in_any_order(m, domain, effects, solved, exits)
        last = domain.first(stops)
        values = _install(m, effects, solved, domain.before(last))
        for fact in domain.inside, folding.negate(goes_on):
            m.knowledge = m.knowledge.assuming(replace(fact, {**values, domain.element: last}))
        return _left(m, one_round(last))
    _install(m, effects, solved, domain)
    return block(node.orelse)


def _install(
    m: LoopExecutor, effects: Effects, solved: Recurrence, rounds: Domain
) -> dict[Term, Term]:
    values = {own: solved.after(own, rounds) for own in effects.variables.values()}
    effects.install(
        {
            slot: Datum(term, effects.starts[slot].type)
            if (term := values[own])
            else _unknown(m, slot)
            for slot, own in effects.variables.items()
        }
    )
    return {own: term for own, term in values.items() if term}


def _unknown(m: LoopExecutor, slot: Slot) -> SpecError:
    what = f"`{slot.name}`" if slot.name else "the collection that it changes"
    return streams.order_matters(m, f"what this loop leaves in {what}")


def _left(m: LoopExecutor, ending: Exit) -> Exit:
    """How the loop ends after its last round. No input takes a path on which that goes on."""
    if ending in (None, Jump.CONTINUE) and not m.is_catching:
        raise Failure
    return None if isinstance(ending, Jump) else ending


def _check_source(m: LoopExecutor, stream: Stream, effects: Effects, solved: Recurrence) -> None:
    steps = {one.variable: one.step for one in effects.carried()}
    for source in stream.read_from:
        place = aliasing.here(m, source)
        if own := effects.variables.get(Slot(place.root)):
            removes = any(part.op is dicts.REMOVE for part in subterms([steps[own]]))
            if place.steps or own not in solved.has_same_keys or removes:
                hint = "iterate over a copy, as in `for k in list(d)`"
                raise m.error("this changes a collection while it is iterated", hint)


def _leave_in_any_order(
    m: LoopExecutor, domain: Domain, effects: Effects, solved: Recurrence, exits: list[Round]
) -> Exit:
    """Whichever element ends the loop, and whichever came before it, the outcome must be one."""

    def common(found: list[object]) -> Datum | None:
        first = found[0]
        if not isinstance(first, Datum) or any(one != first for one in found):
            return None
        return (
            first
            if solved.is_settled(first.term) and not mentions(first.term, domain.element)
            else None
        )

    if solved.in_round(paths.succeeds(effects.tree)) is not TRUE:
        raise streams.order_matters(m, "whether this loop raises, and what it has done by then,")
    result = common([one.ending for one in exits])
    is_plain = not any(one.links or one.reshaped or one.stale for one in exits)
    if not is_plain or not (result or all(one.ending is Jump.BREAK for one in exits)):
        raise streams.order_matters(m, "the result of this loop")
    slots = [*effects.variables, *(slot for one in exits for slot in one.left)]
    effects.install(
        {slot: common([one.left.get(slot) for one in exits]) or _unknown(m, slot) for slot in slots}
    )
    return result and variable_value(*result)


def is_counted(m: LoopExecutor, node: ast.While) -> bool:
    """Whether the test is a constant for now, as when it compares a counter with a bound."""
    known, m.knowledge = m.knowledge, Knowledge()
    try:
        tests = paths.outcomes(m.rehearse(lambda _: m.condition(node.test), TRUE))
        return not isinstance(node.test, ast.Constant) and all(t in (TRUE, FALSE) for t in tests)
    finally:
        m.knowledge = known


def run_while(
    m: LoopExecutor, node: ast.While, block: Block, otherwise: Callable[[], Exit]
) -> Exit:
    """`otherwise` runs a loop that uses no list up."""
    has_exits = False

    def one_round() -> Exit:
        nonlocal has_exits
        if not m.decide(m.condition(node.test)):
            return Jump.BREAK
        ending = block(node.body)
        has_exits |= ending not in (None, Jump.CONTINUE)
        return ending

    effects = Effects(m, None, one_round)
    carried, goes_on = effects.carried(), simplify(paths.succeeds(effects.onward))
    used = next((one for one in carried if _is_used_up(one, goes_on)), None)
    if goes_on is FALSE and not isinstance(node.test, ast.Constant):
        return (
            _left(m, block(node.body)) if m.decide(m.condition(node.test)) else block(node.orelse)
        )
    if used is None:
        return otherwise()
    own, size = used.variable, containers.size(used.start)
    domain = Domain(variable(Sort.INT, "i"), size)
    reads = _reads(used, domain.element)
    others = [one._replace(step=given(one.step, reads)) for one in carried if one is not used]
    solved = Recurrence(domain, others, given(goes_on, reads))
    last = domain.first(solved.in_round(given(folding.negate(goes_on), reads)))
    values = {one.variable: solved.after(one.variable, domain.before(last)) for one in others}
    values[own] = _reads(used, last)[own]
    effects.install(
        {s: Datum(values[v] or v, effects.starts[s].type) for s, v in effects.variables.items()}
    )
    if not has_exits and paths.succeeds(effects.tree) is TRUE:
        m.condition(node.test)
    elif m.decide(m.condition(node.test)):
        return _left(m, block(node.body))
    return block(node.orelse)


def _is_used_up(one: Carried, goes_on: Term) -> bool:
    own = one.variable
    if own.sort is not Sort.LIST or lists.list_items(one.start) is not None:
        return False
    shorter = lists.DROP(own, ONE), lists.TAKE(own, folding.shift(lists.LENGTH(own), -1))
    return simplify(one.step) in shorter and given(goes_on, {own: lists.EMPTY}) is FALSE


def _reads(used: Carried, done: Term) -> dict[Term, Term]:
    """What is left of the list after some rounds, its length, and the item that goes next."""
    own, start = used.variable, used.start
    left = folding.subtract(containers.size(start), done)
    if simplify(used.step).op is lists.DROP:
        rest, end, item = lists.drop(start, done), ZERO, lists.NTH(start, done)
    else:
        rest, end = lists.take(start, left), folding.shift(lists.LENGTH(own), -1)
        item = lists.NTH(start, folding.shift(left, -1))
    return {own: rest, lists.LENGTH(own): left, lists.NTH(own, end): item}
