"""Converts between real objects and the cells that stand for them."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any

from bridge.frontend import Loaded
from bridge.frontend.conversion import Converter
from bridge.interpreter import Cells
from bridge.interpreter.values import addresses, attributes
from bridge.ir.structures import ObjectClass
from bridge.ir.types import ANY, Kind, Type
from bridge.ir.values import Address, Boxed, Data, Tagged, Value, boxed, has_type, order, unboxed

ROOT = Address(1)
FOREIGN = 1_000_000  # From here on, an address is an opaque value and none of the objects.


class Objects(Converter):
    """The objects of one run. Each gets its address when it is first seen, and keeps it."""

    def __init__(self, loaded: Loaded) -> None:
        plain = loaded.converter()
        super().__init__(plain.known, plain.memory, plain.rows)
        assert loaded.structure.heap is not None
        self._loaded = loaded
        self._classes = dict(zip(loaded.object_classes, loaded.structure.heap.classes, strict=True))
        self._objects: dict[Address, Any] = {}
        self._addresses: dict[int, Address] = {}

    def python(self, data: Data, kind_of: Type = ANY) -> Any:
        if isinstance(data, Address) and data in self._objects:
            return self._objects[data]
        return super().python(data, kind_of)

    def data(self, value: Any) -> Any:
        if type(value) not in self._classes:
            return super().data(value)
        if id(value) not in self._addresses:
            self._keep(Address(1 + max([0, *(at.number for at in self._objects)])), value)
        return self._addresses[id(value)]

    def cells(self, root: object) -> dict[Address, Value]:
        """Of all that has been seen, and all that it leads to now."""
        self.data(root)
        found: dict[Address, Value] = {}
        while unread := [at for at in self._objects if at not in found]:
            found |= {at: self._cell(self._objects[at]) for at in unread}
        return found

    def build(self, cells: Cells) -> Any:
        """The object at the root, made without any of the user's code. The cells must fit."""
        classes = {described.tag: cls for cls, described in self._classes.items()}
        for at, cell in cells.items():
            assert isinstance(cell, tuple) and isinstance(cell[0], int)
            self._keep(at, object.__new__(classes[cell[0]]))
        for at, cell in cells.items():
            for name, kind_of, value in fields_of(self._loaded, cell):
                object.__setattr__(self._objects[at], name, self.python(value, kind_of))
        return self._objects[ROOT]

    def _keep(self, at: Address, made: object) -> None:
        self._objects[at], self._addresses[id(made)] = made, at

    def _cell(self, made: object) -> Value:
        described = self._classes[type(made)]
        return (described.tag, *(self._field(made, described, name) for name in described.fields))

    def _field(self, made: object, described: ObjectClass, name: str) -> Value:
        with suppress(AttributeError):
            value = boxed(self.data(object.__getattribute__(made, name)))
            return (value,) if name in described.optional else value
        return () if name in described.optional else None


def fields_of(loaded: Loaded, cell: Value) -> Iterator[tuple[str, Type, Value]]:
    """Each field that is set, with the type that translation found for it."""
    assert loaded.structure.heap and isinstance(cell, tuple)
    for described, kinds in zip(loaded.structure.heap.classes, loaded.field_types, strict=True):
        if held := attributes(described, cell):
            yield from ((name, kinds[name], value) for name, value in held.items())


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
        any(attributes(one, cell) is not None for one in classes) for cell in cells.values()
    )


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
