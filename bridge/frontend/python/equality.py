"""CPython's `==`, under which True is 1. Only opaque values keep the IR's own equality."""

from bridge.algebra import folding, lattice
from bridge.frontend.python.machine import Machine
from bridge.frontend.values import numbers
from bridge.frontend.values.symbolic import Collection, Scalar, Value
from bridge.ir import types
from bridge.ir.terms import FALSE, TRUE, Const, Term
from bridge.ir.types import Sort, Type
from bridge.theories import tuples
from bridge.theories.tuples import tuple_term


def same(one: Scalar, other: Scalar) -> Term:
    """That two values are equal and of one type."""
    if not lattice.overlap(one.type, other.type):
        return FALSE
    return TRUE if one.type == other.type == types.NONE else folding.equal(one.term, other.term)


def equal(m: Machine, one: Scalar, other: Scalar) -> Term:
    if not m.may_confuse(one.type, other.type):
        return same(one, other)
    if all(lattice.within(side.type, lattice.NUMBER) for side in (one, other)):
        return _as_integers(one, other)
    return folding.either(same(one, other), _twins(m, one, other), _itemwise(m, one, other))


def _as_integers(one: Scalar, other: Scalar) -> Term:
    for flag, number in ((one, other), (other, one)):
        if flag.term.sort is Sort.BOOL and (constant := folding.integer(number.term)) is not None:
            return folding.equal(flag.term, Const(bool(constant))) if constant in (0, 1) else FALSE
    return folding.equal(*(folding.cast(Sort.INT, side.term) for side in (one, other)))


def _twins(m: Machine, one: Scalar, other: Scalar) -> Term:
    """That they are True and 1, or False and 0, in either order."""
    return folding.either(
        *(
            folding.both(
                same(a, Scalar(Const(flag), types.BOOL)),
                same(b, Scalar(Const(int(flag)), types.NAT)),
            )
            for a, b in ((one, other), (other, one))
            for flag in (False, True)
        )
    )


def _itemwise(m: Machine, one: Scalar, other: Scalar) -> Term:
    sides = one, other
    are_tuples = folding.both(*(m.has_type(side, types.NONEMPTY_TUPLE) for side in sides))
    if are_tuples is FALSE or not any(numbers.has_numbers(side.type) for side in sides):
        return FALSE
    heads = [m.typed(tuples.head(side.term), lattice.split(side.type)[0]) for side in sides]
    tails = [Scalar(tuples.tail(side.term), lattice.split(side.type)[1]) for side in sides]
    return folding.both(are_tuples, equal(m, *heads), equal(m, *tails))


def sought(m: Machine, item: Value, among: Collection) -> Term:
    """The one term that the item can equal among a collection's items or keys."""
    return _written_as(m, m.scalar(item), among.type.args[0])


def _written_as(m: Machine, item: Scalar, kind_of: Type) -> Term:
    if not m.may_confuse(item.type, kind_of):
        return item.term
    if numbers.confusable(kind_of, kind_of):
        raise m.error("this searches among both booleans and integers", numbers.HINT)
    if lattice.overlap(kind_of, types.INT) and lattice.overlap(item.type, types.BOOL):
        term = folding.choice(
            m.has_type(item, types.BOOL), folding.cast(Sort.INT, item.term), item.term
        )
    elif lattice.overlap(kind_of, types.BOOL) and lattice.overlap(item.type, types.INT):
        term = item.term
        for flag in (False, True):
            term = folding.choice(folding.equal(item.term, Const(int(flag))), Const(flag), term)
    else:
        term = item.term
    rows = [lattice.meet(side, types.NONEMPTY_TUPLE) for side in (item.type, kind_of)]
    if not numbers.confusable(*rows):
        return term
    if (length := lattice.tuple_length(rows[0])) is None:
        raise m.error("this compares booleans with integers inside tuples", numbers.HINT)
    rest, items = item.term, []
    for _ in range(length):
        firsts, rows = (list(side) for side in zip(*map(lattice.split, rows), strict=True))
        items.append(_written_as(m, m.typed(tuples.head(rest), firsts[0]), firsts[1]))
        rest = tuples.tail(rest)
    return folding.choice(m.has_type(item, types.NONEMPTY_TUPLE), tuple_term(items), term)


def check_comparable(m: Machine, one: Collection, other: Collection) -> None:
    """Before an operation that matches the items of one collection with those of another."""
    if m.may_confuse(one.type, other.type):
        kinds = f"{lattice.describe(one.type)} with {lattice.describe(other.type)}"
        raise m.error(f"this compares {kinds}, where True is the same as 1", numbers.HINT)


def check_keys(m: Machine, made: Collection) -> Collection:
    if made.sort is not Sort.LIST and numbers.confusable(made.type.args[0], made.type.args[0]):
        raise m.error(numbers.MIXED_KEYS, numbers.HINT)
    return made
