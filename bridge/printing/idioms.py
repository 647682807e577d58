"""Shorter ways to write several parts of one `and` or `or` together, for long conditions.

Each idiom takes the parts from some position on, and gives the text of the first few.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from bridge.algebra.folding import operands
from bridge.algebra.linear import rank
from bridge.algebra.simplify import all_of, any_of, negation
from bridge.ir import types
from bridge.ir.terms import ZERO, Const, Op, Term
from bridge.printing.code import Code, Level, listed

if TYPE_CHECKING:
    from bridge.printing.writer import Writer

# The text, and the parts that it stands for. The first part is always among them.
Idiom = Callable[["Writer", Op, Sequence[Term]], tuple[Code, Sequence[Term]] | None]


def _is_order(test: Term) -> bool:
    return test.op is Op.LE or test.op is Op.LT


def _common_bound(w: Writer, op: Op, parts: Sequence[Term]) -> tuple[Code, Sequence[Term]] | None:
    """`max(x, y) < n`."""
    first = parts[0]
    for side in (1, 0) if _is_order(first) else ():
        alike = [p for p in parts if p.op is first.op and p.args[side] is first.args[side]]
        if len(alike) > 1 and not any(isinstance(p.args[1 - side], Const) for p in alike):
            name = "max" if (side == 1) == (op is Op.AND) else "min"
            extreme = f"{name}({listed(w.code(p.args[1 - side]) for p in alike)})"
            strict, bound = "=" * (first.op is Op.LE), w.code(first.args[side])
            return Code(f"{extreme} {'><'[side]}{strict} {bound:UNION}", Level.COMPARISON), alike
    return None


def _chain(w: Writer, op: Op, parts: Sequence[Term]) -> tuple[Code, Sequence[Term]] | None:
    """`lo <= x < hi`, and `x == y == z`; or else `not lo <= x < hi`."""
    first = parts[0]
    if op is Op.OR:
        denied = {negation(part): part for part in parts if _is_order(part)}
        found = _chain(w, Op.AND, list(denied)) if _is_order(first) else None
        return found and (Code(f"not {found[0]}", Level.NOT), [denied[test] for test in found[1]])
    for other in parts[1:]:
        if _is_order(first) and _is_order(other):
            for low, high in (first, other), (other, first):
                if low.args[1] is high.args[0] and not isinstance(low.args[1], Const):
                    signs = ["<" + "=" * (test.op is Op.LE) for test in (low, high)]
                    a, b, c = (w.code(t).at(Level.UNION) for t in (*low.args, high.args[1]))
                    return Code(f"{a} {signs[0]} {b} {signs[1]} {c}", Level.COMPARISON), [
                        first,
                        other,
                    ]
        elif first.op is other.op is Op.EQ and _is_plain(w, first) and _is_plain(w, other):
            for middle in (side for side in first.args if side in other.args):
                ends = [side for test in (first, other) for side in test.args if side is not middle]
                terms = [w.code(t).at(Level.UNION) for t in (ends[0], middle, ends[-1])]
                return Code(" == ".join(terms), Level.COMPARISON), [first, other]
    return None


def _either_sign(w: Writer, op: Op, parts: Sequence[Term]) -> tuple[Code, Sequence[Term]] | None:
    """`-n <= i < n`."""
    for upper in parts[1:2] if op is Op.AND else ():
        if upper.op is Op.LT and parts[0] is Op.LE(ZERO, Op.ADD(*upper.args[::-1])):
            index, length = map(w.code, upper.args)
            text = f"-{length:ATOM} <= {index:UNION} < {length:UNION}"
            return Code(text, Level.COMPARISON), parts[:2]
    return None


def _is_plain(w: Writer, test: Term) -> bool:
    """Whether an equation is written as just its sides with `==` between them."""
    left, right = (w.code(side).at(Level.UNION) for side in test.args)
    return w.code(test).text == f"{left} == {right}"


def _row(w: Writer, op: Op, part: Term) -> dict[Term, Term]:
    """The constants that a part of a table gives to its terms. It is empty for any other part."""
    tests = operands(Op.AND, part) if op is Op.OR else map(negation, operands(Op.OR, part))
    row = {}
    for test in tests:
        if test.op is not Op.EQ or not isinstance(test.args[1], Const) or test.args[0] in row:
            return {}
        if not w.known.has_type(test.args[0], types.union_of(types.INT, types.STR)):
            return {}
        row[test.args[0]] = test.args[1]
    return dict(sorted(row.items(), key=lambda entry: rank(entry[0])))


def _table(w: Writer, op: Op, parts: Sequence[Term]) -> tuple[Code, Sequence[Term]] | None:
    """`x in (1, 4)`, and `(x, y) in ((0, 1), (2, 3))`."""
    rows = {part: _row(w, op, part) for part in parts}
    keys = list(rows[parts[0]])
    alike = [part for part in parts if list(rows[part]) == keys]
    if not keys or len(alike) < 2:
        return None

    def joined(terms: Sequence[Term]) -> str:
        return (
            f"({listed(map(w.code, terms))})"
            if len(terms) > 1
            else w.code(terms[0]).at(Level.UNION)
        )

    cases = sorted((joined(list(rows[part].values())) for part in alike), key=lambda t: (len(t), t))
    symbol = "in" if op is Op.OR else "not in"
    return Code(f"{joined(keys)} {symbol} ({', '.join(cases)})", Level.COMPARISON), alike


def _choice(w: Writer, op: Op, parts: Sequence[Term]) -> tuple[Code, Sequence[Term]] | None:
    """`q if p else r`, for `(p and q) or (not p and r)` and its dual."""
    inner, join = (Op.OR, any_of) if op is Op.AND else (Op.AND, all_of)
    first = operands(inner, parts[0])
    for other in parts[1:] if len(first) > 1 else ():
        second = operands(inner, other)
        for test in (test for test in first if negation(test) in second and len(second) > 1):
            own = join(part for part in first if part is not test)
            rest = join(part for part in second if part is not negation(test))
            yes, no = (rest, own) if op is Op.AND else (own, rest)
            if test.op is Op.NOT:
                test, yes, no = test.args[0], no, yes
            then, otherwise = w.given(test).code(yes), w.given(test, False).code(no)
            return Code(f"{then:OR} if {w.code(test):OR} else {otherwise:OR}", Level.CHOICE), [
                parts[0],
                other,
            ]
    return None


IDIOMS: list[Idiom] = [_table, _either_sign, _chain, _common_bound, _choice]
