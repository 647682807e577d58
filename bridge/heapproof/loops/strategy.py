"""Getting past a loop: unroll it, or find an invariant and a variant and prove them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from bridge.heapproof import scripts as steps
from bridge.heapproof.kernel.goals import Again
from bridge.heapproof.loops import houdini, templates, traversals
from bridge.heapproof.loops.dry_runs import leading_tests, leaves_at_once
from bridge.heapproof.loops.houdini import Candidate
from bridge.heapproof.loops.inference import (
    Annotation,
    CandidateBuilder,
    LoopHead,
    transfer_candidate,
    traversal_candidate,
)
from bridge.heapproof.loops.proving import Variant, prove_loop
from bridge.heapproof.loops.stocking import stocking_candidate
from bridge.heapproof.scripts import Wand
from bridge.heapproof.search.context import Search
from bridge.heapproof.search.derivations import Derivation
from bridge.heapproof.search.entailment import locate, restoring
from bridge.heapproof.search.proof_trees import Failure, OutOfReach, Point, Tree
from bridge.heapproof.search.rearrangement import dropping_empty
from bridge.ir.assertions import Apply, Assertion, subassertions
from bridge.ir.programs import Loop
from bridge.ir.terms import ONE, TRUE, free_variables, subterms
from bridge.ir.types import Sort
from bridge.theories.containers import size

MAX_WARM_UP = 2
MAX_UNROLLED = 32


def enter_loop(search: Search, point: Point, loop: Loop) -> Tree:
    rounds = point.rounds.get(loop.span, 0)
    unrolled = replace(point, rounds={**point.rounds, loop.span: rounds + 1})
    head = LoopHead(search, loop, point)
    if stocking := stocking_candidate(head):
        return _by_candidate(head, *stocking)
    if loop.invariant is None and rounds < MAX_UNROLLED:
        counted = [test for test in leading_tests(loop, point)[-1:] if test is not TRUE]
        is_numeric = any(term.sort is Sort.INT for term in subterms(counted))  # And no flag.
        if (is_numeric and not free_variables(counted)) or leaves_at_once(search, loop, point):
            return search.take(unrolled, steps.Next())
    if head.annotation and head.annotation.is_spatial:
        return _by_annotation(head, head.annotation)
    for local in head.locals:
        if restore := restoring(search, point, point.running.store[local]):
            return restore(lambda after: enter_loop(search, after, loop))
    if transfer := transfer_candidate(head):
        return _by_transfer(head, *transfer)
    if rounds < MAX_WARM_UP and (head.is_warming_up or not (head.ends or loop.invariant)):
        return search.take(unrolled, steps.Next())
    if ("peeled", loop.span) in point.done:
        return _by_inference(head, may_peel=False)
    if head.is_unlinked:
        return search.take(unrolled.marking(("peeled", loop.span)), steps.Next())
    try:
        return _by_inference(head, may_peel=True)
    except OutOfReach as failure:
        if not search.at_address(point, failure.address, [*point.state.heap]):
            raise
    return search.take(unrolled.marking(("peeled", loop.span)), steps.Next())


def end_round(search: Search, point: Point, frame: Again) -> Tree:
    if leaves_at_once(search, frame.loop, point):
        return search.take(point, steps.Next())
    return point.preservers[frame.loop.span](point)


def _by_annotation(head: LoopHead, annotation: Annotation) -> Tree:
    start = head.not_established(head.entry)
    values: houdini.Values = {v: start.running.store[i] for i, v in head.locals.items()}

    def with_frame(point: Point, derivation: Derivation) -> Tree:
        builder = CandidateBuilder(head, derivation.left)
        candidate = builder.candidate([], [])
        try:
            candidate = _inductive(head, point, candidate, [])
        except Failure:
            # Fail again without the templates, so that the open goal shows the user's facts alone.
            _inductive(head, point, replace(candidate, facts=()), [])
            raise
        ranks = _groups(head, _calls(head, annotation.assertion))
        return prove_loop(head, point, candidate, _variants(builder, ranks))

    assertion, ghosts = annotation.assertion, annotation.ghosts
    return locate(
        head.search, start, assertion, with_frame, ghosts, houdini.bound(assertion, values)
    )


def _by_candidate(head: LoopHead, candidate: Candidate, builder: CandidateBuilder) -> Tree:
    entry = head.not_established(head.entry)
    candidate = _inductive(head, entry, candidate, head.ends)
    return prove_loop(head, entry, candidate, _variants(builder, []))


def _by_transfer(head: LoopHead, candidate: Candidate, builder: CandidateBuilder) -> Tree:
    if empty := dropping_empty(head.search, head.entry):  # Or the invariant would hide that.
        return empty(lambda after: _by_transfer(replace(head, entry=after), candidate, builder))
    entry = head.not_established(head.entry)
    candidate = _inductive(head, entry, candidate, head.ends)
    ranks = [[call] for call in _calls(head, candidate.spatial) if call not in builder.frame]
    return prove_loop(head, entry, candidate, ranks[::-1])


def _by_inference(head: LoopHead, may_peel: bool) -> Tree:
    """With `may_peel`, one more round can still be run first, to keep the first cell in reach."""
    search, entry = head.search, head.not_established(head.entry)
    if (found := traversal_candidate(head)) is None:
        builder = CandidateBuilder(head, entry.state.heap)
        return _by_candidate(head, builder.candidate([], []), builder)
    candidate, builder, traversal = found
    candidate = _inductive(head, entry, candidate, head.ends)
    if may_peel:
        entry = entry.marking(("may peel", search.library.root(traversal.whole)))
    behind: list[Wand | None] = [*traversals.exchanges(search, traversal, head.keys)] * head.changes
    behind.insert(0 if head.only_looks else len(behind), traversals.unchanged(search, traversal))
    behind.append(None)
    ahead = [call for call in _calls(head, candidate.spatial) if call not in builder.frame]
    return prove_loop(head, entry, candidate, _variants(builder, [ahead])[:1], behind)


def _inductive(
    head: LoopHead, entry: Point, candidate: Candidate, ends: Sequence[Point]
) -> Candidate:
    """`ends`, from the first round, cheaply rule out facts that hold only at the start."""
    search = head.search
    candidate = houdini.holding_at(search, [entry, *map(head.not_preserved, ends)], candidate)
    candidate = houdini.inductive(search, head.loop, head.not_preserved(entry), candidate)
    return houdini.without_repetition(search, entry, candidate)


def _calls(head: LoopHead, assertion: Assertion) -> list[Apply]:
    calls = [part for part in subassertions(assertion) if isinstance(part, Apply)]
    return head.search.library.recursive_chunks(calls)


def _variants(builder: CandidateBuilder, ranks: Sequence[Variant]) -> list[Variant]:
    stated = builder.head.annotation
    if stated and stated.variant:
        return [stated.variant]
    sizes = map(size, builder.containers)
    return [*ranks, *dict.fromkeys([*templates.variants(builder.tests), *sizes])] or [ONE]


def _groups(head: LoopHead, calls: Sequence[Apply]) -> list[list[Apply]]:
    """Calls that may stand for the part ahead: alike in their root, or else in their predicate."""
    root = head.search.library.root
    by_root: dict[object, list[Apply]] = {}
    by_name: dict[str, list[Apply]] = {}
    for call in sorted(calls, key=lambda call: root(call) not in head.locals.values()):
        by_root.setdefault((call.predicate, root(call)), []).append(call)
        by_name.setdefault(call.predicate, []).append(call)
    return [*by_root.values(), *(g for g in by_name.values() if g not in by_root.values())]
