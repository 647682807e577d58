"""What the tests and guards on a path have settled, so that they are not asked again."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field
from math import inf

from bridge.algebra import folding, lattice
from bridge.ir import types
from bridge.ir.terms import FALSE, NONE, TRUE, ZERO, App, Op, Term, free_variables
from bridge.ir.types import Sort, Type
from bridge.theories import lists, sets

_COUNTS = (lists.LENGTH, sets.SIZE, lists.COUNT, lists.INDEX)
_Interval = tuple[float, float]


@dataclass(frozen=True)
class Knowledge:
    facts: dict[Term, bool] = field(default_factory=dict)

    def assuming(self, test: Term, outcome: bool = True) -> Knowledge:
        facts, pending = dict(self.facts), [(test, outcome)]
        while pending:
            test, outcome = pending.pop()
            if test.op is Op.NOT:
                pending.append((test.args[0], not outcome))
            elif test.op is (Op.AND if outcome else Op.OR):
                pending += [(part, outcome) for part in test.args]
            elif test not in (TRUE, FALSE):
                facts[test] = outcome
        return Knowledge(facts)

    def shared_with(self, other: Knowledge) -> Knowledge:
        return Knowledge(
            {p: known for p, known in self.facts.items() if other.facts.get(p) is known}
        )

    def forgetting(self, variables: Collection[Term]) -> Knowledge:
        stale = {p for p in self.facts if any(v in variables for v in free_variables([p]))}
        return Knowledge({p: known for p, known in self.facts.items() if p not in stale})

    def simplified(self, test: Term) -> Term:
        known = self.facts.get(test)
        if known is None and test.op is Op.NOT:
            return folding.negate(self.simplified(test.args[0]))
        if known is None and test.op in (Op.AND, Op.OR):
            connect = folding.both if test.op is Op.AND else folding.either
            return connect(*map(self.simplified, folding.operands(test.op, test)))
        if known is None and (bounded := _as_interval(test)):
            term, (low, high) = bounded
            least, most = self.bounds(term)
            if low <= least and most <= high:
                return TRUE
            if most < low or high < least:
                return FALSE
        return test if known is None else TRUE if known else FALSE

    def bounds(self, term: Term) -> _Interval:
        base, constant = folding.offset(term)
        least, most = (0 if base.op in _COUNTS else -inf), inf
        if base is ZERO:
            return constant, constant
        for fact, outcome in self.facts.items():
            if (bounded := _as_interval(fact)) and bounded[0] is base:
                low, high = bounded[1]
                if outcome:
                    least, most = max(least, low), min(most, high)
                elif low <= least <= high:
                    least = _moved(high, 1)
                elif low <= most <= high:
                    most = _moved(low, -1)
        return _moved(least, constant), _moved(most, constant)

    def narrowed(self, term: Term, kind_of: Type) -> Type:
        """The type of a term of sort VAL, given the tests that it has passed or failed."""
        narrow = kind_of
        for fact, outcome in self.facts.items():
            if isinstance(fact, App) and fact.args and fact.args[0] is term:
                tested = types.NONE if fact.op is Op.EQ and fact.args[1] is NONE else fact.parameter
                if isinstance(tested, Type):
                    narrow = (lattice.meet if outcome else lattice.without)(narrow, tested)
                elif fact.op is Op.CAST and outcome:
                    narrow = lattice.without(narrow, types.NONE)
        return kind_of if narrow == lattice.NEVER else narrow


def _moved(bound: float, amount: int) -> float:
    """Adding a large integer to an infinite float would overflow."""
    return bound if bound in (inf, -inf) else bound + amount


def _as_interval(test: Term) -> tuple[Term, _Interval] | None:
    """A comparison with a constant, as the interval in which it puts the other side."""
    if test.op not in (Op.EQ, Op.LE, Op.LT) or any(a.sort is not Sort.INT for a in test.args):
        return None
    (left, m), (right, n) = map(folding.offset, test.args)
    gap = int(test.op is Op.LT)
    if right is ZERO:
        return left, (n - m if test.op is Op.EQ else -inf, n - m - gap)
    if left is ZERO:
        return right, (m - n + gap, m - n if test.op is Op.EQ else inf)
    return None
