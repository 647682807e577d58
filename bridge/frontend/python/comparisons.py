"""`==`, `is`, `in` and `<`, each sent to the kind of value that gives it a meaning."""

import ast
from enum import EnumType
from typing import Any

from bridge.algebra import folding, lattice
from bridge.frontend.python import (
    aliasing,
    counters,
    enums,
    equality,
    ordering,
    records,
    sequences,
    strings,
)
from bridge.frontend.python.machine import Machine
from bridge.frontend.values import classes
from bridge.frontend.values.symbolic import (
    Collection,
    Mutable,
    Range,
    Record,
    Row,
    Scalar,
    Sorted,
    Static,
    Value,
    View,
    boolean,
    is_marker,
)
from bridge.ir import types
from bridge.ir.terms import FALSE, TRUE, ZERO, Const, Term
from bridge.ir.types import Form, Sort, Type
from bridge.language.structures import Heap
from bridge.theories import containers, dicts, integers, lists, orders, sets
from bridge.theories import strings as texts

# Values of which CPython keeps one copy, so that `is` means `==`.
_UNIQUE = lattice.join(types.NONE, types.BOOL, types.CELL)


def equal(m: Machine, left: Value, right: Value) -> Term:
    if all(isinstance(side, Static) and isinstance(side.object, type) for side in (left, right)):
        return identical(m, left, right)
    for items, literal in ((left, right), (right, left)):
        if isinstance(items, Sorted):
            return _equals_sorted(m, items, literal)
    if isinstance(left, Row) and isinstance(right, Row):
        if len(left.items) != len(right.items):
            return FALSE
        return folding.both(*(equal(m, a, b) for a, b in zip(left.items, right.items, strict=True)))
    one, other = (sequences.as_set_operand(m, side) or side for side in (left, right))
    if not (isinstance(one, Collection) and isinstance(other, Collection)):
        if any(
            isinstance(a, Collection)
            and classes.is_mutable(a.type)
            and isinstance(b, Scalar)
            and classes.is_opaque(b.type)
            for a, b in ((one, other), (other, one))
        ):
            return FALSE  # An opaque value has a hash.
        return equality.equal(m, m.snapshot(one), m.snapshot(other))
    if one.sort is not other.sort or (one.sort is Sort.LIST and one.type.form != other.type.form):
        return FALSE
    if counters.is_counter(one) and counters.is_counter(other):
        return counters.compared(m, ast.Eq, one, other)
    for listed, rest in ((one, other), (other, one)):
        if (
            m.may_confuse(one.type, other.type)
            and (known := sequences.known_items(m, listed)) is not None
        ):
            return _equals_listed(m, rest, known)
    equality.check_comparable(m, one, other)
    for listed, rest in ((one, other), (other, one)):
        if rest.term.op is orders.SORTED and rest.term.args[0] is listed.term:
            return orders.ASCENDING(listed.term)
    return folding.equal(one.term, other.term)


def _equals_sorted(m: Machine, items: Sorted, literal: Value) -> Term:
    is_list = isinstance(literal, Collection) and not literal.type.python
    if is_list and (listed := sequences.known_items(m, literal)) is not None:
        return _equals_listed(m, items, listed)
    if not (is_list and isinstance(literal, Collection) and items.of.sort is Sort.SET):
        raise ordering.refusal(m)
    if literal.sort is not Sort.LIST or not lattice.within(literal.type.args[0], types.INT):
        raise ordering.refusal(m)
    rising = lists.reverse(literal.term) if items.descending else literal.term
    is_whole = folding.equal(lists.elements(literal.term), items.of.term)
    return folding.both(orders.strictly_ascending(rising), is_whole)


def _equals_listed(m: Machine, items: Value, listed: list[Value]) -> Term:
    if (fits := sequences.fits(m, items, len(listed), None)) is FALSE:
        return FALSE
    pairs = zip(sequences.pieces(m, items, len(listed), None), listed, strict=True)
    return folding.both(fits, *(equal(m, one, other) for one, other in pairs))


def _in_range(m: Machine, numbers: Range, item: Value) -> Term:
    number, step = m.snapshot(item), numbers.step
    n = folding.cast(Sort.INT, number.term)
    low, high = (numbers.start, n), (n, numbers.stop)
    if step < 0:
        low, high = low[::-1], high[::-1]
    on_step = folding.equal(integers.modulo(folding.subtract(n, numbers.start), Const(step)), ZERO)
    inside = [folding.at_most(*low), folding.less(*high), TRUE if abs(step) == 1 else on_step]
    wanted = lattice.NUMBER if m.may_confuse(number.type, types.INT) else types.INT
    return folding.both(m.has_type(number, wanted), *inside)


def contains(m: Machine, container: Value, item: Value) -> Term:
    if own := m.special(container, "__contains__", item):
        return m.truth(own)
    if isinstance(container, Range):
        return _in_range(m, container, item)
    if isinstance(container, View) and container.kind == "items":
        pair = sequences.known_items(m, item) if sequences.is_tuple(m, item) is TRUE else None
        if pair is None or len(pair) != 2:
            raise m.error(
                "only a pair can be looked for in a dict's items",
                "write `(key, value) in d.items()`",
            )
        present, key = sequences.has_key(m, container.of, pair[0])
        found = Scalar(dicts.get(container.of.term, key), container.of.type.args[1])
        return folding.both(present, equality.equal(m, found, m.snapshot(pair[1])))
    if isinstance(container, Static) and isinstance(container.object, EnumType):
        raise m.error("`in` on an enum's class differs between Pythons", "use isinstance")
    if not isinstance(container, Scalar):
        return _among(m, container, item)
    if (
        sequences.is_tuple(m, container) is not TRUE
        and (flags := enums.flag_type(m, container, item))
        and (not classes.is_opaque(container.type) or m.has_type(item, flags) is TRUE)
    ):
        is_flag = m.has_type(container, lattice.join(flags, types.NONE))
        return m.truth(
            m.choose(
                is_flag,
                lambda: boolean(enums.includes(m, flags, container, item)),
                lambda: boolean(_among(m, container, item)),
            )
        )
    return m.truth(
        strings.either(
            m,
            [container],
            lambda text: boolean(texts.contains(text, strings.operand_of(m, item))),
            lambda: boolean(_among(m, container, item)),
        )
    )


def _among(m: Machine, container: Value, item: Value) -> Term:
    if (known := sequences.known_items(m, container)) is not None:
        return folding.either(*(equal(m, item, candidate) for candidate in known))
    members = sequences.members_of(m, container)
    is_hashed = isinstance(container, Collection) and container.sort is not Sort.LIST
    is_hashed |= isinstance(container, View) and container.kind == "keys"
    return containers.member(equality.sought(m, item, members, is_hashed=is_hashed), members.term)


def _unique(kind_of: Type) -> Type:
    members = (one for one in lattice.alternatives(kind_of) if one.form in (Form.ENUM, Form.FLAG))
    return lattice.join(_UNIQUE, *members)


def identical(m: Machine, left: Value, right: Value) -> Term:
    if isinstance(left, Static) and isinstance(right, Static):
        return Const(left.object is right.object)
    sides = left, right = m.opened(left), m.opened(right)
    for marker, other in (sides, sides[::-1]):
        if is_marker(marker) and isinstance(other, Scalar | Row | Mutable):
            if classes.is_opaque(m.data(other).type):
                hint = "a caller could pass the marker itself; test with `in`, or give a type"
                raise m.error("an untyped value cannot be told from a marker", hint)
            return FALSE
    if isinstance(left, Record) or isinstance(right, Record):
        if all(isinstance(side, Record) and issubclass(side.cls or object, Heap) for side in sides):
            raise m.error("whether these are one object is not known", "compare their cells")
        return Const(left is right)
    if changeable := [s for s in sides if isinstance(s, Mutable) and classes.is_mutable(s.type)]:
        return Const(len(changeable) == 2 and aliasing.are_one(m, *changeable))
    one, other = m.snapshot(left), m.snapshot(right)
    same = equality.same(one, other)
    unique = _unique(types.union_of(one.type, other.type))
    labels = [
        {a.python for a in lattice.alternatives(s.type) if a != types.NONE} for s in (one, other)
    ]
    is_one_enum = labels[0] == labels[1] and all(c and c.form is Form.VALUE_ENUM for c in labels[0])
    if m.has_identity and not is_one_enum and m.has_type(other, unique) is not TRUE:
        settled = folding.either(folding.negate(same), m.has_type(one, unique))
        m.require(settled, "`is` compares None, booleans, enums and cells; use `==`", unless=TRUE)
    return same


def ordered(m: Machine, left: Value, right: Value, *, strict: bool) -> Term:
    """`left < right`, or `left <= right`."""
    name, reflected = ("__lt__", "__gt__") if strict else ("__le__", "__ge__")
    if own := m.special(left, name, right) or m.special(right, reflected, left):
        return m.truth(own)
    small, large = sequences.as_set_operand(m, left), sequences.as_set_operand(m, right)
    if small and large:
        equality.check_comparable(m, small, large)
        proper = folding.negate(folding.equal(small.term, large.term)) if strict else TRUE
        return folding.both(sets.subset(small.term, large.term), proper)
    if (
        isinstance(left, Collection)
        and isinstance(right, Collection)
        and counters.is_counter(left)
        and counters.is_counter(right)
    ):
        return counters.compared(m, ast.Lt if strict else ast.LtE, left, right)
    m.not_none(left, right)
    if rows := records.ordered_fields(m, left, right):
        return _lexicographic(m, *rows, strict)
    return m.truth(
        strings.either(
            m,
            [left, right],
            lambda a, b: boolean(strings.ordered(a, b, strict=strict)),
            lambda: boolean(_ordered_plainly(m, left, right, strict)),
        )
    )


def derived_order(m: Machine, method: Any, left: Value, right: Value) -> Term:
    """A comparison that `functools.total_ordering` wrote, under a name such as `_ge_from_lt`."""
    _, wanted, _, given = method.__code__.co_name.split("_")
    own = m.special(left, f"__{given}__", right)
    assert own
    is_opposite, is_strict = wanted[0] != given[0], wanted[1] == "t"
    test = folding.negate(m.truth(own)) if is_opposite else m.truth(own)
    if is_opposite and wanted[1] != given[1]:
        return test
    same = equal(m, left, right)
    return folding.both(test, folding.negate(same)) if is_strict else folding.either(test, same)


def _ordered_plainly(m: Machine, left: Value, right: Value, strict: bool) -> Term:
    tuples = folding.both(sequences.is_tuple(m, left), sequences.is_tuple(m, right))
    if any(sequences.is_tuple(m, side) is TRUE or _is_optional_row(side) for side in (left, right)):
        left, right = _same_length(
            m, sequences.surely_tuple(m, left), sequences.surely_tuple(m, right)
        )
        front, back = sequences.known_items(m, left), sequences.known_items(m, right)
        if front is not None and back is not None:
            return _lexicographic(m, front, back, strict)
    a, b = m.number(left, tuples), m.number(right)
    return folding.less(a, b) if strict else folding.at_most(a, b)


def _same_length(m: Machine, left: Value, right: Value) -> tuple[Value, Value]:
    """Heap code must show that an untyped tuple is as long as the one that it is compared with."""
    front, back = sequences.known_items(m, left), sequences.known_items(m, right)
    known = front if back is None else back
    if not m.has_cells or known is None or (front is None) == (back is None):
        return left, right
    shape = types.tuple_of(*[types.ANY] * len(known))
    sized = m.expect(left if front is None else right, shape, "a tuple of the same length", TRUE)
    return (sized, right) if front is None else (left, sized)


def _is_optional_row(value: Value) -> bool:
    rest = lattice.without(value.type, types.NONE) if isinstance(value, Scalar) else lattice.NEVER
    return lattice.tuple_length(rest) is not None


def _lexicographic(m: Machine, front: list[Value], back: list[Value], strict: bool) -> Term:
    if not front or not back:
        return Const(len(front) < len(back) if strict else len(front) <= len(back))
    first, second = m.opened(front[0]), m.opened(back[0])
    is_total = any(
        all(m.has_type(side, total) is TRUE for side in (first, second))
        for total in (types.INT, types.STR)
    )
    if len(front) == len(back) == 1 and is_total:
        return ordered(m, first, second, strict=strict)
    return m.truth(
        m.choose(
            equal(m, first, second),
            lambda: boolean(_lexicographic(m, front[1:], back[1:], strict)),
            lambda: boolean(ordered(m, first, second, strict=strict)),
        )
    )


def compare(m: Machine, op: ast.cmpop, left: Value, right: Value) -> Term:
    match op:
        case ast.Lt() | ast.LtE():
            return ordered(m, left, right, strict=isinstance(op, ast.Lt))
        case ast.Gt() | ast.GtE():
            own = m.special(left, "__gt__" if isinstance(op, ast.Gt) else "__ge__", right)
            return m.truth(own) if own else ordered(m, right, left, strict=isinstance(op, ast.Gt))
        case ast.Eq() | ast.NotEq():
            test = equal(m, left, right)
        case ast.Is() | ast.IsNot():
            test = identical(m, left, right)
        case _:
            test = contains(m, right, left)
    return folding.negate(test) if isinstance(op, ast.NotEq | ast.IsNot | ast.NotIn) else test
