"""The user's classes whose objects are values: enums, flags, NamedTuples and dataclasses."""

import dataclasses
import dis
from collections.abc import Iterator
from enum import Enum, EnumType, Flag, IntFlag
from functools import reduce
from itertools import chain, count
from types import FunctionType, MemberDescriptorType
from typing import Any

from bridge.errors import SpecError
from bridge.frontend import limits
from bridge.ir import types
from bridge.ir.spans import Span
from bridge.ir.types import Form, PythonClass, Type
from bridge.ir.values import Tagged, Value
from bridge.language.structures import Declaration

# The special methods that a class of values may define. Translation calls the second kind.
_BYSTANDERS = (
    "__repr__",
    "__str__",
    "__format__",
    "__init_subclass__",
    "__class_getitem__",
    "__annotate__",
    "__annotate_func__",
    "__dict__",
    "__weakref__",
)
_OPERATORS = ["add", "sub", "mul", "floordiv", "mod", "and", "or", "xor"]
_CALLED = (
    *("__post_init__", "__bool__", "__len__", "__contains__", "__neg__"),
    *("__getitem__", "__setitem__", "__delitem__", "__lt__", "__le__", "__gt__", "__ge__"),
    *(f"__{prefix}{name}__" for name in _OPERATORS for prefix in ("", "i")),
)
_OF_ENUMS = ("__new__", "__init__", "__new_member__")  # They ran when the class was made.


def is_named_tuple(cls: object) -> bool:
    return isinstance(cls, type) and issubclass(cls, tuple) and hasattr(cls, "_fields")


def is_record(cls: object) -> bool:
    is_dataclass = isinstance(cls, type) and dataclasses.is_dataclass(cls)
    return is_named_tuple(cls) or (is_dataclass and not isinstance(cls, type(Declaration)))


def is_generated(member: object) -> bool:
    """Whether `dataclass`, `NamedTuple` or `Enum` wrote it."""
    function = getattr(member, "__func__", member)
    if not isinstance(function, FunctionType):
        return False
    function = getattr(function, "__wrapped__", function)
    is_library = function.__module__ in ("dataclasses", "collections", "enum", "typing")
    return is_library or function.__code__.co_filename == "<string>"


def _special_methods(cls: type) -> Iterator[str]:
    for base in cls.__mro__:
        for name, member in vars(base).items() if base.__module__ != "builtins" else ():
            is_method = isinstance(member, FunctionType | staticmethod | classmethod | property)
            if name[:2] == name[-2:] == "__" and is_method and not is_generated(member):
                yield name


class ValueClasses:
    """The classes met so far, each with the label that stands for it in types."""

    def __init__(self) -> None:
        self.labels: dict[type, PythonClass] = {}
        self.types: dict[type, Type] = {}  # With any value for each type variable.
        self.by_tag: dict[int, type] = {}
        # By file and length, the NamedTuple that untyped heap code takes each such tuple to be.
        self.rows_read: dict[tuple[str, int], PythonClass | None] = {}
        self._rows_met: dict[tuple[str, int], set[PythonClass | None]] = {}

    def note_row(
        self, span: Span, length: int, label: PythonClass | None, *, is_read: bool
    ) -> None:
        met = self._rows_met.setdefault(key := (span.file, length), set())
        met.add(label)
        if is_read:
            self.rows_read[key] = label
        if (read := self.rows_read.get(key)) and len(met) > 1:
            message = f"cells hold a {read.name} and another tuple of {length}, which look the same"
            raise SpecError(message, span, f"make {read.name} a frozen dataclass")

    def __getitem__(self, label: PythonClass) -> type:
        return self.by_tag[label.tag]

    def _register(
        self,
        cls: type,
        form: Form,
        members: tuple[str, ...],
        values: tuple[Any, ...] = (),
        frozen: bool = True,
    ) -> None:
        taken = {label.name for label in self.labels.values()}
        # Printed conditions test for the class by what follows the last dot.
        prefixes = chain(["", f"{cls.__module__}."], (f"{cls.__module__}_{n}." for n in count(2)))
        names = (prefix + cls.__name__ for prefix in prefixes)
        label = PythonClass(form, next(n for n in names if n not in taken), members, values, frozen)
        self.labels[cls], self.by_tag[label.tag] = label, cls

    def enum_type(self, cls: Any, span: Span) -> Type:
        if cls not in self.types:
            assert isinstance(cls, EnumType)
            members: list[Enum] = list(cls)
            form = _check_enum(cls, members, span)
            values = tuple(m.value if type(m.value) in (int, str) else None for m in members)
            self._register(cls, form, tuple(member.name for member in members), values)
            label = self.labels[cls]
            if form is Form.VALUE_ENUM and issubclass(cls, Flag):
                self.types[cls] = types.bits_of(sum(one.value for one in members)).labelled(label)
            elif form is Form.VALUE_ENUM:
                literals = (types.literal(value).labelled(label) for value in values)
                self.types[cls] = reduce(types.union_of, literals)
            else:
                self.types[cls] = (types.flag_of if form is Form.FLAG else types.enum_of)(label)
        return self.types[cls]

    def member_data(self, member: Enum) -> Value:
        label = self.labels[type(member)]
        if label.form is Form.VALUE_ENUM:
            value: Value = member.value
            return value
        is_flag = label.form is Form.FLAG
        return Tagged(label.tag, member.value if is_flag else label.members.index(member.name) + 1)

    def record_label(self, cls: Any, span: Span) -> PythonClass:
        if cls not in self.labels:
            if is_named_tuple(cls):
                _refuse_special(
                    cls, _BYSTANDERS, span, "make it a frozen dataclass, or use a named method"
                )
                self._register(cls, Form.NAMED_TUPLE, cls._fields)
            else:
                _check_dataclass(cls, span)
                names = tuple(field.name for field in dataclasses.fields(cls))
                self._register(cls, Form.DATACLASS, names, frozen=cls.__dataclass_params__.frozen)
        return self.labels[cls]


def _refuse_special(cls: type, allowed: tuple[str, ...], span: Span, hint: str) -> None:
    for name in _special_methods(cls):
        if name not in allowed:
            raise SpecError(f"{cls.__name__} defines `{name}`, which is not supported", span, hint)


def _check_enum(cls: Any, members: list[Enum], span: Span) -> Form:
    name, mixin = cls.__name__, cls._member_type_
    if not 0 < len(members) <= limits.ITEMS:
        message = f"the enum {name} must have from 1 to {limits.ITEMS} members"
        raise SpecError(message, span, "use int or str for more")
    ordering = ("__lt__", "__le__", "__gt__", "__ge__") if mixin is object else ()
    _refuse_special(cls, (*_BYSTANDERS, *_OF_ENUMS, *ordering), span, "use a named method")
    if issubclass(cls, Flag):
        mask = sum(member.value for member in members)
        # An IntFlag's `~` sets the bits in the gaps between its members too.
        base: Any = IntFlag if mixin is int and not mask & (mask + 1) else Flag
        is_plain = mixin is base._member_type_ and cls._boundary_ is base._boundary_
        if not is_plain or any(one.value & ~mask for one in cls.__members__.values()):
            message = f"the flags of {name} can have bits that are not members"
            raise SpecError(message, span, "derive it from Flag, and give each bit a name")
        return Form.FLAG if mixin is object else Form.VALUE_ENUM
    if mixin is object:
        return Form.ENUM
    if mixin not in (int, str) or any(type(m.value) is not mixin or m != m.value for m in members):
        message = f"the members of {name} are also of the class {mixin.__name__}"
        raise SpecError(message, span, "derive it from Enum, IntEnum or StrEnum alone")
    return Form.VALUE_ENUM


def _check_dataclass(cls: Any, span: Span) -> None:
    name, fields = cls.__name__, dataclasses.fields(cls)
    hint = (
        "let @dataclass write `__init__`, `==` and the hash; use `__post_init__` or a named method"
    )
    unused = () if cls.__dataclass_params__.frozen else ("__hash__",)  # It cannot be a key.
    _refuse_special(cls, (*_BYSTANDERS, *_CALLED, *unused), span, hint)
    owner = next(base for base in cls.__mro__ if "__eq__" in vars(base))
    compared = (
        [f.name for f in dataclasses.fields(owner) if f.compare]
        if is_generated(vars(owner)["__eq__"])
        else None
    )
    if compared != [field.name for field in fields]:
        hint = "remove `eq=False` and `compare=False`; to sort by some fields, define `__lt__`"
        raise SpecError(f"`==` on a {name} does not compare all its fields", span, hint)
    if any(one._field_type.name == "_FIELD_INITVAR" for one in cls.__dataclass_fields__.values()):
        raise SpecError(f"{name} has an InitVar, which is not supported", span, "make it a field")
    if type(cls).__call__ is not type.__call__ or any(
        base.__module__ == "builtins" for base in cls.__mro__[:-1]
    ):
        message = f"{name} has a metaclass or a built-in base, which is not supported"
        raise SpecError(message, span, "make it a plain dataclass")
    finisher = getattr(cls, "__post_init__", None)
    for step in dis.get_instructions(finisher) if isinstance(finisher, FunctionType) else ():
        is_constant = step.opname == "STORE_ATTR" and not isinstance(
            getattr(cls, step.argval, finisher), property | FunctionType
        )
        if is_constant and step.argval not in [field.name for field in fields]:
            message = f"`__post_init__` sets `{step.argval}`, which is a constant of {name}"
            raise SpecError(message, span, "declare it as a field")
    for field in fields:
        member = next((vars(b)[field.name] for b in cls.__mro__ if field.name in vars(b)), None)
        is_descriptor = any(hasattr(type(member), hook) for hook in ("__get__", "__set__"))
        if is_descriptor and not isinstance(member, MemberDescriptorType):
            message = f"the field `{field.name}` of {name} is a descriptor or a property"
            raise SpecError(message, span, "make it a plain field")
