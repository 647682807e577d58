"""Valid states and arguments on which candidate conditions are tried before the solver is asked."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from random import Random

from bridge.algebra.linear import difference, integer, linear, slack
from bridge.algebra.simplify import operands
from bridge.ir.terms import TRUE, App, Op, Term, Var, free_variables, is_a, subterms
from bridge.ir.types import Sort, Type
from bridge.ir.values import Data
from bridge.synthesis.tables import Table, members
from bridge.synthesis.values import LARGEST_COLLECTION, Landmarks, changed, pool

_FIRST_POINTS = 512
_SPARE = 4  # Times as many states are drawn where an invariant will reject some.

Point = Mapping[Var, Data]


class Samples:
    """A growing set of points. Only those in `valid` satisfy the types and the invariant."""

    def __init__(self, types: Mapping[Var, Type], invariant: Term, formula: Term) -> None:
        self._types = {
            variable: types[variable] for variable in free_variables([formula, invariant])
        }
        self._invariant = invariant
        self._landmarks = _landmarks([formula, invariant])
        self._rng = Random(0)
        self._tables: list[Table] = []
        self.valid = 0
        columns = {v: _column(v.index, t, self._landmarks) for v, t in self._types.items()}
        for group in independent_groups(operands(Op.AND, invariant)):
            typed = tuple((variable, types[variable]) for variable in free_variables(group))
            columns |= _satisfying(tuple(group), typed, self._landmarks)
        self._add(_FIRST_POINTS, columns)

    def where(self, test: Term) -> int:
        points = 0
        for table in reversed(self._tables):
            points = points << table.size | table.where(test)
        return points

    def add_around(self, centres: list[Point], count: int) -> None:
        """Add these points, and `count` that differ from one of them in a variable or two."""
        rng, variables = self._rng, list(self._types)
        rows = [dict(centre) for centre in centres]
        for number in range(count if variables else 0):
            row = dict(centres[number % len(centres)])
            for variable in rng.choices(variables, k=rng.choice((1, 1, 2, 3))):
                kind_of, model = self._types[variable], rng.choice(variables)
                if model is not variable and self._types[model] == kind_of:
                    row[variable] = row[model]
                else:
                    row[variable] = changed(rng, kind_of, row[variable], self._landmarks)
            rows.append(row)
        self._add(len(rows), {variable: [row[variable] for row in rows] for variable in variables})

    def representatives(self, tests: Iterable[Term], most: int) -> list[Point]:
        """A point for each combination of outcomes of the tests, the rarest combinations first."""
        cells = [self.valid] if self.valid else []
        for points in map(self.where, tests):
            cells = [part for cell in cells for part in (cell & points, cell & ~points) if part]
        rarest = sorted(cells, key=int.bit_count)[:most]
        return [self._point(cell.bit_length() - 1) for cell in rarest]

    def _point(self, index: int) -> Point:
        for table in self._tables:
            if index < table.size:
                break
            index -= table.size
        return {variable: table.column(variable)[index] for variable in self._types}

    def _add(self, size: int, columns: dict[Var, list[Data]]) -> None:
        table, valid = _completed(size, columns, operands(Op.AND, self._invariant), self._types)
        self.valid |= valid << sum(earlier.size for earlier in self._tables)
        self._tables.append(table)


def independent_groups(formulas: list[Term], links: Iterable[Term] = ()) -> list[list[Term]]:
    """The formulas, grouped so that no variable, nor any of `links`, joins two groups."""
    groups: list[tuple[set[Var], set[Term]]] = []
    for formula in [*formulas, *links]:
        variables, together = set(free_variables([formula])), {formula}
        for group in [group for group in groups if group[0] & variables]:
            groups.remove(group)
            variables, together = variables | group[0], together | group[1]
        groups.append((variables, together))
    ordered = ([formula for formula in formulas if formula in group] for _, group in groups)
    return [group for group in ordered if group]


def _landmarks(formulas: list[Term]) -> Landmarks:
    numbers, sizes = set(), set()
    for term in subterms(formulas):
        if term.op in (Op.LE, Op.LT, Op.EQ) and term.args[0].sort is term.args[1].sort is Sort.INT:
            gap = slack(term) if term.op is not Op.EQ else difference(*term.args)
            for part, factor in gap.parts:
                edge = -gap.constant // factor
                if abs(edge) > 3 and part.op not in (Op.LENGTH, Op.SIZE):
                    numbers.add(edge)
                elif 3 < edge <= LARGEST_COLLECTION:
                    sizes.add(edge)
        elif term.op in (Op.DIV, Op.MOD, Op.EQ):
            numbers.update(n for arg in term.args if abs(n := integer(arg) or 0) > 3)
    return Landmarks(tuple(sorted(numbers)), tuple(sorted(sizes)))


@lru_cache(maxsize=1024)
def _column(
    seed: int, kind_of: Type, landmarks: Landmarks, size: int = _FIRST_POINTS
) -> list[Data]:
    return Random(seed).choices(pool(kind_of, landmarks), k=size)


@lru_cache(maxsize=256)
def _satisfying(
    facts: tuple[Term, ...], typed: tuple[tuple[Var, Type], ...], landmarks: Landmarks
) -> dict[Var, list[Data]]:
    size = _SPARE * _FIRST_POINTS
    columns = {v: _column(v.index, kind_of, landmarks, size) for v, kind_of in typed}
    table, valid = _completed(size, columns, list(facts), dict(typed))
    rows = members(valid) or [0]
    rows = (rows * (_FIRST_POINTS // len(rows) + 1))[:_FIRST_POINTS]
    return {variable: [table.column(variable)[row] for row in rows] for variable in columns}


def _completed(
    size: int, columns: dict[Var, list[Data]], facts: list[Term], types: Mapping[Var, Type]
) -> tuple[Table, int]:
    """The table and its valid points. A field that a fact defines is computed, not guessed."""
    checks, table, computed = list(facts), Table(size, columns), set()
    for fact in facts:
        for variable, value in _solutions(fact):
            if variable not in computed and variable not in free_variables([value]):
                computed.update(free_variables([fact]))
                columns = columns | {variable: table.column(value)}
                table = Table(size, columns)
                checks.append(is_a(types[variable], variable))
    valid = table.everywhere
    for check in checks:
        valid &= table.where(check) if check is not TRUE else -1
    return table, valid


def _solutions(fact: Term) -> list[tuple[Var, Term]]:
    match fact:
        case App(Op.EQ, (left, right)) if left.sort is right.sort is Sort.INT:
            gap = difference(left, right)
            return [
                (part, linear(part).plus(gap, -factor).term())
                for part, factor in gap.parts
                if isinstance(part, Var) and abs(factor) == 1
            ]
        case App(Op.EQ, (left, right)):
            sides = (left, right), (right, left)
            return [(v, t) for v, t in sides if isinstance(v, Var) and t.sort.within(v.sort)]
    return []
