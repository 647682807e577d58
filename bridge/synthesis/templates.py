"""Tests that people would write, though the formula has nothing like them."""

from collections.abc import Iterator
from itertools import combinations

from bridge.algebra import lattice
from bridge.algebra.knowledge import Knowledge
from bridge.algebra.linear import difference, linear, signs
from bridge.algebra.simplify import all_of, any_of, make, negation, simplify
from bridge.ir.terms import ZERO, Const, Op, Term, Var, free_variables
from bridge.ir.types import Sort
from bridge.ir.values import Data
from bridge.solver.finite import Box, Dimension, nonlinear_steps
from bridge.solver.tables import members
from bridge.theories import integers, lists, sets
from bridge.theories.containers import size_of
from bridge.theories.lists.lowering import moving_cuts

_MOST_CASES = 64
_MOST_POINTS, _MOST_AXES = 1024, 4
_MODULI = range(2, 9)


def around_positions(parts: list[Term], known: Knowledge) -> Iterator[Term]:
    """Where a list is cut at an argument, tests of the items next to the cut."""
    cuts = moving_cuts(parts)
    positions = [v for v in free_variables(cut.args[1] for cut in cuts) if v.sort is Sort.INT]
    for items in (v for v in free_variables(cut.args[0] for cut in cuts) if v.sort is Sort.LIST):
        values = [
            p
            for p in parts
            if isinstance(p, Var) and p not in positions and not p.sort.is_collection
        ]
        values = [v for v in values if lattice.overlap(known.type_of(v), known.items(items))]
        for position in positions:
            near = [lists.NTH(items, linear(position).shifted(step).term()) for step in (-1, 0, 1)]
            yield from (make(Op.EQ, item, value) for item in near for value in values)
            yield from (make(Op.EQ, near[1], item) for item in near[::2])
            before = lists.ELEMENTS(lists.TAKE(items, position))
            yield from (sets.MEMBER(value, before) for value in values)
            for step in 0, 1:
                yield from signs(difference(size_of(items), position).shifted(-step))


def small_box(formula: Term, known: Knowledge) -> Box | None:
    """The formula's box, if it computes with remainders or bits on a few integers."""
    if nonlinear_steps([formula]) < 2:
        return None
    box = Box(formula, known)
    numbers = [one for one in box.dimensions.values() if isinstance(one.cases, range)]
    return (
        box
        if numbers and all(len(one.cases[: _MOST_CASES + 1]) <= _MOST_CASES for one in numbers)
        else None
    )


def on_dimensions(formula: Term, known: Knowledge) -> Iterator[Term]:
    """On a small domain: each case, each threshold and each residue."""
    box = small_box(formula, known)
    ranged = {t: d for t, d in box.dimensions.items() if isinstance(d.cases, range)} if box else {}
    for reduced, cases in ranged.values():
        for case in cases:
            assert isinstance(case, int)
            yield make(Op.EQ, reduced, Const(case))
            yield make(Op.LT, reduced, Const(case))
    for modulus in map(Const, _MODULI):
        residues = [make(integers.MOD, one.term, modulus) for one in ranged.values()]
        yield from (make(Op.EQ, residue, ZERO) for residue in residues)
        yield from (make(Op.EQ, *pair) for pair in combinations(residues, 2))
        for one, other in combinations(ranged.values(), 2):
            yield make(Op.EQ, make(integers.MOD, Op.ADD(one.term, other.term), modulus), ZERO)
    for n in (2, 3, 4, 8):
        for residue in (make(integers.MOD, one.term, Const(n)) for one in ranged.values()):
            yield from (make(op, residue, Const(r)) for r in range(1, n) for op in (Op.EQ, Op.LT))


def tables_of_cases(formula: Term, known: Knowledge) -> Iterator[Term]:
    """On a tiny domain: the cases in which the formula holds, and those in which it fails."""
    box = Box(formula, known)
    if not 1 < box.size <= _MOST_POINTS or len(box.dimensions) > _MOST_AXES:
        return
    body, table = box.tabulated(formula)
    dimensions, points = list(box.dimensions.values()), box.points()
    for outcome in True, False:
        chosen = table.where(body if outcome else Op.NOT(body))
        listed = {points[index] for index in members(chosen)}
        rows: list[dict[int, Data]] = []
        for width in range(1, len(dimensions) + 1):
            for axes in combinations(range(len(dimensions)), width):
                excluded = {tuple(p[i] for i in axes) for p in points if p not in listed}
                for point in (points[index] for index in members(chosen)):
                    is_new = not any(all(point[i] == v for i, v in row.items()) for row in rows)
                    if is_new and tuple(point[i] for i in axes) not in excluded:
                        rows.append({i: point[i] for i in axes})
                if len(rows) > _MOST_CASES:
                    break
        if len(rows) <= _MOST_CASES:
            cases = [[_is_case(dimensions[i], value) for i, value in row.items()] for row in rows]
            yield (
                any_of(map(all_of, cases))
                if outcome
                else all_of(any_of(map(negation, c)) for c in cases)
            )


def _is_case(dimension: Dimension, value: Data) -> Term:
    case = dimension.cases[dimension.values().index(value)]
    return make(Op.EQ, simplify(dimension.term), Const(case) if isinstance(case, int) else case)
