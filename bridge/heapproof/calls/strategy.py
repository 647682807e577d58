"""Getting past a call."""

from __future__ import annotations

from functools import partial

from bridge.heapproof import scripts as steps
from bridge.heapproof.calls.contracts import contract_triple, recursion_of, use_triple
from bridge.heapproof.calls.inference import inferred_triples
from bridge.heapproof.kernel.goals import Resume, method_triple
from bridge.heapproof.kernel.states import evaluation
from bridge.heapproof.scripts import Import, Triple
from bridge.heapproof.search.context import Library, Search
from bridge.heapproof.search.entailment import restoring
from bridge.heapproof.search.proof_trees import NO_CONTRACT, Failure, Point, Proved, Tree
from bridge.ir.programs import Call
from bridge.ir.terms import Op, Term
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
        return use_triple(search, point, call, imported)
    if search.model_state is None and call.procedure == own.procedure:
        return (search.at_own_call or partial(use_triple, search, triple=own))(point, call)
    within_cycle = search.model_state is None and own.procedure in cycle
    if procedure.contract and not within_cycle:
        return use_triple(search, point, call, contract_triple(library, procedure))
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
            return use_triple(search, point, call, triple)
        except Failure as failure:
            failures.append(failure)
    if failures:
        raise failures[0]
    raise Failure(point.blaming(NO_CONTRACT, search.library.heap.procedures[call.procedure].span))
