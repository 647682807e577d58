"""What expressions evaluate to during translation."""

from __future__ import annotations

import ast
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count
from typing import Literal, TypeAlias

from bridge.algebra import lattice
from bridge.frontend.reading.sources import Definition
from bridge.ir import terms, types
from bridge.ir.assertions import Assertion
from bridge.ir.terms import Const, Term
from bridge.ir.types import Sort, Type

# Orders the making of mutable things, so that a trial run can tell its own from older ones.
tick = count().__next__


@dataclass(frozen=True)
class Scalar:
    """A heap value."""

    term: Term
    type: Type


@dataclass(frozen=True)
class Row:
    """A tuple of known length. Unlike a `Scalar`, it may hold anything."""

    items: tuple[Value, ...]
    read_from: tuple[Collection, ...] = ()  # If it stands for an iterator, what is behind it.

    @cached_property
    def size(self) -> int:
        return 1 + sum(map(size_of, self.items))


@dataclass(eq=False)
class Collection:
    """A list, set or dict object. Names that alias it share this very instance."""

    term: Term
    type: Type
    fixed: str = ""  # What it is, if that forbids changing it or keeping it in a field.
    birth: int = field(default_factory=tick)

    @property
    def sort(self) -> Sort:
        return self.term.sort


@dataclass(frozen=True)
class View:
    """A live view of a dict."""

    kind: Literal["keys", "values", "items"]
    of: Collection


@dataclass(frozen=True)
class Sorted:
    """The members of a set, or the items of a dict, in order. No list term stands for it."""

    of: Collection
    descending: bool


@dataclass(frozen=True)
class Range:
    start: Term
    stop: Term
    step: int


@dataclass(eq=False)
class Record:
    """An object with fields: `self`, a state, a part, or the arguments of a call in a claim."""

    cls: type | None
    fields: dict[str, Value]
    birth: int = field(default_factory=tick)


@dataclass(frozen=True, eq=False)
class Static:
    """A Python object that is not data: a function, a class or a module."""

    object: object


@dataclass(frozen=True)
class Bound:
    """A method with its receiver: a user's function, or a built-in method by name."""

    receiver: Value
    method: Static | str


@dataclass(frozen=True)
class Closure:
    node: ast.Lambda
    frame: Frame


@dataclass(frozen=True)
class Formula:
    assertion: Assertion


Value: TypeAlias = (
    Scalar | Row | Collection | View | Sorted | Range | Record | Static | Bound | Closure | Formula
)


@dataclass(eq=False)
class Frame:
    """The names of a call, or of a lambda or a comprehension inside one."""

    definition: Definition
    names: dict[str, Value]
    parent: Frame | None = None
    is_comprehension: bool = False
    birth: int = field(default_factory=tick)


NOTHING = Scalar(terms.NONE, types.NONE)


def boolean(term: Term) -> Scalar:
    return Scalar(term, types.BOOL)


def whole(term: Term, *, natural: bool = False) -> Scalar:
    if isinstance(term, Const) and isinstance(term.value, int):
        natural = term.value >= 0
    return Scalar(term, types.NAT if natural else types.INT)


def variable_value(term: Term, kind_of: Type, fixed: str = "") -> Value:
    return Collection(term, kind_of, fixed) if term.sort.is_collection else Scalar(term, kind_of)


def size_of(value: Value) -> int:
    """The number of nodes in its terms."""
    if isinstance(value, Scalar | Collection):
        return value.term.size
    return value.size if isinstance(value, Row) else 1


def is_heap_value(value: Value) -> bool:
    if isinstance(value, Row):
        return all(map(is_heap_value, value.items))
    return isinstance(value, Scalar)


def backing(source: Value) -> tuple[Collection, ...]:
    """The collections that iterating over a value reads."""
    if isinstance(source, Collection):
        return (source,)
    return source.read_from if isinstance(source, Row) else ()


def leaves(value: Value, name: str = "") -> list[tuple[str, Value]]:
    """The fields of a record and of its parts, under dotted names. Anything else is one leaf."""
    if not isinstance(value, Record):
        return [(name, value)]
    prefix = f"{name}." if name else ""
    return [leaf for key, inner in value.fields.items() for leaf in leaves(inner, prefix + key)]


def describe(value: Value) -> str:
    match value:
        case Scalar() | Collection():
            return f"a value of type {lattice.describe(value.type)}"
        case View(kind):
            return f"a dict's {kind}()"
        case Sorted():
            return "the result of `sorted`"
        case Record(cls):
            return f"a {cls.__name__} object" if cls else "a call's arguments"
        case Static(python):
            return f"`{getattr(python, '__name__', type(python).__name__)}`"
    names = {Row: "a tuple", Range: "a range", Bound: "a method", Closure: "a lambda"}
    return names.get(type(value), "an assertion")
