"""Where a theory tells the engines about its operators. `printing/writer.py` has two more.

The engines know only the core operators. Each hook is a decorator: `@simplifies(TAKE, DROP)`.
Where a function may return None, the next one for that operator is tried.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from enum import IntEnum
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from bridge.ir.goals import Fact
from bridge.ir.terms import App, Op, Term
from bridge.ir.types import Type

if TYPE_CHECKING:
    from bridge.algebra.knowledge import Knowledge
    from bridge.algebra.linear import Linear

Function = TypeVar("Function")


class Hook(Generic[Function]):
    def __init__(self) -> None:
        self._functions: dict[Op | None, list[Function]] = {}

    def __call__(self, *ops: Op) -> Callable[[Function], Function]:
        def register(function: Function) -> Function:
            for op in ops:
                self._functions.setdefault(op, []).append(function)
            return function

        return register

    def __getitem__(self, op: Op | None) -> Sequence[Function]:
        return self._functions.get(op, ())


class Effort(IntEnum):
    """How hard the solver tries. Each level adds laws that fewer goals need."""

    BASIC = 0
    WIDE = 1
    DEEP = 2


# Translation. Functions of the standard library, by module and name, that are total on integers.
INTEGER_FUNCTIONS: dict[tuple[str, str], Op] = {}

# Rewriting. An equal term that is simpler; its arguments are simplified already.
simplifies: Hook[Callable[[App], Term | None]] = Hook()
# A term that observes less-updated collections, and is equal where the knowledge holds.
lowers: Hook[Callable[[App, Knowledge], Term | None]] = Hook()
# A proviso, and a term to lower instead wherever the proviso is known to hold. The term
# itself means that it is best left whole.
lowers_if: Hook[Callable[[App], tuple[Term, Term] | None]] = Hook()

# Knowledge. A type that the term has, where its sort says too little.
infers: Hook[Callable[[App, Knowledge], Type | None]] = Hook()
# Sums that are never negative, about an integer term; or given a test that is true.
bounds: Hook[Callable[[App], Iterable[Linear]]] = Hook()

# Conditions. What must hold for CPython to evaluate the term as it is plainly written.
requires: Hook[Callable[[App], Iterable[Term]]] = Hook()
# Tests that a condition may need if the formula has this term.
suggests: Hook[Callable[[App], Iterable[Term]]] = Hook()
# How much harder than usual the term is to read, where 1 is as hard as a whole test.
burdens: Hook[Callable[[App], float]] = Hook()

# Proofs. Instances of laws that the term calls for and that no trigger can express.
hints: Hook[Callable[[App], Iterable[Fact]]] = Hook()
# For hypotheses and a goal: easier goals, and a law by which it follows from them at once.
reduces: Hook[Callable[[Sequence[Term], App], tuple[list[Term], Fact] | None]] = Hook()
# Hints for several formulas together, the first of which denies the goal.
JOINT_HINTS: list[Callable[[Sequence[Term], Effort], Iterable[Fact]]] = []
# Those of them that are few and often enough, so that even the basic effort has them.
BASIC_JOINT_HINTS: list[Callable[[Sequence[Term], Effort], Iterable[Fact]]] = []

# Counterexamples. The operator on `Slots` and on scalar terms; a binder gets its function first.
expands: Hook[Callable[..., Any]] = Hook()
# Bounds on the operands, within which `expands` is right.
limits: Hook[Callable[..., Iterable[Term]]] = Hook()
# Or else its body in SMT-LIB, over the values of `solver/witnesses.py`.
SMT_BODIES: dict[Op, str] = {}


def reduction(hypotheses: Sequence[Term], goal: Term) -> tuple[list[Term], Fact] | None:
    found = (rule(hypotheses, goal) for rule in reduces[goal.op] if isinstance(goal, App))
    return next(filter(None, found), None)


def cite(law: str, *args: Term | Type) -> Fact:
    """An instance of a law of `coq/Facts/`, such as `Lists.same_lists`."""
    return Fact(law, args)


def computed(closed: Term) -> Fact:
    """A true formula with no variables, which Coq evaluates."""
    return cite("Typing.computed", closed)
