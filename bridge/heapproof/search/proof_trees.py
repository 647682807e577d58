"""Where a search stands, what it has built, and how it fails."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from bridge.heapproof.kernel.goals import Execute, Goal
from bridge.heapproof.kernel.states import State
from bridge.heapproof.scripts import Import, Specification, Step
from bridge.ir.assertions import Apply, Assertion, PointsTo
from bridge.ir.spans import Span
from bridge.ir.terms import Term, Var
from bridge.ir.types import Sort

NO_CONTRACT = "no contract was found for this recursive helper; state one with requires and ensures"


@dataclass(frozen=True, slots=True)
class Point:
    """A goal, and what the search remembers of the way to it."""

    goal: Goal
    span: Span
    complaint: str  # What to tell the user if the goal's assertion cannot be found.
    unfolded: tuple[Apply, ...] = ()
    depths: Mapping[tuple[Term, ...], int] = field(default_factory=dict)  # By a chunk's arguments.
    done: frozenset[object] = frozenset()  # Steps that add nothing when taken again.
    rounds: Mapping[Span, int] = field(default_factory=dict)  # Times each loop was unrolled.
    # In a dry run, this is shown each goal, with the way to go on from it.
    dry_run: Callable[[Point, Continuation], Tree] | None = None
    # How the invariant of each loop that was entered is shown to hold again.
    preservers: Mapping[Span, Continuation] = field(default_factory=dict)

    @property
    def state(self) -> State:
        return self.goal.state

    @property
    def running(self) -> Execute:
        assert isinstance(self.goal.task, Execute)
        return self.goal.task

    @property
    def cells(self) -> list[PointsTo]:
        return [chunk for chunk in self.state.heap if isinstance(chunk, PointsTo)]

    def depth(self, chunk: Apply) -> int:
        """How many unfoldings it took to reach the chunk."""
        return self.depths.get(chunk.args, 0)

    def marking(self, key: object) -> Point:
        return replace(self, done=self.done | {key})

    def blaming(self, complaint: str, span: Span) -> Point:
        return replace(self, complaint=complaint, span=span)


@dataclass(frozen=True, slots=True)
class Tree:
    """A script without evidence. It names a specification by value, not yet by number."""

    step: Step
    facts: tuple[Term, ...]
    needed: tuple[Term, ...]
    rest: tuple[Tree, ...]
    span: Span
    uses: Specification | None = None


@dataclass(frozen=True, slots=True)
class Proved:
    """A specification that proofs may use: a part's theorem, or one with a tree for each goal."""

    specification: Specification
    by: Import | tuple[Tree, ...]


Continuation: TypeAlias = Callable[[Point], Tree]


class Failure(Exception):
    """The search gives up. `missing` is the part that was not found of what was `wanted`."""

    def __init__(
        self, point: Point, missing: Assertion | None = None, wanted: Assertion | None = None
    ) -> None:
        super().__init__(point.complaint)
        self.point = point
        self.missing = missing
        self.wanted = wanted


class OutOfReach(Failure):
    """The first cell of a chunk is needed, but went into a wand. It should have been kept out."""

    def __init__(self, point: Point, address: Term) -> None:
        super().__init__(point, PointsTo(address, Var(Sort.VAL, 0, "_")))
        self.address = address


class Exhausted(Exception):
    """The whole search has used up its steps."""
