"""Reads Python annotations as types."""

from collections.abc import Mapping
from types import NoneType, UnionType
from typing import Annotated, Any, ForwardRef, NewType, TypeVar, Union, get_args, get_origin

from bridge.algebra import lattice
from bridge.errors import SpecError
from bridge.frontend import limits
from bridge.frontend.reading.sources import Definition
from bridge.ir import types
from bridge.ir.spans import Span
from bridge.ir.types import Kind, Type
from bridge.language.memory import Cell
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
        self.meaning = self._unquoted(written)

    def _unquoted(self, written: object) -> object:
        for _ in range(limits.NESTING):
            if isinstance(written, ForwardRef):
                written = written.__forward_arg__
            if not isinstance(written, str):
                return written
            try:
                written = eval(written, dict(self._names))
            except Exception as error:
                message = f"cannot read this annotation: {error}"
                raise SpecError(message, self.span, "import the names that it uses") from None
        raise SpecError("this annotation refers to itself", self.span, _TYPES)

    def as_type(self) -> Type:
        return self._type(self.meaning, 0)

    def _type(self, written: object, depth: int) -> Type:
        if depth > limits.NESTING:
            message = f"this type is recursive, or nested more than {limits.NESTING} deep"
            raise SpecError(message, self.span, _TYPES)
        written = self._unquoted(written)
        for python, simple in _SIMPLE:
            if written is python:
                return simple
        origin, args = get_origin(written), get_args(written)
        if isinstance(written, NewType):
            return self._type(written.__supertype__, depth + 1)
        if origin is Annotated:
            return self._type(args[0], depth + 1)
        if origin in (Union, UnionType):
            return lattice.join(*self._heap_values(args, "a union", depth))
        if origin is tuple and ... not in args and hasattr(written, "__args__"):
            return types.tuple_of(*self._heap_values(args, "a tuple", depth))
        if origin in _COLLECTIONS and len(args) == _COLLECTIONS[origin][1]:
            return Type(_COLLECTIONS[origin][0], self._heap_values(args, "a collection", depth))
        name = written.__name__ if isinstance(written, type | TypeVar) else repr(written)
        raise SpecError(f"the type `{name}` is not supported", self.span, _hint(origin or written))

    def _heap_values(self, args: tuple[object, ...], holder: str, depth: int) -> tuple[Type, ...]:
        parts = tuple(self._type(arg, depth + 1) for arg in args)
        if any(part.sort.is_collection for part in parts):
            hint = "flatten it: dict[K, set[V]] can be set[tuple[K, V]], or use several fields"
            raise SpecError(f"{holder} cannot hold a list, set or dict", self.span, hint)
        return parts


def _hint(refused: object) -> str:
    if refused is tuple:
        return "give each item's type, as in tuple[int, Elem]; use list[T] if the length varies"
    if refused is str or refused is bytes or isinstance(refused, TypeVar):
        return "use Elem for values that are only compared for equality"
    if refused is list or refused is set or refused is dict:
        return "give the type of the contents: list[Elem], set[int], dict[Elem, Nat]"
    return _TYPES


def annotation_of(definition: Definition, name: str) -> Annotation | None:
    """The annotation of a parameter, or of the result under the name `return`."""
    written = definition.function.__annotations__
    if name not in written:
        return None
    nodes = {parameter.arg: parameter.annotation for parameter in definition.parameters}
    node = nodes.get(name) or getattr(definition.node, "returns", None) or definition.node
    return Annotation(written[name], definition.outer_names, definition.source.span(node))
