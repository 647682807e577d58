"""Reads the fields and methods off a spec's classes."""

import builtins
from collections.abc import Iterator
from types import FunctionType
from typing import get_origin

from bridge.errors import SpecError
from bridge.frontend.reading.annotations import Annotation, type_parameters
from bridge.frontend.reading.sources import Definition, Sources
from bridge.frontend.refusals import Refusals
from bridge.ir.spans import Span
from bridge.language.assertions import is_predicate
from bridge.language.memory import Cell
from bridge.language.structures import Declaration, Heap, annotated_fields, own_annotations

_HELPERS = (staticmethod, classmethod, property, type)


def _may_be_method(member: object) -> bool:
    return hasattr(type(member), "__get__") or (callable(member) and get_origin(member) is None)


class Declared:
    """A `Model` or a `Heap` as it was written."""

    def __init__(self, cls: type[Declaration], sources: Sources) -> None:
        self.cls = cls
        self.name = cls.__name__
        self.span = sources.at(cls.__defined_at__)
        self._sources = sources
        self.members = {k: v for base in reversed(cls.__mro__) for k, v in vars(base).items()}
        self.fields = {
            name: self._field(name, base) for name, base in annotated_fields(cls).items()
        }

    def span_of(self, name: str) -> Span:
        for base in self.cls.__mro__:
            if issubclass(base, Declaration) and base is not Declaration:
                span = self._sources.member_span(base.__defined_at__, name)
                if span:
                    return span
        member = self.members.get(name)
        is_own = member is not vars(Declaration).get(name)
        if is_own and isinstance(member, FunctionType) and (found := self._sources.syntax(member)):
            return found.span
        return self.span

    def _field(self, name: str, base: type) -> Annotation:
        if isinstance(self.members.get(name), FunctionType | property):
            message = f"`{name}` is both a field and a method"
            raise SpecError(message, self.span_of(name), "rename one of them")
        origin = (
            base.__defined_at__ if issubclass(base, Declaration) else self._sources.origin_of(base)
        )
        scope = (origin or self.cls.__defined_at__).scope
        nested = {k: v for k, v in vars(base).items() if k not in own_annotations(base)}
        names = nested | vars(builtins) | scope | type_parameters(base)
        return Annotation(own_annotations(base)[name], names, self.span_of(name), self._sources)

    def special(self, name: str, parameters: list[str]) -> Definition | None:
        """`invariant` or `layout`, if the class has it."""
        if name not in self.members:
            return None
        is_plain = isinstance(self.members[name], FunctionType)
        if not is_plain or len(self._method(name).parameters) != len(parameters):
            message = f"`{name}` must be written `def {name}({', '.join(parameters)})`"
            raise SpecError(message, self.span_of(name))
        return self._method(name)

    def methods(self) -> Iterator[Definition]:
        """The public methods, inherited ones first."""
        special = "layout" if issubclass(self.cls, Heap) else "invariant"
        refusals = Refusals()
        for name, member in self.members.items():
            if name.startswith("_") or name == special or name in self.fields:
                continue
            with refusals.gathering():
                if isinstance(member, FunctionType) and not is_predicate(member):
                    yield self._method(name)
                elif not isinstance(member, (*_HELPERS, FunctionType)) and _may_be_method(member):
                    hint = "remove its decorator"
                    raise SpecError(f"`{name}` is not a plain method", self.span_of(name), hint)
        refusals.raise_any()

    def _method(self, name: str) -> Definition:
        definition = self._sources.definition(getattr(self.cls, name))
        if not definition.parameters:
            raise SpecError(f"`{name}` has no `self`", definition.span, "add it")
        return definition

    def parts(self) -> dict[str, type[Heap]]:
        """The fields of a composite. A `Heap` with cells has none."""
        found = {}
        for name, annotation in self.fields.items():
            meaning = annotation.meaning
            if isinstance(meaning, type) and issubclass(meaning, Heap):
                found[name] = meaning
            elif meaning is not Cell:
                message = f"the field `{name}` of a Heap must be a Cell or another Heap"
                hint = "keep data in a cell, and describe it in `layout` with points_to"
                raise SpecError(message, annotation.span, hint)
        if found and len(found) < len(self.fields):
            hint = "wrap the cells in a Heap of their own, and make that a part"
            raise SpecError(f"{self.name} has both cells and parts", self.span, hint)
        return found
