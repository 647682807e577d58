"""Exact commutativity conditions for heap programs, written in Python and proved in Coq."""

from typing import TYPE_CHECKING

from bridge.language.abstractions import abstraction, contract, loop_invariant
from bridge.language.assertions import (
    Assertion,
    ensures,
    exists,
    invariant,
    points_to,
    predicate,
    pure,
    requires,
)
from bridge.language.memory import Cell, alloc, free
from bridge.language.structures import Heap, Model, commutes
from bridge.language.types import Elem, Nat

if TYPE_CHECKING:
    from bridge.api import generate as generate
    from bridge.api import verify as verify
else:

    def __getattr__(name):
        # Specs import this package, and should not pay for the verifier.
        if name in ("generate", "verify"):
            from bridge import api

            return getattr(api, name)
        raise AttributeError(f"module 'bridge' has no attribute {name!r}")


__all__ = [
    "Assertion",
    "Cell",
    "Elem",
    "Heap",
    "Model",
    "Nat",
    "abstraction",
    "alloc",
    "commutes",
    "contract",
    "ensures",
    "exists",
    "free",
    "invariant",
    "loop_invariant",
    "points_to",
    "predicate",
    "pure",
    "requires",
]
