"""Looks for what is wrong where no proof was found, and for what a proof does not rule out."""

from collections.abc import Callable

from bridge import refutation
from bridge.frontend import Loaded
from bridge.obligations import Obligation
from bridge.pipeline.tasks import Stage, Unproved
from bridge.results import Counterexample, Kind, Remark


def _counterexample(obligation: Obligation) -> Counterexample | None:
    structure = obligation.structure
    if obligation.claim:
        return refutation.refute_claim(structure, obligation.pair, obligation.claim)
    match obligation.kind:
        case Kind.SATISFIABLE:
            return refutation.refute_satisfiable(structure)
        case Kind.UNAMBIGUOUS:
            return refutation.refute_unambiguous(structure)
        case Kind.INVARIANT:
            return refutation.refute_invariant(structure, *obligation.methods)
        case Kind.SOUNDNESS:
            return refutation.refute_method(structure, *obligation.methods)
    return None


def _refuted(obligation: Obligation) -> Unproved | None:
    found = _counterexample(obligation)
    return Unproved(found.summary, found.span, counterexample=found) if found else None


def refuted_in_cpython(obligation: Obligation, loaded: Loaded) -> Unproved | None:
    """For a claim, the constructor or an operation of a plain class."""
    from bridge.refutation import objects

    if obligation.claim:
        found = objects.refute_claim(loaded, obligation.pair, obligation.claim)
    elif obligation.kind is Kind.CONSTRUCTOR:
        found = objects.refute_constructor(loaded)
    else:
        found = objects.refute_operation(loaded, *obligation.methods)
    return Unproved(found.summary, found.span, counterexample=found) if found else None


def _missed(obligation: Obligation) -> Counterexample | None:
    assert obligation.claim is not None
    return refutation.missed_case(obligation.structure, obligation.pair, obligation.claim)


def _leaks(obligation: Obligation) -> tuple[Remark, ...]:
    if (leak := refutation.find_leak(obligation.structure, *obligation.methods)) is None:
        return ()
    state = ", ".join(map(" = ".join, leak.state or ()))
    case = f"{leak.calls[0]} at {state}" if state else leak.calls[0]
    message = f"{obligation.structure.name}.{leak.summary} (for example {case})"
    return (Remark("leak", message, leak.span),)


def _valid_state(obligation: Obligation) -> Unproved | tuple[Remark, ...]:
    model = obligation.structure.model
    if refutation.find_valid_state(model) is not None:
        return ()
    if refutation.has_no_valid_state(model):
        return Unproved(f"no state of {model.name} meets its invariant", model.span)
    message = (
        f"no small state of {model.name} meets its invariant; "
        "if no state does, its theorems are vacuous"
    )
    return (Remark("no valid state", message, model.span),)


SEARCHES: dict[Stage, Callable[[Obligation], object]] = {
    Stage.REFUTE: _refuted,
    Stage.MISSED: _missed,
    Stage.LEAKS: _leaks,
    Stage.VALID_STATE: _valid_state,
}
