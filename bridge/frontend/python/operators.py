"""Arithmetic, comparisons and the operators on collections."""

import ast
from collections.abc import Callable

from bridge.algebra import folding, lattice
from bridge.frontend import limits
from bridge.frontend.python import equality, ordering, sequences
from bridge.frontend.python.machine import Machine
from bridge.frontend.values.symbolic import (
    Collection,
    Formula,
    Range,
    Record,
    Row,
    Scalar,
    Sorted,
    Static,
    Value,
    View,
    boolean,
    describe,
    whole,
)
from bridge.ir import types
from bridge.ir.assertions import Star
from bridge.ir.terms import FALSE, ONE, TRUE, ZERO, Const, Term
from bridge.ir.types import Sort
from bridge.language.structures import Heap
from bridge.theories import containers, dicts, integers, lists, sets

_Binary = Callable[[Term, Term], Term]
_ARITHMETIC: dict[type, _Binary] = {
    ast.Add: folding.add,
    ast.Sub: folding.subtract,
    ast.Mult: folding.multiply,
    ast.FloorDiv: integers.divide,
    ast.Mod: integers.modulo,
}
_ON_BOOLEANS: dict[type, _Binary] = {
    ast.BitAnd: folding.both,
    ast.BitOr: folding.either,
    ast.BitXor: lambda a, b: folding.negate(folding.equal(a, b)),
}
_ON_SETS: dict[type, _Binary] = {
    ast.BitAnd: sets.intersection,
    ast.BitOr: sets.union,
    ast.Sub: sets.difference,
    ast.BitXor: lambda a, b: sets.union(sets.difference(a, b), sets.difference(b, a)),
}
FROZEN = "a frozenset"
# Values of which CPython keeps one copy, so that `is` means `==`.
_UNIQUE = lattice.join(types.NONE, types.BOOL, types.CELL)


def unary(m: Machine, op: ast.unaryop, value: Value) -> Value:
    number = m.number(value)
    if isinstance(op, ast.UAdd):
        return whole(number)
    return whole(folding.subtract(Const(-1) if isinstance(op, ast.Invert) else ZERO, number))


def binary(m: Machine, op: ast.operator, left: Value, right: Value) -> Value:
    if isinstance(left, Formula) or isinstance(right, Formula):
        if isinstance(left, Formula) and isinstance(right, Formula) and isinstance(op, ast.Mult):
            return Formula(Star(left.assertion, right.assertion))
        hint = "join assertions with `*`, and wrap facts in pure(...)"
        raise m.error("an assertion can only be multiplied by another", hint)
    if isinstance(left, Collection | View) or isinstance(right, Collection | View):
        return _on_collections(m, op, left, right)
    if isinstance(op, ast.Add) and TRUE in (_is_tuple(m, left), _is_tuple(m, right)):
        left, right = _surely_tuple(m, left), _surely_tuple(m, right)
        front, back = sequences.known_items(m, left), sequences.known_items(m, right)
        if front is not None and back is not None:
            return Row((*front, *back))
        joined = _on_collections(m, op, sequences.as_list(m, left), sequences.as_list(m, right))
        return sequences.as_tuple(m, joined)
    if isinstance(op, ast.Mult) and TRUE in (_is_tuple(m, left), _is_tuple(m, right)):
        row, times = (left, right) if _is_tuple(m, left) is TRUE else (right, left)
        return sequences.as_tuple(m, _repeated(m, sequences.as_list(m, row), times))
    one, other = m.scalar(left), m.scalar(right)
    flags = folding.both(m.has_type(one, types.BOOL), m.has_type(other, types.BOOL))
    if type(op) in _ON_BOOLEANS and flags is not FALSE:
        numbers = folding.both(m.has_type(one, lattice.NUMBER), m.has_type(other, lattice.NUMBER))
        m.require(flags, "expected booleans", numbers)
        return boolean(_ON_BOOLEANS[type(op)](m.truth(one), m.truth(other)))
    result = _arithmetic(m, op, one, other)
    if (folding.integer(result.term) or 0).bit_length() > limits.INTEGER_BITS:
        raise m.error(f"this integer is past the limit of {limits.INTEGER_BITS} bits")
    return result


def _is_tuple(m: Machine, value: Value) -> Term:
    return TRUE if isinstance(value, Row) else m.has_type(value, lattice.TUPLE)


def _numbers(m: Machine, left: Value, right: Value, unless: Term) -> tuple[Term, Term]:
    """`unless` is where both are tuples, which cannot be once the left is a number."""
    return m.number(left, unless), m.number(right)


def _arithmetic(m: Machine, op: ast.operator, left: Scalar, right: Scalar) -> Scalar:
    if type(op) not in _ARITHMETIC:
        return whole(_by_constant(m, op, left, right))
    if isinstance(op, ast.Mult):
        a = m.number(left, folding.both(_is_tuple(m, left), m.has_type(right, lattice.NUMBER)))
        b = m.number(right, _is_tuple(m, right))
    else:
        joins = folding.both(_is_tuple(m, left), _is_tuple(m, right))
        a, b = _numbers(m, left, right, joins if isinstance(op, ast.Add) else FALSE)
    if isinstance(op, ast.FloorDiv | ast.Mod):
        m.require(folding.negate(folding.equal(b, ZERO)), "division by zero")
    natural = m.is_natural(right) and (isinstance(op, ast.Mod) or m.is_natural(left))
    return whole(_ARITHMETIC[type(op)](a, b), natural=natural and not isinstance(op, ast.Sub))


def _by_constant(m: Machine, op: ast.operator, left: Scalar, right: Scalar) -> Term:
    """The operators that are arithmetic only when the right side is a constant."""
    if isinstance(op, ast.Div):
        raise m.error("`/` gives a float, and floats are not supported", "use `//`")
    base, amount = folding.integer(left.term), folding.integer(right.term)
    if amount is not None and amount >= 0:
        if isinstance(op, ast.BitAnd) and amount & (amount + 1) == 0:
            return integers.modulo(m.number(left), Const(amount + 1))
        if isinstance(op, ast.LShift | ast.RShift) and amount <= limits.INTEGER_BITS:
            scale = folding.multiply if isinstance(op, ast.LShift) else integers.divide
            return scale(m.number(left), Const(1 << amount))
        if isinstance(op, ast.Pow) and base is not None and amount <= limits.INTEGER_BITS:
            return Const(base**amount)
        if isinstance(op, ast.Pow) and amount <= limits.ITEMS:
            factor = m.number(left)
            power: Term = ONE
            for _ in range(amount):
                power = folding.multiply(power, factor)
            return power
    raise m.error(
        "this operator is not supported on these operands",
        "`**`, `<<` and `>>` take a small constant; `&`, `|` and `^` take booleans or sets",
    )


def _repeated(m: Machine, items: Collection, times: Value) -> Collection:
    count = folding.integer(m.scalar(times).term)
    if count is None:
        raise m.error("a sequence can only be repeated a constant number of times")
    m.check_count(count)
    return Collection(lists.append(*[items.term] * count), items.type)


def _as_set_operand(m: Machine, value: Value) -> Collection | None:
    if isinstance(value, View) and value.kind == "keys":
        return sequences.as_set(m, value)
    return value if isinstance(value, Collection) and value.sort is Sort.SET else None


def on_sets(m: Machine, op: type, left: Collection, right: Collection) -> Collection:
    equality.check_comparable(m, left, right)
    grows = op in (ast.BitOr, ast.BitXor)
    kind_of = lattice.join(left.type, right.type) if grows else left.type
    return Collection(_ON_SETS[op](left.term, right.term), kind_of, still_frozen(left))


def still_frozen(source: Collection) -> str:
    """What is made from a frozenset is one too, and all else that is new is free to change."""
    return FROZEN if source.fixed == FROZEN else ""


def _on_collections(m: Machine, op: ast.operator, left: Value, right: Value) -> Collection:
    one, other = _as_set_operand(m, left), _as_set_operand(m, right)
    if one and other and type(op) in _ON_SETS:
        return on_sets(m, type(op), one, other)
    match op, left, right:
        case ast.Add(), Collection(sort=Sort.LIST) as a, Collection(sort=Sort.LIST) as b:
            return Collection(lists.append(a.term, b.term), lattice.join(a.type, b.type))
        case ast.BitOr(), Collection(sort=Sort.MAP) as a, Collection(sort=Sort.MAP) as b:
            made = Collection(merged(a.term, b.term), lattice.join(a.type, b.type))
            return equality.check_keys(m, made)
        case ast.Mult(), Collection(sort=Sort.LIST) as a, Scalar():
            return _repeated(m, a, right)
        case ast.Mult(), Scalar(), Collection(sort=Sort.LIST) as b:
            return _repeated(m, b, left)
    raise m.error(f"this operator does not apply to {describe(left)} and {describe(right)}")


def merged(entries: Term, more: Term) -> Term:
    if more.op is dicts.PUT:
        return dicts.put(merged(entries, more.args[0]), *more.args[1:])
    if dicts.EMPTY in (entries, more):
        return entries if more is dicts.EMPTY else more
    return dicts.MERGE(entries, more)


def in_place(m: Machine, op: ast.operator, left: Value, right: Value) -> Value:
    """`left op= right`, which changes a collection where it is."""
    if not isinstance(left, Collection) or left.fixed == FROZEN:
        return binary(m, op, left, right)
    if left.sort is Sort.LIST and isinstance(op, ast.Add):
        right = sequences.as_list(m, right)
    if isinstance(right, View):
        raise m.error("an in-place operator cannot take a dict's view", "wrap the view in set(...)")
    result = _on_collections(m, op, left, right)
    m.update(left, result.term, *result.type.args)
    return left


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
    one, other = (m.data(_as_set_operand(m, side) or side) for side in (left, right))
    if isinstance(one, Scalar) and isinstance(other, Scalar):
        return equality.equal(m, one, other)
    if isinstance(one, Collection) and isinstance(other, Collection) and one.sort is other.sort:
        for listed, rest in ((one, other), (other, one)):
            known = sequences.known_items(m, listed)
            if known is not None and m.may_confuse(one.type, other.type):
                return _equals_listed(m, rest, known)
        equality.check_comparable(m, one, other)
    return folding.equal(one.term, other.term)


def _equals_sorted(m: Machine, items: Sorted, literal: Value) -> Term:
    listed = sequences.known_items(m, literal) if isinstance(literal, Collection) else None
    if listed is None:
        raise ordering.refusal(m)
    return _equals_listed(m, items, listed)


def _equals_listed(m: Machine, items: Value, listed: list[Value]) -> Term:
    if (fits := sequences.fits(m, items, len(listed), None)) is FALSE:
        return FALSE
    pairs = zip(sequences.pieces(m, items, len(listed), None), listed, strict=True)
    return folding.both(fits, *(equal(m, one, other) for one, other in pairs))


def contains(m: Machine, container: Value, item: Value) -> Term:
    if isinstance(container, Range):
        number, (start, stop, step) = (
            m.scalar(item),
            (container.start, container.stop, container.step),
        )
        n = folding.cast(Sort.INT, number.term)
        low, high = (start, n), (n, stop)
        if step < 0:
            low, high = low[::-1], high[::-1]
        on_step = folding.equal(integers.modulo(folding.subtract(n, start), Const(step)), ZERO)
        inside = [folding.at_most(*low), folding.less(*high), TRUE if abs(step) == 1 else on_step]
        return folding.both(
            m.has_type(
                number, lattice.NUMBER if m.may_confuse(number.type, types.INT) else types.INT
            ),
            *inside,
        )
    if isinstance(container, View) and container.kind == "items":
        pair = sequences.known_items(m, item)
        if pair is None or len(pair) != 2:
            raise m.error("only a pair can be looked for in a dict's items")
        found = dicts.get(container.of.term, equality.sought(m, pair[0], container.of))
        stored = equal(m, Scalar(found, container.of.type.args[1]), pair[1])
        return folding.both(contains(m, container.of, pair[0]), stored)
    if (known := sequences.known_items(m, container)) is not None:
        return folding.either(*(equal(m, item, candidate) for candidate in known))
    members = sequences.as_set(m, container)
    return containers.member(equality.sought(m, item, members), members.term)


def identical(m: Machine, left: Value, right: Value) -> Term:
    if isinstance(left, Static) and isinstance(right, Static):
        return Const(left.object is right.object)
    if isinstance(left, Record) or isinstance(right, Record):
        if all(
            isinstance(side, Record) and issubclass(side.cls or object, Heap)
            for side in (left, right)
        ):
            raise m.error("whether these are one object is not known", "compare their cells")
        return Const(left is right)
    if isinstance(left, Collection) or isinstance(right, Collection):
        if all(isinstance(side, Collection) and side.fixed for side in (left, right)):
            raise m.error("whether these are one object is not known", "use `==`")
        return Const(left is right)
    one, other = m.scalar(left), m.scalar(right)
    same = equality.same(one, other)
    if m.has_identity and m.has_type(other, _UNIQUE) is not TRUE:
        settled = folding.either(folding.negate(same), m.has_type(one, _UNIQUE))
        m.require(settled, "`is` compares None, booleans and cells; use `==`", unless=TRUE)
    return same


def ordered(m: Machine, left: Value, right: Value, *, strict: bool) -> Term:
    """`left < right`, or `left <= right`."""
    small, large = _as_set_operand(m, left), _as_set_operand(m, right)
    if small and large:
        equality.check_comparable(m, small, large)
        proper = folding.negate(folding.equal(small.term, large.term)) if strict else TRUE
        return folding.both(sets.subset(small.term, large.term), proper)
    are_tuples = folding.both(_is_tuple(m, left), _is_tuple(m, right))
    if any(_is_tuple(m, side) is TRUE for side in (left, right)):
        left, right = (_surely_tuple(m, side) for side in (left, right))
        front, back = sequences.known_items(m, left), sequences.known_items(m, right)
        if front is not None and back is not None:
            return _lexicographic(m, front, back, strict)
    a, b = _numbers(m, left, right, are_tuples)
    return folding.less(a, b) if strict else folding.at_most(a, b)


def _surely_tuple(m: Machine, value: Value) -> Value:
    return value if isinstance(value, Row) else m.expect(value, lattice.TUPLE, "a tuple")


def _lexicographic(m: Machine, front: list[Value], back: list[Value], strict: bool) -> Term:
    if not front or not back:
        return Const(len(front) < len(back) if strict else len(front) <= len(back))
    if len(front) == len(back) == 1 and all(m.has_type(v, types.INT) is TRUE for v in front + back):
        return ordered(m, front[0], back[0], strict=strict)
    return m.truth(
        m.choose(
            equal(m, front[0], back[0]),
            lambda: boolean(_lexicographic(m, front[1:], back[1:], strict)),
            lambda: boolean(ordered(m, front[0], back[0], strict=strict)),
        )
    )


def compare(m: Machine, op: ast.cmpop, left: Value, right: Value) -> Term:
    match op:
        case ast.Lt() | ast.LtE():
            return ordered(m, left, right, strict=isinstance(op, ast.Lt))
        case ast.Gt() | ast.GtE():
            return ordered(m, right, left, strict=isinstance(op, ast.Gt))
        case ast.Eq() | ast.NotEq():
            test = equal(m, left, right)
        case ast.Is() | ast.IsNot():
            test = identical(m, left, right)
        case _:
            test = contains(m, right, left)
    return folding.negate(test) if isinstance(op, ast.NotEq | ast.IsNot | ast.NotIn) else test
