"""Converts between real objects and the cells that stand for them."""

from collections.abc import Callable, Iterable, Iterator
from threading import RLock
from typing import Any

from bridge.frontend import Loaded
from bridge.frontend.conversion import Converter
from bridge.interpreter import Cells
from bridge.interpreter.values import addresses, attributes
from bridge.ir.structures import HASH, ObjectClass
from bridge.ir.types import ANY, Kind, Sort, Type, object_of, parts_of
from bridge.ir.values import (
    Address,
    Boxed,
    Data,
    Tagged,
    Value,
    as_int,
    boxed,
    has_type,
    order,
    unboxed,
)

ROOT = Address(1)
FOREIGN = 1_000_000  # From here on, an address is an opaque value and none of the objects.
_EMPTY: dict[Sort, Data] = {Sort.LIST: [], Sort.SET: frozenset(), Sort.MAP: {}}


class Objects(Converter):
    """The objects of one run. Each gets its address when it is first seen, and keeps it.

    A collection is an object where a field holds it, and a plain value anywhere else.
    """

    def __init__(self, loaded: Loaded, hashes: Value = None) -> None:
        plain = loaded.converter()
        super().__init__(plain.known, plain.memory, plain.rows)
        assert loaded.structure.heap is not None
        self.hashes = hashes  # What the structure's hidden field holds.
        self._loaded = loaded
        self._classes = list(zip(loaded.object_classes, loaded.structure.heap.classes, strict=True))
        self._plain = {cls: one for cls, one in self._classes if one.contents is None}
        self._objects: dict[Address, tuple[Any, ObjectClass]] = {}
        self._addresses: dict[int, Address] = {}

    def python(self, data: Data, kind_of: Type = ANY) -> Any:
        if isinstance(data, Address) and data in self._objects:
            return self._objects[data][0]
        return super().python(data, kind_of)

    def data(self, value: Any) -> Any:
        described = self._plain.get(type(value))
        return self._address(value, described) if described else super().data(value)

    def hash(self, value: object) -> int:
        table = unboxed(self.hashes)
        return as_int(table.get(boxed(self.data(value)))) if isinstance(table, dict) else 0

    def cells(self, root: object) -> dict[Address, Value]:
        """Of all that has been seen, and all that it leads to now."""
        self.data(root)
        found: dict[Address, Value] = {}
        while unread := [at for at in self._objects if at not in found]:
            found |= {at: self._cell(*self._objects[at]) for at in unread}
        return found

    def build(self, cells: Cells) -> Any:
        """The object at the root, made without any of the user's code. The cells must fit."""
        for at, cell in cells.items():
            cls, one = next(c for c in self._classes if attributes(c[1], cell) is not None)
            made = self.python(_EMPTY[one.contents.sort], one.contents) if one.contents else None
            made = object.__new__(cls) if made is None else made
            self._objects[at], self._addresses[id(made)] = (made, one), at
        for at, cell in cells.items():
            made, one = self._objects[at]
            for name in one.locks:
                object.__setattr__(made, name, RLock())
            for name, kind_of, value in fields_of(self._loaded, cell):
                if name == HASH:
                    self.hashes = value
                elif one.contents:
                    _fill(made, self.python(value, kind_of))
                else:
                    object.__setattr__(made, name, self.python(value, kind_of))
        return self._objects[ROOT][0]

    def _address(self, made: object, described: ObjectClass) -> Address:
        if id(made) not in self._addresses:
            at = Address(1 + max([0, *(at.number for at in self._objects)]))
            self._objects[at], self._addresses[id(made)] = (made, described), at
        return self._addresses[id(made)]

    def _cell(self, made: Any, described: ObjectClass) -> Value:
        if (kind_of := described.contents) is None:
            return described.tag, *(self._field(made, described, name) for name in described.fields)
        items = [self._stored(item, kind_of) for item in made]
        if isinstance(made, dict):
            values = (self._stored(value, kind_of) for value in made.values())
            return described.tag, Boxed(dict(zip(items, values, strict=True)))
        return described.tag, Boxed(items if kind_of.sort is Sort.LIST else frozenset(items))

    def _field(self, made: object, described: ObjectClass, name: str) -> Value:
        is_optional = name in described.optional
        try:
            held = None if name == HASH else object.__getattribute__(made, name)
        except AttributeError:
            return () if is_optional else None
        kinds = self._loaded.field_types[self._classes.index((type(made), described))]
        value = self.hashes if name == HASH else self._stored(held, kinds[name])
        return (value,) if is_optional else value

    def _stored(self, value: Any, kind_of: Type) -> Value:
        """Lists have a class for each place that holds them, which only the type tells."""
        if isinstance(value, tuple):
            return tuple(self._stored(item, kind_of) for item in value)
        for cls, one in self._classes:
            if one.contents and type(value) is cls and object_of(one.tag) in parts_of(kind_of):
                return self._address(value, one)
        return boxed(self.data(value))


def _fill(empty: Any, contents: Any) -> None:
    if isinstance(empty, dict):
        dict.update(empty, contents)
    elif isinstance(empty, set):
        empty.update(contents)
    else:
        empty.extend(contents)


def fields_of(loaded: Loaded, cell: Value) -> Iterator[tuple[str, Type, Value]]:
    """Each field that is set, with the type that translation found for it."""
    assert loaded.structure.heap and isinstance(cell, tuple)
    for described, kinds in zip(loaded.structure.heap.classes, loaded.field_types, strict=True):
        for name, value in (attributes(described, cell) or {}).items():
            yield name, described.contents or kinds[name], value


def can_be_built(loaded: Loaded, cells: Cells) -> bool:
    """Whether each cell is an object, and each address in them is of such a cell."""
    return _have_classes(loaded, cells) and all(at in cells for at in addresses(cells.values()))


def are_objects(loaded: Loaded, cells: Cells) -> bool:
    """Whether each cell is an object whose fields hold what the class's code can store there.

    Translation relies on that, so on other cells it need not agree with CPython.
    """
    return _have_classes(loaded, cells) and all(
        _fits(cells, kind_of, value)
        for cell in cells.values()
        for _, kind_of, value in fields_of(loaded, cell)
    )


def _have_classes(loaded: Loaded, cells: Cells) -> bool:
    assert loaded.structure.heap
    classes = loaded.structure.heap.classes
    return attributes(classes[0], cells.get(ROOT)) is not None and all(
        any(_is_of(one, cell) for one in classes) for cell in cells.values()
    )


def _is_of(cls: ObjectClass, cell: Value) -> bool:
    if (fields := attributes(cls, cell)) is None or cls.contents is None:
        return fields is not None
    return type(unboxed(*fields.values())) is type(_EMPTY[cls.contents.sort])


def _fits(cells: Cells, kind_of: Type, data: Data) -> bool:
    if not has_type(kind_of, data):
        return False
    if kind_of.kind is Kind.UNION:
        return any(_fits(cells, one, data) for one in kind_of.args)
    if isinstance(data, Address):
        cell = cells.get(data)
        if kind_of.is_object:
            return isinstance(cell, tuple) and cell[:1] == (kind_of.value,)
        return cell is None
    return all(_fits(cells, *part) for part in _parts(kind_of, unboxed(data)))


def _parts(kind_of: Type, data: Data) -> Iterable[tuple[Type, Data]]:
    if kind_of.kind is Kind.CONS and isinstance(data, tuple):
        return zip(kind_of.args, (data[0], data[1:]), strict=True)
    inner = kind_of.args or (kind_of, kind_of)
    if isinstance(data, dict):
        return [part for entry in data.items() for part in zip(inner, entry, strict=True)]
    return [(inner[0], item) for item in data] if isinstance(data, tuple | list | frozenset) else []


def foreign(data: Any) -> Any:
    """With each address moved out of the objects' range. A client's value is no part of them."""
    return renamed(data, lambda at: Address(FOREIGN + at.number % FOREIGN))


def renamed(data: Any, rename: Callable[[Address], Address]) -> Any:
    """With `rename` applied to each address inside, in an order that does not depend on hashes."""
    match data:
        case Address():
            return rename(data)
        case Boxed(content):
            return Boxed(renamed(content, rename))
        case Tagged(tag, payload):
            return Tagged(tag, renamed(payload, rename))
        case tuple() | list():
            return type(data)(renamed(item, rename) for item in data)
        case frozenset():
            return frozenset(renamed(item, rename) for item in sorted(data, key=order))
        case dict():
            return {renamed(k, rename): renamed(data[k], rename) for k in sorted(data, key=order)}
    return data
