"""Sorts and types, as in `coq/Core/Values.v`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, auto
from functools import reduce
from typing import Any, assert_never


class Sort(Enum):
    """How a term is read. `INT` and `BOOL` are subsorts of `VAL`."""

    VAL = "SVal"
    INT = "SInt"
    BOOL = "SBool"
    LIST = "SList"
    SET = "SSet"
    MAP = "SMap"

    __hash__ = object.__hash__  # Enum's own is a Python call, on a hot path.

    def __init__(self, coq_name: str) -> None:
        self.is_collection = coq_name in ("SList", "SSet", "SMap")

    def within(self, other: Sort) -> bool:
        return self is other or (other is Sort.VAL and self in (Sort.INT, Sort.BOOL))


class Kind(Enum):
    ANY = "TAny"
    ELEM = "TElem"
    INT = "TInt"
    NAT = "TNat"
    BOOL = "TBool"
    NONE = "TNone"
    CELL = "TCell"
    NIL = "TNil"
    CONS = "TCons"
    UNION = "TUnion"
    LIST = "TList"
    SET = "TSet"
    DICT = "TDict"
    STR = "TStr"
    TUPLE = "TTuple"  # Of any length.
    LITERAL = "TLiteral"  # Just the type's `value`.
    BITS = "TBits"  # The integers with no bit outside the type's `value`.
    TAGGED = "TTagged"  # A payload under the tag that is the type's `value`.

    __hash__ = object.__hash__


class Form(Enum):
    FROZENSET = auto()
    DEQUE = auto()
    COUNTER = auto()
    DEFAULTDICT = auto()
    NAMED_TUPLE = auto()
    DATACLASS = auto()
    ENUM = auto()
    VALUE_ENUM = auto()  # IntEnum or StrEnum, whose members equal their values.
    FLAG = auto()


@dataclass(frozen=True, slots=True)
class PythonClass:
    """The class behind a type, which matters to translation and printing and not to Coq.

    `members` names a record's fields or an enum's members. `values` has the members' values, or
    a defaultdict's default.
    """

    form: Form
    name: str = ""
    members: tuple[str, ...] = ()
    values: tuple[Any, ...] = ()
    frozen: bool = False

    @property
    def tag(self) -> int:
        """The name as a number, above the few tags that `coq/Core/Values.v` reserves."""
        return int.from_bytes(self.name.encode())


_SORTS = {
    **dict.fromkeys([Kind.INT, Kind.NAT, Kind.BITS], Sort.INT),
    **dict.fromkeys([Kind.ANY, Kind.ELEM, Kind.NONE, Kind.CELL, Kind.UNION], Sort.VAL),
    **dict.fromkeys([Kind.NIL, Kind.CONS, Kind.TUPLE], Sort.VAL),
    **dict.fromkeys([Kind.STR, Kind.LITERAL, Kind.TAGGED], Sort.VAL),
    Kind.BOOL: Sort.BOOL,
    Kind.LIST: Sort.LIST,
    Kind.SET: Sort.SET,
    Kind.DICT: Sort.MAP,
}
COLLECTION_KINDS = {sort: kind for kind, sort in _SORTS.items() if sort.is_collection}


_interned: dict[tuple[object, ...], Type] = {}


@dataclass(frozen=True, slots=True, init=False, eq=False)
class Type:
    """An annotation. Inside another type, a collection's type is that of the boxed collection.

    Types are interned, as terms are, so comparing and hashing them takes no time.
    """

    kind: Kind
    args: tuple[Type, ...]
    value: Any
    python: PythonClass | None

    def __new__(
        cls,
        kind: Kind,
        args: tuple[Type, ...] = (),
        value: Any = None,
        python: PythonClass | None = None,
    ) -> Type:
        made = _interned.get(parts := (kind, args, value, python))
        if made is None:
            made = _interned[parts] = object.__new__(cls)
            for name, part in zip(cls.__match_args__, parts, strict=True):
                object.__setattr__(made, name, part)
        return made

    def __reduce__(self) -> tuple[Any, ...]:
        return Type, (self.kind, self.args, self.value, self.python)

    @property
    def sort(self) -> Sort:
        return _SORTS[self.kind]

    @property
    def form(self) -> Form | None:
        return self.python.form if self.python else None

    @property
    def is_object(self) -> bool:
        """Whether it is made by `object_of`."""
        return self.kind is Kind.CELL and self.value is not None

    def with_args(self, args: Iterable[Type]) -> Type:
        return Type(self.kind, tuple(args), self.value, self.python)

    def labelled(self, python: PythonClass | None) -> Type:
        return Type(self.kind, self.args, self.value, python)

    def unlabelled(self) -> Type:
        """The type as Coq sees it."""
        return Type(self.kind, tuple([part.unlabelled() for part in self.args]), self.value)


ANY = Type(Kind.ANY)
ELEM = Type(Kind.ELEM)
INT = Type(Kind.INT)
NAT = Type(Kind.NAT)
BOOL = Type(Kind.BOOL)
NONE = Type(Kind.NONE)
CELL = Type(Kind.CELL)
NIL = Type(Kind.NIL)
STR = Type(Kind.STR)
NONEMPTY_TUPLE = Type(Kind.CONS, (ANY, ANY))


def tuple_of(*items: Type) -> Type:
    return Type(Kind.CONS, (items[0], tuple_of(*items[1:]))) if items else NIL


def union_of(one: Type, other: Type) -> Type:
    return Type(Kind.UNION, (one, other))


def list_of(item: Type) -> Type:
    return Type(Kind.LIST, (item,))


def set_of(item: Type) -> Type:
    return Type(Kind.SET, (item,))


def dict_of(key: Type, value: Type) -> Type:
    return Type(Kind.DICT, (key, value))


def tuples_of(item: Type) -> Type:
    return Type(Kind.TUPLE, (item,))


def object_of(tag: int) -> Type:
    """The address of an object of a plain class. Only translation knows it; no term has it."""
    return Type(Kind.CELL, value=tag)


def literal(value: object) -> Type:
    assert not isinstance(value, bool), "truth values are `values.TRUE` and `values.FALSE`"
    return Type(Kind.LITERAL, value=value)


def bits_of(mask: int) -> Type:
    assert mask >= 0
    return Type(Kind.BITS, value=mask)


def tagged(cls: PythonClass, payload: Type) -> Type:
    return Type(Kind.TAGGED, (payload,), cls.tag, cls)


def record_of(cls: PythonClass, fields: Iterable[Type]) -> Type:
    return tagged(cls, tuple_of(*fields))


def enum_of(cls: PythonClass) -> Type:
    """A member is its position from 1, since a value is true when its payload is."""
    return tagged(cls, reduce(union_of, map(literal, range(1, len(cls.members) + 1))))


def flag_of(cls: PythonClass) -> Type:
    return tagged(cls, bits_of(reduce(int.__or__, cls.values, 0)))


_CONTAINER_NAMES = {
    Form.FROZENSET: "frozenset",
    Form.DEQUE: "deque",
    Form.COUNTER: "Counter",
    Form.DEFAULTDICT: "defaultdict",
}


def describe_type(kind_of: Type) -> str:
    kind, parts, cls = kind_of.kind, kind_of.args, kind_of.python
    if cls and cls.form not in _CONTAINER_NAMES:
        return cls.name
    match kind:
        case Kind.UNION:
            return " | ".join(dict.fromkeys(map(describe_type, alternatives(kind_of)))) or "..."
        case Kind.CONS | Kind.NIL:
            items = []
            while kind_of.kind is Kind.CONS:
                items.append(describe_type(kind_of.args[0]))
                kind_of = kind_of.args[1]
            return f"tuple[{', '.join(items + ['...'] * (kind_of.kind is not Kind.NIL)) or '()'}]"
        case Kind.TUPLE:
            return f"tuple[{describe_type(parts[0])}, ...]"
        case Kind.LIST | Kind.SET | Kind.DICT:
            name = _CONTAINER_NAMES[cls.form] if cls else kind.name.lower()
            shown = parts[:1] if kind_of.form is Form.COUNTER else parts
            return f"{name}[{', '.join(map(describe_type, shown))}]"
        case Kind.LITERAL:
            return f"Literal[{kind_of.value!r}]"
        case Kind.INT | Kind.BOOL | Kind.STR:
            return kind.name.lower()
        case Kind.ELEM | Kind.NAT | Kind.NONE | Kind.CELL:
            return kind.name.title()
        case Kind.ANY | Kind.TAGGED:
            return "object"
        case Kind.BITS:
            return "int"
    assert_never(kind)


def alternatives(kind_of: Type) -> list[Type]:
    """The members of the outermost union."""
    if kind_of.kind is Kind.UNION:
        return [one for part in kind_of.args for one in alternatives(part)]
    return [kind_of]


def parts_of(kind_of: Type) -> list[Type]:
    """The type and all the types inside it."""
    return [kind_of, *[inner for part in kind_of.args for inner in parts_of(part)]]


def is_opened(kind_of: Type) -> bool:
    """Whether a value of the type is boxed or tagged, and so has to be opened."""
    return kind_of.kind is Kind.TAGGED or kind_of.sort.is_collection
