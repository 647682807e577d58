"""Separation-logic assertions, as in `coq/Spec/Assertions.v`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

from bridge.ir.spans import Span
from bridge.ir.terms import TRUE, Term, Var


@dataclass(frozen=True, slots=True)
class Pure:
    fact: Term  # Of sort BOOL.


@dataclass(frozen=True, slots=True)
class PointsTo:
    address: Term
    value: Term


@dataclass(frozen=True, slots=True)
class Star:
    one: Assertion
    other: Assertion


@dataclass(frozen=True, slots=True)
class Exists:
    """The variable ranges over its sort; a `Pure` in the body narrows it to its type.

    No two binders of one definition share an index.
    """

    variable: Var
    body: Assertion


@dataclass(frozen=True, slots=True)
class Branch:
    test: Term
    yes: Assertion
    no: Assertion


@dataclass(frozen=True, slots=True)
class Apply:
    predicate: str
    args: tuple[Term, ...]


Assertion: TypeAlias = Pure | PointsTo | Star | Exists | Branch | Apply


@dataclass(frozen=True, slots=True)
class Predicate:
    """The least solution of its body, which also asserts the parameters' annotated types."""

    name: str
    parameters: tuple[Var, ...]  # Numbered from 0.
    body: Assertion
    span: Span


def star(parts: Iterable[Assertion]) -> Assertion:
    *front, joined = list(parts) or [Pure(TRUE)]
    for part in reversed(front):
        joined = Star(part, joined)
    return joined


def subassertions(assertion: Assertion) -> Iterator[Assertion]:
    yield assertion
    match assertion:
        case Star(one, other) | Branch(_, one, other):
            yield from subassertions(one)
            yield from subassertions(other)
        case Exists(_, body):
            yield from subassertions(body)
