"""Dry runs of a loop's body, which show how one round changes the state."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from bridge.heapproof.kernel.goals import Execute, Goal, Unrolled
from bridge.heapproof.kernel.states import evaluation
from bridge.heapproof.search.context import Search, abandoned
from bridge.heapproof.search.proof_trees import Continuation, Failure, Point, Tree
from bridge.ir import programs
from bridge.ir.programs import Loop
from bridge.ir.terms import Op, Term


def leading_tests(loop: Loop, point: Point) -> list[Term]:
    """The tests, over symbolic terms, at the top level of the body before it touches the heap."""
    store, tests = dict(point.running.store), []
    for statement in loop.body:
        if isinstance(statement, programs.Assign):
            store[statement.target.index] = evaluation(store)(statement.value)
        elif isinstance(statement, programs.If):
            tests.append(evaluation(store)(statement.test))
            if any(isinstance(s, programs.Break) for s in statement.yes + statement.no):
                return tests
        else:
            break
    return []


def leaves_at_once(search: Search, loop: Loop, point: Point) -> bool:
    """Whether the next round is known to end the loop before it touches the heap."""
    store, pending = dict(point.running.store), list(loop.body)
    while pending:
        statement = pending.pop(0)
        if isinstance(statement, programs.Assign):
            store[statement.target.index] = evaluation(store)(statement.value)
        elif isinstance(statement, programs.If):
            test = evaluation(store)(statement.test)
            if search.knows(point, Op.NOT(test)):
                pending[:0] = statement.no
            elif search.knows(point, test):
                pending[:0] = statement.yes
            else:
                return False
        else:
            return isinstance(statement, programs.Break | programs.Return)
    return False


def one_round(search: Search, loop: Loop, point: Point) -> list[Point]:
    """The points at which the body, run from a point at its start, goes round again."""
    end, reached = Unrolled(loop), []

    def step(point: Point, run: Continuation) -> Tree:
        """Paths that leave the loop or fail are left to the real proof."""
        task = point.goal.task
        if isinstance(task, Execute) and any(frame is end for frame in task.frames):
            if task.frames[0] is not end:
                with suppress(Failure):
                    return run(point)
            elif not leaves_at_once(search, loop, point):
                reached.append(point)
        return abandoned(point)

    task = Execute((*loop.body, end), point.running.store)
    replace(search, at_failure=abandoned).solve(
        replace(point, goal=Goal(point.state, task), dry_run=step)
    )
    return [replace(one, dry_run=point.dry_run) for one in reached]
