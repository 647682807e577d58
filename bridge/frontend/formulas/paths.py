"""Finds every path through some code by running it again and again with different answers."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Generic, TypeAlias, TypeVar

from bridge.algebra import folding
from bridge.ir.terms import FALSE, TRUE, Term

T = TypeVar("T")
U = TypeVar("U")


@dataclass(frozen=True)
class Leaf(Generic[T]):
    guard: Term  # What must hold since the last fork, or the code raises.
    outcome: T | None  # None if it is certain to raise.


@dataclass(frozen=True)
class Fork(Generic[T]):
    guard: Term
    test: Term
    yes: Tree[T]
    no: Tree[T]


Tree: TypeAlias = Leaf[T] | Fork[T]


@dataclass
class Trail:
    """One run. It is given the answers to its first tests, and takes the rest to be true."""

    answers: list[bool]
    tests: list[Term] = field(default_factory=list)
    guards: list[Term] = field(default_factory=lambda: [TRUE])  # Around and between the tests.

    def decide(self, test: Term) -> bool:
        if len(self.tests) == len(self.answers):
            self.answers.append(True)
        self.tests.append(test)
        self.guards.append(TRUE)
        return self.answers[len(self.tests) - 1]

    def guard(self, ok: Term) -> None:
        self.guards[-1] = folding.both(self.guards[-1], ok)


def explore(run: Callable[[Trail], T | None], answers: tuple[bool, ...] = ()) -> Tree[T]:
    trail = Trail(list(answers))
    outcome = run(trail)
    tree: Tree[T] = Leaf(FALSE if outcome is None else trail.guards[-1], outcome)
    for i in reversed(range(len(answers), len(trail.tests))):
        other = explore(run, (*trail.answers[:i], False))
        tree = Fork(trail.guards[i], trail.tests[i], tree, other)
    return tree


def succeeds(tree: Tree[T]) -> Term:
    if isinstance(tree, Leaf):
        return tree.guard
    return folding.both(
        tree.guard, folding.choice(tree.test, succeeds(tree.yes), succeeds(tree.no))
    )


def holds(tree: Tree[Term]) -> Term:
    """That the code succeeds with a true outcome."""
    if isinstance(tree, Leaf):
        return folding.both(tree.guard, tree.outcome or FALSE)
    return folding.both(tree.guard, folding.choice(tree.test, holds(tree.yes), holds(tree.no)))


def outcomes(tree: Tree[T]) -> Iterator[T]:
    if isinstance(tree, Fork):
        yield from outcomes(tree.yes)
        yield from outcomes(tree.no)
    elif tree.outcome is not None:
        yield tree.outcome


def merge(tree: Tree[T], read: Callable[[T], U], join: Callable[[Term, U, U], U]) -> U | None:
    """One value for all the paths that succeed. What it is on the others does not matter."""
    if isinstance(tree, Leaf):
        return None if tree.outcome is None else read(tree.outcome)
    yes, no = merge(tree.yes, read, join), merge(tree.no, read, join)
    return no if yes is None else yes if no is None else join(tree.test, yes, no)
