"""The pieces of work that workers do for an obligation, and what each one depends on."""

from dataclasses import dataclass, replace
from enum import Enum

from bridge.emit.statements import statement
from bridge.ir.spans import Span
from bridge.ir.structures import Part
from bridge.ir.terms import Term
from bridge.obligations import Obligation
from bridge.results import Counterexample, Kind


class Stage(Enum):
    # This goes first for a pair on disjoint parts, and if it fails the next takes over.
    NONINTERFERENCE = "proof by noninterference"
    PROVE = "proof"
    # These two follow when there is no proof, or Coq does not accept it.
    FALLBACK = "fallback condition"  # The raw one for a pair, and False without the state.
    REFUTE = "counterexample"
    # This is slow, so it waits until a heap search is stuck and no counterexample is found.
    THOROUGH = "harder proof"
    # These two change no verdict.
    MISSED = "missed case"
    LEAKS = "leaks"
    # Once for a bare model with an invariant. A heap has the obligation `satisfiable` instead.
    VALID_STATE = "valid state"

    @property
    def gives_theorem(self) -> bool:
        return self in (Stage.NONINTERFERENCE, Stage.PROVE, Stage.FALLBACK, Stage.THOROUGH)


@dataclass(frozen=True, slots=True)
class Task:
    stage: Stage
    module: str  # The obligation's.
    exact: Term | None = None  # The pair's condition, for one that needs no state to start from.

    def __str__(self) -> str:
        return f"the search for the {self.stage.value} of {self.module}"


@dataclass(frozen=True, slots=True)
class Unproved:
    """Why an obligation has no accepted proof. With a counterexample it is refuted."""

    reason: str
    span: Span | None = None
    goal: str | None = None
    counterexample: Counterexample | None = None
    is_stuck: bool = False  # A heap search stopped at `span`.


def inputs(stage: Stage, obligation: Obligation) -> tuple[object, ...]:
    """All that the task's answer depends on. The less it is, the more edits it survives."""
    structure, names = obligation.structure, obligation.suite.names
    model, heap = structure.model, structure.heap
    common: tuple[object, ...] = (
        stage,
        obligation.suite.relation if len(obligation.methods) == 2 else None,
        (obligation.module, obligation.theorem, statement(obligation, exact=True)),
        (names.model, *(f"{need.module} {need.theorem}" for need in obligation.needs)),
        (structure.name, structure.span, obligation.span, model.name, model.span),
        (model.fields, model.invariant, obligation.methods, obligation.claim),
    )
    if obligation.kind.is_stateless:
        cited = [f"{one.module} {one.theorem}" for one in obligation.needs[0].needs]
        return *common, cited, [method.name for method in obligation.needs[0].methods]
    if heap is None or obligation.kind is Kind.INVARIANT:
        return common
    common += ((heap.roots, heap.layout, heap.predicates),)
    if obligation.kind in (Kind.PAIR, Kind.CLAIM) and stage in (Stage.PROVE, Stage.FALLBACK):
        return *common, tuple((part.name, part.first_field) for part in heap.parts)
    reached = obligation.procedures if obligation.kind is not Kind.CAPTURE else ()
    code = [(heap.procedures[name], names.procedures[name]) for name in reached]
    inherited = [part.names.procedures for part in obligation.suite.parts]
    common += (names.predicates, names.constructor, inherited)
    parts = [part.theorem for suite in obligation.suite.family()[:-1] for part in suite.obligations]
    outlines = tuple(map(_without_code, heap.parts))
    return *common, code, heap.classes, heap.constructor, outlines, " ".join(parts)


def _without_code(part: Part) -> Part:
    """What a task can reach of a part's code is among the composite's own procedures."""
    heap = part.structure.heap
    assert heap is not None
    heap = replace(heap, procedures={}, parts=tuple(map(_without_code, heap.parts)))
    return replace(part, structure=replace(part.structure, heap=heap))
