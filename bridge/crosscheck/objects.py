"""Check 2 for a plain class: its real objects against the translation and the derived layout."""

from collections.abc import Callable, Sequence
from typing import Any

from bridge.algebra.samples import Pick
from bridge.crosscheck.conflation import conflates
from bridge.crosscheck.cpython import Attempt
from bridge.crosscheck.histories import ObjectSampler, Sample
from bridge.crosscheck.runner import Details, Mismatch
from bridge.frontend.conversion import is_data
from bridge.interpreter import Cells, Ending, Run, run, show
from bridge.interpreter.diagrams import draw_heap
from bridge.interpreter.formatting import show_call, show_state
from bridge.ir.spans import Span
from bridge.ir.structures import Method
from bridge.ir.values import Address, Data, Value
from bridge.live import History, LiveClass
from bridge.live.classes import LINES, briefly
from bridge.live.objects import FOREIGN, ROOT, renamed
from bridge.results.validation import Count

Effect = tuple[Value, Cells]

_LINES_AN_IR_STEP = 20  # Ample, as most lines take several statements.


def method_trial(sampler: ObjectSampler, method: Method, pick: Pick) -> Count:
    cls, sample = sampler.cls, sampler.any(pick)
    call = sample.call(method)
    translated = run(
        cls.code, cls.code.methods[method.name], [ROOT, *call.args], sample.cells, _unused
    )

    def action() -> Effect:
        instance = cls.built(sample.history)
        instance.cells()  # Each object gets the address that it has in the sample.
        return instance.call(call), instance.cells()

    case = [*described(cls, sample), ("call", show_call(*call))]
    return _compare(cls, action, translated, sample.cells, case)


def constructor_trial(sampler: ObjectSampler, pick: Pick) -> Count:
    cls = sampler.cls
    history = History(sampler.constructor_arguments(sampler.inputs.values(pick)))
    args = cls.translated_arguments(history)
    translated = run(cls.code, cls.constructor.procedure, args, {}, _unused)

    def action() -> Effect:
        return ROOT, cls.built(history).cells()

    return _compare(cls, action, translated, {}, [("call", _calls(cls, history))])


def abstraction_trial(sampler: ObjectSampler, is_reachable_proved: bool, pick: Pick) -> Count:
    """Where the layout holds of a state, the function must return that state.

    The layout may ask for more than the function does, such as that two chains share no node. So
    the converse is checked only where it is proved: on objects that calls reach.
    """
    cls, sample = sampler.cls, sampler.any(pick)
    if pick(2):
        sample = sampler.damaged(pick, sample)

    def action() -> list[Data]:
        return cls.built(sample.history).state()

    ran, layout, cells = briefly(action), sampler.layout, sample.cells
    if not is_data(list(cells.values())):
        return Count.SKIPPED
    is_state = ran.value is not None and is_data(ran.value) and sampler.inputs.is_valid(ran.value)
    if is_state and layout.footprint(cells, ran.value) is not None:
        return Count.TRANSLATION
    if not is_state and not sampler.can_search:
        return Count.SKIPPED
    if other := next(layout.project(cells, solve=False), None):
        derived = f"stands for {show_state(cls.model.fields, other.state)}"
    elif not is_state:
        return Count.TRANSLATION
    elif is_reachable_proved and sample.history.cells is None and layout.excludes(cells, ran.value):
        derived = "does not hold"
    else:
        return Count.SKIPPED
    real = _outcome(ran, lambda state: f"returns {show_state(cls.model.fields, state)}")
    details = [*described(cls, sample), ("CPython", real), ("layout", derived)]
    summary = "the abstraction function and the derived layout differ"
    span = ran.span or cls.code.predicates[cls.code.layout].span
    return _unless_excused(cls, action, summary, span, details)


def described(cls: LiveClass, sample: Sample) -> list[tuple[str, str]]:
    built = [("built by", _calls(cls, sample.history))] if sample.history.cells is None else []
    return [*built, ("objects", _objects(cls, sample.cells))]


def _compare(
    cls: LiveClass, action: Callable[[], Effect], translated: Run, before: Cells, case: Details
) -> Count:
    if translated.ending in (Ending.UNSUPPORTED, Ending.OUT_OF_FUEL):
        return Count.SKIPPED
    ran = briefly(action, LINES + _LINES_AN_IR_STEP * translated.steps)
    real = ran.value and _canonical(ran.value[0], ran.value[1], before)
    returns = translated.ending is Ending.RETURNED
    result = _with_contents(cls, translated.result, translated.cells)
    expected = _canonical(result, translated.cells, before) if returns else None
    if (ran.has_ended, real) == (returns or translated.failed, expected):
        return Count.TRANSLATION

    def effect(shown: Effect) -> str:
        return f"returns {show(shown[0])} and leaves {_objects(cls, shown[1])}"

    ending = f"{'fails' if translated.failed else 'has no result'}: {translated.cause}"
    details = [
        *case,
        ("CPython", _outcome(ran, lambda _: effect(real))),
        ("translation", f"{effect(expected) if expected else ending} (last at {translated.span})"),
    ]
    summary = "CPython and the translation differ"
    return _unless_excused(cls, action, summary, ran.span or translated.span, details)


def _unused(live: Cells, dead: Sequence[Address], spare: Address) -> Address:
    return Address(1 + max((at.number for at in live), default=0))


def _with_contents(cls: LiveClass, result: Value, cells: Cells) -> Value:
    """A collection that is returned is compared by what it holds."""
    tags = [one.tag for one in cls.code.classes if one.contents]

    def opened(at: Address) -> Any:
        cell = cells.get(at)
        return renamed(cell[1], opened) if isinstance(cell, tuple) and cell[0] in tags else at

    value: Value = renamed(result, opened)
    return value


def _canonical(result: Value, cells: Cells, before: Cells) -> Effect:
    """Old objects keep their addresses. New ones are numbered as met, and garbage is dropped."""
    names = {at: at for at in sorted(before)}
    first = 1 + max((at.number for at in before), default=0) - len(before)
    pending = list(names)

    def rename(at: Address) -> Address:
        if at not in names and at in cells and at.number < FOREIGN:
            names[at] = Address(first + len(names))
            pending.append(at)
        return names.get(at, at)

    result = renamed(result, rename)
    return result, {names[at]: renamed(cells[at], rename) for at in pending}  # It grows.


def _objects(cls: LiveClass, cells: Cells) -> str:
    boxes = draw_heap(cls.code, cells, with_garbage=True).boxes
    return ", ".join(f"{box.address} -> {box.value}" for box in boxes)


def _calls(cls: LiveClass, history: History) -> str:
    args = show_state(cls.constructor.parameters, history.args) if history.args else ""
    return ", ".join([f"{cls.structure.name}({args})", *(show_call(*c) for c in history.calls)])


def _outcome(ran: Attempt, describe: Callable[[Any], str]) -> str:
    return ran.raised if ran.error else describe(ran.value) if ran.has_ended else "does not end"


def _unless_excused(
    cls: LiveClass, action: Callable[[], object], summary: str, span: Span, details: Details
) -> Count:
    if cls.loaded.has_opaque_values and conflates(action):
        return Count.SKIPPED
    raise Mismatch(summary, span, details)
