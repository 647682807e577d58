"""Evaluating terms at many points at once."""

import operator
from collections.abc import Callable, Mapping
from typing import Any

from bridge.ir import values
from bridge.ir.evaluate import evaluate, meaning
from bridge.ir.terms import App, Const, Op, Term, Var
from bridge.ir.types import Sort
from bridge.ir.values import Data
from bridge.theories import sets

_DIGITS = bytes.maketrans(b"\0\1", b"01")
_TRUTHS = {"0": values.FALSE, "1": values.TRUE}
# Builtins for the commonest operators, which spare a Python call for each point.
_TESTS: dict[Op, Callable[[Any, Any], bool]] = {
    Op.EQ: operator.eq,
    Op.LE: operator.le,
    Op.LT: operator.lt,
    sets.SUBSET: operator.le,
}


class Table:
    """Points, as a column of values for each variable. Point `i` is bit `i` of a set of points."""

    def __init__(self, size: int, columns: Mapping[Var, list[Data]]) -> None:
        self.size = size
        self.everywhere = (1 << size) - 1
        self._columns: dict[Term, list[Any]] = dict(columns.items())
        self._points: dict[Term, int] = {}

    def where(self, test: Term) -> int:
        points = self._points.get(test)
        if points is None:
            points = self._points[test] = self._where(test)
        return points

    def _where(self, test: Term) -> int:
        op, args = test.op, test.args
        if op is Op.NOT:
            return self.everywhere ^ self.where(args[0])
        if op is Op.AND:
            return (first := self.where(args[0])) and first & self.where(args[1])
        if op is Op.OR:
            return self.where(args[0]) | self.where(args[1])
        if op is Op.ITE:
            taken = self.where(args[0])
            return taken & self.where(args[1]) | ~taken & self.where(args[2])
        if op is Op.EQ and args[0].sort is args[1].sort is Sort.BOOL:
            return self.everywhere ^ self.where(args[0]) ^ self.where(args[1])
        if op in _TESTS:
            flags = map(_TESTS[op], self.column(args[0]), self.column(args[1]))
        elif op is sets.MEMBER:
            flags = map(operator.contains, self.column(args[1]), self.column(args[0]))
        else:
            flags = map(operator.is_, self.column(test), self.column(Const(True)))
        return int(bytes(flags).translate(_DIGITS)[::-1], 2)

    def column(self, term: Term) -> list[Any]:
        column = self._columns.get(term)
        if column is None:
            column = self._columns[term] = self._column(term)
        return column

    def _column(self, term: Term) -> list[Any]:
        if isinstance(term, Const):
            return [term.value] * self.size
        assert isinstance(term, App)
        if term.op in _TESTS or term.op in (Op.NOT, Op.AND, Op.OR, sets.MEMBER):
            return [_TRUTHS[digit] for digit in f"{self.where(term):0{self.size}b}"[::-1]]
        args = [self.column(arg) for arg in term.args]
        if not args:
            return [evaluate(term, ())] * self.size
        return list(map(meaning(term), *args))


def members(points: int) -> list[int]:
    return [index for index, digit in enumerate(f"{points:b}"[::-1]) if digit == "1"]
