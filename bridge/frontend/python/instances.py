"""`isinstance`, `type` and `copy`: what depends on the class of a value."""

from collections import Counter, defaultdict, deque
from types import NoneType, UnionType
from typing import Any, get_args

from bridge.algebra import folding, lattice
from bridge.frontend.python import aliasing, records
from bridge.frontend.python.machine import Machine
from bridge.frontend.values import classes
from bridge.frontend.values.symbolic import (
    Collection,
    Held,
    Record,
    Row,
    Static,
    Value,
    describe,
    variable_value,
)
from bridge.ir import types
from bridge.ir.terms import Const, Term
from bridge.ir.types import Form, Kind, Type
from bridge.language.memory import Cell

_BY_KIND: dict[Kind, type] = {
    **dict.fromkeys([Kind.INT, Kind.NAT, Kind.BITS], int),
    **dict.fromkeys(classes.TUPLES, tuple),
    Kind.BOOL: bool,
    Kind.NONE: NoneType,
    Kind.CELL: Cell,
    Kind.STR: str,
    Kind.LIST: list,
    Kind.SET: set,
    Kind.DICT: dict,
}
_BY_FORM: dict[Form | None, type] = {
    Form.FROZENSET: frozenset,
    Form.DEQUE: deque,
    Form.COUNTER: Counter,
    Form.DEFAULTDICT: defaultdict,
}
# What an opaque value can be found to be. It has a hash, so it is no mutable collection.
_OF_OPAQUE: dict[type, Type] = {
    int: lattice.NUMBER,
    bool: types.BOOL,
    tuple: lattice.TUPLE,
    Cell: types.CELL,
    NoneType: types.NONE,
    str: types.STR,
    object: types.ANY,
    frozenset: types.set_of(types.ANY).labelled(classes.FROZENSET),
    **dict.fromkeys([list, set, dict, deque, Counter, defaultdict], lattice.NEVER),
}


def class_of(m: Machine, kind_of: Type) -> type:
    """For a type that is neither a union nor opaque."""
    if kind_of.python:
        return _BY_FORM.get(kind_of.form) or m.sources.classes[kind_of.python]
    if kind_of.kind is Kind.LITERAL:
        return type(kind_of.value) if isinstance(kind_of.value, int | str) else bool
    return _BY_KIND[kind_of.kind]


def has_attribute(m: Machine, kind_of: Type, name: str) -> bool:
    cls, label = class_of(m, kind_of), kind_of.python
    is_field = label is not None and label.form is Form.DATACLASS and name in label.members
    return is_field or any(name in vars(base) for base in cls.__mro__)


def _listed(m: Machine, tested: Value) -> list[type]:
    if isinstance(tested, Row):
        return [cls for item in tested.items for cls in _listed(m, item)]
    python = tested.object if isinstance(tested, Static) else None
    found: list[Any] = list(get_args(python)) if isinstance(python, UnionType) else [python]
    for cls in found:
        if (
            not isinstance(cls, type)
            or not (
                type(cls).__instancecheck__ is type.__instancecheck__
                or type(cls).__module__ in ("abc", "bridge.language.structures")
            )
            or cls.__module__ == "bridge.language.types"
        ):
            hint = "it takes a class such as int, str, list or one of your own, or a tuple of these"
            raise m.error(f"`isinstance` cannot test for {describe(tested)}", hint)
    return found


def is_instance(m: Machine, value: Value, tested: Value, /) -> Term:
    return folding.either(*(_is_instance(m, value, cls) for cls in _listed(m, tested)))


def _is_instance(m: Machine, value: Value, cls: type) -> Term:
    if isinstance(value, Record) and value.cls:
        return Const(issubclass(value.cls, cls))
    scalar = m.snapshot(value)
    if classes.is_opaque(scalar.type):
        return m.has_type(scalar, _among_opaque(m, cls))
    passing = []
    for one in lattice.alternatives(scalar.type):
        own = class_of(m, one)
        if issubclass(own, cls):
            passing.append(one)
        elif cls is not bool and own in (int, str) and issubclass(cls, own):
            message = f"whether this {own.__name__} is a {cls.__name__} is not known"
            raise m.error(message, "declare it with that class, or compare it with `==`")
    if (
        cls in _OF_OPAQUE
        and cls is not object
        and all(not one.sort.is_collection for one in passing)
        and passing
    ):
        return m.has_type(scalar, _OF_OPAQUE[cls])
    return m.has_type(scalar, lattice.join(*map(classes.outline, passing)))


def _among_opaque(m: Machine, cls: type) -> Type:
    if cls in _OF_OPAQUE:
        return _OF_OPAQUE[cls]
    kind_of = m.class_type(cls)
    if kind_of is None or kind_of.kind is not Kind.TAGGED:
        hint = "declare it as a union of the classes that it can have; prefer frozen dataclasses"
        raise m.error(f"an untyped value cannot be tested for {cls.__name__}", hint)
    heirs = [
        one
        for one in m.untyped_classes()
        if one.kind is Kind.TAGGED and issubclass(class_of(m, one), cls)
    ]
    return lattice.join(*map(classes.outline, [kind_of, *heirs]))


def type_of(m: Machine, value: Value, /) -> Value:
    if isinstance(value, Record) and value.cls:
        return Static(value.cls)
    scalar = m.snapshot(value)
    if classes.is_opaque(scalar.type):
        raise m.error(f"`type` cannot take {describe(value)}", "use isinstance")
    *others, last = dict.fromkeys(class_of(m, one) for one in lattice.alternatives(scalar.type))
    for cls in others:
        kinds = (one for one in lattice.alternatives(scalar.type) if class_of(m, one) is cls)
        if m.decide(m.has_type(scalar, lattice.join(*kinds))):
            return Static(cls)
    return Static(last)


def shallow_copy(m: Machine, value: Value, /) -> Value:
    if isinstance(value, Collection):
        return aliasing.shallow_copy(m, value, value.term)
    if isinstance(value, Held) and (label := records.label_of(value)):
        return records.made(m, label, records.fields(m, value, label))
    return value if isinstance(value, Row) else m.scalar(value)


def deep_copy(m: Machine, value: Value, /) -> Value:
    if aliasing.has_repeats(m, value):
        raise m.error("this copies an object that holds one of its parts twice", "copy each part")
    data = m.data(value)
    return variable_value(data.term, data.type)
