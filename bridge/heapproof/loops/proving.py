"""Proving a loop from an inductive candidate, completed with a variant and perhaps a wand."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from bridge.heapproof import scripts as steps
from bridge.heapproof.kernel.goals import Again
from bridge.heapproof.loops import houdini
from bridge.heapproof.loops.houdini import Candidate, Values
from bridge.heapproof.loops.inference import LoopHead
from bridge.heapproof.scripts import Match, Wand
from bridge.heapproof.search.derivations import Derivation, Finisher
from bridge.heapproof.search.entailment import establish, establish_ranked
from bridge.heapproof.search.proof_trees import Failure, OutOfReach, Point, Tree
from bridge.heapproof.search.substitution import with_rank
from bridge.ir.assertions import Apply, Star
from bridge.ir.terms import ONE, Op, Term, Var
from bridge.ir.types import Sort

MAY_NOT_END = "cannot show that this loop ends: nothing is found to shrink on each round"
Variant = Term | list[Apply]  # An integer, or the rank of some of the invariant's chunks.
_Taker = Callable[[Point, tuple[Term, ...], Match], Tree]


@dataclass(frozen=True)
class _Attempt:
    head: LoopHead
    inductive: Candidate
    candidate: Candidate  # With the wand and the ranks.
    variant: Term
    rank: Var

    def _unknowns(self, values: Values) -> list[Var]:
        return [p for p in self.candidate.parameters if p not in values and p is not self.rank]

    def _finisher(self, values: Values, rank: Term, take: _Taker) -> Finisher:
        def finish(point: Point, derivation: Derivation, match: Match) -> Tree:
            known = {**values, self.rank: rank}
            args = tuple(known.get(p) or derivation.value(p) for p in self.candidate.parameters)
            return take(point, args, match)

        return finish

    def establish(self, point: Point, values: Values) -> Tree:
        search, assertion = self.head.search, self.candidate.assertion

        def take(point: Point, args: tuple[Term, ...], match: Match) -> Tree:
            preservers = {**point.preservers, self.head.loop.span: self.preserve}
            inside = replace(point, preservers=preservers, unfolded=())
            return search.take(
                inside, steps.Establish(self.candidate.cut(self.variant), args, match)
            )

        def finisher(rank: Term) -> Finisher:
            return self._finisher(values, rank, take)

        unknowns, bindings = self._unknowns(values), houdini.bound(assertion, values)
        return establish_ranked(search, point, assertion, self.rank, finisher, unknowns, bindings)

    def _preserve(self, point: Point, values: Values) -> Tree:
        search, assertion, frame = (
            self.head.search,
            self.candidate.assertion,
            point.running.frames[0],
        )
        assert isinstance(frame, Again)
        rank = Op.SUB(frame.bound, ONE)

        def take(point: Point, args: tuple[Term, ...], match: Match) -> Tree:
            return search.take(point, steps.Preserve(args, match))

        bindings = houdini.bound(assertion, {**values, self.rank: rank})
        finish = self._finisher(values, rank, take)
        return establish(search, point, assertion, finish, self._unknowns(values), bindings)

    def preserve(self, point: Point) -> Tree:
        head = self.head
        point = head.not_preserved(point)
        try:
            return houdini.settled(head.search, point, self.candidate, self._preserve)
        except Failure as failure:
            in_wand = failure.point.goal.task is not point.goal.task
            if (
                in_wand
                or houdini.holding_at(head.search, [point], self.inductive) != self.inductive
            ):
                raise
            raise Failure(point.blaming(MAY_NOT_END, head.loop.span)) from None


def _attempts(
    head: LoopHead, candidate: Candidate, wands: Iterable[Wand | None], variants: Sequence[Variant]
) -> Iterator[_Attempt]:
    rank = head.search.library.names.new(Sort.INT, "depth")
    for wand in wands:
        whole = replace(candidate, spatial=Star(candidate.spatial, wand)) if wand else candidate
        for variant in variants:
            if isinstance(variant, Term):
                yield _Attempt(head, candidate, whole, variant, rank)
            else:
                spatial = with_rank(whole.spatial, variant, rank)
                ranked = replace(whole, spatial=spatial, parameters=(*candidate.parameters, rank))
                yield _Attempt(head, candidate, ranked, rank, rank)


def prove_loop(
    head: LoopHead,
    entry: Point,
    candidate: Candidate,
    variants: Sequence[Variant],
    wands: Iterable[Wand | None] = (None,),
) -> Tree:
    """The first proof, of the loop and all that follows it, with some wand and some variant."""
    failures: list[Failure] = []
    for attempt in _attempts(head, candidate, wands, variants):
        try:
            return houdini.settled(head.search, entry, attempt.candidate, attempt.establish)
        except Failure as failure:
            if isinstance(failure, OutOfReach) and ("may peel", failure.address) in entry.done:
                raise
            failures.append(failure)
    # A failure outside the loop's own obligations says the most about the code.
    own = (MAY_NOT_END, head.not_preserved(entry).complaint)
    raise min(failures, key=lambda failure: failure.point.complaint in own)
