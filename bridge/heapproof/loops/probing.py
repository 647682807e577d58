"""Dry runs of a loop's body, which show how one round changes the state."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from bridge.heapproof.kernel.goals import Execute, Goal, Unrolled
from bridge.heapproof.search.context import Search, abandoned
from bridge.heapproof.search.points import Continuation, Failure, Point, Probe, Tree
from bridge.ir import programs
from bridge.ir.programs import Loop
from bridge.ir.terms import Op, Term, substitution


def leading_tests(loop: Loop, point: Point) -> list[Term]:
    """The tests, over symbolic terms, at the top level of the body before it touches the heap."""
    store, tests = dict(point.running.store), []
    for statement in loop.body:
        if isinstance(statement, programs.Assign):
            store[statement.target.index] = substitution(store)(statement.value)
        elif isinstance(statement, programs.If):
            tests.append(substitution(store)(statement.test))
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
            store[statement.target.index] = substitution(store)(statement.value)
        elif isinstance(statement, programs.If):
            test = substitution(store)(statement.test)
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
    probe = Probe(Unrolled(loop), [])
    task = Execute((*loop.body, probe.end), point.running.store)
    search.solve(replace(point, goal=Goal(point.state, task), probe=probe))
    return [replace(end, probe=point.probe) for end in probe.reached]


def probed(search: Search, point: Point, probe: Probe, run: Continuation) -> Tree:
    """Run a goal of a dry run. Paths that leave the loop or fail are left to the real proof."""
    task = point.goal.task
    if isinstance(task, Execute) and any(frame is probe.end for frame in task.frames):
        if task.frames[0] is not probe.end:
            with suppress(Failure):
                return run(point)
        elif not (
            isinstance(probe.end, Unrolled) and leaves_at_once(search, probe.end.loop, point)
        ):
            probe.reached.append(point)
    return abandoned(point)
