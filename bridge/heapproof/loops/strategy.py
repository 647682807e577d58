"""Getting past a loop: unroll it, or find an invariant and a variant and prove them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from bridge.heapproof import scripts as steps
from bridge.heapproof.kernel_goals import Again
from bridge.heapproof.loops import drafts, guesses, liveness, walks
from bridge.heapproof.loops.drafts import Draft
from bridge.heapproof.loops.inference import Annotation, Drafter, Survey, walk_draft
from bridge.heapproof.loops.probing import leading_tests, leaves_at_once
from bridge.heapproof.scripts import Match
from bridge.heapproof.search.closing import with_rank
from bridge.heapproof.search.context import Search
from bridge.heapproof.search.entailment import establish, establish_ranked, locate, restoring
from bridge.heapproof.search.plans import Finisher, Plan
from bridge.heapproof.search.points import Failure, Point, Tree
from bridge.heapproof.search.unknowns import ONE
from bridge.ir.assertions import Apply, Assertion, Star, subassertions
from bridge.ir.programs import Loop
from bridge.ir.terms import TRUE, Op, Term, Var, free_variables
from bridge.ir.types import Sort

MAX_WARM_UP = 2
MAX_UNROLLED = 32
NOT_ESTABLISHED = "the loop invariant is not established on entry"
NOT_PRESERVED = "the loop invariant is not preserved by the body"
NOT_INFERRED = "no invariant was found for this loop; state one with invariant(...)"
MAY_NOT_END = "cannot show that this loop ends: nothing is found to shrink on each round"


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
    search, loop = survey.search, survey.loop
    assert loop.invariant is not None
    start = survey.entry.blaming(NOT_ESTABLISHED, loop.invariant.span)
    values: drafts.Values = {v: start.running.store[i] for i, v in survey.locals.items()}

    def with_frame(point: Point, plan: Plan) -> Tree:
        drafter = Drafter(survey, plan.left)
        draft = _inductive(survey, point, drafter.draft([], []), [])
        calls = [part for part in subassertions(annotation.assertion) if isinstance(part, Apply)]
        return _first_proof(point, _attempts(drafter, draft, [None], calls))

    bindings = drafts.bound(annotation.assertion, values)
    return locate(search, start, annotation.assertion, with_frame, annotation.ghosts, bindings)


def _by_inference(survey: Survey) -> Tree:
    search, loop, entry = survey.search, survey.loop, survey.entry
    if (found := walk_draft(survey)) is None:
        drafter = Drafter(survey, entry.state.heap)
        draft = _inductive(survey, entry, drafter.draft([], []), survey.ends)
        return _first_proof(entry, _attempts(drafter, draft, [None], []))
    draft, drafter, walk = found
    draft = _inductive(survey, entry, draft, survey.ends)
    changes = liveness.may_change_cells(entry.running.frames, search.library.heap.procedures)
    behind = [*walks.wands(search, walk, survey.keys, changes), None]
    calls = [part for part in subassertions(draft.shape) if isinstance(part, Apply)]
    ahead = [call for call in calls if call not in drafter.frame]
    return _first_proof(
        entry.blaming(NOT_INFERRED, loop.span), _attempts(drafter, draft, behind, ahead, True)
    )


def _inductive(survey: Survey, point: Point, draft: Draft, ends: Sequence[Point]) -> Draft:
    search, loop = survey.search, survey.loop
    span = loop.invariant.span if loop.invariant else loop.span
    before, after = (NOT_ESTABLISHED, NOT_PRESERVED) if loop.invariant else (NOT_INFERRED,) * 2
    draft = drafts.holding_at(search, [point.blaming(before, span)], draft)
    draft = drafts.holding_at(search, [end.blaming(after, span) for end in ends], draft)
    draft = drafts.inductive(search, loop, point, draft, after)
    return drafts.without_repetition(search, point, draft)


@dataclass(frozen=True)
class _Attempt:
    """A whole invariant. If the variant is the rank of some of its chunks, that is `rank`."""

    survey: Survey
    draft: Draft
    variant: Term
    rank: Var

    def _meet(
        self, point: Point, values: dict[Term, Term], step: type[steps.Establish | steps.Preserve]
    ) -> Tree:
        search, draft, cut = self.survey.search, self.draft, self.draft.cut(self.variant)
        unknowns = [p for p in draft.parameters if p not in values and p is not self.rank]

        def finish(rank: Term) -> Finisher:
            def take(after: Point, plan: Plan, match: Match) -> Tree:
                known = {**values, self.rank: rank}
                args = tuple(known.get(p) or plan.value(p) for p in draft.parameters)
                if step is steps.Preserve:
                    return search.take(
                        after.blaming(MAY_NOT_END, self.survey.loop.span),
                        steps.Preserve(args, match),
                    )
                preservers = {**after.preservers, self.survey.loop.span: self.preserve}
                inside = replace(after, preservers=preservers, unfolded=())
                return search.take(inside, steps.Establish(cut, args, match))

            return take

        bindings = drafts.bound(draft.assertion, values)
        if step is steps.Establish:
            return establish_ranked(
                search, point, draft.assertion, self.rank, finish, unknowns, bindings
            )
        frame = point.running.frames[0]
        assert isinstance(frame, Again)
        rank = Op.SUB(frame.bound, ONE)
        bindings[self.rank.index] = rank
        return establish(search, point, draft.assertion, finish(rank), unknowns, bindings)

    def establish(self, point: Point) -> Tree:
        return drafts.settled(
            self.survey.search, point, self.draft, partial(self._meet, step=steps.Establish)
        )

    def preserve(self, point: Point) -> Tree:
        # The invariant itself was shown to be inductive, so what can fail here is the variant.
        point = point.blaming(MAY_NOT_END, self.survey.loop.span)
        return drafts.settled(
            self.survey.search, point, self.draft, partial(self._meet, step=steps.Preserve)
        )


def _attempts(
    drafter: Drafter,
    draft: Draft,
    wands: Sequence[Assertion | None],
    calls: Sequence[Apply],
    together: bool = False,
) -> Iterator[_Attempt]:
    """The draft with each wand and each variant. The variant may be the rank of some `calls`."""
    survey, library = drafter.survey, drafter.survey.search.library
    rank = library.names.new(Sort.INT, "depth")
    calls = library.recursive_chunks(calls)
    stated = survey.annotation and survey.annotation.variant
    groups = [calls] if together else _groups(survey, calls)
    for wand in wands:
        whole = replace(draft, shape=Star(draft.shape, wand)) if wand else draft
        for group in [] if stated else groups:
            shape = with_rank(whole.shape, group, rank)
            yield _Attempt(
                survey,
                replace(whole, shape=shape, parameters=(*draft.parameters, rank)),
                rank,
                rank,
            )
        if not together or stated:
            for variant in [stated] if stated else [*guesses.variants(drafter.tests), ONE]:
                yield _Attempt(survey, whole, variant, rank)


def _groups(survey: Survey, calls: Sequence[Apply]) -> list[list[Apply]]:
    """Calls that may stand for the part ahead: alike in their root, or else in their predicate."""
    root = survey.search.library.root
    by_root: dict[object, list[Apply]] = {}
    for call in sorted(calls, key=lambda call: root(call) not in survey.locals.values()):
        by_root.setdefault((call.predicate, root(call)), []).append(call)
    by_name = [
        [c for c in calls if c.predicate == n] for n in dict.fromkeys(c.predicate for c in calls)
    ]
    return [*by_root.values(), *(group for group in by_name if group not in by_root.values())]


def _first_proof(point: Point, attempts: Iterator[_Attempt]) -> Tree:
    failures: list[Failure] = []
    for attempt in attempts:
        try:
            return attempt.establish(point)
        except Failure as failure:
            failures.append(failure)
    raise min(failures, key=lambda failure: failure.point.complaint in (MAY_NOT_END, NOT_INFERRED))
