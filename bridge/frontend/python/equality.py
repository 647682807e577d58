"""CPython's `==`, under which True is 1. Only opaque values keep the IR's own equality."""

from itertools import product

from bridge.algebra import folding, lattice
from bridge.frontend.python.machine import Machine
from bridge.frontend.values import classes, numbers
from bridge.frontend.values.symbolic import Collection, Scalar, Value
from bridge.ir import types
from bridge.ir.terms import FALSE, TRUE, Const, Term
from bridge.ir.types import Form, Kind, Sort, Type
from bridge.theories import tuples
from bridge.theories.tuples import tuple_term


def same(one: Scalar, other: Scalar) -> Term:
    """That two values are equal and of one type."""
    if not lattice.overlap(one.type, other.type):
        return FALSE
    return TRUE if one.type == other.type == types.NONE else folding.equal(one.term, other.term)


def equal(m: Machine, one: Scalar, other: Scalar) -> Term:
    _check_structural(m, one.type, other.type)
    if not m.may_confuse(one.type, other.type):
        return same(one, other)
    if all(lattice.within(side.type, lattice.NUMBER) for side in (one, other)):
        return _as_integers(one, other)
    kinds = [
        [a for a in lattice.alternatives(s.type) if a.kind not in classes.TUPLES]
        for s in (one, other)
    ]
    if numbers.confusable(*(lattice.join(*(a for a in side if a.args)) for side in kinds)) or all(
        _is_long(s.type) for s in (one, other)
    ):
        raise m.error("this compares booleans with integers inside other values", numbers.HINT)
    return folding.either(same(one, other), _twins(m, one, other), _itemwise(m, one, other))


def _is_long(kind_of: Type) -> bool:
    return any(part.kind is Kind.TUPLE for part in classes.parts(kind_of))


def _check_structural(m: Machine, one: Type, other: Type) -> None:
    """Refuse the parts on which CPython's `==` is not that of the IR."""
    if not (one.args and other.args):
        return
    for a, b in product(lattice.alternatives(one), lattice.alternatives(other)):
        is_mixed = a.kind is b.kind is Kind.LIST and a.form is not b.form
        if is_mixed or a.form is b.form is Form.COUNTER:
            kinds = f"{lattice.describe(a)} with {lattice.describe(b)}"
            raise m.error(
                f"this compares {kinds} inside other values", "compare them by themselves"
            )
        if a.value == b.value:
            for inner in classes.facing(a, b):
                _check_structural(m, *inner)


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


def sought(m: Machine, item: Value, among: Collection, *, is_hashed: bool = True) -> Term:
    """The one term that the item can equal among a collection's items or keys."""
    wanted = m.snapshot(item)
    if is_hashed and among.sort is not Sort.LIST and classes.holds_mutable(wanted.type):
        m.check_keys(types.set_of(wanted.type))
    _check_structural(m, wanted.type, among.type.args[0])
    return _written_as(m, wanted, among.type.args[0])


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
    boxes = (
        lattice.without(side, lattice.join(lattice.NUMBER, lattice.TUPLE))
        for side in (item.type, kind_of)
    )
    if numbers.confusable(*boxes):
        raise m.error("this compares booleans with integers inside other values", numbers.HINT)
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
    for parts in zip(one.type.args, other.type.args, strict=True):
        _check_structural(m, *parts)
    if m.may_confuse(one.type, other.type):
        kinds = f"{lattice.describe(one.type)} with {lattice.describe(other.type)}"
        raise m.error(f"this compares {kinds}, where True is the same as 1", numbers.HINT)
