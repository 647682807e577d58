"""Proving a loop from an inductive draft, completed with a variant and perhaps a wand."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from bridge.heapproof import scripts as steps
from bridge.heapproof.kernel.goals import Again
from bridge.heapproof.loops import drafts
from bridge.heapproof.loops.drafts import Draft, Values
from bridge.heapproof.loops.inference import Survey
from bridge.heapproof.scripts import Match, Wand
from bridge.heapproof.search.closing import with_rank
from bridge.heapproof.search.entailment import establish, establish_ranked
from bridge.heapproof.search.plans import Finisher, Plan
from bridge.heapproof.search.points import Failure, Point, Tree
from bridge.heapproof.search.unknowns import ONE
from bridge.ir.assertions import Apply, Star
from bridge.ir.terms import Op, Term, Var
from bridge.ir.types import Sort

MAY_NOT_END = "cannot show that this loop ends: nothing is found to shrink on each round"
Variant = Term | list[Apply]  # An integer, or the rank of some of the invariant's chunks.
_Taker = Callable[[Point, tuple[Term, ...], Match], Tree]


@dataclass(frozen=True)
class _Attempt:
    survey: Survey
    inductive: Draft
    draft: Draft  # With the wand and the ranks.
    variant: Term
    rank: Var

    def _unknowns(self, values: Values) -> list[Var]:
        return [p for p in self.draft.parameters if p not in values and p is not self.rank]

    def _finisher(self, values: Values, rank: Term, take: _Taker) -> Finisher:
        def finish(point: Point, plan: Plan, match: Match) -> Tree:
            known = {**values, self.rank: rank}
            args = tuple(known.get(p) or plan.value(p) for p in self.draft.parameters)
            return take(point, args, match)

        return finish

    def establish(self, point: Point, values: Values) -> Tree:
        search, assertion = self.survey.search, self.draft.assertion

        def take(point: Point, args: tuple[Term, ...], match: Match) -> Tree:
            preservers = {**point.preservers, self.survey.loop.span: self.preserve}
            inside = replace(point, preservers=preservers, unfolded=())
            return search.take(inside, steps.Establish(self.draft.cut(self.variant), args, match))

        def finisher(rank: Term) -> Finisher:
            return self._finisher(values, rank, take)

        unknowns, bindings = self._unknowns(values), drafts.bound(assertion, values)
        return establish_ranked(search, point, assertion, self.rank, finisher, unknowns, bindings)

    def _preserve(self, point: Point, values: Values) -> Tree:
        search, assertion, frame = self.survey.search, self.draft.assertion, point.running.frames[0]
        assert isinstance(frame, Again)
        rank = Op.SUB(frame.bound, ONE)

        def take(point: Point, args: tuple[Term, ...], match: Match) -> Tree:
            return search.take(point, steps.Preserve(args, match))

        bindings = drafts.bound(assertion, {**values, self.rank: rank})
        finish = self._finisher(values, rank, take)
        return establish(search, point, assertion, finish, self._unknowns(values), bindings)

    def preserve(self, point: Point) -> Tree:
        survey = self.survey
        point = survey.not_preserved(point)
        try:
            return drafts.settled(survey.search, point, self.draft, self._preserve)
        except Failure as failure:
            in_wand = failure.point.goal.task is not point.goal.task
            if (
                in_wand
                or drafts.holding_at(survey.search, [point], self.inductive) != self.inductive
            ):
                raise
            raise Failure(point.blaming(MAY_NOT_END, survey.loop.span)) from None


def _attempts(
    survey: Survey, draft: Draft, wands: Iterable[Wand | None], variants: Sequence[Variant]
) -> Iterator[_Attempt]:
    rank = survey.search.library.names.new(Sort.INT, "depth")
    for wand in wands:
        whole = replace(draft, shape=Star(draft.shape, wand)) if wand else draft
        for variant in variants:
            if isinstance(variant, Term):
                yield _Attempt(survey, draft, whole, variant, rank)
            else:
                shape = with_rank(whole.shape, variant, rank)
                ranked = replace(whole, shape=shape, parameters=(*draft.parameters, rank))
                yield _Attempt(survey, draft, ranked, rank, rank)


def prove_loop(
    survey: Survey,
    entry: Point,
    draft: Draft,
    variants: Sequence[Variant],
    wands: Iterable[Wand | None] = (None,),
) -> Tree:
    """The first proof, of the loop and all that follows it, with some wand and some variant."""
    failures: list[Failure] = []
    for attempt in _attempts(survey, draft, wands, variants):
        try:
            return drafts.settled(survey.search, entry, attempt.draft, attempt.establish)
        except Failure as failure:
            failures.append(failure)
    # A failure outside the loop's own obligations says the most about the code.
    own = (MAY_NOT_END, survey.not_preserved(entry).complaint)
    raise min(failures, key=lambda failure: failure.point.complaint in own)
