"""Running heap code symbolically, statement by statement."""

from __future__ import annotations

from bridge.algebra.simplify import simplify
from bridge.heapproof import scripts as steps
from bridge.heapproof.kernel.goals import Again, Frame, Resume
from bridge.heapproof.kernel.states import evaluation
from bridge.heapproof.lemmas.buckets import opening_bucket
from bridge.heapproof.scripts import Triple
from bridge.heapproof.search import rearrangement
from bridge.heapproof.search.context import Search
from bridge.heapproof.search.entailment import last_resort, restoring
from bridge.heapproof.search.proof_trees import Continuation, Failure, Point, Tree
from bridge.ir import programs, types
from bridge.ir.assertions import PointsTo, Pure
from bridge.ir.terms import FALSE, Op, Term, Var, is_a, subterms
from bridge.ir.types import Sort

MAX_EXPOSURES = 12
_ANYTHING = Var(Sort.VAL, 0, "_")


def run_statement(search: Search, point: Point, frame: Frame | None) -> Tree:
    """Any frame but a loop, the end of a loop's body, or a call; None at the procedure's end."""
    if (
        isinstance(frame, programs.Assign | programs.Alloc | programs.Read | programs.If)
        and search.library.inductive
    ):
        read = list(map(evaluation(point.running.store), programs.operands(frame)))
        if bucket := opening_bucket(search, point, read):
            return bucket(search.solve)
    if (test := _open_choice(search, point, frame)) is not None:
        return search.take(point, steps.Case(test))
    match frame:
        case programs.Read() | programs.Write() | programs.Free():
            address = evaluation(point.running.store)(frame.address)
            return _access(search, point, point, address, MAX_EXPOSURES)
        case programs.If(test):
            if refine := rearrangement.comparing(
                search, point, evaluation(point.running.store)(test)
            ):
                return refine(search.solve)
        case programs.Break() if any(isinstance(f, Again) for f in point.running.frames):
            if refine := rearrangement.dropping_empty(search, point):
                return refine(search.solve)
        case programs.Raise(cause):
            return _fail(search, point, cause, lambda p: search.take(p, steps.Next()))
        case programs.Unsupported(cause):
            complaint = f"cannot show that this never happens, and it is not modelled: {cause}"
            return _unless(search, point.blaming(complaint, point.span), FALSE, search.solve)
        case programs.Return() | None:
            if not any(isinstance(later, Resume) for later in point.running.frames):
                point = _returning(search, point)
    return search.take(point, steps.Next())


def _open_choice(search: Search, point: Point, frame: Frame | None) -> Term | None:
    """The test of a conditional that picks a pointer, if the state does not decide it."""
    if not isinstance(frame, programs.Assign) or not search.library.inductive:
        return None
    value = evaluation(point.running.store)(frame.value)
    roots = [search.library.root(chunk) for chunk in point.state.heap]
    while value.op is Op.ITE and any(t in roots for t in map(simplify, subterms(value.args[1:]))):
        test, yes, no = value.args
        if search.knows(point, test):
            value = yes
        elif search.knows(point, Op.NOT(test)):
            value = no
        else:
            return test
    return None


def _returning(search: Search, point: Point) -> Point:
    assert isinstance(search.own, Triple)
    contract = search.library.heap.procedures[search.own.procedure].contract
    hint = ", or a loop invariant is too weak to show it" if point.preservers else ""
    if search.model_state is None and contract:
        complaint = f"`ensures` is not established after `{point.span.text.strip()}`"
        return point.blaming(complaint + hint, contract.ensures_span)
    return point.blaming("the heap or the result may not match the model here" + hint, point.span)


def _unless(search: Search, start: Point, fact: Term, then: Continuation) -> Tree:
    """Go on where the fact is known, and rule out every other case."""

    def attempt(point: Point) -> Tree:
        if search.knows(point, fact):
            return then(point)
        refine = rearrangement.dropping_empty(search, point) or last_resort(search, point, start)
        if refine is None and search.library.reconsider(point.state.facts, fact):
            return then(point)
        if refine is None:
            raise Failure(start, Pure(fact))
        return refine(attempt)

    return attempt(start)


def _fail(search: Search, point: Point, cause: str, step: Continuation) -> Tree:
    """Failing forgets the heap, so the reason why it is right to fail must be found first."""
    assert isinstance(search.own, Triple)
    if search.at_failure:
        return search.at_failure(point)
    who = "its contract" if search.model_state is None else "the model"
    point = point.blaming(f"the code may fail here ({cause}) where {who} does not", point.span)
    return _unless(search, point, search.own.fails, step)


def _access(search: Search, start: Point, point: Point, address: Term, exposures: int) -> Tree:
    for cell in search.at_address(point, address, point.cells):
        frees = isinstance(point.running.frames[0], programs.Free)
        if frees and exposures and (refine := rearrangement.separating(search, point, address)):
            return refine(lambda after: _access(search, start, after, address, exposures - 1))
        return search.take(point, steps.Access(point.state.heap.index(cell)))
    if search.knows(point, Op.NOT(is_a(types.CELL, address))):
        return _fail(search, point, "not an address", lambda p: search.take(p, steps.Fault()))
    refine = (
        rearrangement.exposing(search, point, address)
        or restoring(search, point, address)
        or rearrangement.unfolding_blindly(search, point, start)
        or restoring(search, point)  # It may be the last of the cells that a loop has passed.
    )
    if not refine or not exposures:
        complaint = "cannot show that this address is a live cell of the structure"
        raise Failure(start.blaming(complaint, start.span), PointsTo(address, _ANYTHING))
    return refine(lambda after: _access(search, start, after, address, exposures - 1))
