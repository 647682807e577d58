"""Terms as Python that never raises.

Operators are total and Python's are not. Each is written plainly where the types and the tests
evaluated before it show that it is defined, and with its default spelled out elsewhere.
"""

from collections.abc import Iterable

from bridge.algebra.knowledge import knowing
from bridge.algebra.linear import difference, integer, linear
from bridge.algebra.shapes import Options, options, within
from bridge.algebra.simplify import ZERO, has_key, make, negation, size_of
from bridge.ir import types
from bridge.ir.terms import FALSE, TRUE, App, Op, Term
from bridge.ir.types import Kind, Sort, Type
from bridge.printing.code import Code, Level, guarded, infix
from bridge.printing.expressions import Writer
from bridge.theories import dicts, integers, lists, sets, tuples

_NUMBERS = types.INT, types.BOOL
_TUPLES = types.NIL, types.NONEMPTY_TUPLE
_SIMPLE_TESTS = {
    Kind.ANY: "True",
    Kind.ELEM: "{0:UNION} is not None",
    Kind.INT: "type({0}) is int",
    Kind.NAT: "type({0}) is int and {0:UNION} >= 0",
    Kind.BOOL: "type({0}) is bool",
    Kind.NONE: "{0:UNION} is None",
    Kind.CELL: "type({0}).__name__ == 'Cell'",
    Kind.NIL: "{0:UNION} == ()",
}


def python_guard(term: Term, hypotheses: Iterable[Term] = ()) -> str:
    """An expression with the term's value wherever the hypotheses hold."""
    return _SafeWriter(knowing(hypotheses), term).text(term)


class _SafeWriter(Writer):
    def applied(self, term: App) -> Code:
        known = self.known
        match term.op, term.args:
            case integers.DIV | integers.MOD, (dividend, divisor) if not self._is_nonzero(divisor):
                template = "{0:PRODUCT} // {1:SIGN} if {1:OR} else 0"
                if term.op is integers.MOD:
                    template = "{0:PRODUCT} % {1:SIGN} if {1:OR} else {0:OR}"
                return guarded(template, self.code(dividend), self.code(divisor))
            case lists.NTH, (items, index) if not known.in_range(items, index):
                return self._item_or("None", items, index)
            case dicts.GET, (entries, key) if known.shows(has_key(entries, key)):
                return Code(f"{self.code(entries):ATOM}[{self.code(key)}]")
            case lists.INDEX, (items, item):
                if not known.shows(make(sets.MEMBER, item, make(lists.ELEMENTS, items))):
                    template = "{0:ATOM}.index({1}) if {1:UNION} in {0:UNION} else len({0})"
                    return guarded(template, self.code(items), self.code(item))
            case lists.SUM, (items,):
                return Code(f"sum({self._numbers(self.code(items), known.items(items))})")
            case dicts.TOTAL, (entries,):
                values = self.iterable(dicts.VALUES(entries))
                return Code(f"sum({self._numbers(values, known.items(entries, 1))})")
            case sets.MIN | sets.MAX, (members,):
                numbers = self._numbers(self.iterable(members), known.items(members))
                source = members.args[0] if members.op is lists.ELEMENTS else members
                default = "" if self._is_nonzero(size_of(source)) else ", default=0"
                return Code(f"{term.op.name.lower()}({numbers}{default})")
            case tuples.TO_LIST, (row,):
                return Code(f"list({self.tuple_items(row)})")
        return super().applied(term)

    def _is_nonzero(self, number: Term) -> bool:
        return self.known.shows(negation(make(Op.EQ, number, ZERO)))

    def _constant_position(self, items: Term, index: Term) -> int | None:
        """The index as Python counts it from either end, if that is a constant."""
        from_end = difference(index, size_of(items))
        if not from_end.parts and from_end.constant < 0:
            return from_end.constant
        return integer(index)

    def _item_or(self, default: str, items: Term, index: Term) -> Code:
        position = self._constant_position(items, index)
        if position is None:
            template = f"{{0:ATOM}}[{{1}}] if 0 <= {{1:UNION}} < len({{0}}) else {default}"
            return guarded(template, self.code(items), self.code(index))
        before = position if position >= 0 else -position - 1
        test = f"len({{0}}) > {before}" if before else "{0:OR}"
        return guarded(f"{{0:ATOM}}[{position}] if {test} else {default}", self.code(items))

    def _numbers(self, items: Code, possible: Options) -> Code:
        if within(possible, (types.INT,)):
            return items
        return Code(f"[int(n) if isinstance(n, int) else 0 for n in {items:OR}]")

    def bound(self, items: Term, index: Term) -> Code:
        if self._constant_position(items, index) is not None:
            return super().bound(items, index)
        code = self.code(index)
        return code if self.known.is_nonnegative(linear(index)) else Code(f"max({code}, 0)")

    def equality(self, left: Term, right: Term, holds: bool) -> Code:
        if right in (TRUE, FALSE) and self.known.has_type(left, types.BOOL):
            flag = self.code(left)
            return flag if holds == (right is TRUE) else Code(f"not {flag:ATOM}", Level.NOT)
        for item, value in (left, right), (right, left):
            if item.op is not lists.NTH or self.known.in_range(*item.args):
                continue
            position = self._constant_position(*item.args)
            if position is not None and self.known.has_type(value, types.ELEM):
                window = Code(
                    f"{self.code(item.args[0]):ATOM}[{position or ''}:{position + 1 or ''}]"
                )
                only = Code(f"[{self.code(value)}]")
                return infix(window, "==" if holds else "!=", only, Level.COMPARISON)
        return super().equality(left, right, holds)

    def cast(self, sort: Sort, value: Term) -> Code:
        wanted = types.INT if sort is Sort.INT else types.BOOL
        if self.known.has_type(value, wanted):
            return self.code(value)
        if sort is Sort.BOOL:
            return Code(f"bool({self.code(value)})")
        if value.op is dicts.GET and within(self.known.items(value.args[0], 1), (wanted,)):
            return super().cast(sort, value)
        if value.op is lists.NTH and within(self.known.items(value.args[0]), (wanted,)):
            return self._item_or("0", *value.args)
        possible = self.known.options(value)
        if within(possible, _NUMBERS):
            return Code(f"int({self.code(value)})")
        if within(possible, (types.INT, types.NONE)):
            return Code(f"{self.code(value):NOT} or 0", Level.OR)
        return guarded("int({0}) if isinstance({0}, int) else 0", self.code(value))

    def tuple_part(self, op: Op, row: Term, skipped: int) -> Code:
        long_enough = types.ANY
        for _ in range(skipped + 1):
            long_enough = Type(Kind.CONS, (types.ANY, long_enough))
        if self.known.has_type(row, long_enough):
            return super().tuple_part(op, row, skipped)
        part = f"{{0:ATOM}}[{skipped if op is tuples.HEAD else f'{skipped + 1}:'}]"
        test = f"isinstance({{0}}, tuple) and len({{0}}) > {skipped}"
        if self.known.has_type(row, types.union_of(long_enough, types.NONE)):
            test = "{0:OR}"
        return guarded(f"{part} if {test} else None", self.code(row))

    def tuple_items(self, row: Term) -> Code:
        if within(self.known.options(row), _TUPLES):
            return self.code(row)
        return guarded("{0:OR} if isinstance({0}, tuple) else ()", self.code(row))

    def type_test(self, value: Code, kind_of: Type) -> Code:
        template = _type_test(kind_of)
        if template.count("{0") > 1:
            return guarded(template, value)
        return Code(template.format(value), Level.OR)


def _type_test(kind_of: Type) -> str:
    """A template that tests whether `{0}` has the type."""

    def of(part: Type, operand: str) -> str:
        return f"({_type_test(part).format(Code(operand))})"

    match kind_of.kind, kind_of.args:
        case Kind.UNION, _:
            return " or ".join(map(_type_test, options(kind_of)))
        case Kind.CONS, (head, tail):
            parts = f"{of(head, '{0:ATOM}[0]')} and {of(tail, '{0:ATOM}[1:]')}"
            return f"isinstance({{0}}, tuple) and len({{0}}) > 0 and {parts}"
        case Kind.LIST | Kind.SET, (item,):
            return f"all({of(item, 'v')} for v in {{0:OR}})"
        case Kind.DICT, (key, value):
            return f"all({of(key, 'k')} and {of(value, 'v')} for k, v in {{0:ATOM}}.items())"
    return _SIMPLE_TESTS[kind_of.kind]
