"""Goals over a few values, which Coq decides by trying each; see `coq/Facts/Finite.v`.

Each variable needs a small domain. Its type may give one, or its bounds, or the constants that it
is compared with; the solver is left to deal with the values beyond those. A variable that only
remainders can see stands for its own remainder.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from math import lcm, prod
from typing import NamedTuple

from bridge.algebra.folding import operands
from bridge.algebra.hooks import cite
from bridge.algebra.knowledge import Knowledge, knowing
from bridge.algebra.linear import constant_value, linear
from bridge.algebra.simplify import simplify
from bridge.ir.evaluate import evaluate
from bridge.ir.goals import Fact, Sequent
from bridge.ir.terms import (
    FALSE,
    NIL,
    NONE,
    TRUE,
    App,
    Const,
    Op,
    Term,
    Var,
    conjunction,
    free_variables,
    implication,
    instantiation,
    replace,
    subterms,
)
from bridge.ir.types import Kind, Sort, Type
from bridge.ir.values import Data
from bridge.solver.tables import Table
from bridge.theories import bits, integers, records, tuples

_MOST_POINTS = 70_000
_MOST_WORK = 12_000_000  # Nodes that Coq evaluates, since it does not share them.
_MOST_LISTED = 64
_LARGEST_GOAL = 20_000
_DIVISIONS = integers.DIV, integers.MOD
_NONLINEAR = *_DIVISIONS, bits.BIT_AND, bits.BIT_OR, bits.BIT_XOR, bits.POWER
_COMPUTED = (
    *_NONLINEAR,
    *(Op.NOT, Op.AND, Op.OR, Op.EQ, Op.ITE, Op.IS, Op.CAST, Op.ADD, Op.SUB, Op.MUL, Op.LE, Op.LT),
    *(bits.BIT_NOT, tuples.CONS, tuples.HEAD, tuples.TAIL, records.WRAP, records.UNWRAP),
)


class Dimension(NamedTuple):
    """A term, and the values that it is tried at: integers, or closed terms."""

    term: Term
    cases: range | tuple[Term, ...]

    def values(self) -> list[Data]:
        cases = self.cases
        return [*cases] if isinstance(cases, range) else [evaluate(case, ()) for case in cases]

    def domain(self) -> Term:
        if isinstance(self.cases, range):
            return Op.LT(Const(self.cases.start), Const(self.cases.stop))
        return tuples.tuple_term(self.cases)


def _parts(row: Term) -> list[Term]:
    return [row.args[0], *_parts(row.args[1])] if row.op is tuples.CONS else []


def in_domains(body: Term, row: Term, domains: Term) -> Term:
    """The formula of the law `by_cases`."""
    premise: Term = TRUE
    for term, domain in reversed(list(zip(_parts(row), _parts(domains), strict=True))):
        among: Term = FALSE
        if domain.op is Op.LT:
            bounds = Op.LE(domain.args[0], term), Op.LT(term, domain.args[1])
            among = conjunction([Op.EQ(term, App(Op.CAST, (term,), Sort.INT)), *bounds])
        for case in reversed(_parts(domain)):
            among = Op.OR(Op.EQ(term, case), among)
        premise = Op.AND(among, premise)
    return implication(premise, instantiation(_parts(row))(body))


def nonlinear_steps(formulas: Sequence[Term]) -> int:
    return sum(term.op in _NONLINEAR for term in subterms(formulas))


def _members(kind_of: Type) -> list[Term] | None:
    """Every value of a small type."""
    parts = [_members(part) for part in kind_of.args]
    if kind_of.kind is Kind.BITS and kind_of.value < _MOST_LISTED:
        return [Const(n) for n in range(kind_of.value + 1) if n & kind_of.value == n]
    known = [part for part in parts if part is not None]
    if len(known) < len(parts) or prod(map(len, known)) > _MOST_LISTED**2:
        return None
    found: dict[Kind, list[Term]] = {
        Kind.BOOL: [FALSE, TRUE],
        Kind.NONE: [NONE],
        Kind.NIL: [NIL],
        Kind.UNION: [member for part in known for member in part],
    }
    if kind_of.kind is Kind.LITERAL:
        return [Const(kind_of.value)]
    if kind_of.kind is Kind.CONS:
        return [tuples.CONS(*pair) for pair in product(*known)]
    if kind_of.kind is Kind.TAGGED:
        return [records.WRAP(Const(kind_of.value), payload) for payload in known[0]]
    return found.get(kind_of.kind)


class Box:
    """The dimensions of a formula, where every part of it that cannot be computed has one."""

    def __init__(self, formula: Term, known: Knowledge) -> None:
        self._known = known
        self._dimensions: dict[Term, Dimension | None] = {}
        self._finite: dict[Term, bool] = {}
        self.dimensions: dict[Term, Dimension] = {}
        self._terms = list(self._computed(formula))
        self._cover(formula)

    def _is_leaf(self, term: Term) -> bool:
        """What is not computed from the values of its arguments."""
        if term.op is Op.CAST and term.sort is Sort.INT and term.args[0].sort is Sort.VAL:
            source = term.args[0]
            while source.op in (tuples.HEAD, tuples.TAIL, records.UNWRAP):
                source = source.args[0]
            return source.op not in _COMPUTED and not self._dimension(source)
        if term.op in (Op.EQ, Op.IS) and term.args[0].sort.is_collection:
            return True
        return term.op not in _COMPUTED and not isinstance(term, Const)

    def _computed(self, formula: Term) -> Iterator[Term]:
        seen, pending = set(), [formula]
        while pending:
            if (term := pending.pop()) not in seen and not self._is_leaf(term):
                seen.add(term)
                pending += term.args
                yield term

    def _is_finite(self, term: Term) -> bool:
        """A test always is: if its parts are not, it becomes a dimension itself."""
        if term.sort is not Sort.BOOL and term not in self._finite:
            is_leaf = self._is_leaf(term)
            self._finite[term] = (
                bool(self._dimension(term)) if is_leaf else all(map(self._is_finite, term.args))
            )
        return self._finite.get(term, True)

    def _cover(self, formula: Term) -> None:
        seen, pending = set(), [formula]
        while pending:
            if (term := pending.pop()) in seen:
                continue
            seen.add(term)
            if self._is_leaf(term) or not all(map(self._is_finite, term.args)):
                self.dimensions[term] = self._dimension(term) or Dimension(term, (FALSE, TRUE))
            else:
                pending += term.args

    def _dimension(self, term: Term) -> Dimension | None:
        if term not in self._dimensions:
            self._dimensions[term] = self._found(term)
        return self._dimensions[term]

    def _found(self, term: Term) -> Dimension | None:
        if term.sort is Sort.BOOL:
            verdict = self._known.decides(simplify(term))
            return Dimension(term, (FALSE, TRUE) if verdict is None else (Const(verdict),))
        kind_of = self._known.type_of(term)
        if term.sort is not Sort.INT:
            members = _members(kind_of)
            return (
                Dimension(term, tuple(members))
                if members and len(members) <= _MOST_LISTED
                else None
            )
        if kind_of.kind is Kind.BITS:
            return Dimension(term, range(kind_of.value + 1))
        return self._bounded(term) or self._periodic(term) or self._near_constants(term)

    def _constants(self, term: Term) -> list[int]:
        """Those in the comparisons that the term is part of, outside any division."""
        tests = [
            t
            for t in [*self._terms, *self._known.facts]
            if t.op in (Op.LE, Op.LT, Op.EQ) and t.args[0].sort is Sort.INT
        ]
        found = [constant_value(side) for t in tests if _is_seen_in(t, term) for side in t.args]
        return sorted({number for number in found if number is not None})

    def _bounded(self, term: Term) -> Dimension | None:
        edges = sorted({n + step for n in [0, *self._constants(term)] for step in (-1, 0, 1)})
        value, holds = linear(term), self._known.is_nonnegative
        low = next((n for n in reversed(edges) if holds(value.shifted(-n))), None)
        high = next((n for n in edges if holds(value.times(-1).shifted(n))), None)
        return None if low is None or high is None else Dimension(term, range(low, high + 1))

    def remainders_of(self, term: Term) -> list[Term]:
        """The remainders by a constant of which the term is a linear part."""
        return [
            t
            for t in self._terms
            if t.op is integers.MOD and (constant_value(t.args[1]) or 0) > 0
            if term in dict(linear(t.args[0]).parts)
        ]

    def _periodic(self, term: Term) -> Dimension | None:
        remainders = self.remainders_of(term)
        users = [
            t for t in self._terms if t.op not in (Op.ADD, Op.SUB, Op.MUL) and t not in remainders
        ]
        sums = [arg for user in users for arg in user.args if arg.sort is Sort.INT]
        products = [
            p for t in self._terms if t.op is Op.MUL for p, _ in linear(t).parts if p.op is Op.MUL
        ]
        if (
            not remainders
            or any(term in dict(linear(one).parts) for one in sums)
            or term in subterms(products)
        ):
            return None
        period = lcm(*[constant_value(t.args[1]) or 1 for t in remainders])
        return Dimension(integers.MOD(term, Const(period)), range(period))

    def _near_constants(self, term: Term) -> Dimension | None:
        if not (numbers := self._constants(term)):
            return None
        is_natural = self._known.is_nonnegative(linear(term))
        return Dimension(term, range(0 if is_natural else min(numbers[0], 0) - 1, numbers[-1] + 2))

    def points(self) -> list[tuple[Data, ...]]:
        return list(product(*[dimension.values() for dimension in self.dimensions.values()]))

    def tabulated(self, formula: Term) -> tuple[Term, Table]:
        """The formula over one variable for each dimension, and the table of all points."""
        names = {term: Var(term.sort, i, f"_{i}") for i, term in enumerate(self.dimensions)}
        columns = map(list, zip(*self.points(), strict=True))
        return replace(formula, dict(names.items())), Table(
            self.size, dict(zip(names.values(), columns, strict=True))
        )

    @property
    def size(self) -> int:
        return prod(
            d.cases.stop - d.cases.start if isinstance(d.cases, range) else len(d.cases)
            for d in self.dimensions.values()
        )


def _is_seen_in(whole: Term, term: Term) -> bool:
    parts = (
        whole.args[whole.op is Op.ITE :] if whole.op not in _DIVISIONS and whole.size < 50 else ()
    )
    return whole is term or any(_is_seen_in(part, term) for part in parts)


def facts_by_cases(sequent: Sequent) -> list[Fact]:
    """Facts from which the sequent follows at once, if it holds at each point of a small box."""
    tests = [part for hypothesis in sequent.hypotheses for part in operands(Op.AND, hypothesis)]
    needed = set(free_variables([sequent.conclusion, sequent.hypotheses[-1]] if tests else []))
    tests = [t for t in tests if t.op is not Op.IS and needed.intersection(free_variables([t]))]
    goal = implication(conjunction(tests), sequent.conclusion)
    if goal.size > _LARGEST_GOAL:
        return []
    box = Box(goal, knowing(sequent.hypotheses))
    if not 0 < box.size <= min(_MOST_POINTS, _MOST_WORK // goal.size):
        return []
    body, table = box.tabulated(goal)
    if table.where(body) != table.everywhere:
        return []
    dimensions = box.dimensions.values()
    row = tuples.tuple_term(dimension.term for dimension in dimensions)
    domains = tuples.tuple_term(dimension.domain() for dimension in dimensions)
    return [cite("Finite.by_cases", body, row, domains), *_periods(box)]


def _periods(box: Box) -> Iterator[Fact]:
    """A remainder stays the same when the variables in it give way to their own."""
    reduced = {term: one.term for term, one in box.dimensions.items() if one.term is not term}
    for remainder in dict.fromkeys(t for term in reduced for t in box.remainders_of(term)):
        dividend, modulus = remainder.args
        multiples: Term = Const(0)
        for part, factor in linear(dividend).parts:
            if part in reduced:
                period = reduced[part].args[1]
                times = factor * (constant_value(period) or 0) // (constant_value(modulus) or 1)
                multiples = Op.ADD(multiples, Op.MUL(Const(times), integers.DIV(part, period)))
        yield cite(
            "Integers.same_remainder", dividend, replace(dividend, reduced), multiples, modulus
        )
    yield from (cite("Integers.division", *remainder.args) for remainder in reduced.values())
