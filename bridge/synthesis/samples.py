"""Valid states and arguments on which candidate conditions are tried before the solver is asked."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from itertools import cycle, product
from math import prod
from random import Random

from bridge.algebra.folding import integer, operands
from bridge.algebra.linear import difference, linear
from bridge.algebra.samples import Palette, Sampler, seeded, texts_in
from bridge.ir.terms import (
    TRUE,
    App,
    Const,
    Op,
    Term,
    Var,
    free_variables,
    independent_groups,
    is_a,
    replace,
    subterms,
)
from bridge.ir.types import Sort, Type
from bridge.ir.values import Data
from bridge.solver.tables import Table, members
from bridge.theories import bits, integers, lists, sets, strings

_FIRST_POINTS = 512
_LARGEST_SIZE = 300
_REACH = 6  # How far from a size the constants in atoms about it may lie.
_SPARE = 4  # Times as many states are drawn where an invariant will reject some.

_POOL = 128
_MOST_COMBINATIONS = 5000
# Few and small, so that values often coincide.
_PALETTE = Palette(
    numbers=(0, 0, 0, 1, 1, 1, 2, 2, 3, 3, 4, 5, 7, -1, -1, -2, -3, -5),
    elements=(1, 1, 1, 2, 2, 2, 3, 3, 4),
    texts=("a", "a", "a", "a", "b", "b", "b", "b", "", "c"),
    sizes=(0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 4, 5),
    inner_sizes=(0, 1, 1, 2, 2, 3, 4),
)
_LONGER_TEXTS = "", "aa", "ab", "ba", "aba"
_LARGEST_SHIFT = 128

Point = Mapping[Var, Data]


class Samples:
    """A growing set of points. Only those in `valid` satisfy the types and the invariant."""

    def __init__(self, types: Mapping[Var, Type], invariant: Term, formula: Term) -> None:
        self._types = {
            variable: types[variable] for variable in free_variables([formula, invariant])
        }
        self._scale = _scale(_palette([formula, invariant]).large_sizes)
        self._invariant = invariant = self._scaled(invariant)
        self._palette = _palette([self._scaled(formula), invariant])
        self._rng = Random(0)
        self._sampler = Sampler(seeded(0), self._palette)
        columns = {v: _column(v.index, t, self._palette) for v, t in self._types.items()}
        for group in independent_groups(operands(Op.AND, invariant)):
            typed = tuple((variable, types[variable]) for variable in free_variables(group))
            columns |= _satisfying(tuple(group), typed, self._palette)
        table, self.valid = _completed(_FIRST_POINTS, columns, operands(Op.AND, invariant), types)
        self._tables = [table]

    def _scaled(self, term: Term) -> Term:
        return replace(term, self._scale) if self._scale else term

    def where(self, test: Term) -> int:
        points, test = 0, self._scaled(test)
        for table in reversed(self._tables):
            points = points << table.size | table.where(test)
        return points

    def add_around(self, centres: list[Point], count: int) -> None:
        """Add these points, and `count` that differ from one of them in a variable or two."""
        self._add(self._around(centres, count))

    def add_all(self, cases: Mapping[Var, list[Data]]) -> None:
        """Add every combination of these values, if they are few. Other variables keep samples."""
        if 1 < prod(map(len, cases.values())) <= _MOST_COMBINATIONS:
            bases = cycle([self._point(index) for index in members(self.valid)[:_FIRST_POINTS]])
            self._add(
                [
                    {**next(bases), **dict(zip(cases, row, strict=True))}
                    for row in product(*cases.values())
                ]
            )

    def add_failures(self, test: Term, centres: list[Point], count: int, most: int) -> bool:
        """Try `count` points around the centres, and add some at which the test fails."""
        rows = self._around(centres, count)
        table, valid = self._table(rows)
        failures = members(valid & ~table.where(self._scaled(test)))[:most]
        if failures:
            self.add_around([rows[row] for row in failures], most)
        return bool(failures)

    def _around(self, centres: list[Point], count: int) -> list[Point]:
        rng, variables = self._rng, list(self._types)
        rows = list(centres)
        for number in range(count if variables else 0):
            row = dict(centres[number % len(centres)])
            for variable in rng.choices(variables, k=rng.choice((1, 1, 2, 3))):
                kind_of, model = self._types[variable], rng.choice(variables)
                if model is not variable and self._types[model] == kind_of:
                    row[variable] = row[model]
                else:
                    row[variable] = self._sampler.near(kind_of, row[variable])
            rows.append(row)
        return rows

    def representatives(self, region: int, tests: Iterable[Term], most: int) -> list[Point]:
        """A point of the region for each combination of the tests' outcomes, rarest first."""
        cells = [region] if region else []
        for points in map(self.where, tests):
            if len(cells) < 2 * most:
                cells = [part for cell in cells for part in (cell & points, cell & ~points) if part]
        rarest = sorted(cells, key=int.bit_count)[:most]
        return [self._point(cell.bit_length() - 1) for cell in rarest]

    def _point(self, index: int) -> Point:
        for table in self._tables:
            if index < table.size:
                break
            index -= table.size
        return {variable: table.column(variable)[index] for variable in self._types}

    def _table(self, rows: list[Point]) -> tuple[Table, int]:
        columns = {variable: [row[variable] for row in rows] for variable in self._types}
        return _completed(len(rows), columns, operands(Op.AND, self._invariant), self._types)

    def _add(self, rows: list[Point]) -> None:
        table, valid = self._table(rows)
        self.valid |= valid << sum(earlier.size for earlier in self._tables)
        self._tables.append(table)


def _palette(formulas: list[Term]) -> Palette:
    numbers: set[int] = set()
    sizes: set[int] = set()
    sizes_meet_numbers = False
    for term in subterms(formulas):
        if term.op in (Op.LE, Op.LT, Op.EQ) and term.args[0].sort is term.args[1].sort is Sort.INT:
            gap = difference(*term.args)
            is_size = [part.op in (lists.LENGTH, sets.SIZE) for part, _ in gap.parts]
            sizes_meet_numbers |= any(is_size) and not all(is_size)
            for (_, factor), of_size in zip(gap.parts, is_size, strict=True):
                (sizes if of_size else numbers).add(-gap.constant // factor)
        elif term.op in (integers.DIV, integers.MOD, Op.EQ):
            numbers.update(integer(arg) or 0 for arg in term.args)
    sizes |= numbers if sizes_meet_numbers else set()
    ops = {term.op for term in subterms(formulas)}
    if bits.POWER in ops:
        numbers = {number for number in numbers if number < _LARGEST_SHIFT}
    texts = tuple(sorted(texts_in(formulas) - {""})) * 2
    if ops & {
        strings.CONCAT,
        strings.STR_LENGTH,
        strings.STR_TAKE,
        strings.STR_DROP,
        strings.CONTAINS,
    }:
        lengths = [
            n + step for n in sorted(numbers) if 2 < n < _LARGEST_SIZE for step in (-1, 0, 1)
        ]
        texts += (*_LONGER_TEXTS, *[text + "a" for text in texts], *["a" * n for n in lengths])
    return _PALETTE._replace(
        texts=_PALETTE.texts + texts,
        landmarks=tuple(sorted(number for number in numbers if abs(number) > 3)),
        large_sizes=tuple(sorted(size for size in sizes if size > 3)),
    )


def _scale(sizes: tuple[int, ...]) -> dict[Term, Term]:
    """Stand-ins, in the same order, for sizes that are too large to build collections of."""
    scale: dict[Term, Term] = {}
    previous = stand_in = _LARGEST_SIZE
    for size in sizes:
        for number in range(max(size - _REACH, previous + 1), size + _REACH + 1):
            previous, stand_in = number, stand_in + 1
            scale[Const(number)] = Const(stand_in)
    return scale


@lru_cache(maxsize=1024)
def _pool(kind_of: Type, palette: Palette) -> list[Data]:
    sampler = Sampler(seeded(0), palette)
    return [sampler.data(kind_of) for _ in range(_POOL)]


@lru_cache(maxsize=1024)
def _column(seed: int, kind_of: Type, palette: Palette, size: int = _FIRST_POINTS) -> list[Data]:
    return Random(seed).choices(_pool(kind_of, palette), k=size)


@lru_cache(maxsize=256)
def _satisfying(
    facts: tuple[Term, ...], typed: tuple[tuple[Var, Type], ...], palette: Palette
) -> dict[Var, list[Data]]:
    size = _SPARE * _FIRST_POINTS
    columns = {v: _column(v.index, kind_of, palette, size) for v, kind_of in typed}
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
