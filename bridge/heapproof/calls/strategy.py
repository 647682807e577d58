"""Getting past a call."""

from __future__ import annotations

from bridge.heapproof import scripts as steps
from bridge.heapproof.calls.contracts import MAY_NOT_END, RANK_NAME, contract_triple, recursion_of
from bridge.heapproof.calls.inference import inferred_triples
from bridge.heapproof.kernel.goals import Resume, method_triple
from bridge.heapproof.kernel.states import evaluation
from bridge.heapproof.scripts import Import, Match, Triple
from bridge.heapproof.search.context import Library, Search
from bridge.heapproof.search.derivations import Derivation, Finisher
from bridge.heapproof.search.entailment import establish, establish_ranked, restoring
from bridge.heapproof.search.proof_trees import NO_CONTRACT, Failure, Point, Proved, Tree
from bridge.ir.programs import Call
from bridge.ir.terms import ONE, Op, Term, coerce
from bridge.ir.types import Sort

MAX_NESTING = 12


def make_call(search: Search, point: Point, call: Call) -> Tree:
    library, own = search.library, search.own
    assert isinstance(own, Triple)
    procedure = library.heap.procedures[call.procedure]
    cycle = recursion_of(library, call.procedure)
    if cycle and (test := _open_choice(search, point, call)):
        return search.take(point, steps.Case(test))
    for arg in map(evaluation(point.running.store), call.args if cycle else ()):
        if restore := restoring(search, point, arg):
            return restore(search.solve)
    if (imported := _part_triple(library, call.procedure)) is not None:
        return _use(search, point, call, imported)
    if search.model_state is None and call.procedure == own.procedure:
        return _use(search, point, call, own)
    within_cycle = search.model_state is None and own.procedure in cycle
    if procedure.contract and not within_cycle:
        return _use(search, point, call, contract_triple(library, procedure))
    if cycle and not within_cycle:
        return _by_inference(search, point, call)
    if sum(isinstance(frame, Resume) for frame in point.running.frames) > MAX_NESTING:
        raise Failure(point.blaming("calls nest too deeply to follow", call.span))
    return search.take(point, steps.Next())


def _open_choice(search: Search, point: Point, call: Call) -> Term | None:
    """The test that chooses an argument. Two null pointers would not tell which chunk is meant."""
    passed = map(evaluation(point.running.store), call.args)
    tests = [arg.args[0] for arg in passed if arg.op is Op.ITE and arg.sort is Sort.VAL]
    return next((t for t in tests if not search.decides(point, t)), None)


def _part_triple(library: Library, procedure: str) -> Triple | None:
    for part in library.heap.parts:
        assert part.structure.heap is not None
        for method, name in part.structure.heap.methods.items():
            if name == procedure:
                triple = method_triple(part.structure, part.structure.model.method(method))
                library.import_once(Proved(triple, Import(part.structure, method)))
                return triple
    return None


def _by_inference(search: Search, point: Point, call: Call) -> Tree:
    failures = []
    for triple in inferred_triples(search, point, call):
        try:
            return _use(search, point, call, triple)
        except Failure as failure:
            failures.append(failure)
    if failures:
        raise failures[0]
    raise Failure(point.blaming(NO_CONTRACT, search.library.heap.procedures[call.procedure].span))


def _use(search: Search, point: Point, call: Call, triple: Triple) -> Tree:
    names = search.library.names
    passed = map(evaluation(point.running.store), call.args)
    ghosts = {p: names.like(p) for p in triple.parameters[triple.arity :]}
    bindings: dict[int, Term] = {p.index: ghost for p, ghost in ghosts.items()}
    bindings |= {
        p.index: coerce(p.sort, a) for p, a in zip(triple.parameters, passed, strict=False)
    }
    rank = next((p for p in ghosts if p.name == RANK_NAME), None)
    unknowns = [ghost for p, ghost in ghosts.items() if p is not rank]

    def finish(depth: Term) -> Finisher:
        def take(after: Point, derivation: Derivation, match: Match) -> Tree:
            args = tuple(
                depth if p is rank else derivation.value(ghost) for p, ghost in ghosts.items()
            )
            complaint = MAY_NOT_END if triple is search.own else after.complaint
            failing = "the call may fail where its caller must not"
            return search.take(
                after.blaming(complaint, call.span),
                steps.UseTriple(0, args, match),
                lambda onward: search.solve(onward.blaming(failing, call.span)),
                triple,
            )

        return take

    point = point.blaming("what the callee requires is not established by this call", call.span)
    if contract := search.library.heap.procedures[call.procedure].contract:
        complaint = f"`requires` is not established by the call in `{call.span.text.strip()}`"
        point = point.blaming(complaint, contract.span)
    if rank is None:
        return establish(search, point, triple.requires, finish(ONE), unknowns, bindings)
    if triple is not search.own:
        return establish_ranked(search, point, triple.requires, rank, finish, unknowns, bindings)
    smaller = bindings[rank.index] = Op.SUB(rank, ONE)
    try:
        return establish(search, point, triple.requires, finish(smaller), unknowns, bindings)
    except Failure as failure:
        if failure.point.complaint == point.complaint:
            # Tell a chunk that is too large from one that is not there.
            give_up = point.blaming(MAY_NOT_END, call.span)

            def too_large(_: Term) -> Finisher:
                raise Failure(give_up)

            establish_ranked(search, point, triple.requires, rank, too_large, unknowns, bindings)
        raise
