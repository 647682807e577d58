"""Reads Python annotations as types."""

import ast
import inspect
import sys
import typing
from collections import Counter, abc, defaultdict, deque
from collections.abc import Hashable, Mapping
from enum import Enum, EnumType
from itertools import permutations
from types import NoneType, UnionType
from typing import (
    Annotated,
    Any,
    Final,
    ForwardRef,
    Literal,
    NewType,
    TypeVar,
    Union,
    get_args,
    get_origin,
)

from bridge.algebra import lattice
from bridge.errors import SpecError
from bridge.frontend import limits
from bridge.frontend.conversion import Converter, misfit
from bridge.frontend.reading.running import attempt
from bridge.frontend.reading.sources import Definition, Sources
from bridge.frontend.reading.value_classes import is_record
from bridge.frontend.refusals import Refusals
from bridge.frontend.values import classes, numbers
from bridge.ir import types, values
from bridge.ir.spans import Span
from bridge.ir.types import Form, Kind, PythonClass, Type
from bridge.language.memory import Cell
from bridge.language.structures import own_annotations
from bridge.language.types import Elem, Nat

_SIMPLE: list[tuple[object, Type]] = [
    (int, types.INT),
    (Nat, types.NAT),
    (bool, types.BOOL),
    (str, types.STR),
    (Hashable, types.ANY),
    (typing.Hashable, types.ANY),
    (Elem, types.ELEM),
    (Cell, types.CELL),
    (None, types.NONE),
    (NoneType, types.NONE),
    (Any, types.ANY),
    (object, types.ANY),
]
_COLLECTIONS: dict[object, tuple[Kind, int, PythonClass | None]] = {
    list: (Kind.LIST, 1, None),
    set: (Kind.SET, 1, None),
    dict: (Kind.DICT, 2, None),
    frozenset: (Kind.SET, 1, classes.FROZENSET),
    deque: (Kind.LIST, 1, classes.DEQUE),
    Counter: (Kind.DICT, 1, classes.COUNTER),
    defaultdict: (Kind.DICT, 2, None),
    # An abstract class stands for its plainest member.
    **dict.fromkeys([abc.Sequence, abc.MutableSequence], (Kind.LIST, 1, None)),
    **dict.fromkeys([abc.Iterable, abc.Collection, abc.Reversible], (Kind.LIST, 1, None)),
    **dict.fromkeys([abc.Set, abc.MutableSet], (Kind.SET, 1, None)),
    **dict.fromkeys([abc.Mapping, abc.MutableMapping], (Kind.DICT, 2, None)),
}
_DEFAULTS: dict[Kind, values.Value] = {
    Kind.INT: 0,
    Kind.NAT: 0,
    Kind.BOOL: values.FALSE,
    Kind.STR: "",
    Kind.TUPLE: (),
    Kind.LIST: values.Boxed([]),
    Kind.SET: values.Boxed(frozenset()),
    Kind.DICT: values.Boxed({}),
}
_CONCRETE: list[tuple[type, str]] = [
    (abc.Mapping, "dict[K, V]; if the order of the keys matters, keep them in a list as well"),
    (abc.Set, "set[T] or frozenset[T]"),
    (abc.Iterable, "list[T] or tuple[T, ...]"),
]
_TYPES = (
    "use int, Nat, bool, str, Elem, T | None, tuple[A, B], list[T], set[T], dict[K, V], "
    "an Enum, a NamedTuple or a dataclass"
)


class Annotation:
    """An annotation, with the names that it may mention if it is quoted."""

    def __init__(
        self, written: object, names: Mapping[str, object], span: Span, sources: Sources
    ) -> None:
        self._names = names
        self._sources = sources
        self._open: tuple[type, ...] = ()  # The records that are being read.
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
            return self._union(self._each(args, depth))
        if origin is Literal:
            return self._union([self._literal(arg) for arg in args])
        if origin is tuple and hasattr(written, "__args__"):
            return self._tuple(args, depth)
        if origin in _COLLECTIONS and len(args) == _COLLECTIONS[origin][1]:
            return self._collection(origin, self._each(args, depth))
        if isinstance(written, EnumType):
            return self._sources.classes.enum_type(written, self._class_span(written))
        if is_record(origin or written):
            return self._record(origin or written, self._each(args, depth), depth)
        name = getattr(origin or written, "__name__", type(written).__name__)
        raise SpecError(f"the type `{name}` is not supported", self.span, _hint(origin or written))

    def _each(self, args: tuple[object, ...], depth: int) -> list[Type]:
        return [self._type(arg, depth + 1) for arg in args]

    def _union(self, members: list[Type]) -> Type:
        for one, other in permutations(members, 2):
            if found := classes.clash(one, other):
                names = " and ".join(map(types.describe_type, found))
                hint = "use one of them, or wrap each in a frozen dataclass of its own"
                raise SpecError(f"the proofs cannot tell {names} apart in a union", self.span, hint)
        return lattice.join(*members)

    def _literal(self, value: object) -> Type:
        if isinstance(value, Enum):
            kind_of = self._sources.classes.enum_type(type(value), self._class_span(type(value)))
            data = self._sources.classes.member_data(value)
            if isinstance(data, values.Tagged):
                return (
                    kind_of
                    if kind_of.form is Form.FLAG
                    else kind_of.with_args([types.literal(data.payload)])
                )
            return types.literal(data).labelled(self._sources.classes.labels[type(value)])
        if value is None or type(value) in (int, str, bool):
            return (
                types.NONE
                if value is None
                else types.literal(values.truth(value) if isinstance(value, bool) else value)
            )
        raise SpecError(
            f"a literal of type {type(value).__name__} is not supported", self.span, _TYPES
        )

    def _tuple(self, args: tuple[object, ...], depth: int) -> Type:
        if len(args) != 2 or args[1] is not ...:
            return types.tuple_of(*self._each(args, depth))
        if classes.holds_mutable(item := self._type(args[0], depth + 1)):
            message = "a tuple of any length cannot hold mutable items"
            raise SpecError(message, self.span, f"use list[{types.describe_type(item)}]")
        return types.tuples_of(item)

    def _collection(self, origin: object, parts: list[Type]) -> Type:
        kind, _, label = _COLLECTIONS[origin]
        if kind is not Kind.LIST and (problem := numbers.unfit_keys(parts[0])):
            raise SpecError(problem[0], self.span, problem[1])
        if origin is defaultdict:
            label = PythonClass(Form.DEFAULTDICT, values=(self._default(parts[1]),))
        return Type(kind, (*parts, types.INT) if origin is Counter else tuple(parts), python=label)

    def _default(self, kind_of: Type) -> values.Value:
        """What a defaultdict makes for a missing key: the class of its values, called bare."""
        if kind_of.kind in _DEFAULTS and kind_of.form is not Form.VALUE_ENUM:
            return _DEFAULTS[kind_of.kind]
        if lattice.within(types.NONE, kind_of):
            return None
        if kind_of.python and kind_of.form in (Form.DATACLASS, Form.NAMED_TUPLE):
            known = self._sources.classes
            made = attempt(known[kind_of.python]).value
            if made is not None and not misfit(known, kind_of, made):
                return values.boxed(Converter(known).data(made))
        message = f"the default of a defaultdict of {types.describe_type(kind_of)} is not known"
        raise SpecError(message, self.span, "use a plain dict, with .get or .setdefault")

    def _class_span(self, cls: type) -> Span:
        origin = self._sources.origin_of(cls)
        return self._sources.at(origin) if origin and origin.line else self.span

    def _record(self, cls: Any, args: list[Type], depth: int) -> Type:
        if cls in self._open:
            hint = "keep the objects in a dict, and link them by their keys"
            raise SpecError(
                f"{cls.__name__} holds itself, and a type cannot be recursive", self.span, hint
            )
        label = self._sources.classes.record_label(cls, self._class_span(cls))
        outer = self._names, self.span, self._arguments, self._open
        self._arguments = dict(zip(getattr(cls, "__parameters__", ()), args, strict=False))
        self._open = (*self._open, cls)
        items, refusals = [], Refusals()
        for name in label.members:
            with refusals.gathering():
                items.append(self._field(cls, name, outer[0], depth))
        self._names, self.span, self._arguments, self._open = outer
        refusals.raise_any()
        if label.form is Form.NAMED_TUPLE:
            return types.tuple_of(*items).labelled(label)
        return types.record_of(label, items or [types.NONE])

    def _field(self, cls: type, name: str, names: Mapping[str, object], depth: int) -> Type:
        base = next((one for one in cls.__mro__ if name in own_annotations(one)), None)
        if base is None:  # As in `collections.namedtuple`.
            return types.ANY
        origin = self._sources.origin_of(base)
        nested = {k: v for k, v in vars(base).items() if isinstance(v, type)}
        self._names = {
            **nested,
            **names,
            **(origin.scope if origin else {}),
            **type_parameters(base),
        }
        self.span = (origin and self._sources.member_span(origin, name)) or self.span
        written = own_annotations(base)[name]
        return self._type(
            get_args(written)[0] if get_origin(written) is Final else written, depth + 1
        )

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
            return self._union(self._each(variable.__constraints__, depth))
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


def class_type(
    cls: object, sources: Sources, names: Mapping[str, object], span: Span
) -> Type | None:
    """The type of an enum, a NamedTuple or a dataclass."""
    if not (isinstance(cls, type) and (isinstance(cls, EnumType) or is_record(cls))):
        return None
    if cls not in sources.classes.types:
        sources.classes.types[cls] = Annotation(cls, names, span, sources).as_type()
    return sources.classes.types[cls]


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
        return "give the types of the items: tuple[int, Elem], or tuple[int, ...] for any length"
    if refused is bytes:
        return "use str, or Elem for values that are only compared for equality"
    if typing.is_typeddict(refused):
        return "make it a dataclass, and write `x.key` for `x['key']`"
    if refused is float:
        return "use int, and count in a smaller unit such as cents or milliseconds"
    if isinstance(refused, type) and refused in _COLLECTIONS:
        return "give the type of the contents: list[Elem], set[int], dict[Elem, Nat]"
    for abstract, concrete in _CONCRETE:
        if isinstance(refused, type) and issubclass(refused, abstract):
            return f"use {concrete}"
    if (
        isinstance(refused, type)
        and refused.__module__.partition(".")[0] not in sys.stdlib_module_names
    ):
        return f"make {refused.__name__} a @dataclass, with a type for each field"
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
    return Annotation(written[name], names, definition.source.span(node), definition.sources)


def parameter_type(definition: Definition, parameter: ast.arg) -> Type:
    if (annotation := annotation_of(definition, parameter.arg)) is None:
        message = f"the parameter `{parameter.arg}` needs a type"
        hint = f"annotate it, as in `{parameter.arg}: Elem` or `{parameter.arg}: int`"
        raise SpecError(message, definition.source.span(parameter), hint)
    return annotation.as_type()
