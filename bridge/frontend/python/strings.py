"""Strings: their operators, their methods, and f-strings."""

import ast
from collections.abc import Callable, Sequence
from functools import reduce

from bridge.algebra import folding, lattice
from bridge.frontend import limits
from bridge.frontend.python.machine import Machine
from bridge.frontend.values import classes
from bridge.frontend.values.symbolic import Row, Scalar, Value, boolean, describe
from bridge.ir import types
from bridge.ir.terms import FALSE, TRUE, Const, Term
from bridge.ir.types import Form
from bridge.theories import strings


def text(term: Term) -> Scalar:
    return Scalar(term, types.STR)


def constant(m: Machine, python: str) -> Scalar:
    if len(python) > limits.TEXT:
        message = f"this string is longer than the limit of {limits.TEXT:,} characters"
        raise m.error(message, "use a shorter one; an exception's message has no limit")
    return text(Const(python))


def may_be(m: Machine, value: Value) -> Term:
    """That a value is a string. An untyped one is not, where the code knows of no strings."""
    if not isinstance(value, Scalar):
        return FALSE
    if classes.is_opaque(value.type) and not (
        types.ANY in lattice.alternatives(value.type) and m.untyped_may_be_text()
    ):
        return FALSE
    return m.has_type(value, types.STR)


def _is_meant(m: Machine, value: Value) -> bool:
    """Whether it is a string if it is anything."""
    if not isinstance(value, Scalar):
        return False
    kind_of = lattice.without(m.scalar(value).type, types.NONE)
    return kind_of != lattice.NEVER and lattice.within(kind_of, types.STR)


def either(
    m: Machine,
    operands: Sequence[Value],
    of_texts: Callable[..., Value],
    otherwise: Callable[[], Value],
) -> Value:
    """An operation that means one thing on strings, and raises on a string and anything else."""
    if any(_is_meant(m, operand) for operand in operands):
        return of_texts(*(operand_of(m, operand) for operand in operands))
    are_texts = folding.both(*(may_be(m, operand) for operand in operands))
    if are_texts is FALSE:
        return otherwise()
    return m.choose(
        are_texts, lambda: of_texts(*(m.scalar(one).term for one in operands)), otherwise
    )


def operand_of(m: Machine, value: Value, raises: type[Exception] = TypeError) -> Term:
    return m.expect(value, types.STR, "a string", raises=raises, is_strict=True).term


def concat(*parts: Term) -> Term:
    return reduce(
        strings.concat, [part for part in parts if part is not strings.EMPTY] or [strings.EMPTY]
    )


def ordered(one: Term, other: Term, *, strict: bool) -> Term:
    return strings.less(one, other) if strict else folding.negate(strings.less(other, one))


def shown(m: Machine, value: Value) -> Term:
    """`str(value)`."""
    kinds = lattice.alternatives(m.snapshot(value).type)
    enums = [m.sources.classes[k.python] for k in kinds if k.python and k.form is Form.VALUE_ENUM]
    is_plain = all(
        getattr(cls, name) is getattr(str, name)
        for cls in enums
        for name in ("__str__", "__format__")
    )
    if isinstance(value, Scalar) and is_plain:
        if m.has_type(value, types.STR) is TRUE:
            return value.term
        if (number := folding.integer(value.term)) is not None:
            return Const(str(number))
    hint = "join strings only, or keep the parts in a tuple; an exception's message can be any text"
    raise m.error(f"{describe(value)} cannot be written as a string", hint)


def formatted(m: Machine, node: ast.JoinedStr) -> Value:
    parts = []
    for part in node.values:
        if isinstance(part, ast.FormattedValue):
            if part.format_spec or part.conversion not in (-1, ord("s")):
                raise m.error(
                    "formats and `!r` are not supported", "write the string alone: {name}"
                )
            part = part.value
        parts.append(shown(m, m.evaluate(part)))
    return text(concat(*parts))


def _has_end(test: Callable[[Term, Term], Term]) -> Callable[[Machine, Term, Value], Value]:
    def method(m: Machine, whole_text: Term, ends: Value) -> Value:
        options = ends.items if isinstance(ends, Row) else (ends,)
        if len(options) > 1 and any(m.has_type(one, types.STR) is not TRUE for one in options):
            raise m.error("each item of this tuple must be a string", "declare them as str")
        unless = FALSE if isinstance(ends, Row) else m.has_type(ends, lattice.TUPLE)
        wanted = [m.expect(one, types.STR, "a string", unless).term for one in options]
        return boolean(folding.either(*(test(whole_text, one) for one in wanted)))

    return method


def _remove_prefix(m: Machine, whole_text: Term, prefix: Value) -> Value:
    front = operand_of(m, prefix)
    rest = strings.drop(whole_text, strings.length(front))
    return text(folding.choice(strings.starts_with(whole_text, front), rest, whole_text))


def _remove_suffix(m: Machine, whole_text: Term, suffix: Value) -> Value:
    back = operand_of(m, suffix)
    rest = strings.take(whole_text, folding.subtract(*map(strings.length, (whole_text, back))))
    return text(folding.choice(strings.ends_with(whole_text, back), rest, whole_text))


def join(m: Machine, separator: Term, items: Sequence[Value]) -> Value:
    parts = [part for item in items for part in (separator, operand_of(m, item))]
    return text(concat(*parts[1:]))


METHODS: dict[str, Callable[..., Value]] = {
    "startswith": _has_end(strings.starts_with),
    "endswith": _has_end(strings.ends_with),
    "removeprefix": _remove_prefix,
    "removesuffix": _remove_suffix,
}
