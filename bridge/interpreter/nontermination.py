"""Proof that a loop never ends: it starts a round just as it started an earlier one.

A counter that steers nothing may differ between the two rounds, since it cannot end the loop.
"""

from collections.abc import Iterator, Mapping
from functools import cached_property

from bridge.ir import programs as p
from bridge.ir.terms import App, Op, Term, Var
from bridge.ir.types import Kind, Sort, Type
from bridge.ir.values import Address, Data, Value

_FIRST_SNAPSHOT = 8  # Most loops are over by then, and pay nothing.


class Rounds:
    """Brent's method: each round is compared with one snapshot, renewed at powers of two."""

    def __init__(self, loop: p.Loop) -> None:
        self._loop = loop
        self._count = 0
        self._snapshot: tuple[object, dict[Address, Value]] | None = None

    def repeats(self, variables: Mapping[int, Data], cells: Mapping[Address, Value]) -> bool:
        self._count += 1
        if self._count < _FIRST_SNAPSHOT:
            return False
        relevant = {
            index: int if isinstance(value, int) and index not in self._steering else value
            for index, value in variables.items()
        }
        if (relevant, cells) == self._snapshot:
            return True
        if self._count.bit_count() == 1:
            self._snapshot = relevant, dict(cells)
        return False

    @cached_property
    def _steering(self) -> set[int]:
        """The locals whose integer values can affect the heap or the path taken."""
        body = list(p.statements(self._loop.body))
        acting = [s for s in body if not isinstance(s, p.Assign | p.Return)]
        found = {i for s in acting for term in p.operands(s) for i in _integers_read(term)}
        count = -1
        while count < (count := len(found)):
            for s in body:
                if isinstance(s, p.Assign) and (s.target.index in found or not _is_count(s.value)):
                    found.update(_integers_read(s.value))
        return found


def _is_count(term: Term) -> bool:
    """Whether changing the integers in locals can at most change the term to another integer."""
    return term.sort is Sort.INT or isinstance(term, Var)


def _integers_read(term: Term) -> Iterator[int]:
    seen, pending = set(), [term]
    while pending:
        match term := pending.pop():
            case Var(index):
                yield index
            case App(Op.IS, (Var(),), Type() as kind_of) if not _mentions_nat(kind_of):
                pass
            case _ if term not in seen:
                seen.add(term)
                pending += term.args


def _mentions_nat(kind_of: Type) -> bool:
    return kind_of.kind is Kind.NAT or any(map(_mentions_nat, kind_of.args))
