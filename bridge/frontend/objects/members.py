"""What CPython finds on a plain class, and which classes have objects that can be modelled."""

import ast
import inspect
import sys
from abc import ABCMeta
from collections.abc import Iterator
from dataclasses import is_dataclass
from types import FunctionType, GetSetDescriptorType, MemberDescriptorType
from typing import Generic

from bridge.errors import SpecError
from bridge.frontend.reading.sources import Sources
from bridge.frontend.reading.value_classes import is_generated
from bridge.ir.spans import Span

ABSENT = object()
_INTERCEPTORS = ("__getattr__", "__getattribute__", "__setattr__", "__delattr__")
_HOOKS = (*_INTERCEPTORS, "__new__", "__del__", "__class__")
_HEAP_TYPE = 1 << 9  # CPython's flag for a class that a `class` statement made.


def find(cls: type, name: str, after: type | None = None) -> object:
    """The member of the first class that has it, leaving out `object`'s. `after` is for super()."""
    classes = cls.__mro__[cls.__mro__.index(after) + 1 if after else 0 : -1]
    return next((vars(base)[name] for base in classes if name in vars(base)), ABSENT)


def defines(cls: type, *names: str) -> bool:
    return any(find(cls, name) is not ABSENT for name in names)


def is_slot(member: object) -> bool:
    return isinstance(member, MemberDescriptorType)


def is_default(member: object) -> bool:
    """Whether it is a plain value, which an object has until it gets its own."""
    return member is not ABSENT and not callable(member) and not hasattr(type(member), "__get__")


def accepts(cls: type, name: str) -> bool:
    """Whether `__slots__` leaves room for an attribute."""
    return bool(cls.__dictoffset__) or is_slot(find(cls, name))


def is_frozen(cls: type) -> bool:
    return is_dataclass(cls) and is_generated(find(cls, "__setattr__"))


def is_plain(python: object) -> bool:
    """Whether it is a class whose objects consist of their attributes alone."""
    if not isinstance(python, type) or python.__module__.partition(".")[0] == "builtins":
        return False
    return all(
        base is Generic or (base.__flags__ & _HEAP_TYPE and not _keeps_own_state(base))
        for base in python.__mro__[:-1]
    )


def _keeps_own_state(cls: type) -> bool:
    is_standard = cls.__module__.partition(".")[0] in sys.stdlib_module_names
    return is_standard and cls.__module__ in ("_thread", "enum", "collections", "threading")


def check(cls: type, sources: Sources, used_at: Span) -> None:
    """Refuse whatever comes between an object and its fields, or runs when nobody calls it."""
    for name in _HOOKS:
        member = find(cls, name)
        if member is not ABSENT and not is_generated(member):
            span = span_of_member(member, sources) or used_at
            hint = "objects are made by `__init__`, and their fields are read and written directly"
            raise SpecError(f"{cls.__name__} defines `{name}`, which is not supported", span, hint)
    metaclass: type = type(cls)
    for base in metaclass.__mro__:
        if base not in ABCMeta.__mro__ and base.__module__ != "typing":
            for name in ("__call__", "__instancecheck__", *_INTERCEPTORS):
                if name in vars(base):
                    message = f"the metaclass {base.__name__} defines `{name}`: it is not supported"
                    raise SpecError(message, span_of(cls, sources) or used_at)


def span_of_member(member: object, sources: Sources) -> Span | None:
    function = getattr(member, "fget", None) or getattr(member, "__func__", member)
    found = sources.syntax(function) if isinstance(function, FunctionType) else None
    return found.span if found else None


def span_of(cls: type, sources: Sources) -> Span | None:
    """The `class` line, found through a method, since the class's module may be gone."""
    for member in vars(cls).values():
        if isinstance(member, FunctionType) and (found := sources.syntax(member)):
            line, source = found.node.lineno, found.source
            for node in (node for nodes in source.declarations.values() for node in nodes):
                is_named = isinstance(node, ast.ClassDef) and node.name == cls.__name__
                if is_named and node.lineno <= line <= (node.end_lineno or 0):
                    return source.span(node)
    return None


def public_methods(cls: type) -> Iterator[str]:
    """What clients can call, special methods included, as far as the user's classes define it."""
    ours = [base for base in cls.__mro__ if base.__module__ not in sys.stdlib_module_names]
    for name in dict.fromkeys(name for base in reversed(ours) for name in vars(base)):
        member = inspect.getattr_static(cls, name)
        is_special = name.startswith("__") and name.endswith("__")
        is_callable = hasattr(type(member), "__get__") and not isinstance(member, type)
        is_storage = is_slot(member) or isinstance(member, GetSetDescriptorType)
        is_written = is_callable and not is_storage and not is_generated(member)
        if is_written and (is_special or not name.startswith("_")):
            yield name
