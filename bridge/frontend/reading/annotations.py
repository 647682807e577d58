"""Reads Python annotations as types."""

import inspect
import typing
from collections.abc import Hashable, Mapping
from types import NoneType, UnionType
from typing import Annotated, Any, ForwardRef, NewType, TypeVar, Union, get_args, get_origin

from bridge.algebra import lattice
from bridge.errors import SpecError
from bridge.frontend import limits
from bridge.frontend.reading.sources import Definition
from bridge.frontend.values import numbers
from bridge.ir import types
from bridge.ir.spans import Span
from bridge.ir.types import Kind, Type
from bridge.language.memory import Cell
from bridge.language.structures import own_annotations
from bridge.language.types import Elem, Nat

_SIMPLE: list[tuple[object, Type]] = [
    (int, types.INT),
    (Nat, types.NAT),
    (bool, types.BOOL),
    (Elem, types.ELEM),
    (Cell, types.CELL),
    (None, types.NONE),
    (NoneType, types.NONE),
    (Any, types.ANY),
    (object, types.ANY),
]
_COLLECTIONS: dict[object, tuple[Kind, int]] = {
    list: (Kind.LIST, 1),
    set: (Kind.SET, 1),
    dict: (Kind.DICT, 2),
}
_TYPES = "use int, Nat, bool, Elem, T | None, tuple[A, B], list[T], set[T] or dict[K, V]"


class Annotation:
    """An annotation, with the names that it may mention if it is quoted."""

    def __init__(self, written: object, names: Mapping[str, object], span: Span) -> None:
        self._names = names
        self.span = span
        self._parts = 0
        self._arguments: dict[object, Type] = {}  # Of the generic alias that is being read.
        self.meaning = self._unquoted(written)

    def _unquoted(self, written: Any) -> object:
        for _ in range(limits.NESTING):
            if isinstance(written, ForwardRef):
                written = written.__forward_arg__
            if not isinstance(written, str) and not _is_alias(written):
                return written
            try:
                is_text = isinstance(written, str)
                written = eval(written, dict(self._names)) if is_text else written.__value__
            except Exception as error:
                message = f"cannot read this annotation: {error}"
                raise SpecError(message, self.span, "import the names that it uses") from None
        raise SpecError("this annotation refers to itself", self.span, _TYPES)

    def as_type(self) -> Type:
        self._parts = 0
        return self._type(self.meaning, 0)

    def _type(self, written: object, depth: int) -> Type:
        if depth > limits.NESTING:
            message = f"this type is recursive, or nested more than {limits.NESTING} deep"
            raise SpecError(message, self.span, _TYPES)
        self._count(1)
        written = self._unquoted(written)
        for python, simple in _SIMPLE:
            if written is python:
                return simple
        origin, args = get_origin(written), get_args(written)
        if isinstance(written, NewType):
            return self._type(written.__supertype__, depth + 1)
        if isinstance(written, TypeVar):
            return self._variable(written, depth)
        if _is_alias(origin):
            return self._applied(origin, args, depth)
        if origin is Annotated:
            return self._type(args[0], depth + 1)
        if origin in (Union, UnionType):
            return lattice.join(*self._heap_values(args, "a union", depth))
        if origin is tuple and ... not in args and hasattr(written, "__args__"):
            return types.tuple_of(*self._heap_values(args, "a tuple", depth))
        if origin in _COLLECTIONS and len(args) == _COLLECTIONS[origin][1]:
            parts = self._heap_values(args, "a collection", depth)
            if origin is not list and numbers.confusable(parts[0], parts[0]):
                raise SpecError(numbers.MIXED_KEYS, self.span, numbers.HINT)
            return Type(_COLLECTIONS[origin][0], parts)
        name = getattr(origin or written, "__name__", type(written).__name__)
        raise SpecError(f"the type `{name}` is not supported", self.span, _hint(origin or written))

    def _count(self, parts: int) -> None:
        self._parts += parts
        if self._parts > limits.TYPE_SIZE:
            message = f"written out, this type is past the limit of {limits.TYPE_SIZE:,} parts"
            raise SpecError(message, self.span, "use a smaller type")

    def _variable(self, variable: TypeVar, depth: int) -> Type:
        """What is proved of every value holds whichever type the variable stands for."""
        if variable in self._arguments:
            self._count(_size(self._arguments[variable]))
            return self._arguments[variable]
        if variable.__constraints__:
            return lattice.join(*self._heap_values(variable.__constraints__, "a union", depth))
        bound = self._unquoted(variable.__bound__)
        is_free = bound is None or (get_origin(bound) or bound) is Hashable
        return types.ANY if is_free else self._type(bound, depth + 1)

    def _applied(self, alias: Any, args: tuple[object, ...], depth: int) -> Type:
        outer, given = self._arguments, [self._type(arg, depth + 1) for arg in args]
        self._arguments = dict(zip(alias.__type_params__, given, strict=False))
        try:
            return self._type(alias, depth + 1)
        finally:
            self._arguments = outer

    def _heap_values(self, args: tuple[object, ...], holder: str, depth: int) -> tuple[Type, ...]:
        parts = tuple(self._type(arg, depth + 1) for arg in args)
        if any(part.sort.is_collection for part in parts):
            hint = "flatten it: dict[K, set[V]] can be set[tuple[K, V]], or use several fields"
            raise SpecError(f"{holder} cannot hold a list, set or dict", self.span, hint)
        return parts


def _is_alias(written: object) -> bool:
    """Whether it was made by a `type` statement."""
    return isinstance(written, getattr(typing, "TypeAliasType", ()))


def _size(kind_of: Type) -> int:
    return 1 + sum(map(_size, kind_of.args))


def type_parameters(*owners: object) -> dict[str, object]:
    """The `T` of `class C[T]` and `def f[T]`, which quoted annotations can name."""
    return {p.__name__: p for owner in owners for p in getattr(owner, "__type_params__", ())}


def _hint(refused: object) -> str:
    if refused is tuple:
        return "give each item's type, as in tuple[int, Elem]; use list[T] if the length varies"
    if refused is str or refused is bytes:
        return "use Elem for values that are only compared for equality"
    if refused is list or refused is set or refused is dict:
        return "give the type of the contents: list[Elem], set[int], dict[Elem, Nat]"
    return _TYPES


def annotation_of(definition: Definition, name: str) -> Annotation | None:
    """The annotation of a parameter, or of the result under the name `return`."""
    written = own_annotations(definition.function)
    if name not in written:
        return None
    nodes = {parameter.arg: parameter.annotation for parameter in definition.parameters}
    node = nodes.get(name) or getattr(definition.node, "returns", None) or definition.node
    classes = definition.owner.__mro__[::-1] if definition.owner else ()
    nested = {k: v for cls in classes for k, v in vars(cls).items() if not inspect.isroutine(v)}
    names = nested | definition.outer_names | type_parameters(*classes, definition.function)
    return Annotation(written[name], names, definition.source.span(node))
