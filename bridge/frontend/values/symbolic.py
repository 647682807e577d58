"""What expressions evaluate to during translation."""

from __future__ import annotations

import ast
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, Self, TypeAlias

from bridge.algebra import folding, lattice
from bridge.frontend.loops.domains import Domain
from bridge.frontend.reading.sources import Definition
from bridge.frontend.values import classes
from bridge.frontend.values.places import Place, Root
from bridge.frontend.values.places import tick as tick
from bridge.ir import terms, types, values
from bridge.ir.assertions import Assertion
from bridge.ir.terms import Const, Op, Term
from bridge.ir.types import Kind, PythonClass, Sort, Type
from bridge.language.locks import kind_of_lock
from bridge.theories import containers, dicts, lists, records, sets, tuples


@dataclass(frozen=True)
class Scalar:
    """A value that nothing can change."""

    term: Term
    type: Type


@dataclass(frozen=True)
class Row:
    """A tuple of known length. Unlike a `Scalar`, it may hold anything."""

    items: tuple[Value, ...]
    read_from: tuple[Collection, ...] = ()  # If it stands for an iterator, what is behind it.
    cls: PythonClass | None = None  # If it is a NamedTuple.

    @cached_property
    def size(self) -> int:
        return 1 + sum(map(size_of, self.items))


class Mutable:
    """A reference to an object that may change. Its term is always what the object now holds."""

    def __init__(self, term: Term, kind_of: Type, fixed: str = "") -> None:
        self.place = Place(Root(term, kind_of, fixed))
        self._view: Type | None = None  # The member of a union that it has been found to be.
        self.sort = term.sort

    @classmethod
    def at(cls, place: Place, view: Type | None) -> Self:
        made = object.__new__(cls)
        made.place, made._view, made.sort = place, view, view.sort if view else Sort.VAL
        return made

    @property
    def _is_root(self) -> bool:
        return not (self._view or self.place.steps or self.place.root.moved_to)

    @property
    def term(self) -> Term:
        if self._is_root:
            return self.place.root.term
        term = self.place.term
        return _unboxed(self.sort, term) if self.sort.is_collection else term

    @property
    def type(self) -> Type:
        view = self._view or (None if self.place.steps else self.place.root.type)
        if self._is_root or view is None or view.kind is Kind.UNION:
            return self.place.root.type if self._is_root else self.place.type
        found = lattice.alternatives(self.place.type)
        return next(
            (one for one in found if (one.kind, one.value) == (view.kind, view.value)), view
        )

    @property
    def fixed(self) -> str:
        """What it is, if that forbids changing it or keeping it in a field."""
        return next(filter(None, (place.root.fixed for place in self.place.candidates())), "")

    @property
    def birth(self) -> int:
        return min(place.root.birth for place in self.place.candidates())


class Collection(Mutable):
    """A list, set or dict, or a deque, frozenset, Counter or defaultdict."""

    @property
    def size(self) -> Term:
        if self.sort is not Sort.LIST:
            return containers.size(self.term)
        return self.place.candidates()[-1].root.length(self.term)


class Held(Mutable):
    """A dataclass with mutable parts, or a union or a tuple with some that is not yet opened."""


def _unboxed(sort: Sort, term: Term) -> Term:
    if term.op is Op.ITE:
        return folding.choice(term.args[0], *(_unboxed(sort, side) for side in term.args[1:]))
    return containers.unbox(sort, term)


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


@dataclass(frozen=True)
class Stream:
    """One item for each round of a domain: an iterator, or a list whose order is not known."""

    domain: Domain
    item: Callable[[Term], Value]
    read_from: tuple[Collection, ...] = ()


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
    Scalar
    | Row
    | Collection
    | Held
    | View
    | Sorted
    | Range
    | Stream
    | Record
    | Static
    | Bound
    | Closure
    | Formula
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
    """A new object, if it can change."""
    if term.sort.is_collection:
        return Collection(term, kind_of, fixed)
    return Held(term, kind_of, fixed) if classes.holds_mutable(kind_of) else Scalar(term, kind_of)


def term_of(value: values.Value) -> Term:
    match value:
        case tuple() if value:
            return tuples.tuple_term(map(term_of, value))
        case values.Tagged(tag, payload):
            return records.WRAP(Const(tag), term_of(payload))
        case values.Boxed(list(items)):
            return containers.box(lists.list_term(map(term_of, items)))
        case values.Boxed(frozenset(members)):
            return containers.box(sets.set_term(map(term_of, sorted(members, key=repr))))
        case values.Boxed(dict(entries)):
            made = dicts.EMPTY
            for key, held in entries.items():
                made = dicts.put(made, term_of(key), term_of(held))
            return containers.box(made)
    return Const(value)


def size_of(value: Value) -> int:
    """The number of nodes in its terms."""
    if isinstance(value, Scalar | Mutable):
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
    return source.read_from if isinstance(source, Row | Stream) else ()


def leaves(value: Value, name: str = "") -> list[tuple[str, Value]]:
    """The fields of a record and of its parts, under dotted names. Anything else is one leaf."""
    if not isinstance(value, Record):
        return [(name, value)]
    prefix = f"{name}." if name else ""
    return [leaf for key, inner in value.fields.items() for leaf in leaves(inner, prefix + key)]


def is_marker(value: Value) -> bool:
    """Whether it was made by `object()`, to stand for no value."""
    return isinstance(value, Static) and type(value.object) is object


def describe(value: Value) -> str:
    match value:
        case Scalar() | Mutable():
            return f"a value of type {lattice.describe(value.type)}"
        case Row(cls=PythonClass(name=name)):
            return f"a {name}"
        case View(kind):
            return f"a dict's {kind}()"
        case Stream(domain):
            return "an iterator" if domain.is_ordered else "a list in the order of a set or a dict"
        case Sorted():
            return "the result of `sorted`"
        case Record(cls):
            return f"a {cls.__name__} object" if cls else "a call's arguments"
        case Static() if is_marker(value):
            return "a marker made by `object()`"
        case Static(python) if kind_of_lock(python):
            return "a lock"
        case Static(python):
            return f"`{getattr(python, '__name__', type(python).__name__)}`"
    names = {Row: "a tuple", Range: "a range", Bound: "a method", Closure: "a lambda"}
    return names.get(type(value), "an assertion")
