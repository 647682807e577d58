"""Moving assertions between closed definitions and the terms of a symbolic state."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import count
from typing import TypeAlias

from bridge.heapproof.kernel.states import Chunk, instance
from bridge.heapproof.scripts import Ranked
from bridge.ir.assertions import Apply, Assertion, Branch, Exists, PointsTo, Pure, Star
from bridge.ir.assertions import subassertions as parts_of
from bridge.ir.terms import Term, Var, free_variables, substitution
from bridge.ir.types import Sort

_FIRST_TEMPORARY = 1_000_000
ChunkRewriter: TypeAlias = Callable[[Chunk], Assertion]


class FreshVariables:
    """A supply of temporary variables, apart from those of every state and definition."""

    def __init__(self) -> None:
        self._numbers = count(_FIRST_TEMPORARY)

    def new(self, sort: Sort, name: str) -> Var:
        return Var(sort, next(self._numbers), name)

    def like(self, variable: Var) -> Var:
        return self.new(variable.sort, variable.name)


def _unchanged(chunk: Chunk) -> Assertion:
    return chunk


def substituted(
    assertion: Assertion,
    bindings: Mapping[int, Term],
    rename: Callable[[Var], Var],
    at_chunk: ChunkRewriter = _unchanged,
) -> Assertion:
    """Replace every free variable by its binding, and every bound one by a new variable."""

    def visit(part: Assertion, bindings: Mapping[int, Term]) -> Assertion:
        match part:
            case Pure(fact):
                return Pure(substitution(bindings)(fact))
            case Star(one, other):
                return Star(visit(one, bindings), visit(other, bindings))
            case Exists(variable, body):
                new = rename(variable)
                return Exists(new, visit(body, {**bindings, variable.index: new}))
            case Branch(test, yes, no):
                test = substitution(bindings)(test)
                return Branch(test, visit(yes, bindings), visit(no, bindings))
        return at_chunk(instance(part, bindings))

    return visit(assertion, bindings)


def opened(
    body: Assertion,
    args: Sequence[Term],
    names: FreshVariables,
    at_chunk: ChunkRewriter = _unchanged,
) -> Assertion:
    return substituted(body, dict(enumerate(args)), names.like, at_chunk)


def chunk_terms(chunk: Chunk) -> tuple[Term, ...]:
    if isinstance(chunk, PointsTo):
        return chunk.address, chunk.value
    return (*chunk.args, chunk.rank) if isinstance(chunk, Ranked) else chunk.args


def terms_of(assertion: Assertion) -> Iterator[Term]:
    for part in parts_of(assertion):
        if isinstance(part, Pure | Branch):
            yield part.fact if isinstance(part, Pure) else part.test
        elif isinstance(part, PointsTo | Apply):
            yield from chunk_terms(part)


def variables_of(assertion: Assertion) -> list[Var]:
    bound = [part.variable for part in parts_of(assertion) if isinstance(part, Exists)]
    return [v for v in free_variables(terms_of(assertion)) if v not in bound]


def as_is(assertion: Assertion) -> dict[int, Term]:
    """Bindings under which an assertion over symbolic terms stands for itself."""
    return {variable.index: variable for variable in variables_of(assertion)}


def rewritten(
    assertion: Assertion,
    names: FreshVariables,
    values: Mapping[Var, Term] | None = None,
    at_chunk: ChunkRewriter = _unchanged,
) -> Assertion:
    """Replace just the given variables, and rewrite each chunk."""
    bindings = as_is(assertion) | {v.index: term for v, term in (values or {}).items()}
    return substituted(assertion, bindings, names.like, at_chunk)


def with_rank(assertion: Assertion, calls: Sequence[Apply], rank: Term) -> Assertion:
    """The assertion with the given calls ranked."""
    match assertion:
        case Star(one, other):
            return Star(with_rank(one, calls, rank), with_rank(other, calls, rank))
        case Exists(variable, body):
            return Exists(variable, with_rank(body, calls, rank))
        case Branch(test, yes, no):
            return Branch(test, with_rank(yes, calls, rank), with_rank(no, calls, rank))
        case Apply(predicate, args) if assertion in calls:
            return Ranked(predicate, args, rank)
    return assertion


class Closure:
    """Numbers the given variables from 0, and binders above them, as certificates need."""

    def __init__(self, variables: Sequence[Var]) -> None:
        self.parameters = tuple(Var(v.sort, i, v.name) for i, v in enumerate(variables))
        self._bindings = {v.index: new for v, new in zip(variables, self.parameters, strict=True)}
        self._binders = count(len(variables))
        self.term = substitution(self._bindings)

    def assertion(self, assertion: Assertion) -> Assertion:
        return substituted(
            assertion, self._bindings, lambda v: Var(v.sort, next(self._binders), v.name)
        )
