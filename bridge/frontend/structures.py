"""Puts models, layouts, procedures and claims together into structures."""

import inspect
import reprlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from typing import Any, TypeVar

from bridge.algebra import lattice
from bridge.errors import SpecError
from bridge.frontend import limits
from bridge.frontend.constructors import building, heaps, scanning
from bridge.frontend.conversion import class_of
from bridge.frontend.conversion import parts as parts_of
from bridge.frontend.formulas import equalities, models, survey
from bridge.frontend.formulas.models import Shape
from bridge.frontend.formulas.predicates import AssertionExecutor, Predicates
from bridge.frontend.loaded import Loaded
from bridge.frontend.naming import Namer
from bridge.frontend.programs.procedures import Procedures
from bridge.frontend.programs.untyped import untyped_in
from bridge.frontend.reading import members
from bridge.frontend.reading.annotations import annotation_of
from bridge.frontend.reading.classes import Declared
from bridge.frontend.reading.sources import Definition, Sources
from bridge.frontend.refusals import Refusals
from bridge.frontend.values.classes import holds_mutable
from bridge.frontend.values.symbolic import NOTHING, Frame, Record, Scalar, Value, leaves
from bridge.ir import terms, types
from bridge.ir.assertions import Apply, Assertion, Predicate, star, subassertions
from bridge.ir.goals import variables
from bridge.ir.programs import Call, Loop, Procedure, statements
from bridge.ir.structures import Binding, Implementation, Method, Part, Structure
from bridge.ir.types import Type
from bridge.language.structures import Declaration, Heap

T = TypeVar("T")


class Translator:
    """Translates classes that are loaded together, each once."""

    def __init__(
        self, sources: Sources, namer: Namer | None = None, reader: type[Declared] = Declared
    ) -> None:
        self._sources = sources
        self._namer = namer or Namer()
        self._reader = reader
        self._shapes: dict[type, Shape] = {}
        self._declared: dict[type, Declared] = {}
        self._predicates = Predicates(sources, self._namer)
        self._procedures = Procedures(self._predicates, self._namer, self._shapes)
        self._layouts: dict[type, str] = {}
        self._methods: dict[type, dict[str, str]] = {}
        self._composite_layouts: dict[str, Predicate] = {}
        self._loaded: dict[type, Loaded] = {}

    def translate(self, classes: Sequence[type[Declaration]]) -> list[Loaded]:
        for cls in classes:
            self._namer.for_class(cls)
        refusals = Refusals()
        for cls in classes:
            with refusals.gathering(), self._bounded(cls):
                self._shape(cls)
        # Only now are the tables final: a later use may widen a predicate's parameter.
        are_whole = not refusals
        for cls in classes:
            if cls in self._shapes and (are_whole or not issubclass(cls, Heap)):
                with refusals.gathering(), self._bounded(cls):
                    self._assemble(cls)
        refusals.raise_any()
        return [self._loaded[cls] for cls in classes]

    @contextmanager
    def _bounded(self, cls: type[Declaration]) -> Iterator[None]:
        try:
            yield
        except RecursionError:
            message = f"the code of {cls.__name__} is nested too deeply"
            span = self._sources.at(cls.__defined_at__)
            raise SpecError(message, span, "split long chains of branches or calls") from None

    def _model(self, declared: Declared) -> Shape:
        refusals = Refusals()
        with refusals.gathering():
            members.check_interception(declared)
            source = self._sources[declared.cls.__defined_at__.file]
            used_bits, shape = source.uses_bits, models.translate_model(self._sources, declared)
            if source.uses_bits != used_bits:  # The methods before the first such use must agree.
                shape = models.translate_model(self._sources, declared)
            equalities.check(self._sources, declared, shape)
        if refusals:
            fields = {k: survey.known_type(one, refusals) for k, one in declared.fields.items()}
            known = {name: kind_of for name, kind_of in fields.items() if kind_of}
            known = building.as_built(declared, self._sources, known)
            survey.survey(self._sources, declared, fields | known, refusals)
            with refusals.gathering():
                self._constructions(declared, known, lambda state: True)
            refusals.raise_any()
        return shape

    def _shape(self, cls: type[Declaration], within: tuple[type, ...] = ()) -> Shape:
        if cls in within:
            raise SpecError(f"{cls.__name__} is a part of itself", self._declared[cls].span)
        if cls not in self._shapes:
            declared = self._declared[cls] = self._reader(cls, self._sources)
            if issubclass(cls, Heap):
                members.check_interception(declared)
                self._implement(cls, declared, (*within, cls))
            else:
                self._shapes[cls] = self._model(declared)
        return self._shapes[cls]

    def _implement(self, cls: type[Heap], declared: Declared, within: tuple[type, ...]) -> None:
        parts, layout = declared.parts(), declared.special("layout", ["self", "s"])
        if parts and (cls.__model__ or layout or hasattr(cls, "invariant")):
            message = (
                f"the composite {declared.name} cannot have its own model, layout or invariant"
            )
            raise SpecError(message, declared.span, "they are derived from its parts")
        if parts:
            shapes = {name: self._shape(part, within) for name, part in parts.items()}
            self._shapes[cls] = models.derive_model(self._sources, declared, shapes)
            self._layouts[cls] = self._conjoin_layouts(cls)
        elif not cls.__model__:
            hint = f"write `class {declared.name}(Heap, model=...)`"
            raise SpecError(f"{declared.name} has no model", declared.span, hint)
        elif not layout:
            hint = "add `def layout(self, s)`, which says how the heap stands for the state s"
            raise SpecError(f"{declared.name} has no layout", declared.span, hint)
        else:
            shape = self._shapes[cls] = self._shape(cls.__model__)
            state = shape.state(iter(variables(0, shape.model.fields)))
            names = [parameter.arg for parameter in layout.parameters]
            arguments: dict[str, Value] = dict(
                zip(names, [self._receiver(cls), state], strict=True)
            )
            m = AssertionExecutor(self._predicates, Frame(layout, {}))
            self._layouts[cls] = self._predicates.application(m, layout, arguments).predicate
            reached = reachable(
                [self._layouts[cls]], self._predicates.table(), lambda p: _applied(p.body)
            )
            self._procedures.untyped[cls] = untyped_in(shape, reached.values())
        self._methods[cls] = {
            definition.name: self._procedures.name(definition, self._arguments(cls, definition))
            for definition in _matched(declared, self._shapes[cls])
        }
        self._procedures.table()
        self._predicates.table()

    def _receiver(self, cls: type) -> Record:
        declared, root = self._declared[cls], Scalar(terms.NONE, types.CELL)
        parts = declared.parts()
        return Record(
            cls, {k: self._receiver(parts[k]) if parts else root for k in declared.fields}
        )

    def _arguments(self, cls: type, method: Definition) -> dict[str, Value]:
        first, *others = (parameter.arg for parameter in method.parameters)
        return {first: self._receiver(cls), **dict.fromkeys(others, NOTHING)}

    def _roots(self, cls: type) -> tuple[str, ...]:
        return tuple(name for name, _ in leaves(self._receiver(cls)))

    def _offsets(self, cls: type) -> Iterator[tuple[str, type[Heap], slice, slice]]:
        """Each part, with its share of the roots and of the fields."""
        root = field = 0
        for name, part in self._declared[cls].parts().items():
            roots, fields = len(self._roots(part)), len(self._shapes[part].model.fields)
            yield name, part, slice(root, root + roots), slice(field, field + fields)
            root, field = root + roots, field + fields

    def _conjoin_layouts(self, cls: type) -> str:
        roots = variables(0, [Binding(name, types.CELL) for name in self._roots(cls)], "self.")
        state = variables(len(roots), self._shapes[cls].model.fields, "s.")
        body = star(
            Apply(self._layouts[part], roots[own_roots] + state[own_fields])
            for _, part, own_roots, own_fields in self._offsets(cls)
        )
        name = self._namer.fresh(f"{self._namer.for_class(cls)}.layout")
        self._composite_layouts[name] = Predicate(
            name, roots + state, body, self._declared[cls].span
        )
        return name

    def _assemble(self, cls: type[Declaration]) -> Loaded:
        if cls not in self._loaded:
            shape = self._shapes[cls]
            stated = [
                claim for owner in dict.fromkeys([shape.cls, cls]) for claim in owner.__claims__
            ]
            stated.sort(key=lambda claim: claim.origin.serial)
            claims, refusals = [], Refusals()
            for claim in stated:
                with refusals.gathering():
                    claims.append(models.translate_claim(self._sources, shape, claim))
            heap = self._implementation(cls) if issubclass(cls, Heap) else None
            name, span = self._namer.for_class(cls), self._declared[cls].span
            parts = self._declared[cls].parts().values() if heap else ()
            self._loaded[cls] = Loaded(
                Structure(name, shape.model, heap, tuple(claims), span),
                cls,
                tuple(claim.condition for claim in stated),
                shape,
                self._sources.classes,
                tuple(map(self._assemble, parts)),
            )
            with refusals.gathering():
                self._loaded[cls] = self._with_constructors(self._loaded[cls])
            refusals.raise_any()
        return self._loaded[cls]

    def _constructions(
        self, declared: Declared, fields: Mapping[str, Type], is_valid: Callable[[Any], bool]
    ) -> tuple[building.Construction, ...]:
        mutable = {name: class_of(one) for name, one in fields.items() if holds_mutable(one)}
        if issubclass(declared.cls, Heap):
            mutable = dict.fromkeys(declared.fields)
        scanning.scan(declared, self._sources, mutable)
        return building.build(declared, self._sources, fields, is_valid)

    def _with_constructors(self, loaded: Loaded) -> Loaded:
        """Last of all, since it needs to know which constants the translated code reads."""
        for cls in dict.fromkeys([loaded.shape.cls, loaded.cls]):
            declared, is_heap = self._declared[cls], issubclass(cls, Heap)
            fields = {} if is_heap else {f.name: f.type for f in loaded.shape.model.fields}
            built = self._constructions(declared, fields, loaded.invariant)
            if is_heap:
                heaps.check_layout(loaded, built, declared.span_of("__init__"))
            loaded = replace(
                loaded,
                constructions=loaded.constructions if is_heap else built,
                uncovered=(*loaded.uncovered, *members.uncovered(declared)),
            )
        return loaded

    def _implementation(self, cls: type) -> Implementation:
        parts = tuple(
            Part(name, self._assemble(part).structure, roots.start, fields.start)
            for name, part, roots, fields in self._offsets(cls)
        )
        inner = [part.structure.heap for part in parts if part.structure.heap]
        called = [
            *(name for heap in inner for name in heap.procedures),
            *self._methods[cls].values(),
        ]
        procedures = reachable(called, self._procedures.table(), callees)
        applied = [name for heap in inner for name in heap.predicates] + [self._layouts[cls]]
        table = self._predicates.table() | self._composite_layouts
        predicates = used_predicates(applied, procedures, table)
        return Implementation(
            self._roots(cls), self._layouts[cls], self._methods[cls], predicates, procedures, parts
        )


def _matched(declared: Declared, shape: Shape) -> list[Definition]:
    """A heap's methods in its model's order, which must have the same names and parameters."""
    written, model = {method.name: method for method in declared.methods()}, shape.model
    for name, definition in written.items():
        if name not in [method.name for method in model.methods]:
            hint = f"add it to the model, or make it a helper by naming it `_{name}`"
            raise SpecError(f"the model {model.name} has no method `{name}`", definition.span, hint)
    for method in model.methods:
        if method.name not in written:
            message = f"{declared.name} lacks the method `{method.name}` of its model"
            raise SpecError(message, declared.span, f"it is declared at {method.span}")
        _check_signature(written[method.name], method)
        _check_defaults(written[method.name], getattr(shape.cls, method.name))
    return [written[method.name] for method in model.methods]


def _check_signature(definition: Definition, method: Method) -> None:
    names = [parameter.name for parameter in method.parameters]
    if [parameter.arg for parameter in definition.parameters[1:]] != names:
        hint = f"write `def {method.name}({', '.join(['self', *names])})`"
        message = f"`{method.name}` must have the same parameters as in the model"
        raise SpecError(message, definition.span, hint)
    for binding in (*method.parameters, Binding("return", method.returns)):
        if binding.type.sort.is_collection or holds_mutable(binding.type):
            message = f"`{method.name}` takes or returns {lattice.describe(binding.type)}"
            hint = (
                "the parameters and results of heap code live in cells, so they cannot be mutable"
            )
            raise SpecError(message, definition.span, hint)
    for parameter in method.parameters:
        annotation = annotation_of(definition, parameter.name)
        if annotation and not lattice.within(parameter.type, annotation.as_type()):
            message = f"`{parameter.name}` has type {lattice.describe(parameter.type)} in the model"
            raise SpecError(message, annotation.span, "give it that type, or no annotation")


def _check_defaults(definition: Definition, modelled: Callable[..., object]) -> None:
    """The theorems pass every argument, so they say nothing of a default that differs."""
    ours, theirs = (
        inspect.signature(function, follow_wrapped=False).parameters
        for function in (definition.function, modelled)
    )
    for parameter in definition.parameters[1:]:
        defaults = [side[parameter.arg].default for side in (ours, theirs)]
        if all(one is not inspect.Parameter.empty for one in defaults) and not _alike(*defaults):
            message = f"`{parameter.arg}` defaults to {reprlib.repr(defaults[1])} in the model"
            span = definition.source.span(parameter)
            raise SpecError(message, span, "give it that default, or none")


def _alike(one: object, other: object) -> bool:
    """Unlike `==`, it tells True from 1. Past the limit on a constant's size, they must be one."""
    pairs = list(islice(zip(parts_of(one), parts_of(other), strict=False), limits.TERM_SIZE))
    same = len(pairs) < limits.TERM_SIZE and all(type(a) is type(b) for a, b in pairs)
    return one is other or (same and one == other)


def reachable(
    start: Iterable[str], table: Mapping[str, T], successors: Callable[[T], Iterable[str]]
) -> dict[str, T]:
    found: dict[str, T] = {}
    pending = list(start)
    for name in pending:
        if name not in found:
            found[name] = table[name]
            pending += successors(table[name])
    return found


def callees(procedure: Procedure) -> list[str]:
    return [one.procedure for one in statements(procedure.body) if isinstance(one, Call)]


def used_predicates(
    layouts: Iterable[str], procedures: Mapping[str, Procedure], table: Mapping[str, Predicate]
) -> dict[str, Predicate]:
    hinted = [name for p in procedures.values() for hint in _hints(p) for name in _applied(hint)]
    return reachable([*layouts, *hinted], table, lambda predicate: _applied(predicate.body))


def _hints(procedure: Procedure) -> list[Assertion]:
    loops = [one for one in statements(procedure.body) if isinstance(one, Loop)]
    found = [loop.invariant.assertion for loop in loops if loop.invariant]
    contract = procedure.contract
    return [*found, contract.requires, contract.ensures] if contract else found


def _applied(assertion: Assertion) -> list[str]:
    return [part.predicate for part in subassertions(assertion) if isinstance(part, Apply)]
