"""The strategy for any goal: look at what comes next, and hand it to the module that knows it."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from bridge.heapproof.calls.strategy import make_call
from bridge.heapproof.kernel.goals import Again, Entail, Resume, Unrolled
from bridge.heapproof.loops.strategy import end_round, enter_loop
from bridge.heapproof.scripts import Agreement
from bridge.heapproof.search.context import Search
from bridge.heapproof.search.entailment import finish_entailment
from bridge.heapproof.search.execution import run_statement
from bridge.heapproof.search.proof_trees import Point, Tree
from bridge.heapproof.search.rearrangement import normalize
from bridge.heapproof.unambiguity import agree
from bridge.ir.programs import Call, Loop


def solve(search: Search, point: Point) -> Tree:
    run = partial(normalize, search, then=partial(_dispatch, search))
    return point.dry_run(point, run) if point.dry_run else run(point)


def _dispatch(search: Search, point: Point) -> Tree:
    task = point.goal.task
    if isinstance(task, Entail):
        compares = isinstance(search.own, Agreement) and bool(point.state.shadow)
        return agree(search, point) if compares else finish_entailment(search, point)
    frame = task.frames[0] if task.frames else None
    if frame is not None and not isinstance(frame, Again | Resume | Unrolled):
        point = replace(point, span=frame.span)
    if isinstance(frame, Loop):
        return enter_loop(search, point, frame)
    if isinstance(frame, Again):
        return end_round(search, point, frame)
    if isinstance(frame, Call):
        return make_call(search, point, frame)
    return run_statement(search, point, frame)
