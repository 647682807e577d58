"""What each obligation's theorem states, in the terms of `coq/Spec/` and `coq/Bridge/`."""

from bridge.emit.literals import coq_string
from bridge.ir.structures import Relation
from bridge.obligations import Obligation
from bridge.results import Kind

_RELATIONS = {
    Relation.COMMUTE: "Commute",
    Relation.AGREE: "Agree",
    Relation.LEFT_MOVER: "LeftMover",
    Relation.RIGHT_MOVER: "RightMover",
}
_ABOUT_HEAPS = {
    Kind.SATISFIABLE: "satisfiable",
    Kind.LOCAL: "local_layout",
    Kind.UNAMBIGUOUS: "unambiguous",
    Kind.SOUNDNESS: "sound_on_heap",
    Kind.CAPTURE: "captured_on_heap",
}


def on_model(obligation: Obligation) -> str:
    """The arguments that the library's statements about models take."""
    names = obligation.suite.names
    methods = [names.methods[method.name] for method in obligation.methods]
    return " ".join([*_relation(obligation), names.model, *methods])


def on_heap(obligation: Obligation) -> str:
    """The arguments that its statements about heaps take."""
    names, heap = obligation.suite.names, obligation.structure.heap
    assert heap is not None
    calls = [
        f"{names.methods[method.name]} {coq_string(heap.methods[method.name])}"
        for method in obligation.methods
    ]
    return " ".join([*_relation(obligation), names.structure, *calls])


def statement(obligation: Obligation, exact: bool) -> str:
    """The theorem. `exact` says how strong it is for a pair, a claim or a stateless one."""
    if obligation.kind is Kind.INVARIANT:
        return f"keeps_invariant {on_model(obligation)}"
    if obligation.kind in (Kind.CONSTRUCTOR, Kind.REACHABLE):
        return _about_objects(obligation)
    if obligation.kind in _ABOUT_HEAPS:
        return f"{_ABOUT_HEAPS[obligation.kind]} {on_heap(obligation)}"
    if obligation.kind.is_stateless:
        return _stateless(obligation, exact)
    strength = "exact" if exact else "sufficient"
    if obligation.structure.heap is None:
        return f"{strength}_condition {on_model(obligation)} {obligation.condition}"
    return f"{strength}_on_heap {on_heap(obligation)} {obligation.condition}"


def _about_objects(obligation: Obligation) -> str:
    names, heap = obligation.suite.names, obligation.structure.heap
    assert heap is not None
    if obligation.kind is Kind.CONSTRUCTOR:
        return f"constructs {names.structure} {names.constructor}"
    calls = [f"({names.methods[name]}, {coq_string(code)})" for name, code in heap.methods.items()]
    return f"always_laid_out {names.structure} {names.constructor} [{'; '.join(calls)}]"


def premise(obligation: Obligation) -> str | None:
    """What a search must establish, and so what a proof by hand may."""
    match obligation.kind:
        case Kind.SATISFIABLE | Kind.UNAMBIGUOUS | Kind.INVARIANT | Kind.CONSTRUCTOR:
            return statement(obligation, exact=False)
        case Kind.SOUNDNESS:
            return f"implements {on_heap(obligation)}"
        case Kind.CLAIM:
            return f"sufficient_condition {on_model(obligation)} {obligation.condition}"
    return None


def _stateless(obligation: Obligation, is_weakest: bool) -> str:
    told = "ByResults" if obligation.kind is Kind.BY_RESULTS else "ByArguments"
    about_model = f"condition {told} {on_model(obligation)} {obligation.condition}"
    safe = f"safe_{about_model}"
    if obligation.structure.heap:
        safe = f"safe_on_heap {told} {on_heap(obligation)} {obligation.condition}"
    return f"{safe} /\\ weakest_{about_model}" if is_weakest else safe


def _relation(obligation: Obligation) -> list[str]:
    return [_RELATIONS[obligation.suite.relation]] if len(obligation.methods) == 2 else []
