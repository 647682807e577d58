"""Models, heap structures and claims: what the frontend makes of a spec."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum

from bridge.ir.assertions import Predicate
from bridge.ir.programs import Procedure
from bridge.ir.spans import Span
from bridge.ir.terms import Term
from bridge.ir.types import Type

ITSELF = "<self>"  # The result of a method that returns `self`.
HASH = "<hash>"  # A hidden field, and parameter of the constructor: the hash function, as a dict.


class Relation(Enum):
    """What is asked of the two orders of a pair; see `related` in `coq/Spec/Models.v`."""

    COMMUTE = "commute"
    AGREE = "agree"
    LEFT_MOVER = "left-mover"
    RIGHT_MOVER = "right-mover"

    @property
    def is_symmetric(self) -> bool:
        return self in (Relation.COMMUTE, Relation.AGREE)


@dataclass(frozen=True, slots=True)
class Binding:
    """A field or a parameter. A composite's fields have dotted names: `part.field`."""

    name: str
    type: Type


@dataclass(frozen=True, slots=True)
class Method:
    """An abstract program. Its terms read the fields, numbered from 0, then the parameters."""

    name: str
    parameters: tuple[Binding, ...]
    returns: Type
    succeeds: Term
    updates: tuple[Term, ...]  # One for each field.
    result: Term
    span: Span


@dataclass(frozen=True, slots=True)
class Model:
    name: str
    fields: tuple[Binding, ...]
    invariant: Term  # Over the fields; false where the user's would raise.
    methods: tuple[Method, ...]
    span: Span

    def method(self, name: str) -> Method:
        return next(method for method in self.methods if method.name == name)


@dataclass(frozen=True, slots=True)
class Claim:
    """One `@commutes`. The condition is over `goals.Pair.variables`; false where it would raise."""

    name: str
    first: str
    second: str
    condition: Term
    span: Span


@dataclass(frozen=True, slots=True)
class Part:
    """A field of a composite, and where its roots and fields begin among the composite's."""

    name: str
    structure: Structure
    first_root: int
    first_field: int


@dataclass(frozen=True, slots=True)
class ObjectClass:
    """A plain class. An object of it is one cell, which holds the tag and then the fields.

    A field in `optional` may be missing: it is `()` then, and otherwise `(value,)`.
    """

    name: str
    tag: int
    fields: tuple[str, ...]
    optional: tuple[str, ...] = ()
    contents: Type | None = None  # If it is a collection, whose one field holds these, boxed.
    locks: tuple[str, ...] = ()  # The attributes that hold locks, which its cell leaves out.


@dataclass(frozen=True, slots=True)
class Constructor:
    """A call of a plain class. The procedure takes the parameters, and returns the object."""

    parameters: tuple[Binding, ...]
    given: Term  # Which calls are meant, over the parameters numbered from 0.
    procedure: str


@dataclass(frozen=True, slots=True)
class Implementation:
    """The heap side of a structure.

    Names are unique across everything loaded together, and the tables hold all that is reachable,
    including the whole of each part's tables.
    """

    roots: tuple[str, ...]  # Dotted in a composite.
    layout: str  # The predicate of the roots and then the model's fields.
    methods: Mapping[str, str]  # Each model method's procedure.
    predicates: Mapping[str, Predicate]
    procedures: Mapping[str, Procedure]
    parts: tuple[Part, ...] = ()
    # These are for a plain class, which comes first among the classes. Its one root is `self`.
    classes: tuple[ObjectClass, ...] = ()
    constructor: Constructor | None = None
    not_covered: tuple[str, ...] = ()  # Its public methods that are no operations.


@dataclass(frozen=True, slots=True)
class Structure:
    """A `Heap` with its model, or a bare `Model`. It is plain data, and can be pickled."""

    name: str
    model: Model
    heap: Implementation | None
    claims: tuple[Claim, ...]
    span: Span

    def pairs(self, relation: Relation) -> list[tuple[Method, Method]]:
        methods = self.model.methods
        return [
            (first, second)
            for position, first in enumerate(methods)
            for second in methods[position if relation.is_symmetric else 0 :]
        ]
