"""Converts between the IR's data and CPython's objects."""

import dataclasses
import inspect
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from copy import deepcopy
from enum import Enum
from itertools import islice
from operator import attrgetter
from types import MappingProxyType
from typing import Any, assert_never

from bridge.algebra import lattice
from bridge.frontend.reading.value_classes import ValueClasses, is_record
from bridge.frontend.values import classes
from bridge.ir import types
from bridge.ir.structures import Binding
from bridge.ir.types import Form, Kind, PythonClass, Type
from bridge.ir.values import Address, Boxed, Data, Tagged, Truth, boxed, has_type, truth, unboxed
from bridge.language.memory import Cell, Memory

MAXLEN_HINT = "use a plain deque, keep its capacity in a field, and call popleft() when it is full"
_BY_KIND: dict[Kind, type] = {Kind.LIST: list, Kind.SET: set, Kind.DICT: dict}
_BY_FORM: dict[Form | None, type] = {
    Form.FROZENSET: frozenset,
    Form.DEQUE: deque,
    Form.COUNTER: Counter,
    Form.DEFAULTDICT: defaultdict,
}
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


class Unrepresentable(Exception):
    """CPython has no such object: a set with both True and 1, say, or with a list."""


def class_of(kind_of: Type) -> type | None:
    """The class of a collection."""
    return _BY_FORM.get(kind_of.form) or _BY_KIND.get(kind_of.kind)


@dataclasses.dataclass(frozen=True)
class Converter:
    known: ValueClasses = dataclasses.field(default_factory=ValueClasses)
    memory: Memory = dataclasses.field(default_factory=Memory)
    rows: Mapping[int, PythonClass] = dataclasses.field(default_factory=dict)  # Of untyped tuples.
    number: Callable[[Cell], int] = dataclasses.field(default_factory=lambda: attrgetter("address"))

    def each(self, bindings: Iterable[Binding], values: Iterable[Data]) -> list[Any]:
        return [self.python(value, b.type) for b, value in zip(bindings, values, strict=True)]

    def python(self, data: Data, kind_of: Type = types.ANY) -> Any:
        """A new object. Its type tells a deque from a list, and so on."""
        if kind_of.kind is Kind.UNION:
            fitting = (one for one in lattice.alternatives(kind_of) if has_type(one, data))
            kind_of = next(fitting, types.ANY)
        if isinstance(data, frozenset) and kind_of.kind is not Kind.SET:
            kind_of = types.set_of(types.ANY)
        label = kind_of.python
        match data := unboxed(data):
            case Truth():
                return bool(data)
            case Address(number):
                return self.memory.cell(number)
            case Tagged():
                return self._tagged(data, kind_of)
            case tuple():
                items = self._items(data, kind_of)
                label = self.rows.get(len(items)) if kind_of.kind is Kind.ANY else label
                cls: Any = (
                    self.known[label] if label and len(label.members) == len(items) else tuple
                )
                return tuple.__new__(cls, items)
            case list() | frozenset() | dict():
                return self._collection(data, kind_of)
        return self.known[label](data) if label and label.form is Form.VALUE_ENUM else data

    def _items(self, row: tuple[Data, ...], kind_of: Type) -> list[Any]:
        items = []
        for item in row:
            first, kind_of = (
                (kind_of, kind_of) if kind_of.kind in classes.OPAQUE else lattice.split(kind_of)
            )
            items.append(self.python(item, first))
        return items

    def _tagged(self, data: Tagged, kind_of: Type) -> Any:
        if data.tag not in self.known.by_tag:
            raise Unrepresentable
        cls: Any = self.known.by_tag[data.tag]
        label = self.known.labels[cls]
        if kind_of.kind is not Kind.TAGGED:
            kind_of = self.known.types.get(cls, types.tagged(label, types.ANY))
        if label.form is Form.DATACLASS and isinstance(data.payload, tuple):
            made = object.__new__(cls)
            for name, item in zip(
                label.members, self._items(data.payload, kind_of.args[0]), strict=False
            ):
                object.__setattr__(made, name, item)
            return made
        if not has_type(kind_of, data) or not isinstance(data.payload, int):
            raise Unrepresentable
        return (
            cls(data.payload) if label.form is Form.FLAG else cls[label.members[data.payload - 1]]
        )

    def _collection(self, data: Any, kind_of: Type) -> Any:
        inner = kind_of.args if kind_of.sort.is_collection else (types.ANY, types.ANY)
        cls: Any = class_of(kind_of) or type(data)
        items = [self.python(item, inner[0]) for item in data]
        made: Any
        try:
            if isinstance(data, dict):
                made = dict(
                    zip(items, (self.python(v, inner[1]) for v in data.values()), strict=True)
                )
                if kind_of.python and cls is defaultdict:
                    default = kind_of.python.values[0]
                    made = defaultdict(lambda: self.python(default, inner[1]), made)
                else:
                    made = cls(made)
            else:
                made = deque(items, classes.maxlen(kind_of)) if cls is deque else cls(items)
        except TypeError:
            raise Unrepresentable from None
        if len(made) < len(data):
            raise Unrepresentable
        return made

    def data(self, value: Any) -> Any:
        """What the IR has no data for is left as it is, and so equals none."""
        match value:
            case Enum() if type(value) in self.known.labels:
                return self.known.member_data(value)
            case bool():
                return truth(value)
            case int():
                return int(value)
            case Cell():
                return Address(self.number(value))
            case tuple():
                return tuple(map(self._value, value))
            case list() | deque():
                return list(map(self._value, value))
            case set() | frozenset():
                return frozenset(map(self._value, value))
            case dict():
                return {self._value(key): self._value(item) for key, item in value.items()}
        if label := self.known.labels.get(type(value)):
            fields = tuple(self._value(getattr(value, name)) for name in label.members)
            return Tagged(label.tag, fields or (None,))
        return value

    def _value(self, value: object) -> Any:
        return boxed(self.data(value))

    def typed_data(self, kinds: Iterable[Type], values: Iterable[object]) -> list[Any]:
        """Fields or results: a collection is boxed, unless it is declared as just that."""
        pairs = zip(kinds, values, strict=True)
        return [
            self.data(v) if kind_of.sort.is_collection else self._value(v) for kind_of, v in pairs
        ]


def parts(value: Any) -> Iterator[object]:
    """The value and all that it holds, each as often as it occurs."""
    pending = [value]
    while pending:
        yield (value := pending.pop())
        if isinstance(value, dict | MappingProxyType):
            pending += [*value, *value.values()]
        elif isinstance(value, tuple | list | set | frozenset | deque):
            pending += value
        elif isinstance(value, Boxed):
            pending.append(value.content)
        elif is_record(type(value)):
            pending += [getattr(value, field.name, None) for field in dataclasses.fields(value)]


def is_larger(value: object, limit: int) -> bool:
    return any(True for _ in islice(parts(value), limit, limit + 1))


def is_mutable(value: object) -> bool:
    is_open = not getattr(getattr(value, "__dataclass_params__", None), "frozen", True)
    return isinstance(value, list | set | dict | deque) or (is_open and is_record(type(value)))


def mutable_parts(value: object) -> Iterator[object]:
    return filter(is_mutable, parts(value))


def is_data(value: object) -> bool:
    """Whether `Converter.data` found data for all of it."""
    known = (int, str, Truth, Address, Boxed, Tagged, tuple, list, frozenset, dict)
    return all(part is None or isinstance(part, known) for part in parts(value))


def _behaves_as(cls: type, value: object) -> bool:
    """Whether it is of the class, or of a subclass that leaves the operators alone."""
    if type(value) is cls or not isinstance(value, cls) or isinstance(value, bool):
        return type(value) is cls
    return all(getattr(type(value), name, None) is getattr(cls, name, None) for name in _BEHAVIOUR)


def misfit(known: ValueClasses, kind_of: Type, value: Any) -> tuple[object, Type] | None:
    """The first part of an object that is not of its type, with that type."""
    inner = _inner(known, kind_of, value)
    if inner is None:
        return value, kind_of
    return next(filter(None, (misfit(known, *pair) for pair in inner)), None)


def _items(known: ValueClasses, kind_of: Type, value: Any) -> list[tuple[Type, object]] | None:
    found = [(kind_of.args[0], item) for item in value]
    if kind_of.kind is not Kind.DICT:
        return found
    held = list(value.values())
    if kind_of.python and kind_of.form is Form.DEFAULTDICT:
        made = [value.default_factory() for _ in range(2)] if value.default_factory else []
        if not made or (made[0] is made[1] and is_mutable(made[0])):
            return None
        if any(boxed(Converter(known).data(one)) != kind_of.python.values[0] for one in made):
            return None
        held += made
    return found + [(kind_of.args[1], item) for item in held]


def _inner(known: ValueClasses, kind_of: Type, value: Any) -> list[tuple[Type, object]] | None:
    """The parts of an object with their types, if the object itself fits."""
    kind, args, label = kind_of.kind, kind_of.args, kind_of.python
    if label and not kind_of.sort.is_collection and type(value) is not known[label]:
        return None
    match kind:
        case Kind.LIST | Kind.SET | Kind.DICT:
            if type(value) is not class_of(kind_of) or getattr(
                value, "maxlen", None
            ) != classes.maxlen(kind_of):
                return None
            return _items(known, kind_of, value)
        case Kind.UNION:
            fits = any(misfit(known, part, value) is None for part in args)
        case Kind.CONS:
            is_row = _behaves_as(tuple, value) and len(value) > 0
            return list(zip(args, (value[0], value[1:]), strict=True)) if is_row else None
        case Kind.TUPLE:
            return [(args[0], item) for item in value] if _behaves_as(tuple, value) else None
        case Kind.TAGGED if label and label.form is Form.DATACLASS:
            fields = (getattr(value, name, None) for name in label.members)
            return list(zip(classes.item_types(kind_of), fields, strict=False))
        case Kind.ANY | Kind.ELEM:
            fits = isinstance(value, Hashable) and (value is not None or kind is Kind.ANY)
        case (
            Kind.INT
            | Kind.NAT
            | Kind.BITS
            | Kind.STR
            | Kind.LITERAL
            | Kind.BOOL
            | Kind.NONE
            | Kind.CELL
            | Kind.NIL
            | Kind.TAGGED
        ):
            is_plain = value is None or isinstance(value, bool | Cell | Enum)
            is_plain = is_plain or any(_behaves_as(cls, value) for cls in (int, str, tuple))
            fits = is_plain and has_type(kind_of, Converter(known).data(value))
        case _:
            assert_never(kind)
    return [] if fits else None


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
