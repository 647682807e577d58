"""The parts that all counterexamples share, in the user's names."""

from collections.abc import Iterable, Sequence

from bridge.interpreter import Ending, Run, Step, show
from bridge.interpreter.formatting import show_call
from bridge.interpreter.models import Case
from bridge.ir.spans import Span
from bridge.ir.structures import Binding, Method, Model
from bridge.ir.values import Data
from bridge.results.counterexamples import Counterexample, Finding, Picture, Trace, Values


def named(prefix: str, bindings: Iterable[Binding], values: Iterable[Data]) -> Values:
    pairs = zip(bindings, values, strict=True)
    return tuple((prefix + binding.name, show(value)) for binding, value in pairs)


def state_of(model: Model, state: Iterable[Data]) -> Values:
    return named("s.", model.fields, state)


def state_text(model: Model, state: Iterable[Data]) -> str:
    return ", ".join(map(" = ".join, state_of(model, state))) or "the state"


def outcome(ran: Run) -> str:
    match ran.ending:
        case Ending.RETURNED:
            return f"returns {show(ran.result)}"
        case Ending.RAISED | Ending.FAULTED:
            return f"fails: {ran.cause}"
        case Ending.LOOPS:
            return f"never ends: {ran.cause}"
        case Ending.UNSUPPORTED:
            return f"does something that heapbridge does not model: {ran.cause}"
        case Ending.OUT_OF_FUEL:
            return f"was stopped: {ran.cause}"


def model_trace(model: Model, stepped: Step | None) -> Trace:
    if stepped is None:
        return Trace("the model", ("fails",))
    return Trace("the model", (f"returns {show(stepped.result)}",), state_of(model, stepped.state))


def for_case(
    kind: Finding,
    summary: str,
    span: Span,
    model: Model,
    methods: Sequence[Method],
    case: Case,
    heap: Picture | None,
    traces: Iterable[Trace],
) -> Counterexample:
    state, *args = case
    prefixes = ("a.", "b.") if len(methods) == 2 else ("",)
    arguments = sum(map(named, prefixes, [method.parameters for method in methods], args), ())
    calls = tuple(map(show_call, methods, args))
    shown = state_of(model, state)
    return Counterexample(kind, summary, span, shown, calls, arguments, heap, tuple(traces))
