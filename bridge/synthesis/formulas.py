"""Boolean formulas over atoms, each with the sample points at which it holds.

A set of points is an integer with a bit for each, so `~points` is its complement.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

from bridge.algebra.linear import rank
from bridge.ir.terms import TRUE, Op, Term, conjunction, disjunction, free_variables

UNIT = 1000  # The cost of one atom. Smaller amounts break ties in favour of plainer atoms.
_BURIED = 30  # For an `and` under an `or`: what is always required should be said first.
_UNGUARDED = 5 * UNIT // 2  # For an atom that has to be printed with a test of its own.


class Formula(NamedTuple):
    """A literal, or with `op` set, the conjunction, disjunction or equivalence of `parts`."""

    points: int
    cost: int
    op: Op | None = None
    parts: tuple[Formula, ...] = ()
    literal: Term = TRUE
    defined: int = -1  # The points at which Python can evaluate the literal.
    plain_cost: int = 0  # The literal's cost at those points.

    def reached_at(self, points: int) -> Formula:
        """The literal with its cost when it is evaluated at these points."""
        cost = self.plain_cost + (_UNGUARDED if points & ~self.defined else 0)
        return self if cost == self.cost else self._replace(cost=cost)

    def literals(self) -> Iterator[Formula]:
        if self.op is None:
            yield self
        for part in self.parts:
            yield from part.literals()

    def term(self) -> Term:
        if self.op is None:
            return self.literal
        terms = [part.term() for part in self.parts]
        if self.op is Op.EQ:
            same = Op.EQ(*[term.args[0] if term.op is Op.NOT else term for term in terms])
            return same if (terms[0].op is Op.NOT) == (terms[1].op is Op.NOT) else Op.NOT(same)
        return (conjunction if self.op is Op.AND else disjunction)(terms)


def joined(op: Op, formulas: Iterable[Formula]) -> Formula:
    parts = [part for f in formulas for part in (f.parts if f.op is op else [f])]
    if len(parts) == 1:
        return parts[0]
    points = -1 if op is Op.AND else 0
    for part in parts:
        if part.op is not None and not part.parts:
            return part
        points = points & part.points if op is Op.AND else points | part.points
    cost = sum([part.cost + (_BURIED if part.op is Op.AND else 0) for part in parts])
    return Formula(points, cost, op, tuple(parts))


def equivalence(one: Formula, other: Formula) -> Formula:
    return Formula(
        ~(one.points ^ other.points), one.cost + other.cost + UNIT // 2, Op.EQ, (one, other)
    )


ALWAYS, NEVER = joined(Op.AND, []), joined(Op.OR, [])


def arranged(formula: Formula, reached: int) -> Formula:
    """The formula in reading order, guards first, and costed as it will then be printed."""
    if formula.op is None:
        return formula.reached_at(reached)
    if formula.op is Op.EQ:
        return equivalence(*(arranged(part, reached) for part in formula.parts))
    waiting, ordered = sorted(formula.parts, key=_reading_order), []
    while waiting:
        attempts = (arranged(part, reached) for part in waiting)
        safe = ((i, part) for i, part in enumerate(attempts) if _is_guarded(part))
        position, part = next(safe, None) or (0, arranged(waiting[0], reached))
        del waiting[position]
        ordered.append(part)
        reached &= part.points if formula.op is Op.AND else ~part.points
    return joined(formula.op, ordered)


def _is_guarded(formula: Formula) -> bool:
    return all(literal.cost == literal.plain_cost for literal in formula.literals())


def _reading_order(formula: Formula) -> list[object]:
    """Short parts come first, then flags, tests of the arguments alone, and lower bounds."""
    atoms = [f.literal.args[0] if f.literal.op is Op.NOT else f.literal for f in formula.literals()]
    return [len(atoms), *map(_place, atoms)]


@cache
def _place(atom: Term) -> tuple[object, ...]:
    reads_state = any(variable.name.startswith("s.") for variable in free_variables([atom]))
    is_upper_bound = atom.op in (Op.LE, Op.LT) and rank(atom.args[0]) < rank(atom.args[1])
    return atom.op is not None, reads_state, rank(atom)[:2], is_upper_bound, rank(atom)
