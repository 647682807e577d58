"""Showing that a state contains an assertion, refining the state as far as that takes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain, pairwise

from bridge.heapproof import scripts as steps
from bridge.heapproof.kernel.goals import Entail
from bridge.heapproof.kernel.states import Bindings, Chunk
from bridge.heapproof.lemmas.positions import by_positions
from bridge.heapproof.scripts import Ranked, Wand
from bridge.heapproof.search import rearrangement
from bridge.heapproof.search.context import Search
from bridge.heapproof.search.derivations import Derivation, Finisher, replay
from bridge.heapproof.search.matching import Matcher
from bridge.heapproof.search.proof_trees import Continuation, Failure, OutOfReach, Point, Tree
from bridge.heapproof.search.rearrangement import Rearrangement
from bridge.heapproof.search.substitution import as_is, rewritten, substituted, variables_of
from bridge.ir.assertions import Apply, Assertion, Pure
from bridge.ir.terms import NONE, Const, Op, Term, Var

MAX_REFINEMENTS = 16
MAX_EXPOSURES = 5


def locate(
    search: Search,
    start: Point,
    assertion: Assertion,
    then: Callable[[Point, Derivation], Tree],
    unknowns: Sequence[Var] = (),
    bindings: Bindings | None = None,
) -> Tree:
    """Go on, in every case, with a derivation for building the assertion's chunks.

    Without `bindings` the assertion is over symbolic terms and the `unknowns`.
    """
    bound = as_is(assertion) if bindings is None else bindings

    def attempt(point: Point, refined: int, exposed: int, earlier: tuple[Failure, ...]) -> Tree:
        matcher = Matcher(search, point)
        if derivation := matcher.find(assertion, bound, unknowns):
            return then(point, derivation)
        failures = (*earlier, Failure(point, missing := matcher.missing))
        if not (refine := _clarifying(search, point, matcher)):
            earlier = failures
            refine = _reaching(search, point, matcher) if exposed < MAX_EXPOSURES else None
            exposed += 1
            is_settled = (
                matcher.holds_another_list and len(point.unfolded) > len(start.unfolded) + 1
            )
            refine = refine or (None if is_settled else last_resort(search, point, start))
        if refine and refined < MAX_REFINEMENTS:
            return refine(lambda after: attempt(after, refined + 1, exposed, earlier))
        if isinstance(missing, Pure) and search.library.reconsider(point.state.facts, missing.fact):
            return attempt(point, refined, exposed, earlier)
        failure = _plainest(failures)
        failure.wanted = substituted(assertion, bound, search.library.names.like)
        raise failure

    return attempt(start, 0, 0, ())


def _clarifying(search: Search, point: Point, matcher: Matcher) -> Rearrangement | None:
    """A step that tells the matcher something that it needed to know, and exposes no cell."""
    chunks = search.library.recursive_chunks(point.state.heap)
    if matcher.unranked and not all(isinstance(chunk, Ranked) for chunk in chunks):
        return partial(search.rank_all, point)
    known = rearrangement.typing(search, point) if matcher.lacks_types else None
    known = known or rearrangement.dropping_empty(search, point)
    if known or not matcher.undecided:
        return known
    return rearrangement.splitting(search, point, matcher.undecided[0])


def _reaching(search: Search, point: Point, matcher: Matcher) -> Rearrangement | None:
    """A step towards a cell that the matcher did not find."""
    addresses = list(dict.fromkeys(matcher.addresses))
    found = (rearrangement.exposing(search, point, address) for address in addresses)
    # For other predicates, a trade would hide chunks that still have to be unfolded.
    trades = (restoring(search, point, at) for at in addresses if matcher.follows_pointers)
    return next(filter(None, chain(found, trades)), None)


def _plainest(failures: Sequence[Failure]) -> Failure:
    """The first failure that unfolding did not mend. Those after it only add clutter."""
    for failure, later in pairwise(failures):
        if not isinstance(failure.missing, Pure) or failure.missing == later.missing:
            return failure
    return failures[-1]


def establish(
    search: Search,
    start: Point,
    assertion: Assertion,
    finish: Finisher,
    unknowns: Sequence[Var] = (),
    bindings: Bindings | None = None,
) -> Tree:
    """Like `locate`, but with the chunks built."""

    def build(point: Point, derivation: Derivation) -> Tree:
        return replay(search, point, derivation, finish)

    return locate(search, start, assertion, build, unknowns, bindings)


def finish_entailment(search: Search, point: Point) -> Tree:
    task = point.goal.task
    assert isinstance(task, Entail)
    return establish(
        search,
        point,
        task.assertion,
        lambda after, _, match: search.take(after, steps.Finish(match)),
        bindings=task.bindings,
    )


def rank_bound(point: Point) -> Term:
    """A rank large enough for whatever can be folded from the heap's ranked chunks and cells."""
    bound: Term = Const(len(point.cells) + 2)
    for chunk in point.state.heap:
        if isinstance(chunk, Ranked):
            bound = Op.ADD(chunk.rank, bound)
    return bound


def establish_ranked(
    search: Search,
    point: Point,
    assertion: Assertion,
    rank: Var,
    finish: Callable[[Term], Finisher],
    unknowns: Sequence[Var],
    bindings: Bindings,
) -> Tree:
    """Establish an assertion for some value of `rank`, which `finish` is told."""

    def plain(chunk: Chunk) -> Assertion:
        if isinstance(chunk, Ranked) and chunk.rank is rank:
            return Apply(chunk.predicate, chunk.args)
        return chunk

    def ranked(after: Point) -> Tree:
        bound = rank_bound(after)
        settled = {**bindings, rank.index: bound}
        return establish(search, after, assertion, finish(bound), unknowns, settled)

    if rank not in variables_of(assertion):
        return establish(search, point, assertion, finish(Const(0)), unknowns, bindings)
    unranked = rewritten(assertion, search.library.names, at_chunk=plain)
    return establish(
        search,
        point,
        unranked,
        lambda after, *_: search.rank_all(after, ranked),
        unknowns,
        bindings,
    )


def restoring(search: Search, point: Point, address: Term | None = None) -> Rearrangement | None:
    """If the cells at an address, or any, were packaged into a wand, trade it to get them back."""
    library = search.library
    for wand in [chunk for chunk in point.state.heap if isinstance(chunk, Wand)]:
        conclusion = library.promised(wand)
        root = library.root(conclusion)
        if root is None or (address and not search.same(point, root, address)):
            continue
        if empty := rearrangement.dropping_empty(search, point):
            return empty  # Trading it in would lose the fact that it is empty.
        definition = library.inductive[conclusion.predicate]
        whole, unknowns = definition.at(root, library.names, conclusion)
        if ("restoring", wand) not in point.done:
            is_wanted = address not in (None, NONE) and not isinstance(point.goal.task, Entail)
            is_wanted |= library.is_thorough  # Unfolding on the off chance is slow.
            return partial(_restore, search, point, wand, whole, unknowns, is_wanted)
    return None


def _restore(
    search: Search,
    point: Point,
    wand: Wand,
    whole: Apply,
    unknowns: Sequence[Var],
    is_wanted: bool,
    then: Continuation,
) -> Tree:
    def finish(after: Point, *_: object) -> Tree:
        reached.append(after)
        return rearrangement.normalize(search, after, then)

    reached: list[Point] = []

    try:
        return establish(search, point.marking(("restoring", wand)), whole, finish, unknowns)
    except Failure:
        root = search.library.root(whole)
        if reached or root is None or not is_wanted:
            raise
        raise OutOfReach(point, root) from None


def last_resort(search: Search, point: Point, start: Point) -> Rearrangement | None:
    """A step that may bring some fact to light, where nothing says which is missing."""
    return (
        restoring(search, point, NONE)
        or rearrangement.unfolding_blindly(search, point, start)
        or restoring(search, point)
        or by_positions(search, point)
    )
