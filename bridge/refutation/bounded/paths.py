"""The paths through a method on one symbolic heap, with loops and calls unrolled a bounded way."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from bridge.algebra.knowledge import Knowledge
from bridge.algebra.simplify import simplify
from bridge.heapproof import scripts as steps
from bridge.heapproof.kernel.goals import Entail, Execute, Goal, World
from bridge.heapproof.kernel.moves import apply
from bridge.heapproof.kernel.states import evaluation
from bridge.ir import programs
from bridge.ir.assertions import PointsTo
from bridge.ir.terms import Op, Term, conjunction
from bridge.refutation.bounded.heaps import address, cells_of

_MOST_TESTS = 24  # Open ones, on one path.
_MOST_STATEMENTS = 800  # On one path.
_LARGEST_TERM = 5_000
_FIRST_ALLOCATION = 1_000


@dataclass(frozen=True, slots=True)
class Path:
    """A path whose task is still to execute was cut short, and may never end."""

    goal: Goal
    knowledge: Knowledge
    tests: tuple[Term, ...] = ()
    length: int = 0

    def to(self, goal: Goal, facts: Sequence[Term] = ()) -> Iterator[Path]:
        """The path one step on, unless the facts are known not to hold."""
        onward = Path(goal, self.knowledge, self.tests, self.length + 1)
        test = simplify(conjunction([*facts, *goal.state.facts[len(self.goal.state.facts) :]]))
        if (verdict := self.knowledge.decides(test)) is None:
            yield replace(
                onward, knowledge=self.knowledge.assuming(test), tests=(*self.tests, test)
            )
        elif verdict:
            yield onward


def paths(world: World, start: Path) -> Iterator[Path]:
    """The paths with the fewest open tests come first."""
    level = [start]
    for first in level:  # Grows as it goes.
        running = [first]
        while running:
            task = (path := running.pop()).goal.task
            if isinstance(task, Entail) or _is_too_long(path, task):
                yield path
                continue
            for following in _successors(world, path, task):
                (running if following.tests == path.tests else level).append(following)


def _is_too_long(path: Path, task: Execute) -> bool:
    terms = [*task.store.values(), *cells_of(path.goal.state).values()]
    is_large = any(simplify(term).size > _LARGEST_TERM for term in terms)
    return is_large or len(path.tests) > _MOST_TESTS or path.length > _MOST_STATEMENTS


def _successors(world: World, path: Path, task: Execute) -> Iterator[Path]:
    goal, frame = path.goal, next(iter(task.frames), None)
    if isinstance(frame, programs.Read | programs.Write | programs.Free):
        target = evaluation(task.store)(frame.address)
        hits = [Op.EQ(target, at) for at in cells_of(goal.state)]
        for position, hit in enumerate(hits):
            if path.knowledge.decides(simplify(hit)) is not False:
                yield from path.to(apply(world, goal, steps.Access(position))[1][0], [hit])
        yield from path.to(apply(world, goal, steps.Fault())[1][0], list(map(Op.NOT, hits)))
    elif isinstance(frame, programs.Alloc):
        # The kernel would give it a variable for an address, which makes every access a question.
        at = address(_FIRST_ALLOCATION + path.length)
        heap = [*goal.state.heap, PointsTo(at, evaluation(task.store)(frame.value))]
        store = {**task.store, frame.target.index: at}
        yield from path.to(Goal(goal.state.holding(heap), Execute(task.frames[1:], store)))
    elif not isinstance(frame, programs.Unsupported):
        for following in apply(world, goal, steps.Next())[1]:
            yield from path.to(following)
