"""The search for a constructor's proof, which also finds out when the constructor fails."""

from dataclasses import dataclass

from bridge import solver
from bridge.algebra import folding
from bridge.heapproof.kernel.goals import NO_VARIANT
from bridge.heapproof.object_advice import MISMATCH
from bridge.heapproof.obligations import attempt
from bridge.heapproof.open_goals import Stuck
from bridge.heapproof.scripts import Proof, Triple
from bridge.heapproof.search.context import Library, Search
from bridge.heapproof.search.proof_trees import Failure
from bridge.heapproof.strategy import solve
from bridge.ir import types
from bridge.ir.assertions import Apply, Assertion, Exists, Pure, star
from bridge.ir.goals import typing, validity, variables
from bridge.ir.programs import Raise, Read, Write
from bridge.ir.structures import Constructor, Structure
from bridge.ir.terms import FALSE, Op, Term, Var, free_variables, is_a
from bridge.ir.types import Sort
from bridge.ir.values import Data

_MAX_FAILURES = 16


@dataclass(frozen=True, slots=True)
class Construction:
    proof: Proof
    fails: Term
    example: tuple[Data, ...]  # Arguments for which it does not.


def _triple(structure: Structure, new: Constructor, fails: Term) -> Triple:
    """`constructor_contract` in `coq/Checker/Constructors.v`."""
    assert structure.heap is not None
    args = variables(0, new.parameters)
    made = Var(Sort.VAL, len(args), "self")
    state = variables(len(args) + 1, structure.model.fields, "s.")
    facts = [is_a(types.CELL, made), *validity(structure.model, state)]
    ensures: Assertion = star([*map(Pure, facts), Apply(structure.heap.layout, (made, *state))])
    for field in reversed(state):
        ensures = Exists(field, ensures)
    requires = star(map(Pure, [*typing(new.parameters, args), new.given]))
    return Triple(args, new.procedure, len(args), requires, fails, ensures, NO_VARIANT)


def _failing_case(failure: Failure, triple: Triple, known: tuple[Term, ...]) -> Term | None:
    """If the search stopped where the code fails, what it knew of the arguments there."""
    frames = getattr(failure.point.goal.task, "frames", ())
    if failure.missing != Pure(triple.fails) or not isinstance(
        next(iter(frames), None), Raise | Read | Write
    ):
        return None
    facts = [fact for fact in failure.point.state.facts if fact not in known]
    return folding.both(*(f for f in facts if {*free_variables([f])} <= {*triple.parameters}))


def prove_constructor(structure: Structure, thorough: bool = False) -> Construction | Stuck:
    assert structure.heap is not None and structure.heap.constructor is not None
    new, args = structure.heap.constructor, variables(0, structure.heap.constructor.parameters)
    known, span = (
        (*typing(new.parameters, args), new.given),
        structure.heap.procedures[new.procedure].span,
    )
    fails: Term = FALSE
    for _ in range(_MAX_FAILURES):
        triple, failures = _triple(structure, new, fails), list[Failure]()
        search = Search(Library(structure, solve, thorough), triple, model_state=())
        found = attempt(search, span, "", failures.append)
        case = _failing_case(failures[0], triple, known) if failures else None
        if case is None or fails is (fails := folding.either(fails, case)):
            break
    if isinstance(found, Stuck):
        reason = found.reason.replace(MISMATCH, _UNFIT)
        return Stuck(reason, found.span, found.goal)
    if (values := solver.find_values([*known, Op.NOT(fails)], args)) is None:
        return Stuck("no call of the constructor was found that succeeds", span, "")
    return Construction(found, fails, tuple(values[arg] for arg in args))


_UNFIT = "the new object may stand for no valid state"
