"""Separation logic and proof annotations. They are read from source, and run only to test that."""

from __future__ import annotations

from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, TypeVar

from bridge.language.memory import Cell


class Assertion:
    """A description of part of the heap. `P * Q` describes two disjoint parts."""

    def __init__(self, cells: tuple[tuple[Any, Any], ...] = (), is_true: bool = True) -> None:
        self.cells = cells  # Addresses and their values.
        self.is_true = is_true  # Whether all its pure facts are.

    def __mul__(self, other: Assertion) -> Assertion:
        return Assertion(self.cells + other.cells, self.is_true and other.is_true)


# Given the body of an `exists`, it may choose values and apply the body to them.
witnessing: ContextVar[Callable[[Any], Assertion]] = ContextVar("witnessing")

_Definition = TypeVar("_Definition", bound=Callable[..., Assertion])


def points_to(address: Cell | None, value: Any) -> Assertion:
    """Exactly one cell, at `address`, which holds `value`."""
    return Assertion(((address, value),))


def pure(fact: object) -> Assertion:
    """No cells, and `fact` is true."""
    return Assertion(is_true=bool(fact))


def exists(body: Callable[..., Assertion], /, **types: object) -> Assertion:
    """`exists(lambda x, y: P, x=Nat)`. A variable without a keyword is any heap value."""
    return witnessing.get(lambda _: Assertion())(body)


def predicate(definition: _Definition) -> _Definition:
    """Name an assertion, which may be recursive."""
    vars(definition)["__predicate__"] = True
    return definition


def is_predicate(function: object) -> bool:
    return hasattr(function, "__predicate__")


def invariant(
    body: Callable[..., Assertion | bool],
    /,
    *,
    decreases: Callable[..., int] | None = None,
    **types: object,
) -> None:
    """First in a loop's body: what holds each time that the loop's test is reached.

    A parameter `s` is the model's state when the method began. The others are existential.
    """


def requires(
    body: Callable[..., Assertion | bool],
    /,
    *,
    fails: Callable[..., bool] | None = None,
    decreases: Callable[..., int] | None = None,
    **types: object,
) -> None:
    """First in a helper: what it needs. The parameters are universal, and `ensures` shares them."""


def ensures(body: Callable[..., Assertion | bool], /, **types: object) -> None:
    """After `requires`: what the helper leaves. A parameter `result` is what it returns."""
