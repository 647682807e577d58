"""Unary, binary and in-place operators, each sent to the kind of value that gives it a meaning."""

import ast
from collections.abc import Callable

from bridge.algebra import folding
from bridge.frontend.loops.domains import variable
from bridge.frontend.python import (
    aliasing,
    arithmetic,
    counters,
    enums,
    equality,
    sequences,
    strings,
    updates,
)
from bridge.frontend.python.machine import Machine
from bridge.frontend.values import classes
from bridge.frontend.values.symbolic import (
    NOTHING,
    Collection,
    Formula,
    Row,
    Scalar,
    Static,
    Value,
    View,
    describe,
)
from bridge.ir import types
from bridge.ir.assertions import Star
from bridge.ir.terms import TRUE, Term
from bridge.ir.types import Form, Sort
from bridge.theories import folds, lists, sets

_ON_SETS: dict[type, Callable[[Term, Term], Term]] = {
    ast.BitAnd: sets.intersection,
    ast.BitOr: sets.union,
    ast.Sub: sets.difference,
    ast.BitXor: lambda a, b: sets.union(sets.difference(a, b), sets.difference(b, a)),
}
_SPECIAL: dict[type, str] = {
    ast.Add: "add",
    ast.Sub: "sub",
    ast.Mult: "mul",
    ast.FloorDiv: "floordiv",
    ast.Mod: "mod",
    ast.BitAnd: "and",
    ast.BitOr: "or",
    ast.BitXor: "xor",
}


def unary(m: Machine, op: ast.unaryop, value: Value) -> Value:
    if isinstance(op, ast.Invert) and (flags := enums.flag_type(m, value)):
        return enums.inverted(m, flags, value)
    if isinstance(op, ast.USub) and (own := m.special(value, "__neg__")):
        return own
    return arithmetic.unary(m, op, value)


def binary(m: Machine, op: ast.operator, left: Value, right: Value) -> Value:
    if isinstance(left, Formula) or isinstance(right, Formula):
        if isinstance(left, Formula) and isinstance(right, Formula) and isinstance(op, ast.Mult):
            return Formula(Star(left.assertion, right.assertion))
        hint = "join assertions with `*`, and wrap facts in pure(...)"
        raise m.error("an assertion can only be multiplied by another", hint)
    if isinstance(op, ast.BitOr) and any(isinstance(side, Static) for side in (left, right)):
        return Static(_as_class(m, left) | _as_class(m, right))
    if type(op) in _SPECIAL and (own := m.special(left, f"__{_SPECIAL[type(op)]}__", right)):
        return own
    if isinstance(left, Collection | View) or isinstance(right, Collection | View):
        return _on_collections(m, op, left, right)
    if type(op) in enums.BITWISE and (flags := enums.flag_type(m, left, right)):
        return enums.combined(m, op, flags, left, right)
    if isinstance(op, ast.Add):
        return strings.either(
            m,
            [left, right],
            lambda a, b: strings.text(strings.concat(a, b)),
            lambda: _added(m, left, right),
        )
    for row, times in ((left, right), (right, left)) if isinstance(op, ast.Mult) else ():
        if sequences.is_tuple(m, row) is TRUE:
            return sequences.as_tuple(m, _repeated(m, sequences.as_list(m, row), times))
        if m.has_type(row, types.STR) is TRUE:
            return strings.text(strings.concat(*[m.scalar(row).term] * _times(m, times)))
    return arithmetic.binary(m, op, m.scalar(left), m.scalar(right))


def _as_class(m: Machine, value: Value) -> type:
    if value == NOTHING:
        return type(None)
    if not (isinstance(value, Static) and hasattr(value.object, "__or__")):
        raise m.error(
            f"this operator does not apply to {describe(value)}",
            "convert the operands to one class, with list(...), set(...) or dict(...)",
        )
    return value.object  # type: ignore[return-value]


def _added(m: Machine, left: Value, right: Value) -> Value:
    if TRUE not in (sequences.is_tuple(m, left), sequences.is_tuple(m, right)):
        return arithmetic.binary(m, ast.Add(), m.scalar(left), m.scalar(right))
    left, right = sequences.surely_tuple(m, left), sequences.surely_tuple(m, right)
    front, back = sequences.known_items(m, left), sequences.known_items(m, right)
    if front is not None and back is not None:
        return Row((*front, *back))
    joined = sequences.as_list(m, left)
    updates.extend(m, joined, right)
    return sequences.as_tuple(m, joined)


def _times(m: Machine, times: Value) -> int:
    count = folding.integer(m.scalar(times).term)
    if count is None:
        raise m.error(
            "this can only be repeated a constant number of times", "`[x] * n` takes any n"
        )
    m.check_count(count)
    return count


def _repeated(m: Machine, items: Collection, times: Value) -> Collection:
    only = lists.list_items(items.term) or []
    is_plain = len(only) == 1 and not (classes.has_mutable_items(items.type) or items.type.python)
    if is_plain and folding.integer(m.scalar(times).term) is None:
        positions = folds.integers_below(m.number(times))
        return Collection(folds.mapped(variable(Sort.VAL, "i"), only[0], positions), items.type)
    made = Collection(lists.EMPTY, items.type)
    for _ in range(_times(m, times)):
        updates.extend(m, made, items)
    return made


def on_sets(m: Machine, op: type, left: Collection, right: Collection) -> Collection:
    equality.check_comparable(m, left, right)
    item, other = left.type.args[0], right.type.args[0]
    # An intersection takes its members from whichever side is smaller.
    if op is ast.BitAnd and classes.clash(item, other):
        m.united(item, other)
    kind_of = (
        left.type.with_args([m.united(item, other)]) if op in (ast.BitOr, ast.BitXor) else left.type
    )
    return Collection(_ON_SETS[op](left.term, right.term), kind_of)


def _on_collections(m: Machine, op: ast.operator, left: Value, right: Value) -> Collection:
    one, other = sequences.as_set_operand(m, left), sequences.as_set_operand(m, right)
    if one and other and type(op) in _ON_SETS:
        made = on_sets(m, type(op), one, other)
        return Collection(made.term, made.type.labelled(None)) if isinstance(right, View) else made
    match op, left, right:
        case _, Collection() as a, Collection() as b if counters.is_counter(
            a
        ) and counters.is_counter(b):
            return counters.combined(m, op, a, b)
        case ast.Add(), Collection(sort=Sort.LIST) as a, Collection(sort=Sort.LIST) as b if (
            a.type.form is b.type.form
        ):
            made = Collection(lists.EMPTY, a.type)
            updates.extend(m, made, a)
            updates.extend(m, made, b)
            return made
        case ast.BitOr(), Collection(sort=Sort.MAP) as a, Collection(sort=Sort.MAP) as b if (
            Form.DEFAULTDICT is a.type.form or not (a.type.python or b.type.python)
        ):
            made = aliasing.shallow_copy(m, a, a.term)
            updates.merge(m, made, b)
            return made
        case ast.Mult(), Collection(sort=Sort.LIST) as a, Scalar():
            return _repeated(m, a, right)
        case ast.Mult(), Scalar(), Collection(sort=Sort.LIST) as b:
            return _repeated(m, b, left)
    m.not_none(left, right)
    raise m.error(
        f"this operator does not apply to {describe(left)} and {describe(right)}",
        "convert the operands to one class, with list(...), set(...) or dict(...)",
    )


def in_place(m: Machine, op: ast.operator, left: Value, right: Value) -> Value:
    """`left op= right`, which changes a collection where it is."""
    if type(op) in _SPECIAL and (own := m.special(left, f"__i{_SPECIAL[type(op)]}__", right)):
        return own
    if not isinstance(left, Collection) or not classes.is_mutable(left.type):
        return binary(m, op, left, right)
    if left.sort is Sort.LIST and isinstance(op, ast.Add):
        updates.extend(m, left, right)
    elif isinstance(right, View):
        raise m.error("an in-place operator cannot take a dict's view", "wrap the view in set(...)")
    elif left.sort is Sort.MAP and isinstance(op, ast.BitOr) and not counters.is_counter(left):
        updates.merge(m, left, right)
    elif classes.has_mutable_items(left.type):
        raise m.error(
            "this operator would repeat mutable items", "build new ones with a comprehension"
        )
    else:
        result = _on_collections(m, op, left, right)
        m.update(left, result.term, *result.type.args)
    return left
