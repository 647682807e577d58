"""Where CPython's `True == 1` can make values equal that the IR tells apart."""

from collections.abc import Iterator
from itertools import product

from bridge.algebra import lattice
from bridge.ir import types
from bridge.ir.types import Kind, Type

MIXED_KEYS = "this mixes booleans and integers as members or keys, where True is the same as 1"
HINT = "use one of the two types, converting with int(...) or bool(...)"


def confusable(one: Type, other: Type) -> bool:
    """Whether one type can have a boolean at a place where the other has an integer."""
    return any(
        _confusable(a, b)
        for a, b in product(lattice.alternatives(one), lattice.alternatives(other))
    )


def _confusable(one: Type, other: Type) -> bool:
    if {one.sort, other.sort} == {types.INT.sort, types.BOOL.sort}:
        return True
    if one.kind is not other.kind:
        return False
    if one.kind is Kind.CONS and not lattice.overlap(_as_numbers(one), _as_numbers(other)):
        return False
    return any(map(confusable, one.args, other.args))


def _as_numbers(kind_of: Type) -> Type:
    if kind_of in (types.BOOL, types.NAT):
        return types.INT
    return Type(kind_of.kind, tuple(map(_as_numbers, kind_of.args)))


def _parts(kind_of: Type) -> Iterator[Type]:
    yield kind_of
    for part in kind_of.args:
        yield from _parts(part)


def has_booleans(kind_of: Type) -> bool:
    return types.BOOL in _parts(kind_of)


def has_numbers(kind_of: Type) -> bool:
    return any(part in (types.BOOL, types.INT, types.NAT) for part in _parts(kind_of))


def has_opaque(kind_of: Type) -> bool:
    return any(part in (types.ANY, types.ELEM) for part in _parts(kind_of))


def opaque_meets_number(one: Type, other: Type) -> bool:
    for a, b in product(lattice.alternatives(one), lattice.alternatives(other)):
        if a.kind is b.kind:
            if any(map(opaque_meets_number, a.args, b.args)):
                return True
        elif (has_opaque(a) and has_numbers(b)) or (has_opaque(b) and has_numbers(a)):
            return True
    return False
