"""The members of enums and flags."""

import ast
from collections.abc import Callable, Sequence
from enum import Enum, Flag
from functools import partial, reduce
from itertools import combinations
from typing import Any

from bridge.algebra import folding, lattice
from bridge.frontend import limits
from bridge.frontend.python.machine import Machine
from bridge.frontend.values import classes
from bridge.frontend.values.symbolic import Scalar, Value, describe, term_of, whole
from bridge.ir import types
from bridge.ir.terms import FALSE, ONE, TRUE, ZERO, Const, Term
from bridge.ir.types import Form, Kind, PythonClass, Sort, Type
from bridge.theories import bits, integers, records

FORMS = (Form.ENUM, Form.VALUE_ENUM, Form.FLAG)
BITWISE: dict[type, Callable[[Term, Term], Term]] = {
    ast.BitAnd: bits.both,
    ast.BitOr: bits.either,
    ast.BitXor: bits.differ,
}


def member(m: Machine, python: Enum) -> Scalar:
    known = m.sources.classes
    kind_of = known.enum_type(type(python), m.span)
    return Scalar(term_of(known.member_data(python)), kind_of)


def members(m: Machine, cls: Any) -> list[Value]:
    m.check_count(len(cls))
    return [member(m, one) for one in cls]


def _by_member(
    m: Machine, value: Scalar, members: Sequence[Any], meaning: Callable[[Any], Value]
) -> Value:
    def among(options: Sequence[Any]) -> Value:
        if len(options) == 1:
            return meaning(options[0])
        first, rest = options[: len(options) // 2], options[len(options) // 2 :]
        tests = (folding.equal(value.term, member(m, one).term) for one in first)
        return m.choose(folding.either(*tests), partial(among, first), partial(among, rest))

    return among(members)


def attribute(m: Machine, value: Scalar, label: PythonClass, name: str) -> Value | None:
    """What each member has of its own: its name, its value, and what its constructor set."""
    cls: Any = m.sources.classes[label]
    if name in ("value", "_value_") and issubclass(cls, Flag):
        return whole(payload(value), natural=True)
    if name in ("value", "_value_") and label.form is Form.VALUE_ENUM:
        is_text = isinstance(label.values[0], str)
        return m.typed(value.term, types.STR if is_text else types.INT)
    if name not in ("name", "value") and not all(name in vars(one) for one in cls):
        return None
    options = list(cls)
    if issubclass(cls, Flag):
        if name != "name" or 2 ** len(options) > limits.ITEMS:
            m.require(FALSE, f"`.{name}` of this flag; use `in`", unless=TRUE)
        sizes = range(len(options) + 1)
        options = [cls(sum(one)) for n in sizes for one in combinations(label.values, n)]
    return _by_member(m, value, options, lambda one: m.constant(getattr(one, name)))


def look_up(m: Machine, options: Sequence[tuple[Term, Enum]], raises: type[Exception]) -> Value:
    """The first member whose test holds."""
    m.check(folding.either(*(test for test, _ in options)), "no such member", raises)
    found = member(m, options[-1][1])
    term = found.term
    for test, option in options[-2::-1]:
        term = folding.choice(test, member(m, option).term, term)
    return Scalar(term, found.type)


def payload(flag: Scalar) -> Term:
    return folding.cast(
        Sort.INT, flag.term if flag.type.kind is Kind.BITS else records.unwrap(flag.term)
    )


def _flag(kind_of: Type, number: Term) -> Scalar:
    assert kind_of.python
    is_bare = kind_of.kind is Kind.BITS  # An IntFlag is its number.
    return Scalar(number if is_bare else records.wrap(kind_of.python, number), kind_of)


def _mask(kind_of: Type) -> int:
    mask: int = (kind_of if kind_of.kind is Kind.BITS else kind_of.args[0]).value
    return mask


def _is_within(number: Term, mask: int) -> bool:
    constant = folding.integer(number)
    if number.op is integers.MOD and (divisor := folding.integer(number.args[1])):
        return 0 < divisor <= mask + 1
    if number.op is bits.BIT_AND:
        return any(_is_within(part, mask) for part in number.args)
    return constant is not None and 0 <= constant <= mask


def flag_from(m: Machine, cls: type, value: Value) -> Value:
    """`Rights(value)`."""
    kind_of = m.sources.classes.enum_type(cls, m.span)
    if isinstance(value, Scalar) and value.type == kind_of:
        return value
    number, mask = m.number(value), _mask(kind_of)
    if kind_of.kind is Kind.BITS:  # It would keep the bits that are no members.
        if not _is_within(number, mask):
            raise m.error(f"this may have bits that are not in {cls.__name__}", f"add `& {mask}`")
        return _flag(kind_of, number)
    if not m.is_natural(value):  # CPython reads a negative number as a complement.
        m.check(folding.at_most(Const(-mask - 1), number), "no such flag", ValueError)
        if mask & (mask + 1):
            raise m.error("this flag cannot be made from a negative number", "declare it as a Nat")
        m.check(folding.at_most(number, Const(mask)), "no such flag", ValueError)
        return _flag(kind_of, integers.modulo(number, Const(mask + 1)))
    m.check(folding.equal(bits.both(number, Const(mask)), number), "no such flag", ValueError)
    return _flag(kind_of, number)


def flag_type(m: Machine, *operands: Value) -> Type | None:
    """The class of flags that an operator is applied to, if it is applied to one."""
    scalars = [m.snapshot(one) for one in operands if isinstance(one, Scalar)]
    found = [one for scalar in scalars for one in lattice.alternatives(scalar.type)]
    if len(scalars) == len(operands) and all(classes.is_opaque(one.type) for one in scalars):
        found = [one for one in m.untyped_classes() if one.form is Form.FLAG]
    return next(
        (one for one in found if one.form is Form.FLAG or (one.kind is Kind.BITS and one.python)),
        None,
    )


def _payloads(m: Machine, kind_of: Type, *operands: Value) -> list[Term]:
    assert kind_of.python
    if kind_of.kind is Kind.BITS:
        for one in operands:
            if not (isinstance(one, Scalar) and lattice.without(one.type, types.NONE) == kind_of):
                name = kind_of.python.name
                raise m.error(
                    f"this mixes a {name} with {describe(one)}", f"use .value, or {name}(...)"
                )
        return list(map(m.number, operands))
    # Where the first is no flag of this class, the operator may still mean something.
    others = [
        folding.negate(m.has_type(one, lattice.join(kind_of, types.NONE))) for one in operands
    ]
    unless = folding.both(*others)
    return [
        payload(m.expect(one, kind_of, f"a {kind_of.python.name}", unless, is_strict=True))
        for one in operands
    ]


def combined(m: Machine, op: ast.operator, kind_of: Type, left: Value, right: Value) -> Value:
    if kind_of.kind is Kind.BITS:  # An IntFlag combines with any integer, and keeps its class.
        numbers = [m.number(side) for side in (left, right)]
        sides = zip((left, right), numbers, strict=True)
        fit = (m.has_type(s, kind_of) is TRUE or _is_within(n, _mask(kind_of)) for s, n in sides)
        others = {
            one.python for s in (left, right) for one in lattice.alternatives(m.scalar(s).type)
        }
        is_plain = others <= {kind_of.python, None} and not lattice.overlap(
            m.scalar(left).type, types.BOOL
        )
        if is_plain and (isinstance(op, ast.BitAnd) or all(fit)):
            return _flag(kind_of, BITWISE[type(op)](*numbers))
    return _flag(kind_of, BITWISE[type(op)](*_payloads(m, kind_of, left, right)))


def inverted(m: Machine, kind_of: Type, flag: Value) -> Value:
    return _flag(kind_of, bits.differ(Const(_mask(kind_of)), *_payloads(m, kind_of, flag)))


def includes(m: Machine, kind_of: Type, flag: Value, part: Value) -> Term:
    held, wanted = _payloads(m, kind_of, flag, part)
    return folding.equal(bits.both(held, wanted), wanted)


def count(m: Machine, kind_of: Type, flag: Value) -> Term:
    """`len(flag)`."""
    assert kind_of.python
    held = members(m, m.sources.classes[kind_of.python])
    tests = (includes(m, kind_of, flag, one) for one in held)
    return reduce(folding.add, (folding.choice(test, ONE, ZERO) for test in tests))
