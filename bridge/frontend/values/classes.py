"""What the Python classes behind a type add to it: which values can change, and which can mix."""

from collections.abc import Iterator
from itertools import product

from bridge.algebra import lattice
from bridge.ir.types import ANY, Form, Kind, PythonClass, Type, tuple_of

FROZENSET = PythonClass(Form.FROZENSET)
DEQUE = PythonClass(Form.DEQUE)
COUNTER = PythonClass(Form.COUNTER)
OPAQUE = (Kind.ANY, Kind.ELEM)
TUPLES = (Kind.NIL, Kind.CONS, Kind.TUPLE)


def parts(kind_of: Type) -> Iterator[Type]:
    yield kind_of
    for part in kind_of.args:
        yield from parts(part)


def is_mutable(kind_of: Type) -> bool:
    """Whether an object of the type can itself be changed."""
    if kind_of.python and kind_of.form is Form.DATACLASS:
        return not kind_of.python.frozen
    return kind_of.sort.is_collection and kind_of.form is not Form.FROZENSET


def holds_mutable(kind_of: Type) -> bool:
    """Whether it, or something in it, can be changed. Such a value has no hash."""
    return is_mutable(kind_of) or any(map(holds_mutable, kind_of.args))


def has_mutable_items(kind_of: Type) -> bool:
    return any(map(holds_mutable, kind_of.args))


def is_opaque(kind_of: Type) -> bool:
    return any(one.kind in OPAQUE for one in lattice.alternatives(kind_of))


def has_form(kind_of: Type, *forms: Form) -> bool:
    return any(one.form in forms for one in lattice.alternatives(kind_of))


def clash(given: Type, other: Type, *, is_declared: bool = False) -> tuple[Type, Type] | None:
    """Two parts that are one value in the IR and of two classes in Python, as a list and a deque.

    One type cannot stand for both. If `other` is declared, it must keep all that it promises.
    """
    for a, b in product(lattice.alternatives(given), lattice.alternatives(other)):
        if a.kind in OPAQUE or b.kind in OPAQUE:
            if holds_mutable(a) or holds_mutable(b):
                return a, b
        elif lattice.overlap(lattice.signed(a), lattice.signed(b)):
            # A member of an IntEnum does all that its value does.
            is_wider = b.kind in (Kind.INT, Kind.NAT, Kind.STR) or (
                a.kind in (Kind.INT, Kind.NAT, Kind.STR) and not is_declared
            )
            if a.python != b.python and not is_wider:
                return a, b
            for inner in facing(a, b):
                if found := clash(*inner, is_declared=is_declared):
                    return found
    return None


def facing(one: Type, other: Type) -> Iterator[tuple[Type, Type]]:
    """The parts of two types that stand at the same places."""
    if one.kind is other.kind:
        yield from zip(one.args, other.args, strict=True)
    elif one.kind in TUPLES and other.kind in TUPLES:
        yield lattice.tuple_item(one), lattice.tuple_item(other)


def item_types(kind_of: Type) -> list[Type]:
    """The types of the items of a tuple of known length, or of the fields of a dataclass."""
    row = kind_of.args[0] if kind_of.kind is Kind.TAGGED else kind_of
    found = []
    for _ in range(lattice.tuple_length(row) or 0):
        first, row = lattice.split(row)
        found.append(first)
    return found


def outline(kind_of: Type) -> Type:
    """The widest type that tells it from the other members of a union."""
    if kind_of.sort.is_collection or kind_of.form is Form.DATACLASS:
        return kind_of.with_args(ANY for _ in kind_of.args)
    if kind_of.form is Form.NAMED_TUPLE:
        return tuple_of(*(ANY for _ in item_types(kind_of))).labelled(kind_of.python)
    return kind_of


def maxlen(kind_of: Type) -> int | None:
    """The bound of a deque that has one."""
    cls = kind_of.python
    return cls.values[0] if cls and cls.form is Form.DEQUE and cls.values else None
