"""Check 2: the user's methods, invariant and claims, run by CPython, against their translations."""

from collections.abc import Callable, Sequence
from itertools import starmap
from typing import Any

from bridge.algebra.samples import Pick, one_of
from bridge.crosscheck import cpython, formatting
from bridge.crosscheck.conflation import conflates
from bridge.crosscheck.heaps import HeapSampler
from bridge.crosscheck.runner import Details, Mismatch
from bridge.frontend import Loaded
from bridge.frontend.conversion import copy_of, is_data, misfit
from bridge.interpreter import Ending, step
from bridge.interpreter.formatting import show_call, show_state
from bridge.interpreter.inputs import Inputs
from bridge.ir.evaluate import holds
from bridge.ir.spans import Span
from bridge.ir.structures import Method
from bridge.ir.values import Address, Data, boxed
from bridge.language.memory import Memory
from bridge.results.validation import Count

_DIFFER = "CPython and the translation differ"
_ENDLESS = "does not end"
_LONGEST_SCRIPT = 3
_LINES_IF_ENDLESS = 300  # Far fewer than the interpreter runs before it gives up.


def model_method_trial(loaded: Loaded, inputs: Inputs, method: Method, pick: Pick) -> Count:
    if (drawn := inputs.call(pick, method)) is None:
        return Count.SKIPPED
    (before, args), model = drawn, loaded.structure.model

    def action() -> list[Data]:
        session = cpython.Session.at(loaded, before)
        return [session.call(method, args), *session.state]

    ran, stepped = cpython.attempt(action), step(method, before, args)
    translated = [stepped.result, *stepped.state] if stepped else None
    if ran.has_ended and ran.value == translated:
        return Count.TRANSLATION
    details = [
        ("state", show_state(model.fields, before)),
        ("call", show_call(method, args)),
        ("CPython", _described(ran, lambda outputs: formatting.effect(model, outputs))),
        ("translation", formatting.effect(model, translated)),
    ]
    return _unless_excused(loaded, action, ran.span or method.span, details)


def constructed_trial(
    loaded: Loaded, inputs: Inputs, methods: Sequence[Method], pick: Pick
) -> Count:
    """A few calls in a row, on an object that the class's own constructor made."""
    model, construction = loaded.structure.model, one_of(pick, loaded.constructions)
    # The calls change a copy, as objects of one class may share a mutable default.
    made = construction.run().value
    if made is None:
        return Count.SKIPPED
    held = zip(model.fields, loaded.values(made), strict=True)
    if any(misfit(loaded.classes, field.type, value) for field, value in held):
        return Count.SKIPPED
    state = cpython.Session(loaded, made, loaded.converter()).state
    values, translated = inputs.values(pick), None
    calls: list[tuple[Method, list[Data]]] = []
    for field in state:
        values.note(field)
    while len(calls) < _LONGEST_SCRIPT and is_data(state) and inputs.is_valid(state):
        method = one_of(pick, methods)
        calls.append((method, args := values.of_each(method.parameters)))
        if (stepped := step(method, state, args)) is None:
            translated = None
            break
        state, translated = stepped.state, [stepped.result, *stepped.state]
    if not calls:
        return Count.SKIPPED

    def action() -> list[Data]:
        session = cpython.Session(loaded, copy_of(made), loaded.converter())
        results = [session.call(method, args) for method, args in calls]
        return [results[-1], *session.state]

    ran = cpython.attempt(action)
    if ran.has_ended and ran.value == translated:
        return Count.TRANSLATION
    details = [
        ("object", str(construction)),
        ("calls", ", ".join(starmap(show_call, calls))),
        ("CPython", _described(ran, lambda outputs: formatting.effect(model, outputs))),
        ("translation", formatting.effect(model, translated)),
    ]
    return _unless_excused(loaded, action, ran.span or model.span, details)


def invariant_trial(loaded: Loaded, inputs: Inputs, pick: Pick) -> Count:
    """On any state of the right types, whichever side holds it valid."""
    model = loaded.structure.model
    drawn = inputs.call(pick) if pick(3) == 2 else None
    values = drawn[0] if drawn else inputs.values(pick).of_each(model.fields)

    def action() -> bool:
        return loaded.invariant(cpython.Session.at(loaded, values).instance)

    details = [("state", show_state(model.fields, values))]
    return _same_truth(loaded, action, holds(model.invariant, values), model.span, details)


def claim_trial(loaded: Loaded, inputs: Inputs, index: int, pick: Pick) -> Count:
    model, claim = loaded.structure.model, loaded.structure.claims[index]
    methods = model.method(claim.first), model.method(claim.second)
    if (case := inputs.call(pick, *methods)) is None:
        return Count.SKIPPED

    def action() -> bool:
        return bool(loaded.claims[index](*cpython.pair_arguments(loaded, methods, case)))

    translated = holds(claim.condition, [value for values in case for value in values])
    return _same_truth(
        loaded, action, translated, claim.span, formatting.pair_case(model, methods, case)
    )


def heap_method_trial(loaded: Loaded, heaps: HeapSampler, method: Method, pick: Pick) -> Count:
    sample, args = heaps.for_call(pick, method)
    translated = heaps.run(pick, method, args, sample.cells)
    if translated.ending is Ending.UNSUPPORTED:
        return Count.SKIPPED

    def action() -> tuple[Data, dict[Address, Any]]:
        memory = _Replay(translated.allocated)
        converter = loaded.converter(memory)
        memory.contents = {a.number: converter.python(v) for a, v in sample.cells.items()}
        instance = loaded.instance(map(converter.python, heaps.layout.roots))
        with memory.active():
            result = cpython.call_method(instance, method, converter.each(method.parameters, args))
        cells = {Address(n): boxed(converter.data(v)) for n, v in memory.contents.items()}
        return boxed(converter.data(result)), cells

    returns = translated.ending is Ending.RETURNED
    ends = returns or translated.failed
    ran = cpython.attempt(action, cpython.LINES if ends else _LINES_IF_ENDLESS)
    expected = (translated.result, translated.cells) if returns else None
    if (ran.has_ended, ran.value) == (ends, expected):
        return Count.TRANSLATION if ends else Count.SKIPPED
    details = [
        ("heap", formatting.heap(sample.cells)),
        ("call", show_call(method, args)),
        ("CPython", _described(ran, lambda outcome: formatting.heap_effect(*outcome))),
        ("translation", f"{formatting.run(translated)} (last at {translated.span})"),
    ]
    return _unless_excused(loaded, action, ran.span or translated.span, details)


class _Replay(Memory):
    """Allocates where the interpreter did, for as long as that is possible."""

    def __init__(self, addresses: Sequence[Address]) -> None:
        super().__init__()
        self._addresses = iter(addresses)

    def fresh_address(self) -> int:
        address = next(self._addresses, None)
        if address is None or address.number in self.contents:
            return super().fresh_address()
        return address.number


def _same_truth(
    loaded: Loaded, action: Callable[[], bool], translated: bool, span: Span, case: Details
) -> Count:
    """To raise is to be false."""
    ran = cpython.attempt(action)
    if ran.has_ended and bool(ran.value) == translated:
        return Count.TRANSLATION
    details = [*case, ("CPython", _described(ran, str)), ("translation", str(translated))]
    return _unless_excused(loaded, action, ran.span or span, details)


def _described(ran: cpython.Attempt, describe: Callable[[Any], str]) -> str:
    return ran.raised if ran.error else describe(ran.value) if ran.has_ended else _ENDLESS


def _unless_excused(
    loaded: Loaded, action: Callable[[], object], span: Span, details: Details
) -> Count:
    if loaded.has_opaque_values and conflates(action):
        return Count.SKIPPED
    raise Mismatch(_DIFFER, span, details)
