"""Translates the methods of a Heap, and their helpers, into procedures."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress

from bridge.algebra import lattice
from bridge.frontend.formulas.models import Shape
from bridge.frontend.formulas.predicates import Predicates
from bridge.frontend.naming import Namer
from bridge.frontend.programs.contracts import Hints, leading_calls
from bridge.frontend.programs.statements import StatementEmitter
from bridge.frontend.programs.untyped import MAYBE_BOOLEAN, Untyped
from bridge.frontend.python.machine import Failure
from bridge.frontend.reading.sources import Definition
from bridge.frontend.reading.syntax import (
    returns_booleans,
)
from bridge.frontend.refusals import Refusals
from bridge.frontend.values import numbers
from bridge.frontend.values.symbolic import (
    Frame,
    Record,
    Scalar,
    Static,
    Value,
    leaves,
)
from bridge.ir import types
from bridge.ir.programs import (
    Call,
    Procedure,
)
from bridge.ir.terms import TRUE
from bridge.ir.types import Sort, Type
from bridge.language import assertions as language


class Procedures:
    """The procedures of everything loaded together. Each is translated when first called."""

    def __init__(self, predicates: Predicates, namer: Namer, shapes: Mapping[type, Shape]) -> None:
        self.predicates = predicates
        self._shapes = shapes
        self._namer = namer
        self.untyped: dict[type | None, Untyped] = {}  # For each Heap with a layout.
        self._names: dict[tuple[object, ...], str] = {}
        self._waiting: list[tuple[str, Definition, dict[str, Value], Untyped]] = []
        self._done: dict[str, Procedure] = {}

    def name(
        self, definition: Definition, arguments: dict[str, Value], caller: Untyped | None = None
    ) -> str:
        """Objects and functions among the arguments are fixed in the procedure."""
        owners = [arg.cls if isinstance(arg, Record) else None for arg in arguments.values()]
        statics = [id(arg.object) if isinstance(arg, Static) else 0 for arg in arguments.values()]
        untyped = self.untyped.get(owners[0] if owners else None) or caller or Untyped()
        key = (definition, untyped, *owners, *statics)
        if key not in self._names:
            self._names[key] = self._namer.for_function(definition, owners)
            self._waiting.append((self._names[key], definition, arguments, untyped))
        return self._names[key]

    def table(self) -> dict[str, Procedure]:
        refusals = Refusals()
        while self._waiting:
            name, definition, arguments, untyped = self._waiting.pop(0)
            with refusals.gathering():
                self._done[name] = _Compiler(self, definition, untyped).procedure(name, arguments)
        refusals.raise_any()
        return self._done

    def shape_of(self, arguments: Mapping[str, Value]) -> Shape | None:
        """The model of the `Heap` that a function takes first, if it does."""
        receiver = next(iter(arguments.values()), None)
        return self._shapes[receiver.cls] if isinstance(receiver, Record) and receiver.cls else None

    def assumed(self, definition: Definition, arguments: Mapping[str, Value]) -> dict[str, Type]:
        """What a public method may assume of its arguments. A helper assumes nothing."""
        shape = self.shape_of(arguments)
        methods = shape.model.methods if shape and definition.owner else ()
        found = [method.parameters for method in methods if method.name == definition.name]
        return {p.name: lattice.coarse(p.type) for parameters in found for p in parameters}


class _Compiler(StatementEmitter):
    def __init__(self, procedures: Procedures, definition: Definition, untyped: Untyped) -> None:
        super().__init__(procedures.predicates.sources, Frame(definition, {}))
        self._procedures = procedures
        self._untyped = untyped

    def untyped_may_be_text(self) -> bool:
        return self._untyped.strings

    def may_confuse(self, one: Type, other: Type) -> bool:
        return super().may_confuse(one, other) or self._untyped.may_confuse(one, other)

    def procedure(self, name: str, arguments: dict[str, Value]) -> Procedure:
        definition = self.root.definition
        assumed = self._procedures.assumed(definition, arguments)
        for key, like in arguments.items():
            if isinstance(like, Record | Static):
                self.root.names[key] = self._roots(key, like) if isinstance(like, Record) else like
            else:
                is_flag = isinstance(like, Scalar) and numbers.has_booleans(like.type)
                kind_of = assumed.get(key, MAYBE_BOOLEAN if is_flag else types.ANY)
                self.root.names[key] = Scalar(self.local(key), kind_of)
        parameters = tuple(self.variables)
        shape = self._procedures.shape_of(arguments)
        self.hints = Hints(self, self._procedures.predicates, shape)
        stated = leading_calls(self, definition.body, language.requires, language.ensures)
        if stated and definition.owner:
            with self.at(stated[0]):
                hint = "its contract is its model's method; move the code into a helper"
                raise self.error("a public method cannot have a contract", hint)
        contract = self.hints.contract(stated) if stated else None
        with suppress(Failure):
            self.statements(definition.body[len(stated) :])
        return self.finished(name, parameters, contract)

    def _roots(self, name: str, like: Value) -> Value:
        if isinstance(like, Record):
            return Record(
                like.cls, {k: self._roots(f"{name}.{k}", v) for k, v in like.fields.items()}
            )
        return Scalar(self.fresh(Sort.VAL, name), types.CELL)

    def call(self, definition: Definition, arguments: dict[str, Value]) -> Value:
        if language.is_predicate(definition.function):
            hint = "use it in a layout, a loop invariant or a contract"
            raise self.error(f"heap code cannot call the predicate `{definition.name}`", hint)
        for name, kind_of in self._procedures.assumed(definition, arguments).items():
            cause = f"`{name}` of `{definition.name}` must have its declared type"
            self.require(self.has_type(arguments[name], kind_of), cause, unless=TRUE)
        passed = [arg for arg in arguments.values() if not isinstance(arg, Static)]
        args = tuple(self.scalar(leaf).term for arg in passed for _, leaf in leaves(arg))
        target = self.temporary()
        self.emit(
            Call(
                target, self._procedures.name(definition, arguments, self._untyped), args, self.span
            )
        )
        return Scalar(target, MAYBE_BOOLEAN if returns_booleans(definition.body) else types.ANY)
