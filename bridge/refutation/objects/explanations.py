"""A fault as a counterexample: what each side did, the objects, and the script."""

import re
from collections.abc import Sequence
from dataclasses import replace

from bridge.frontend.conversion import is_data
from bridge.frontend.reading.running import Attempt
from bridge.interpreter import Cells, show
from bridge.interpreter.diagrams import draw_heap
from bridge.interpreter.values import addresses
from bridge.ir.spans import Span
from bridge.ir.structures import ITSELF
from bridge.ir.types import ANY, Type
from bridge.ir.values import Address, Data
from bridge.live import History, LiveClass
from bridge.live.classes import briefly
from bridge.live.objects import fields_of
from bridge.refutation import counterexamples
from bridge.refutation.objects.faults import Fault, interpreted
from bridge.refutation.objects.scripts import construction, script
from bridge.results import Counterexample, Finding
from bridge.results.counterexamples import Trace

_ABOUT_THE_STATE = (Finding.WRONG_STATE, Finding.BROKEN_LAYOUT, Finding.BROKEN_INVARIANT)


def of_reached(
    cls: LiveClass, fault: Fault, origin: History | None = None, shared: Address | None = None
) -> Counterexample:
    """The last step of `origin` is to blame. If that is an earlier one, it left `shared` so."""
    found = _explained(cls, fault)
    if origin is None or origin == fault.history or shared is None:
        return found
    cells = cls.cells_after(origin) or {}
    holders = " and ".join(_holders(cls, cells, shared))
    summary = f"{_step(origin)} makes {holders} share an object, and then {found.summary}"
    return replace(found, summary=summary, span=_last_change(cls, origin))


def of_unreached(cls: LiveClass, fault: Fault, also_wrong: Sequence[str]) -> Counterexample:
    found, function = _explained(cls, fault), cls.abstraction_name
    advice = f"an `assert` is missing from {function}: add one that rules the object out"
    if also_wrong:
        names = " and ".join(also_wrong)
        advice = f"mend {names} first. If the object is still unreachable, {advice}"
    else:
        advice = f"it seems to be unreachable, and {advice}"
    summary = f"{found.summary}. No calls were found that build this object, so {advice}"
    return replace(found, summary=summary, is_reachable=False)


def _explained(cls: LiveClass, fault: Fault) -> Counterexample:
    history, model = fault.history, cls.model
    is_about_state = fault.kind in _ABOUT_THE_STATE
    span = _last_change(cls, history) if is_about_state else interpreted(cls, history).span
    summary, events = f"{_step(history)} {_what_happens(cls, fault)}", _events(cls, fault)
    read = fault.read.value if fault.read else None
    state = counterexamples.state_of(model, read) if read is not None and is_data(read) else None
    before, after = _cells_around(cls, history)
    left = draw_heap(cls.code, after, before) if after and is_data([*after.values()]) else None
    own = Trace("the class", events, state, left)
    if history.calls and fault.before is not None and before:
        method, args = history.calls[-1]
        traces = counterexamples.model_trace(model, fault.expected), own
        case, heap = [fault.before, args], draw_heap(cls.code, before)
        found = counterexamples.for_case(
            fault.kind, summary, span, model, [method], case, heap, traces
        )
    else:
        call = construction(cls, cls.loaded.cls.__name__, history.args)
        arguments = counterexamples.named("", cls.constructor.parameters, history.args)
        found = Counterexample(fault.kind, summary, span, None, (call,), arguments, traces=(own,))
    return replace(found, script=script(cls, fault), is_reachable=True)


def _step(history: History) -> str:
    return history.calls[-1].method.name if history.calls else "the constructor"


def _what_happens(cls: LiveClass, fault: Fault) -> str:
    expected, model = fault.expected, cls.model
    match fault.kind:
        case Finding.NEVER_ENDS:
            return counterexamples.outcome(interpreted(cls, fault.history))
        case Finding.UNEXPECTED_FAILURE:
            where = ", but the model does not fail" if expected else ", so no object can be made"
            return f"{_raised(fault.called)}{where}"
        case Finding.MISSING_FAILURE:
            return f"returns {_result(cls, fault)}, but the model fails"
        case Finding.WRONG_RESULT if expected:
            wanted = show(expected.result, _returns(fault))
            return f"returns {_result(cls, fault)}, but the model returns {wanted}"
    assert fault.read is not None
    read, meaning = fault.read.value, "no state"
    if read is not None:
        meaning = counterexamples.state_text(model, read) if is_data(read) else "no valid state"
    if not expected:
        invalid = ", which is not valid" if read is not None and is_data(read) else ""
        return f"makes an object that stands for {meaning}{invalid}"
    wanted = counterexamples.state_text(model, expected.state)
    return f"leaves an object that stands for {meaning}; the model has {wanted}"


def _events(cls: LiveClass, fault: Fault) -> tuple[str, ...]:
    called, read = fault.called, fault.read
    if called.error or not called.has_ended:
        return (_raised(called),)
    events = [f"returns {_result(cls, fault)}"] if fault.history.calls else []
    if read and read.value is None:
        span = read.span if read.error else None
        where = f", at {span.file}:{span.line}: {span.text.strip()}" if span else ""
        events.append(f"{cls.abstraction_name} {_raised(read)}{where}")
    return tuple(events)


def _raised(ran: Attempt) -> str:
    """The text of an exception is the user's code too, and may fail or never end."""
    if not ran.error:
        return "never ends"
    text = briefly(lambda: ran.raised).value or f"raises {type(ran.error).__name__}"
    return re.sub(r" at 0x[0-9a-f]+", "", " ".join(text.split()))


def _returns(fault: Fault) -> Type:
    return fault.history.calls[-1].method.returns if fault.history.calls else ANY


def _result(cls: LiveClass, fault: Fault) -> str:
    result: Data = fault.called.value
    if isinstance(result, Address):
        return f"the object {show(result)}"
    if not is_data(result):
        return f"a {type(result).__name__}"
    return "self" if result == ITSELF else show(result, _returns(fault))


def _cells_around(cls: LiveClass, history: History) -> tuple[Cells | None, Cells | None]:
    """Before and after the last step. An object has the same address in both."""
    if not history.calls:
        return None, cls.cells_after(history)
    instance = briefly(lambda: cls.built(history._replace(calls=history.calls[:-1]))).value
    before = instance.cells()
    has_ended = briefly(lambda: instance.call(history.calls[-1])).has_ended
    return before, instance.cells() if has_ended else None


def _last_change(cls: LiveClass, history: History) -> Span:
    ran = interpreted(cls, history)
    return ran.changes[-1][1] if ran.changes else ran.span


def _holders(cls: LiveClass, cells: Cells, shared: Address) -> list[str]:
    names = {box.address: box.root or box.address for box in draw_heap(cls.code, cells).boxes}
    return [
        f"{names[show(at)]}.{name}"
        for at, cell in cells.items()
        for name, _, value in fields_of(cls.loaded, cell)
        if show(at) in names and shared in addresses([value])
    ]
