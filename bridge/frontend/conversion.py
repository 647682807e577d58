"""Converts between the IR's data and CPython's objects."""

import inspect
from collections.abc import Hashable, Iterable, Iterator
from copy import deepcopy
from itertools import islice, starmap
from typing import Any

from bridge.ir.types import Kind, Type
from bridge.ir.values import Address, Data, Truth, has_type, truth
from bridge.language.memory import Cell, Memory


class Unrepresentable(Exception):
    """A set or a dict has both True and 1, or both False and 0, which Python's cannot."""


def to_python(data: Data, memory: Memory) -> Any:
    match data:
        case Truth():
            return bool(data)
        case Address(number):
            return memory.cell(number)
        case tuple() | list():
            return type(data)([to_python(item, memory) for item in data])
        case frozenset():
            made: Any = {to_python(member, memory) for member in data}
        case dict():
            made = {to_python(k, memory): to_python(v, memory) for k, v in data.items()}
        case _:
            return data
    if len(made) < len(data):
        raise Unrepresentable
    return made


def all_to_python(values: Iterable[Data], memory: Memory) -> list[Any]:
    return [to_python(value, memory) for value in values]


def from_python(value: Any) -> Any:
    """What the IR has no data for is left as it is, and so equals none."""
    match value:
        case bool():
            return truth(value)
        case int():
            return int(value)
        case Cell():
            return Address(value.address)
        case tuple():
            return tuple([from_python(item) for item in value])
        case list():
            return [from_python(item) for item in value]
        case set() | frozenset():
            return frozenset(map(from_python, value))
        case dict():
            return {from_python(key): from_python(item) for key, item in value.items()}
    return value


def parts(value: object) -> Iterator[object]:
    """The value and all that it holds, each as often as it occurs."""
    pending = [value]
    while pending:
        yield (value := pending.pop())
        if isinstance(value, dict):
            pending += [*value, *value.values()]
        elif isinstance(value, tuple | list | set | frozenset):
            pending += value


def is_larger(value: object, limit: int) -> bool:
    return any(True for _ in islice(parts(value), limit, limit + 1))


def mutable_parts(value: object) -> Iterator[object]:
    return (part for part in parts(value) if isinstance(part, list | set | dict))


_COLLECTIONS: dict[Kind, type] = {Kind.LIST: list, Kind.SET: set, Kind.DICT: dict}
_BEHAVIOUR = (
    "__eq__",
    "__lt__",
    "__add__",
    "__sub__",
    "__mul__",
    "__bool__",
    "__len__",
    "__getitem__",
    "__iter__",
    "__contains__",
)


def class_of(kind_of: Type) -> type | None:
    return _COLLECTIONS.get(kind_of.kind)


def _behaves_as(cls: type, value: object) -> bool:
    """Whether it is of the class, or of a subclass that leaves the operators alone."""
    if type(value) is cls or not isinstance(value, cls) or isinstance(value, bool):
        return type(value) is cls
    return all(getattr(type(value), name, None) is getattr(cls, name, None) for name in _BEHAVIOUR)


def misfit(kind_of: Type, value: Any) -> tuple[object, Type] | None:
    """The first part of an object that is not of its type, with that type."""
    inner: list[tuple[Type, object]] = []
    if kind_of.kind in _COLLECTIONS:
        fits = type(value) is _COLLECTIONS[kind_of.kind]
        inner = [(kind_of.args[0], item) for item in value] if fits else []
        if fits and isinstance(value, dict):
            inner += [(kind_of.args[1], item) for item in value.values()]
    elif kind_of.kind is Kind.UNION:
        fits = any(misfit(part, value) is None for part in kind_of.args)
    elif kind_of.kind is Kind.CONS:
        fits = _behaves_as(tuple, value) and len(value) > 0
        inner = list(zip(kind_of.args, (value[0], value[1:]), strict=True)) if fits else []
    elif kind_of.kind in (Kind.ANY, Kind.ELEM):
        fits = isinstance(value, Hashable) and (value is not None or kind_of.kind is Kind.ANY)
    else:
        plain = (
            value is None
            or isinstance(value, bool | Cell)
            or _behaves_as(int, value)
            or value == ()
        )
        fits = plain and has_type(kind_of, from_python(value))
    return next(filter(None, starmap(misfit, inner)), None) if fits else (value, kind_of)


def is_data(value: object) -> bool:
    """Whether `from_python` found data for all of it."""
    classes = (int, Truth, Address, tuple, list, frozenset, dict)
    return all(part is None or isinstance(part, classes) for part in parts(value))


def copy_of(instance: object) -> Any:
    """A deep copy that keeps what its attributes share, and runs none of its class's hooks."""
    made, copies = object.__new__(type(instance)), dict[int, Any]()
    slots = {
        name
        for name, member in inspect.getmembers_static(type(instance), inspect.ismemberdescriptor)
    }
    for name in [*vars(instance), *(name for name in slots if hasattr(instance, name))]:
        value = getattr(instance, name)
        is_mutable = next(mutable_parts(value), None) is not None
        object.__setattr__(made, name, deepcopy(value, copies) if is_mutable else value)
    return made
