"""Python objects that a function names: constants, functions, classes and modules."""

from collections import Counter, deque
from collections.abc import Callable
from enum import Enum
from functools import partial
from types import MappingProxyType, ModuleType
from typing import Any

from bridge.frontend import conversion, limits
from bridge.frontend.python import aliasing, enums, records, sequences, strings, updates
from bridge.frontend.python.machine import Machine
from bridge.frontend.reading.value_classes import is_record
from bridge.frontend.values import classes
from bridge.frontend.values.symbolic import (
    NOTHING,
    Range,
    Row,
    Static,
    Value,
    boolean,
    whole,
)
from bridge.ir.terms import Const
from bridge.ir.types import PythonClass
from bridge.language.locks import kind_of_lock

_NOT_DATA = "values are integers, booleans, None, strings, enums, records and collections of these"
_FLOATS = "count in a smaller unit with integers, such as cents or milliseconds"


def constant(m: Machine, python: object) -> Value:
    """A Python object as a value."""
    if conversion.is_larger(python, limits.TERM_SIZE):
        message = f"written out, this constant is past the limit of {limits.TERM_SIZE:,} parts"
        raise m.error(message, "use a smaller one, which does not hold itself")
    value = _constant(m, python, 0)
    for shared, _ in aliasing.mutables(value):
        shared.place.root.fixed = "a shared constant"
    return value


def _constant(m: Machine, python: Any, depth: int) -> Value:
    """Subclasses of data are not data: they may redefine anything."""
    cls = type(python)
    if python is None:
        return NOTHING
    if cls is bool:
        return boolean(Const(python))
    if cls is int:
        if python.bit_length() > limits.INTEGER_BITS:
            raise m.error(
                f"this integer is past the limit of {limits.INTEGER_BITS} bits",
                "use smaller constants",
            )
        return whole(Const(python))
    if cls is str:
        return strings.constant(m, python)
    if cls is range:
        return Range(Const(python.start), Const(python.stop), python.step)
    if isinstance(python, Enum):
        return enums.member(m, python)
    if cls in _COLLECTIONS or is_record(cls):
        if depth > limits.NESTING:
            raise m.error(
                f"this constant is nested more than {limits.NESTING} deep", "use a flatter one"
            )
        if conversion.is_mutable(python):
            m.sources.constants.collections[id(python)] = python
        return _compound(m, python, partial(_constant, m, depth=depth + 1))
    is_static = callable(python) or isinstance(python, ModuleType | BaseException)
    if not (is_static or cls is object or kind_of_lock(python) or _is_type(python)):
        hint = _FLOATS if cls is float else _NOT_DATA
        raise m.error(f"values of type {cls.__name__} are not supported", hint)
    return Static(python)


_COLLECTIONS: dict[type, PythonClass | None] = {
    tuple: None,
    list: None,
    set: None,
    dict: None,
    MappingProxyType: None,
    frozenset: classes.FROZENSET,
    deque: classes.DEQUE,
    Counter: classes.COUNTER,
}


def _compound(m: Machine, python: Any, part: Callable[[object], Value]) -> Value:
    cls = type(python)
    if m.class_type(cls):
        label = m.sources.classes.labels[cls]
        return records.made(m, label, [part(getattr(python, name)) for name in label.members])
    m.check_count(len(python))
    if getattr(python, "maxlen", None) is not None:
        raise m.error("a constant deque with `maxlen` is not supported", "use a tuple")
    items = list(map(part, sorted(python, key=repr) if cls in (set, frozenset) else python))
    if cls is tuple:
        return Row(tuple(items))
    if isinstance(python, dict | MappingProxyType):
        entries = list(zip(items, map(part, python.values()), strict=True))
        return updates.new_dict(m, entries, _COLLECTIONS[cls])
    made = sequences.new_list(m, items)
    made = sequences.as_set(m, made) if cls in (set, frozenset) else made
    made.place.root.type = made.type.labelled(_COLLECTIONS[cls])
    return made


def _is_type(python: object) -> bool:
    return type(python).__module__ in ("typing", "types") and hasattr(python, "__args__")


def outer(m: Machine, name: str) -> Value:
    """A name that is not local: of an enclosing function, the module, or Python itself."""
    if name not in (scope := m.frame.definition.outer_names):
        raise m.error(f"the name `{name}` is not defined", "define it, or import it")
    m.sources.constants.globals.add(name)
    return constant(m, scope[name])
