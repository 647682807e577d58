"""`while` loops that must end: each round pops an item of a list, or moves a counter to a bound."""

from __future__ import annotations

import ast
from collections.abc import Callable
from functools import partial
from itertools import permutations, product
from typing import TYPE_CHECKING, NamedTuple

from bridge.algebra import folding
from bridge.algebra.knowledge import Knowledge
from bridge.algebra.linear import linear, slack
from bridge.algebra.simplify import negation, simplify
from bridge.errors import SpecError
from bridge.frontend.formulas import paths
from bridge.frontend.formulas.executor import Exit, Jump
from bridge.frontend.loops.domains import Domain, variable
from bridge.frontend.loops.effects import Datum, Effects
from bridge.frontend.loops.recurrences import Carried, Recurrence
from bridge.frontend.loops.statements import Block, after_last_round
from bridge.frontend.loops.steps import given
from bridge.ir.terms import FALSE, ONE, TRUE, ZERO, Op, Term, subterms
from bridge.ir.types import Sort
from bridge.theories import containers, lists
from bridge.theories.folds import mentions

if TYPE_CHECKING:
    from bridge.frontend.loops.executor import LoopExecutor


class _Progress(NamedTuple):
    """A variable that limits the number of rounds, and what is read of it after some of them."""

    carried: Carried
    most_rounds: Term
    reads: Callable[[Term], dict[Term, Term]]


class _Target(NamedTuple):
    progress: _Progress
    test: Term  # Whether the counter has arrived.
    is_ahead: Term  # Whether it ever will.


def is_counted(m: LoopExecutor, node: ast.While) -> bool:
    """Whether the test is a constant for now, as when it compares a counter with a bound."""
    known, m.knowledge = m.knowledge, Knowledge()
    try:
        tests = paths.outcomes(m.rehearse(lambda _: m.condition(node.test), TRUE))
        return not isinstance(node.test, ast.Constant) and all(t in (TRUE, FALSE) for t in tests)
    finally:
        m.knowledge = known


def run_while(
    m: LoopExecutor,
    node: ast.While,
    block: Block,
    otherwise: Callable[[], Exit],
    *,
    may_diverge: bool = False,
) -> Exit:
    """`otherwise` runs a loop that is of neither kind.

    With `may_diverge`, never ending counts as raising, as it does in an abstraction.
    """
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
    if goes_on is FALSE and not isinstance(node.test, ast.Constant):
        return (
            after_last_round(m, block(node.body))
            if m.decide(m.condition(node.test))
            else block(node.orelse)
        )
    found = (_popped(one, goes_on) or _counted(one, goes_on, carried) for one in carried)
    target = _towards_target(effects, carried) if may_diverge else None
    progress = target.progress if target else next(filter(None, found), None)
    if progress is None or (
        progress.carried.variable.sort is Sort.INT and _unrolls(m, node, progress, otherwise)
    ):
        return otherwise()
    used, own = progress.carried, progress.carried.variable
    goes_on = given(goes_on, {target.test: FALSE}) if target else goes_on
    domain = Domain(variable(Sort.INT, "i"), progress.most_rounds)
    reads = progress.reads(domain.element)
    others = [one._replace(step=given(one.step, reads)) for one in carried if one is not used]
    solved = Recurrence(domain, others, given(goes_on, reads))
    stops = solved.in_round(given(folding.negate(goes_on), reads))
    if target:
        m.require(target.is_ahead, "this loop never ends")
        m.require(folding.negate(domain.some(stops)), "a round raises")
    last = progress.most_rounds if target else domain.first(stops)
    done = domain if target else domain.before(last)
    values = {one.variable: solved.after(one.variable, done) for one in others}
    values[own] = progress.reads(last)[own]
    effects.install(
        {s: Datum(values[v] or v, effects.starts[s].type) for s, v in effects.variables.items()}
    )
    if not has_exits and paths.succeeds(effects.tree) is TRUE:
        m.condition(node.test)
    elif m.decide(m.condition(node.test)):
        return after_last_round(m, block(node.body))
    return block(node.orelse)


def _unrolls(
    m: LoopExecutor, node: ast.While, progress: _Progress, unroll: Callable[[], Exit]
) -> bool:
    if isinstance(node.test, ast.Constant):
        return folding.integer(progress.most_rounds) is not None
    try:
        m.rehearse(lambda _: unroll(), TRUE)
    except SpecError:
        return False
    return True


def _counted(one: Carried, goes_on: Term, carried: list[Carried]) -> _Progress | None:
    own = one.variable
    moved = linear(simplify(one.step)).plus(linear(own), -1) if own.sort is Sort.INT else None
    if moved is None or moved.parts or abs(step := moved.constant) != 1:
        return None
    for part in subterms([goes_on]):
        if part.op not in (Op.LE, Op.LT):
            continue
        for test, otherwise in (part, FALSE), (negation(part), TRUE):
            bound = slack(test).plus(linear(own), step)
            is_fixed = not mentions(bound.term(), *(other.variable for other in carried))
            if is_fixed and given(goes_on, {part: otherwise}) is FALSE:
                room = bound.plus(linear(one.start), -step).shifted(1).term()
                count = simplify(folding.choice(folding.less(room, ZERO), ZERO, room))
                advance = folding.add if step > 0 else folding.subtract
                return _Progress(one, count, partial(_advanced, one, advance))
    return None


def _towards_target(effects: Effects, carried: list[Carried]) -> _Target | None:
    """A counter whose reaching one value is the only way out, so it must not start beyond that."""
    goes_on = simplify(paths.succeeds(effects.onward))
    ends = simplify(paths.succeeds(effects.tree))
    for one, part in product(carried, subterms([goes_on])):
        if part.op is not Op.EQ or any(side.sort is not Sort.INT for side in part.args):
            continue
        if given(goes_on, {part: TRUE}) is not FALSE:
            continue
        if given(ends, {part: FALSE}) is not given(goes_on, {part: FALSE}):
            continue
        for sides in permutations(part.args):
            if progress := _counted(one, before := simplify(Op.LT(*sides)), carried):
                room = given(slack(before).shifted(1).term(), {one.variable: one.start})
                return _Target(progress, part, folding.at_most(ZERO, room))
    return None


def _advanced(one: Carried, advance: Callable[[Term, Term], Term], done: Term) -> dict[Term, Term]:
    return {one.variable: advance(one.start, done)}


def _popped(one: Carried, goes_on: Term) -> _Progress | None:
    own = one.variable
    if own.sort is not Sort.LIST or lists.list_items(one.start) is not None:
        return None
    shorter = lists.DROP(own, ONE), lists.TAKE(own, folding.shift(lists.LENGTH(own), -1))
    if simplify(one.step) not in shorter or given(goes_on, {own: lists.EMPTY}) is not FALSE:
        return None
    return _Progress(one, containers.size(one.start), partial(_reads, one))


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
