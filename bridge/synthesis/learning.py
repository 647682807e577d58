"""The cheapest formula that can be found to hold at some points and fail at others.

The search peels off a disjunct that holds only at wanted points, or dually a conjunct, and goes
on with the points that are left. The result is then improved piece by piece: relearning a few
sibling parts, only at the points where they matter, both drops and factors out literals.
"""

from collections.abc import Iterator
from itertools import combinations, islice
from math import log

from bridge.ir.terms import Op
from bridge.synthesis.formulas import ALWAYS, NEVER, UNIT, Formula, arranged, equivalence, joined

_MOST_LITERALS = 40
_BRANCHES = 5  # Pieces tried at each step of the search.
_DETOURS, _REVISION_DETOURS = 2, 1  # How often a path may take a piece other than the first.
_MOST_STEPS = 400  # Beyond these, there are no detours.
_MOST_REVISIONS = 120


def learn(
    literals: list[Formula], wanted: int, unwanted: int, known: Formula | None
) -> Formula | None:
    """`literals` is closed under negation. `known` is an earlier attempt, kept where it helps."""
    search, limit = _Search(literals, (Op.OR, Op.AND)), _MOST_LITERALS * UNIT
    attempts = [search.run(wanted, unwanted, limit, _DETOURS)]
    if attempts[0] is None or attempts[0].cost > 5 * UNIT:
        attempts += [_Search(literals, (op,)).run(wanted, unwanted, limit, 0) for op in search.ops]
        if known is not None:
            missed = search.run(wanted & ~known.points, unwanted, limit, 0)
            excess = search.run(wanted, unwanted & known.points, limit, 0)
            if missed is not None and excess is not None:
                attempts.append(joined(Op.OR, [joined(Op.AND, [known, excess]), missed]))
    polished = [search.polished(a, wanted, unwanted) for a in dict.fromkeys(attempts) if a]
    return min(polished, key=lambda formula: formula.cost, default=None)


class _Search:
    def __init__(self, literals: list[Formula], ops: tuple[Op, ...]) -> None:
        self.ops = ops  # How pieces of several literals may be joined to the rest.
        self._literals = literals
        self._steps = _MOST_STEPS
        self._outcomes: dict[tuple[int, int, int], tuple[int, Formula | None]] = {}

    def run(self, wanted: int, unwanted: int, limit: int, detours: int) -> Formula | None:
        return self._cheapest(self._literals, wanted, unwanted, limit, detours)

    def _cheapest(
        self, literals: list[Formula], wanted: int, unwanted: int, limit: int, detours: int
    ) -> Formula | None:
        """A formula that costs less than the limit."""
        if not wanted or not unwanted:
            return (ALWAYS if wanted else NEVER) if limit > 0 else None
        if limit <= UNIT:
            return None
        tried, best = self._outcomes.get((wanted, unwanted, detours), (0, None))
        if best is None and tried < limit:
            best = self._explore(literals, wanted, unwanted, limit, detours)
            self._outcomes[wanted, unwanted, detours] = limit, best
        return best if best is not None and best.cost < limit else None

    def _explore(
        self, literals: list[Formula], wanted: int, unwanted: int, limit: int, detours: int
    ) -> Formula | None:
        care = wanted | unwanted
        literals = [literal for literal in literals if 0 != literal.points & care != care]
        distinct: dict[int, Formula] = {}
        for literal in literals:
            if literal.defined != -1:
                literal = literal.reached_at(care)
            rival = distinct.get(points := literal.points & care)
            if rival is None or literal.cost < rival.cost:
                distinct[points] = literal
        best = distinct.get(wanted)
        if best is not None and best.cost < limit:
            limit = best.cost
        else:
            best = None
        if limit <= 2 * UNIT:
            return best
        for points, literal in distinct.items():
            partner = distinct.get(care & ~(points ^ wanted))
            if partner is not None and (both := equivalence(literal, partner)).cost < limit:
                best, limit = both, both.cost
        self._steps -= 1
        branches = _BRANCHES if detours and self._steps > 0 else 1
        # A formula of under four literals has a literal at its top.
        pieces = islice(
            _pieces(distinct, wanted, unwanted, self.ops if limit > 4 * UNIT else ()), branches
        )
        for branch, (op, piece) in enumerate(pieces):
            left = (
                (wanted & ~piece.points, unwanted)
                if op is Op.OR
                else (wanted, unwanted & piece.points)
            )
            rest = self._cheapest(literals, *left, limit - piece.cost, detours - (branch > 0))
            if rest is not None:
                best = joined(op, [piece, rest])
                limit = best.cost
        return best

    def polished(self, formula: Formula, wanted: int, unwanted: int) -> Formula:
        care, budget = wanted | unwanted, iter(range(_MOST_REVISIONS))
        formula = arranged(formula, care)
        while formula.cost > 3 * UNIT:
            revisions = zip(budget, self._revisions(formula, wanted, unwanted), strict=False)
            attempts = (arranged(revision, care) for _, revision in revisions)
            better = next((attempt for attempt in attempts if attempt.cost < formula.cost), None)
            if better is None:
                break
            formula = better
        return formula

    def _revisions(self, formula: Formula, wanted: int, unwanted: int) -> Iterator[Formula]:
        """The formula with some parts relearned more cheaply."""
        op, parts = formula.op, formula.parts
        if op is not Op.AND and op is not Op.OR:
            return
        for group in _groups(parts):
            others = joined(op, [part for i, part in enumerate(parts) if i not in group])
            open_points = others.points if op is Op.AND else ~others.points
            needs = wanted & open_points, unwanted & open_points
            limit = sum(parts[i].cost for i in group)
            if (relearned := self.run(*needs, limit, _REVISION_DETOURS)) is not None:
                yield joined(op, [others, relearned])
            if len(group) == 1:
                for revision in self._revisions(parts[group[0]], *needs):
                    yield joined(op, [others, revision])


def _groups(parts: tuple[Formula, ...]) -> list[tuple[int, ...]]:
    """Positions of parts to relearn together: each alone, those that share a literal, and pairs."""
    holders: dict[object, dict[int, None]] = {}
    for position, part in enumerate(parts):
        for literal in part.literals():
            holders.setdefault(literal.literal, {})[position] = None
    groups = [(position,) for position in range(len(parts))] + list(map(tuple, holders.values()))
    if len(parts) <= 6:
        groups += combinations(range(len(parts)), 2)
    return list(dict.fromkeys(groups))


def _pieces(
    literals: dict[int, Formula], wanted: int, unwanted: int, ops: tuple[Op, ...]
) -> Iterator[tuple[Op, Formula]]:
    """Disjuncts and conjuncts that a solution could have, the most promising first."""
    sides, care = ((Op.OR, wanted, unwanted), (Op.AND, unwanted, wanted)), wanted | unwanted

    def ranked(found: list[tuple[Op, int, list[Formula]]]) -> Iterator[tuple[Op, Formula]]:
        def promise(piece: tuple[Op, int, list[Formula]]) -> float:
            op, covered, cube = piece
            share = covered.bit_count() / (wanted if op is Op.OR else unwanted).bit_count()
            return -share / sum([literal.cost for literal in cube])

        taken: list[tuple[int, int]] = []
        for op, covered, cube in sorted(found, key=promise):
            cost = sum([literal.cost for literal in cube])
            if all(covered & ~earlier or price > cost + UNIT // 2 for earlier, price in taken):
                taken.append((covered, cost))
                if op is Op.OR:
                    yield op, joined(Op.AND, cube)
                else:
                    yield op, joined(Op.OR, [literals[care & ~part.points] for part in cube])

    singles = [
        (op, points, [literal])
        for op, _, avoided in sides
        for points, literal in literals.items()
        if not points & avoided
    ]
    yield from islice(ranked(singles), _BRANCHES - 2)
    cubes = [(op, *cube) for op, *goal in sides if op in ops for cube in _cubes(literals, *goal)]
    yield from ranked(cubes)


def _cubes(
    literals: dict[int, Formula], sought: int, avoided: int
) -> Iterator[tuple[int, list[Formula]]]:
    """Conjunctions that hold at many sought points and at no avoided one, grown greedily."""
    usable = [points for points in literals if points & sought and points & avoided]
    for start in _by_gain(usable, sought, avoided)[:_BRANCHES]:
        cube, inside = [start], start
        while inside & avoided:
            best = _by_gain(usable, sought & inside, avoided & inside)[:1]
            if not best:
                break
            cube += best
            inside &= best[0]
        else:
            for points in list(cube):
                rest = _common([other for other in cube if other != points])
                if not rest & avoided:
                    cube.remove(points)
            yield _common(cube), [literals[points] for points in cube]


def _common(sets: list[int]) -> int:
    points = -1
    for each in sets:
        points &= each
    return points


def _by_gain(candidates: list[int], sought: int, avoided: int) -> list[int]:
    """The candidates that exclude an avoided point, in order of information gain."""
    good, bad = sought.bit_count(), avoided.bit_count()
    before = log(good / (good + bad))
    gains = {}
    for points in candidates:
        kept, wrong = (points & sought).bit_count(), (points & avoided).bit_count()
        if kept and wrong < bad:
            gains[points] = kept * (before - log(kept / (kept + wrong)))
    return sorted(gains, key=gains.__getitem__)
