"""Where CPython's `True == 1` can make values equal that the IR tells apart."""

from collections.abc import Iterator
from itertools import product, starmap

from bridge.algebra import lattice
from bridge.frontend.values import classes
from bridge.ir import types
from bridge.ir.types import Form, Kind, Sort, Type
from bridge.ir.values import Truth

MIXED_KEYS = "this mixes booleans and integers as members or keys, where True is the same as 1"
HINT = "use one of the two types, converting with int(...) or bool(...)"


def confusable(one: Type, other: Type) -> bool:
    """Whether one type can have a boolean at a place where the other has an integer."""
    return any(
        _confusable(a, b)
        for a, b in product(lattice.alternatives(one), lattice.alternatives(other))
    )


def _confusable(one: Type, other: Type) -> bool:
    if {_number_sort(one), _number_sort(other)} == {Sort.INT, Sort.BOOL}:
        return True
    if not (one.args and other.args and lattice.overlap(_as_numbers(one), _as_numbers(other))):
        return False
    return any(starmap(confusable, classes.facing(one, other)))


def _number_sort(kind_of: Type) -> Sort:
    """INT only where it can be 0 or 1."""
    if kind_of.kind is not Kind.LITERAL:
        return kind_of.sort
    return (
        Sort.BOOL
        if isinstance(kind_of.value, Truth)
        else Sort.INT
        if kind_of.value in (0, 1)
        else Sort.VAL
    )


def _as_numbers(kind_of: Type) -> Type:
    if _number_sort(kind_of) in (Sort.INT, Sort.BOOL):
        return types.INT
    return kind_of.with_args(map(_as_numbers, kind_of.args))


def _parts(kind_of: Type) -> Iterator[Type]:
    """The number inside an enum's member equals no other."""
    yield kind_of
    for part in kind_of.args if kind_of.form not in (Form.ENUM, Form.FLAG) else ():
        yield from _parts(part)


def has_booleans(kind_of: Type) -> bool:
    return types.BOOL in _parts(kind_of)


def has_numbers(kind_of: Type) -> bool:
    return any(_number_sort(part) in (Sort.INT, Sort.BOOL) for part in _parts(kind_of))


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


def unfit_keys(keys: Type) -> tuple[str, str] | None:
    """Why a set or a dict cannot have members or keys of the type, and what to do about it."""
    if classes.holds_mutable(keys):
        hint = "use a tuple, a frozenset or a frozen dataclass"
        return f"a {lattice.describe(keys)} can change, so it cannot be a member or a key", hint
    return (MIXED_KEYS, HINT) if confusable(keys, keys) else None
