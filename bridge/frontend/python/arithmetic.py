"""The operators on integers and booleans."""

import ast
from collections.abc import Callable

from bridge.algebra import folding, lattice
from bridge.frontend import limits
from bridge.frontend.python import strings
from bridge.frontend.python.enums import BITWISE
from bridge.frontend.python.machine import Machine
from bridge.frontend.values.symbolic import Scalar, Value, boolean, whole
from bridge.ir import types
from bridge.ir.terms import FALSE, ONE, TRUE, ZERO, Const, Op, Term, subterms
from bridge.theories import bits, integers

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
_ON_BITS = (bits.BIT_AND, bits.BIT_OR, bits.BIT_XOR, bits.BIT_NOT, bits.POWER)
_MINUS_ONE = Const(-1)


def unary(m: Machine, op: ast.unaryop, value: Value) -> Value:
    number = m.number(value)
    if isinstance(op, ast.UAdd):
        return whole(number)
    return whole(folding.subtract(_MINUS_ONE if isinstance(op, ast.Invert) else ZERO, number))


def binary(m: Machine, op: ast.operator, left: Scalar, right: Scalar) -> Value:
    if type(op) in BITWISE:
        are_booleans = folding.both(*(m.has_type(side, types.BOOL) for side in (left, right)))
        return m.choose(
            are_booleans,
            lambda: boolean(_ON_BOOLEANS[type(op)](m.truth(left), m.truth(right))),
            lambda: _bitwise(m, op, left, right),
        )
    result = _basic(m, op, left, right) if type(op) in _ARITHMETIC else _scaled(m, op, left, right)
    if (folding.integer(result.term) or 0).bit_length() > limits.INTEGER_BITS:
        raise m.error(
            f"this integer is past the limit of {limits.INTEGER_BITS} bits", "use smaller constants"
        )
    return result


def _basic(m: Machine, op: ast.operator, left: Scalar, right: Scalar) -> Scalar:
    is_row = [
        folding.either(m.has_type(one, lattice.TUPLE), strings.may_be(m, one))
        for one in (left, right)
    ]
    if isinstance(op, ast.Mult):
        a = m.number(left, folding.both(is_row[0], m.has_type(right, lattice.NUMBER)))
        b = m.number(right, is_row[1])
    else:
        joins = folding.both(*(m.has_type(one, lattice.TUPLE) for one in (left, right)))
        formats = strings.may_be(m, left) if isinstance(op, ast.Mod) else FALSE
        a, b = m.number(left, joins if isinstance(op, ast.Add) else formats), m.number(right)
    if isinstance(op, ast.FloorDiv | ast.Mod):
        m.check(folding.negate(folding.equal(b, ZERO)), "division by zero", ZeroDivisionError)
    natural = m.is_natural(right) and (isinstance(op, ast.Mod) or m.is_natural(left))
    return whole(_ARITHMETIC[type(op)](a, b), natural=natural and not isinstance(op, ast.Sub))


def _as_bits(number: Term) -> Term:
    """`~n` is `-1 - n` in arithmetic, and the complement among bits."""
    is_complement = number.op is Op.SUB and number.args[0] is _MINUS_ONE
    return bits.invert(number.args[1]) if is_complement else number


def _bitwise(m: Machine, op: ast.operator, left: Scalar, right: Scalar) -> Value:
    a, b = m.number(left), m.number(right)
    mask = folding.integer(b)
    is_low = isinstance(op, ast.BitAnd) and mask is not None and mask >= 0 and not mask & (mask + 1)
    source = m.frame.definition.source
    # A low mask is a remainder, which suits arithmetic, unless bits are handled as such nearby.
    if is_low and not source.uses_bits and not any(part.op in _ON_BITS for part in subterms([a])):
        return whole(integers.modulo(a, folding.shift(b, 1)))
    source.uses_bits |= mask is None or folding.integer(a) is None
    signs = m.is_natural(left), m.is_natural(right)
    natural = any(signs) if isinstance(op, ast.BitAnd) else all(signs)
    return whole(BITWISE[type(op)](_as_bits(a), _as_bits(b)), natural=natural)


def _scaled(m: Machine, op: ast.operator, left: Scalar, right: Scalar) -> Scalar:
    if isinstance(op, ast.Div):
        raise m.error("`/` gives a float, and floats are not supported", "use `//`")
    if isinstance(op, ast.MatMult):
        raise m.error("`@` is not supported", "call a named method")
    base, amount = m.number(left), m.number(right)
    if (constant := folding.integer(amount)) is not None and constant > limits.INTEGER_BITS:
        raise m.error(
            f"this integer is past the limit of {limits.INTEGER_BITS} bits", "use smaller constants"
        )
    is_unsigned = TRUE if m.is_natural(right) else folding.at_most(ZERO, amount)
    if isinstance(op, ast.Pow):
        return _power(m, base, amount, is_unsigned)
    m.check(is_unsigned, "negative shift count", ValueError)
    factor = bits.power(amount) if constant is None else Const(1 << constant)
    scale = folding.multiply if isinstance(op, ast.LShift) else integers.divide
    return whole(scale(base, factor), natural=constant is None and m.is_natural(left))


def _power(m: Machine, base: Term, amount: Term, is_unsigned: Term) -> Scalar:
    if m.knowledge.simplified(is_unsigned) is not TRUE:
        raise m.error("a negative exponent would give a float", "declare the exponent as a Nat")
    number, exponent = folding.integer(base), folding.integer(amount)
    if number is not None and exponent is not None:
        return whole(Const(number**exponent))
    if number == 2:
        return whole(bits.power(amount), natural=True)
    if exponent is None or exponent > limits.ITEMS:
        raise m.error("this power is not supported", "`**` takes a small constant, or the base 2")
    power = ONE
    for _ in range(exponent):
        power = folding.multiply(power, base)
    return whole(power)
