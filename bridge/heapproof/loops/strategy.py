"""Getting past a loop: unroll it, or find an invariant and a variant and prove them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from bridge.heapproof import scripts as steps
from bridge.heapproof.kernel.goals import Again
from bridge.heapproof.loops import drafts, guesses, liveness, walks
from bridge.heapproof.loops.attempts import Variant, prove_loop
from bridge.heapproof.loops.drafts import Draft
from bridge.heapproof.loops.inference import Annotation, Drafter, Survey, walk_draft
from bridge.heapproof.loops.probing import leading_tests, leaves_at_once
from bridge.heapproof.search.context import Search
from bridge.heapproof.search.entailment import locate, restoring
from bridge.heapproof.search.plans import Plan
from bridge.heapproof.search.points import Failure, Point, Tree
from bridge.heapproof.search.unknowns import ONE
from bridge.ir.assertions import Apply, Assertion, subassertions
from bridge.ir.programs import Loop
from bridge.ir.terms import TRUE, free_variables

MAX_WARM_UP = 2
MAX_UNROLLED = 32


def enter_loop(search: Search, point: Point, loop: Loop) -> Tree:
    rounds = point.rounds.get(loop.span, 0)
    unrolled = replace(point, rounds={**point.rounds, loop.span: rounds + 1})
    if loop.invariant is None and rounds < MAX_UNROLLED:
        counted = [test for test in leading_tests(loop, point)[-1:] if test is not TRUE]
        if (counted and not free_variables(counted)) or leaves_at_once(search, loop, point):
            return search.take(unrolled, steps.Next())
    survey = Survey(search, loop, point)
    if survey.annotation and survey.annotation.is_spatial:
        return _by_annotation(survey, survey.annotation)
    for local in survey.locals:
        if restore := restoring(search, point, point.running.store[local]):
            return restore(lambda after: enter_loop(search, after, loop))
    if rounds < MAX_WARM_UP and (survey.is_warming_up or not (survey.ends or loop.invariant)):
        return search.take(unrolled, steps.Next())
    return _by_inference(survey)


def end_round(search: Search, point: Point, frame: Again) -> Tree:
    if leaves_at_once(search, frame.loop, point):
        return search.take(point, steps.Next())
    return point.preservers[frame.loop.span](point)


def _by_annotation(survey: Survey, annotation: Annotation) -> Tree:
    start = survey.not_established(survey.entry)
    values: drafts.Values = {v: start.running.store[i] for i, v in survey.locals.items()}

    def with_frame(point: Point, plan: Plan) -> Tree:
        drafter = Drafter(survey, plan.left)
        draft = drafter.draft([], [])
        try:
            draft = _inductive(survey, point, draft, [])
        except Failure:
            # Fail again without the guesses, so that the open goal shows the user's facts alone.
            _inductive(survey, point, replace(draft, facts=()), [])
            raise
        ranks = _groups(survey, _calls(survey, annotation.assertion))
        return prove_loop(survey, point, draft, _variants(drafter, ranks))

    assertion, ghosts = annotation.assertion, annotation.ghosts
    return locate(
        survey.search, start, assertion, with_frame, ghosts, drafts.bound(assertion, values)
    )


def _by_inference(survey: Survey) -> Tree:
    search, entry = survey.search, survey.not_established(survey.entry)
    if (found := walk_draft(survey)) is None:
        drafter = Drafter(survey, entry.state.heap)
        draft = _inductive(survey, entry, drafter.draft([], []), survey.ends)
        return prove_loop(survey, entry, draft, _variants(drafter, []))
    draft, drafter, walk = found
    draft = _inductive(survey, entry, draft, survey.ends)
    changes = liveness.may_change_cells(entry.running.frames, search.library.heap.procedures)
    behind = [*walks.wands(search, walk, survey.keys, changes), None]
    ahead = [call for call in _calls(survey, draft.shape) if call not in drafter.frame]
    return prove_loop(survey, entry, draft, _variants(drafter, [ahead])[:1], behind)


def _inductive(survey: Survey, entry: Point, draft: Draft, ends: Sequence[Point]) -> Draft:
    """`ends`, from the first round, cheaply rule out guesses that hold only at the start."""
    search = survey.search
    draft = drafts.holding_at(search, [entry, *map(survey.not_preserved, ends)], draft)
    draft = drafts.inductive(search, survey.loop, survey.not_preserved(entry), draft)
    return drafts.without_repetition(search, entry, draft)


def _calls(survey: Survey, assertion: Assertion) -> list[Apply]:
    calls = [part for part in subassertions(assertion) if isinstance(part, Apply)]
    return survey.search.library.recursive_chunks(calls)


def _variants(drafter: Drafter, ranks: Sequence[Variant]) -> list[Variant]:
    stated = drafter.survey.annotation
    if stated and stated.variant:
        return [stated.variant]
    return [*ranks, *guesses.variants(drafter.tests)] or [ONE]


def _groups(survey: Survey, calls: Sequence[Apply]) -> list[list[Apply]]:
    """Calls that may stand for the part ahead: alike in their root, or else in their predicate."""
    root = survey.search.library.root
    by_root: dict[object, list[Apply]] = {}
    by_name: dict[str, list[Apply]] = {}
    for call in sorted(calls, key=lambda call: root(call) not in survey.locals.values()):
        by_root.setdefault((call.predicate, root(call)), []).append(call)
        by_name.setdefault(call.predicate, []).append(call)
    return [*by_root.values(), *(g for g in by_name.values() if g not in by_root.values())]
