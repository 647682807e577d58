"""What each step does: the facts that it needs, and the goals that it leaves.

Each needed fact is the conclusion of one sequent, whose hypotheses are the facts of the state
before the step.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeAlias

from bridge.heapproof import scripts as steps
from bridge.heapproof.kernel.goals import (
    Again,
    Entail,
    Execute,
    Frame,
    Goal,
    Resume,
    Unrolled,
    World,
)
from bridge.heapproof.kernel.states import (
    Bindings,
    Chunk,
    State,
    bind,
    consume,
    equations,
    evaluation,
    produce,
)
from bridge.heapproof.scripts import Agreement, Cut, Lemma, Match, Ranked, Step, Triple, Wand
from bridge.ir import programs, types
from bridge.ir.assertions import Apply, PointsTo, Pure, Star
from bridge.ir.terms import (
    FALSE,
    NONE,
    Const,
    Op,
    Term,
    Var,
    implication,
    instantiation,
    is_a,
)
from bridge.ir.types import Sort

Outcome: TypeAlias = tuple[list[Term], list[Goal]]
RANK = Var(Sort.INT, 0, "depth")
RESULT = Var(Sort.VAL, 0, "result")


def apply(world: World, goal: Goal, step: Step) -> Outcome:
    state, task = goal.state, goal.task
    match step:
        case steps.Finish(match):
            assert isinstance(task, Entail)
            return consume(state.heap, task.assertion, task.bindings, match)[0], []
        case steps.Package(wand, picks):
            return [], _package(world, goal, wand, picks)
        case _ if isinstance(step, steps.ProgramStep):
            assert isinstance(task, Execute)
            return _run(world, state, task, step)
    needed, states = _reason(world, state, step)
    return needed, [Goal(after, task) for after in states]


def inner_rank(chunk: Apply) -> Term | None:
    """The rank of the calls in a predicate's body."""
    return Op.SUB(chunk.rank, Const(1)) if isinstance(chunk, Ranked) else None


def _positive_rank(chunk: Apply) -> list[Term]:
    return [Op.LT(Const(0), chunk.rank)] if isinstance(chunk, Ranked) else []


def _numbered(terms: Sequence[Term]) -> Bindings:
    return dict(enumerate(terms))


def decreasing(new: Term, old: Term) -> list[Term]:
    return [Op.LE(Const(0), old), Op.LT(new, old)]


def _induction(world: World, position: int, args: Sequence[Term]) -> list[Term]:
    if position < len(world.specifications) - 1:
        return []
    own = world.specifications[position]
    return decreasing(instantiation(args)(own.variant), instantiation(own.parameters)(own.variant))


def _reason(world: World, state: State, step: Step) -> tuple[list[Term], list[State]]:
    match step:
        case steps.Absurd():
            return [FALSE], []
        case steps.Case(test):
            return [], [state.assume(test), state.assume(Op.NOT(test))]
        case steps.Unfold(position):
            chunk = state.heap[position]
            assert isinstance(chunk, Apply) and not isinstance(chunk, Wand)
            body = world.predicates[chunk.predicate].body
            rest = state.without(position).assume(*_positive_rank(chunk))
            return [], produce(rest, body, _numbered(chunk.args), inner_rank(chunk))
        case steps.Fold(folded, match):
            body = world.predicates[folded.predicate].body
            rank = inner_rank(folded)
            needed, left = consume(state.heap, body, _numbered(folded.args), match, rank)
            return needed + _positive_rank(folded), [state.holding([*left, folded])]
        case steps.Rank(position):
            chunk = state.heap[position]
            assert type(chunk) is Apply
            rest, (depth,) = state.without(position).introduce([RANK])
            ranked = Ranked(chunk.predicate, chunk.args, depth)
            return [], [rest.assume(Op.LE(Const(0), depth)).add(ranked)]
        case steps.Redeem(position, choice, args, match):
            wand = state.heap[position]
            assert isinstance(wand, Wand)
            rule = world.wands[wand.predicate][choice]
            bindings = _numbered(wand.args + bind(rule.parameters, args))
            needed, left = consume(state.without(position).heap, rule.premise, bindings, match)
            return needed, produce(state.holding(left), rule.conclusion, bindings)
        case steps.UseLemma(position, args, match):
            lemma = world.specifications[position]
            assert isinstance(lemma, Lemma)
            args = bind(lemma.parameters, args)
            needed, left = consume(state.heap, lemma.requires, _numbered(args), match)
            after = produce(state.holding(left), lemma.ensures, _numbered(args))
            return needed + _induction(world, position, args), after
        case steps.Swap():
            return [], [replace(state, heap=state.shadow, shadow=state.heap)]
        case steps.Link(position, shadow_position):
            one, other = state.heap[position], state.shadow[shadow_position]
            assert isinstance(one, PointsTo) and isinstance(other, PointsTo)
            same = implication(Op.EQ(one.address, other.address), Op.EQ(one.value, other.value))
            return [], [state.assume(same)]
    assert isinstance(step, steps.UseAgreement)
    agreement = world.specifications[step.specification]
    assert isinstance(agreement, Agreement)
    args = bind(agreement.parameters, step.args)
    needed = consume(state.heap, agreement.requires, _numbered(args), step.match)[0]
    needed += consume(state.shadow, agreement.also, _numbered(args), step.shadow_match)[0]
    needed += _induction(world, step.specification, args)
    return needed, [state.assume(instantiation(args)(agreement.conclusion))]


def _package(world: World, goal: Goal, wand: Wand, picks: Sequence[int]) -> list[Goal]:
    """The goals of every rule, from the picked chunks alone, and then the goal that goes on."""
    left = list(goal.state.heap)
    picked = tuple(left.pop(position) for position in picks)
    goals = []
    for rule in world.wands[wand.predicate]:
        inside, args = replace(goal.state, heap=picked, shadow=()).introduce(rule.parameters)
        bindings = _numbered(wand.args + args)
        task = Entail(rule.conclusion, bindings)
        goals += [Goal(state, task) for state in produce(inside, rule.premise, bindings)]
    return [*goals, Goal(goal.state.holding([*left, wand]), goal.task)]


def _run(world: World, state: State, task: Execute, step: steps.ProgramStep) -> Outcome:
    if isinstance(step, steps.Next):
        return [], _advance(world, state, task)
    frame, rest, store = task.frames[0], task.frames[1:], task.store
    value = evaluation(store)
    match step, frame:
        case steps.Fault(), programs.Read() | programs.Write() | programs.Free():
            return [Op.NOT(is_a(types.CELL, value(frame.address)))], [_failed(world, state)]
        case steps.Access(position), programs.Read() | programs.Write() | programs.Free():
            cell = state.heap[position]
            assert isinstance(cell, PointsTo)
            if isinstance(frame, programs.Read):
                store = {**store, frame.target.index: cell.value}
            elif isinstance(frame, programs.Write):
                written = PointsTo(cell.address, value(frame.value))
                state = state.holding(
                    [*state.heap[:position], written, *state.heap[position + 1 :]]
                )
            else:
                state = state.without(position)
            needed = equations([cell.address], [value(frame.address)])
            return needed, [Goal(state, Execute(rest, store))]
        case steps.UseTriple(), programs.Call():
            return _use_triple(world, state, task, step, frame)
        case steps.Establish(cut, args, match), programs.Loop(body):
            needed = _meet_cut(state.heap, store, cut, args, match)[0]
            inside, parameters = state.holding([]).introduce(cut.parameters)
            at_start = instantiation(cut.captured + parameters)
            frames = (*body, Again(frame, cut, at_start(cut.variant)), *rest)
            task = Execute(frames, {local: at_start(term) for local, term in cut.store})
            states = produce(inside, cut.assertion, _numbered(cut.captured + parameters))
            return needed, [Goal(after, task) for after in states]
    assert isinstance(step, steps.Preserve) and isinstance(frame, Again)
    needed, variant = _meet_cut(state.heap, store, frame.cut, step.args, step.match)
    return needed + decreasing(variant, frame.bound), []


def _meet_cut(
    heap: Sequence[Chunk], store: Bindings, cut: Cut, args: Sequence[Term], match: Match
) -> tuple[list[Term], Term]:
    """What it takes for the invariant to hold, and the variant's value."""
    terms = cut.captured + bind(cut.parameters, args)
    here = instantiation(terms)
    needed = consume(heap, cut.assertion, _numbered(terms), match)[0]
    needed += equations([store[local] for local, _ in cut.store], [here(t) for _, t in cut.store])
    return needed, here(cut.variant)


def _use_triple(
    world: World, state: State, task: Execute, step: steps.UseTriple, call: programs.Call
) -> Outcome:
    triple = world.specifications[step.specification]
    assert isinstance(triple, Triple) and triple.procedure == call.procedure
    passed = tuple(map(evaluation(task.store), call.args))
    args = bind(triple.parameters, passed + step.ghosts)
    needed, left = consume(state.heap, triple.requires, _numbered(args), step.match)
    needed += equations(passed, args[: triple.arity])
    needed += _induction(world, step.specification, args)
    fails = instantiation(args)(triple.fails)
    returned, (result,) = state.holding(left).assume(Op.NOT(fails)).introduce([RESULT])
    onward = Execute(task.frames[1:], {**task.store, call.target.index: result})
    states = produce(returned, triple.ensures, _numbered((*args, result)))
    failing = _failed(world, state.assume(fails))
    return needed, [failing, *(Goal(after, onward) for after in states)]


def _advance(world: World, state: State, task: Execute) -> list[Goal]:
    if not task.frames:
        return [_returned(world, state, (), NONE)]
    frame, rest, store = task.frames[0], task.frames[1:], task.store
    value = evaluation(store)
    match frame:
        case programs.Assign(target, term):
            store = {**store, target.index: value(term)}
        case programs.Alloc(target, term):
            state, (address,) = state.introduce([target])
            state = state.add(PointsTo(address, value(term)))
            store = {**store, target.index: address}
        case programs.If(test, yes, no):
            return [
                Goal(state.assume(value(test)), Execute(yes + rest, store)),
                Goal(state.assume(Op.NOT(value(test))), Execute(no + rest, store)),
            ]
        case programs.Loop(body):
            rest = (*body, Unrolled(frame), *rest)
        case Unrolled(loop):
            rest = (loop, *rest)
        case Again(loop):
            rest = (*loop.body, frame, *rest)
        case programs.Break() | programs.Continue():
            end = next(i for i, f in enumerate(rest) if isinstance(f, Unrolled | Again))
            rest = rest[end + 1 if isinstance(frame, programs.Break) else end :]
        case programs.Call(target, procedure, args):
            rest = (*world.procedures[procedure].body, Resume(target, store), *rest)
            store = _numbered([value(arg) for arg in args])
        case programs.Return(term):
            return [_returned(world, state, rest, value(term))]
        case Resume():
            return [_returned(world, state, task.frames, NONE)]
        case programs.Raise():
            return [_failed(world, state)]
        case _:
            raise AssertionError(f"Next cannot take {frame}")
    return [Goal(state, Execute(rest, store))]


def _own_triple(world: World) -> Triple:
    triple = world.specifications[-1]
    assert isinstance(triple, Triple)
    return triple


def _failed(world: World, state: State) -> Goal:
    triple = _own_triple(world)
    return Goal(state.holding([]), Entail(Pure(triple.fails), _numbered(triple.parameters)))


def _returned(world: World, state: State, frames: tuple[Frame, ...], result: Term) -> Goal:
    for position, frame in enumerate(frames):
        if isinstance(frame, Resume):
            store = {**frame.store, frame.target.index: result}
            return Goal(state, Execute(frames[position + 1 :], store))
    triple = _own_triple(world)
    wanted = Star(Pure(Op.NOT(triple.fails)), triple.ensures)
    return Goal(state, Entail(wanted, _numbered((*triple.parameters, result))))
