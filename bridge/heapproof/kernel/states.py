"""Symbolic states, and adding assertions to them or taking assertions from them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import TypeAlias

from bridge.heapproof.scripts import Match, Ranked, Wand
from bridge.ir import types
from bridge.ir.assertions import Apply, Assertion, Branch, Exists, PointsTo, Pure, Star
from bridge.ir.terms import App, Op, Term, Var, coerce, is_a, substitution
from bridge.theories import tuples

Chunk: TypeAlias = PointsTo | Apply
Bindings: TypeAlias = Mapping[int, Term]


@dataclass(frozen=True, slots=True)
class State:
    """The facts hold, and the heap contains the chunks of `heap`, and also those of `shadow`."""

    facts: tuple[Term, ...]
    heap: tuple[Chunk, ...]
    shadow: tuple[Chunk, ...]
    variables: tuple[Var, ...]  # All the symbolic ones, in the order of their numbers.

    def assume(self, *facts: Term) -> State:
        return State(self.facts + facts, self.heap, self.shadow, self.variables)

    def holding(self, heap: Sequence[Chunk]) -> State:
        return State(self.facts, tuple(heap), self.shadow, self.variables)

    def without(self, position: int) -> State:
        return self.holding(self.heap[:position] + self.heap[position + 1 :])

    def add(self, chunk: Chunk) -> State:
        """A new cell has an address, which differs from that of every other cell."""
        state = self.holding((*self.heap, chunk))
        if not isinstance(chunk, PointsTo):
            return state
        others = [cell.address for cell in self.heap if isinstance(cell, PointsTo)]
        apart = [Op.NOT(Op.EQ(chunk.address, other)) for other in others]
        return state.assume(is_a(types.CELL, chunk.address), *apart)

    def introduce(self, like: Sequence[Var]) -> tuple[State, tuple[Var, ...]]:
        """New variables, with the sorts and names of the given ones."""
        new = tuple(Var(v.sort, i, v.name) for i, v in enumerate(like, len(self.variables)))
        return replace(self, variables=self.variables + new), new


Adder: TypeAlias = Callable[[State, Chunk], Iterable[State]]


def evaluation(store: Bindings) -> Callable[[Term], Term]:
    """The value of a term of the program. A field of a tuple that is written out is that field."""
    substitute = substitution(store)

    @cache
    def value(term: Term) -> Term:
        if not isinstance(term, App) or term.op.binds:
            return substitute(term)
        args = tuple([value(arg) for arg in term.args])
        if term.op in (tuples.HEAD, tuples.TAIL) and args[0].op is tuples.CONS:
            return args[0].args[term.op is tuples.TAIL]
        return App(term.op, args, term.parameter)

    return value


def bind(parameters: Sequence[Var], args: Sequence[Term]) -> tuple[Term, ...]:
    return tuple(coerce(p.sort, arg) for p, arg in zip(parameters, args, strict=True))


def instance(chunk: Chunk, bindings: Bindings, rank: Term | None = None) -> Chunk:
    """The chunk over symbolic terms. Inside a ranked predicate's body, `rank` ranks each call."""
    value = substitution(bindings)
    if isinstance(chunk, PointsTo):
        return PointsTo(value(chunk.address), value(chunk.value))
    args = tuple(map(value, chunk.args))
    if isinstance(chunk, Wand):
        return Wand(chunk.predicate, args)
    if isinstance(chunk, Ranked):
        rank = value(chunk.rank)
    return Apply(chunk.predicate, args) if rank is None else Ranked(chunk.predicate, args, rank)


def produce(
    state: State, assertion: Assertion, bindings: Bindings, rank: Term | None = None
) -> list[State]:
    """The state with the assertion added: one result for each way through its branches."""
    return list(branches(state, assertion, bindings, lambda to, chunk: [to.add(chunk)], rank))


def branches(
    state: State, assertion: Assertion, bindings: Bindings, add: Adder, rank: Term | None = None
) -> Iterator[State]:
    match assertion:
        case Pure(fact):
            yield state.assume(substitution(bindings)(fact))
        case Star(one, other):
            for first in branches(state, one, bindings, add, rank):
                yield from branches(first, other, bindings, add, rank)
        case Exists(variable, body):
            state, (new,) = state.introduce([variable])
            yield from branches(state, body, {**bindings, variable.index: new}, add, rank)
        case Branch(test, yes, no):
            test = substitution(bindings)(test)
            yield from branches(state.assume(test), yes, bindings, add, rank)
            yield from branches(state.assume(Op.NOT(test)), no, bindings, add, rank)
        case PointsTo() | Apply():
            yield from add(state, instance(assertion, bindings, rank))


def equations(ones: Sequence[Term], others: Sequence[Term]) -> list[Term]:
    """What it takes for the terms to be equal. Identical terms take nothing."""
    return [Op.EQ(a, b) for a, b in zip(ones, others, strict=True) if a is not b]


def fitting(held: Chunk, wanted: Chunk) -> list[Term]:
    """What it takes for the chunk in the heap to serve as the wanted one."""
    if isinstance(wanted, PointsTo):
        assert isinstance(held, PointsTo)
        return equations([held.address, held.value], [wanted.address, wanted.value])
    assert isinstance(held, Apply) and held.predicate == wanted.predicate
    assert isinstance(held, Wand) == isinstance(wanted, Wand)
    needed = equations(held.args, wanted.args)
    if isinstance(wanted, Ranked):
        assert isinstance(held, Ranked)
        if held.rank is not wanted.rank:
            needed.append(Op.LE(held.rank, wanted.rank))
    return needed


def consume(
    heap: Sequence[Chunk],
    assertion: Assertion,
    bindings: Bindings,
    match: Match,
    rank: Term | None = None,
) -> tuple[list[Term], list[Chunk]]:
    """The facts that it takes for the assertion to be in the heap, and the chunks left over."""
    witnesses, sides, picks = iter(match.witnesses), iter(match.sides), iter(match.picks)
    needed: list[Term] = []
    left = list(heap)

    def take(assertion: Assertion, bindings: Bindings) -> None:
        match assertion:
            case Pure(fact):
                needed.append(substitution(bindings)(fact))
            case Star(one, other):
                take(one, bindings)
                take(other, bindings)
            case Exists(variable, body):
                take(body, {**bindings, variable.index: coerce(variable.sort, next(witnesses))})
            case Branch(test, yes, no):
                test, side = substitution(bindings)(test), next(sides)
                needed.append(test if side else Op.NOT(test))
                take(yes if side else no, bindings)
            case PointsTo() | Apply():
                needed.extend(fitting(left.pop(next(picks)), instance(assertion, bindings, rank)))

    take(assertion, bindings)
    return needed, left
