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

_SHORT, _LONGEST = 6 * UNIT, 48 * UNIT
_BRANCHES = 5  # Pieces tried at each step of the search.
_DETOURS, _REVISION_DETOURS = 2, 1  # How often a path may take a piece other than the first.
_BOTH = Op.OR, Op.AND


class Learner:
    """`literals` is closed under negation. Work is counted in literals looked at.

    Once `work` passes the allowance there are no more detours and no more revisions.
    """

    def __init__(self, literals: list[Formula], allowance: int) -> None:
        self.work = 0
        self._literals, self._allowance = literals, allowance
        self._ops: tuple[Op, ...] = _BOTH  # How a piece of several literals may join the rest.
        self._outcomes: dict[tuple[object, ...], tuple[int, Formula | None]] = {}

    def short(self, wanted: int, unwanted: int) -> Formula | None:
        return self._run(wanted, unwanted, _SHORT, _DETOURS)

    def drafts(self, wanted: int, unwanted: int) -> list[Formula]:
        """Greedy solutions: a mixed one, one near to disjunctive form and one to conjunctive."""
        found = []
        for self._ops in (Op.OR,), (Op.AND,), _BOTH:
            found.append(self._run(wanted, unwanted, _LONGEST, 0))
        return [draft for draft in found if draft is not None]

    def _run(self, wanted: int, unwanted: int, limit: int, detours: int) -> Formula | None:
        return self._cheapest(self._literals, wanted, unwanted, limit, detours)

    def _cheapest(
        self, literals: list[Formula], wanted: int, unwanted: int, limit: int, detours: int
    ) -> Formula | None:
        """A formula that costs less than the limit."""
        if not wanted or not unwanted:
            return (ALWAYS if wanted else NEVER) if limit > 0 else None
        if limit <= UNIT:
            return None
        question = wanted, unwanted, detours, self._ops
        tried, best = self._outcomes.get(question, (0, None))
        if best is None and tried < limit:
            best = self._explore(literals, wanted, unwanted, limit, detours)
            self._outcomes[question] = limit, best
        return best if best is not None and best.cost < limit else None

    def _explore(
        self, literals: list[Formula], wanted: int, unwanted: int, limit: int, detours: int
    ) -> Formula | None:
        care = wanted | unwanted
        self.work += len(literals)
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
        self.work += len(distinct) * (_BRANCHES if limit > 4 * UNIT else 1)
        branches = _BRANCHES if detours and self.work < self._allowance else 1
        # A formula of under four literals has a literal at its top.
        pieces = islice(
            _pieces(distinct, wanted, unwanted, self._ops if limit > 4 * UNIT else ()), branches
        )
        for branch, (op, piece) in enumerate(pieces):
            left = _left_open(op, piece, wanted, unwanted)
            rest = self._cheapest(literals, *left, limit - piece.cost, detours - (branch > 0))
            if rest is not None and (whole := joined(op, [piece, rest])).cost < limit:
                best, limit = whole, whole.cost
        return best

    def best(self, drafts: list[Formula], wanted: int, unwanted: int) -> Formula | None:
        ordered = sorted(dict.fromkeys(drafts), key=lambda draft: draft.cost)
        polished = [self._polished(draft, wanted, unwanted) for draft in ordered]
        return min(polished, key=lambda formula: formula.cost, default=None)

    def _polished(self, formula: Formula, wanted: int, unwanted: int) -> Formula:
        care = wanted | unwanted
        formula = arranged(formula, care)
        while formula.cost > 3 * UNIT:
            revisions = self._revisions(formula, wanted, unwanted)
            attempts = (arranged(revision, care) for revision in revisions)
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
            if self.work > self._allowance:
                return
            others = joined(op, [part for i, part in enumerate(parts) if i not in group])
            needs = _left_open(op, others, wanted, unwanted)
            limit = sum(parts[i].cost for i in group)
            if (relearned := self._run(*needs, limit, _REVISION_DETOURS)) is not None:
                yield joined(op, [others, relearned])
            if len(group) == 1:
                for revision in self._revisions(parts[group[0]], *needs):
                    yield joined(op, [others, revision])


def _left_open(op: Op, part: Formula, wanted: int, unwanted: int) -> tuple[int, int]:
    """The points that the rest of a conjunction or disjunction with this part must tell apart."""
    return (wanted & ~part.points, unwanted) if op is Op.OR else (wanted, unwanted & part.points)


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
