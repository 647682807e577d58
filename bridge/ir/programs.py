"""Heap programs, as in `coq/Lang/Syntax.v`. Locals have sort VAL."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

from bridge.ir.assertions import Assertion
from bridge.ir.spans import Span
from bridge.ir.terms import Term, Var


@dataclass(frozen=True, slots=True)
class Assign:
    target: Var
    value: Term
    span: Span


@dataclass(frozen=True, slots=True)
class Read:
    target: Var
    address: Term
    span: Span


@dataclass(frozen=True, slots=True)
class Write:
    address: Term
    value: Term
    span: Span


@dataclass(frozen=True, slots=True)
class Alloc:
    target: Var
    value: Term
    span: Span


@dataclass(frozen=True, slots=True)
class Free:
    address: Term
    span: Span


@dataclass(frozen=True, slots=True)
class If:
    test: Term  # Of sort BOOL.
    yes: Block
    no: Block
    span: Span


@dataclass(frozen=True, slots=True)
class Invariant:
    """A user's loop annotation. All its variables are numbered among the procedure's locals.

    It reads the locals, the ghosts of the procedure's contract, and the two groups below.
    """

    state: tuple[Var, ...]  # The model's fields when the method began; empty if unused.
    ghosts: tuple[Var, ...]  # Existential, chosen anew on each round.
    assertion: Assertion
    variant: Term | None
    span: Span


@dataclass(frozen=True, slots=True)
class Loop:
    """Repeats its body until a `Break`."""

    body: Block
    invariant: Invariant | None
    span: Span


@dataclass(frozen=True, slots=True)
class Break:
    span: Span


@dataclass(frozen=True, slots=True)
class Continue:
    span: Span


@dataclass(frozen=True, slots=True)
class Call:
    target: Var
    procedure: str
    args: tuple[Term, ...]
    span: Span


@dataclass(frozen=True, slots=True)
class Return:
    value: Term
    span: Span


@dataclass(frozen=True, slots=True)
class Raise:
    cause: str
    span: Span


@dataclass(frozen=True, slots=True)
class Unsupported:
    """Python behaviour that is not modelled: a proof must show that it is never reached."""

    cause: str
    span: Span


Statement: TypeAlias = (
    Assign | Read | Write | Alloc | Free | If | Loop | Break | Continue | Call | Return | Raise
) | Unsupported
Block: TypeAlias = tuple[Statement, ...]  # In Coq, `Seq s1 (Seq s2 ... Skip)`.


@dataclass(frozen=True, slots=True)
class Contract:
    """A user's contract for a helper. Parameters stand for their values at the call."""

    ghosts: tuple[Var, ...]  # Universal, and numbered among the locals, as is `result`.
    requires: Assertion
    fails: Term  # The helper raises exactly when this holds.
    result: Var
    ensures: Assertion
    variant: Term | None
    span: Span
    ensures_span: Span


@dataclass(frozen=True, slots=True)
class Procedure:
    """Falling off the end returns None."""

    name: str
    parameters: tuple[Var, ...]  # Numbered from 0. A method of a `Heap` takes the roots first.
    body: Block
    contract: Contract | None
    span: Span


def statements(block: Block) -> Iterator[Statement]:
    """Every statement of a block, nested ones included."""
    for statement in block:
        yield statement
        if isinstance(statement, If):
            yield from statements(statement.yes + statement.no)
        elif isinstance(statement, Loop):
            yield from statements(statement.body)


def operands(statement: Statement) -> tuple[Term, ...]:
    """The terms that the statement itself evaluates."""
    match statement:
        case (
            Assign(_, term) | Read(_, term) | Alloc(_, term) | Free(term) | If(term) | Return(term)
        ):
            return (term,)
        case Write(address, value):
            return address, value
        case Call(_, _, args):
            return args
        case Loop() | Break() | Continue() | Raise() | Unsupported():
            return ()
