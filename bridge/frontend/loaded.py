"""A translated structure, together with the Python that it came from."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from operator import attrgetter
from pathlib import Path
from typing import Any

from bridge.frontend.constructors.building import Construction
from bridge.frontend.conversion import Converter
from bridge.frontend.formulas.models import Shape
from bridge.frontend.reading.value_classes import ValueClasses
from bridge.frontend.values import numbers
from bridge.ir.spans import Span
from bridge.ir.structures import Structure
from bridge.ir.types import Type
from bridge.language.memory import Cell, Memory


@dataclass(frozen=True)
class Loaded:
    structure: Structure
    cls: type  # The `Heap`, the plain class, or the bare `Model`.
    claims: tuple[Callable[[Any, Any, Any], object], ...]  # One for each of `structure.claims`.
    shape: Shape
    classes: ValueClasses
    parts: tuple["Loaded", ...] = ()  # One for each of the implementation's parts.
    sources: tuple[Path, ...] = ()  # Every user's file that was read along with it.
    constructions: tuple[Construction, ...] = ()  # Sample calls of the model's own constructor.
    uncovered: tuple[tuple[str, Span], ...] = ()  # Warnings of members that are no operations.
    # These are for a plain class. Its classes are in the order of the implementation's.
    abstraction: Callable[[Any], Any] | None = None
    object_classes: tuple[type, ...] = ()
    field_types: tuple[Mapping[str, Type], ...] = ()  # What each class's code can store.

    @property
    def has_opaque_values(self) -> bool:
        model = self.structure.model
        bindings = [*model.fields, *(p for method in model.methods for p in method.parameters)]
        return any(numbers.has_opaque(binding.type) for binding in bindings)

    def converter(self, memory: Memory | None = None) -> Converter:
        """Between the IR's data and objects of the spec's own classes."""
        file = self.structure.span.file
        rows = {n: label for (f, n), label in self.classes.rows_read.items() if f == file and label}
        return Converter(self.classes, memory or Memory(), rows)

    def state(self, values: Iterable[object]) -> Any:
        """The model as CPython runs it, from the values of its fields in order.

        A composite's model is the composite's class, with the parts' models as its fields.
        """
        return _state(self.shape, iter(values))

    def values(self, state: object) -> list[Any]:
        return [attrgetter(field.name)(state) for field in self.structure.model.fields]

    def invariant(self, state: Any) -> bool:
        """The user's own invariant, or those of the parts. It may raise."""
        if self.parts:
            parts = zip(self.shape.parts, self.parts, strict=True)
            return all(part.invariant(getattr(state, name)) for name, part in parts)
        return not hasattr(self.shape.cls, "invariant") or bool(state.invariant())

    def instance(self, roots: Iterable[Cell]) -> Any:
        """The `Heap` as CPython runs it, from its roots in order."""
        assert self.structure.heap
        cells = iter(roots)
        if self.parts:
            parts = zip(self.shape.parts, self.parts, strict=True)
            return _object(self.cls, {name: part.instance(cells) for name, part in parts})
        return _object(self.cls, {name: next(cells) for name in self.structure.heap.roots})


def _state(shape: Shape, values: Iterator[object]) -> Any:
    if shape.parts:
        return _object(
            shape.cls, {name: _state(part, values) for name, part in shape.parts.items()}
        )
    return _object(shape.cls, {field.name: next(values) for field in shape.model.fields})


def _object(cls: type, fields: dict[str, Any]) -> Any:
    """A user's `__init__` makes initial states only, so it is not called."""
    made: Any = object.__new__(cls)
    for name, value in fields.items():
        setattr(made, name, value)
    return made
