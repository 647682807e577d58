"""Checks 2 and 3 for one structure: what is compared, and on how many cases in the quick round."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from bridge.crosscheck import objects, translation
from bridge.crosscheck.conditions import ConditionCheck
from bridge.crosscheck.heaps import HeapSampler
from bridge.crosscheck.histories import ObjectSampler
from bridge.crosscheck.layouts import layout_trial
from bridge.crosscheck.live_guards import guard_trial
from bridge.crosscheck.runner import Experiment, Trial
from bridge.crosscheck.stateless import stateless_trial
from bridge.frontend import Loaded
from bridge.interpreter.inputs import Inputs
from bridge.ir.goals import Pair
from bridge.ir.structures import Method, Relation
from bridge.ir.terms import TRUE, Const
from bridge.live import LiveClass
from bridge.results import Kind, Status, StructureResult
from bridge.results.validation import Count

_QUICK_FORMULA_CASES = 32
_QUICK_HEAP_CASES = 8
_QUICK_LAYOUT_CASES = 4
_QUICK_OBJECT_CASES = 16
_QUICK_PAIR_CASES = 12
_QUICK_HEAP_PAIR_CASES = 4
_QUICK_STATELESS_CASES = 4


def experiments(
    loaded: Loaded, result: StructureResult, methods: Sequence[Method], relation: Relation
) -> Iterator[Experiment]:
    structure = loaded.structure
    model, heap = structure.model, structure.heap
    inputs = Inputs(model, [claim.condition for claim in structure.claims])
    heaps = HeapSampler(structure, inputs) if heap and not heap.classes else None

    def translated(subject: str, trial: Trial, cases: int, is_proved: bool = True) -> Experiment:
        return Experiment(Count.TRANSLATION, subject, is_proved, trial, cases)

    def on_model(experiment: Experiment, *interpreted: str) -> Experiment:
        return replace(experiment, interprets=interpreted)

    # A translation that lost the invariant must be noticed too.
    if model.invariant is not TRUE or loaded.parts or hasattr(loaded.shape.cls, "invariant"):
        trial = partial(translation.invariant_trial, loaded, inputs)
        yield on_model(translated(f"{model.name}.invariant", trial, _QUICK_FORMULA_CASES))
    for method in methods:
        is_sound = result.is_sound(method.name)
        # A composite's model is derived, and means what its code does only if that is sound.
        is_relied_on = is_sound or not loaded.parts
        trial = partial(translation.model_method_trial, loaded, inputs, method)
        subject = f"{model.name}.{method.name}"
        yield on_model(translated(subject, trial, _QUICK_FORMULA_CASES, is_relied_on))
        if heaps:
            trial = partial(translation.heap_method_trial, loaded, heaps, method)
            yield translated(f"{structure.name}.{method.name}", trial, _QUICK_HEAP_CASES, is_sound)
    if loaded.constructions and methods:
        trial = partial(translation.constructed_trial, loaded, inputs, methods)
        yield translated(f"{model.name}.__init__", trial, _QUICK_PAIR_CASES)
    if heap and not heap.parts and not heap.classes:
        trial = partial(layout_trial, loaded, inputs)
        yield translated(f"{structure.name}.layout", trial, _QUICK_LAYOUT_CASES)
    if heap and heap.classes:
        yield from _on_objects(loaded, inputs, result, methods, relation)
    statuses = {(claim.name, claim.first, claim.second): claim.status for claim in result.claims}
    for index, claim in enumerate(structure.claims):
        if status := statuses.get((claim.name, claim.first, claim.second)):
            subject = f"{structure.name}.{claim.name} on {claim.first}, {claim.second}"
            trial = partial(translation.claim_trial, loaded, inputs, index)
            yield on_model(translated(subject, trial, _QUICK_PAIR_CASES, status is Status.PROVED))
    for listed in result.pairs:
        if listed.condition:
            pair = Pair(relation, model, model.method(listed.first), model.method(listed.second))
            is_proved = listed.status is Status.PROVED
            # Where the heap code is not proved, the condition is still that of the model.
            on_heap = heaps if is_proved else None
            check = ConditionCheck(loaded, inputs, on_heap, pair, listed.condition)
            subject = f"{structure.name}.{listed.first} with {listed.second}"
            cases = _QUICK_HEAP_PAIR_CASES if on_heap else _QUICK_PAIR_CASES
            experiment = Experiment(
                Count.CONDITIONS, subject, is_proved, check.trial, cases, check.missed_sides
            )
            yield on_model(experiment, *((listed.first, listed.second) if on_heap else ()))
    for one in result.stateless:
        if one.status is Status.PROVED and one.condition:
            pair = Pair(relation, model, model.method(one.first), model.method(one.second))
            trial = partial(stateless_trial, loaded, inputs, pair, one)
            subject = f"{structure.name}.{one.first} with {one.second}, {one.kind}"
            cases = 1 if isinstance(one.condition.term, Const) else _QUICK_STATELESS_CASES
            yield on_model(Experiment(Count.STATELESS, subject, True, trial, cases))


def _on_objects(
    loaded: Loaded,
    inputs: Inputs,
    result: StructureResult,
    methods: Sequence[Method],
    relation: Relation,
) -> Iterator[Experiment]:
    """For a plain class, whose real objects CPython can build."""
    sampler, model = ObjectSampler(LiveClass(loaded), inputs), loaded.structure.model
    proved = {one.kind for one in result.obligations if one.status is Status.PROVED}

    def translated(subject: str, is_proved: bool, trial: Trial, cases: int) -> Experiment:
        return Experiment(Count.TRANSLATION, f"{result.name}.{subject}", is_proved, trial, cases)

    trial = partial(objects.constructor_trial, sampler)
    yield translated("__init__", Kind.CONSTRUCTOR in proved, trial, _QUICK_LAYOUT_CASES)
    for method in methods:
        trial = partial(objects.method_trial, sampler, method)
        yield translated(method.name, result.is_sound(method.name), trial, _QUICK_OBJECT_CASES)
    trial = partial(objects.abstraction_trial, sampler, Kind.REACHABLE in proved)
    yield translated("abstraction", True, trial, _QUICK_FORMULA_CASES)
    for listed in result.pairs:
        if listed.condition and listed.status is Status.PROVED:
            pair = Pair(relation, model, model.method(listed.first), model.method(listed.second))
            trial = partial(guard_trial, sampler, pair, listed.condition)
            subject = f"{result.name}.{listed.first} with {listed.second}, on a live object"
            yield Experiment(Count.CONDITIONS, subject, True, trial, _QUICK_HEAP_PAIR_CASES)
