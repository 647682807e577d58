"""`for` over a collection of unknown size.

A round that leaves the loop, or raises, is not part of the closed forms. They give the state just
before the first such round, which then runs as ordinary code.
"""

from __future__ import annotations

import ast
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from bridge.algebra import folding
from bridge.errors import SpecError
from bridge.frontend.formulas import paths
from bridge.frontend.formulas.executor import Exit, Jump
from bridge.frontend.loops.domains import Domain
from bridge.frontend.loops.effects import Datum, Effects, Round, Slot
from bridge.frontend.loops.recurrences import Recurrence
from bridge.frontend.python import aliasing, sequences, streams
from bridge.frontend.python.machine import Failure
from bridge.frontend.values import classes
from bridge.frontend.values.symbolic import Collection, Stream, Value, View, variable_value
from bridge.ir.terms import TRUE, Term, replace, subterms
from bridge.ir.types import Sort
from bridge.theories import dicts
from bridge.theories.folds import mentions

if TYPE_CHECKING:
    from bridge.frontend.loops.executor import LoopExecutor

Block = Callable[[Sequence[ast.stmt]], Exit]


class Rounds(NamedTuple):
    stream: Stream
    effects: Effects
    solved: Recurrence


def _round(m: LoopExecutor, node: ast.For, stream: Stream, block: Block, element: Term) -> Exit:
    m.assign(node.target, stream.item(element))
    return block(node.body)


def _analysed(m: LoopExecutor, node: ast.For, source: Value, block: Block) -> Rounds:
    stream = streams.of(m, source, by_position=True)
    domain = stream.domain
    effects = Effects(m, domain, lambda: _round(m, node, stream, block, domain.element))
    solved = Recurrence(domain, effects.carried(), paths.succeeds(effects.onward))
    return Rounds(stream, effects, solved)


def run_for(m: LoopExecutor, node: ast.For, source: Value, block: Block) -> Exit:
    rounds = _analysed(m, node, source, block)
    _check_source(m, *rounds)
    return finish(m, node, rounds, block)


def in_place_of_copy(m: LoopExecutor, node: ast.For, source: Value, block: Block) -> Rounds | None:
    """For `list(source)` with mutable items, if each round finds its item still in its place.

    The loop can then change the items themselves, which it cannot do through a shallow copy.
    """
    held = source.of if isinstance(source, View) and source.kind != "keys" else source
    is_walked = isinstance(source, View) or sequences.is_a(source, Sort.LIST)
    if not (is_walked and isinstance(held, Collection) and classes.has_mutable_items(held.type)):
        return None
    if sequences.known_items(m, source) is not None or isinstance(source, streams.Reversal):
        return None
    rounds, place = _analysed(m, node, source, block), aliasing.here(m, held)
    own = rounds.effects.variables.get(Slot(place.root))
    return rounds if not own or (not place.steps and own in rounds.solved.is_pointwise) else None


def finish(m: LoopExecutor, node: ast.For, rounds: Rounds, block: Block) -> Exit:
    stream, effects, solved = rounds
    domain, goes_on = stream.domain, paths.succeeds(effects.onward)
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
        return after_last_round(m, _round(m, node, stream, block, last))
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


def after_last_round(m: LoopExecutor, ending: Exit) -> Exit:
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
