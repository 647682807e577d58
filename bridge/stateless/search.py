"""The search for a pair's weakest stateless condition. Samples suggest; the solver decides.

A sample point is unsafe if a witness shows a conflict that the condition could not tell from it.
The condition is learned from those labels. A counterexample to either of its goals joins the
samples, and so asks for another witness.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from time import monotonic

from bridge import solver
from bridge.algebra.knowledge import knowing
from bridge.algebra.lowering import lower, lower_given
from bridge.algebra.simplify import any_of, negation, simplify
from bridge.ir.goals import Evidence, Sequent
from bridge.ir.terms import FALSE, TRUE, Op, Term, conjunction, instantiation, subterms
from bridge.solver.tables import members
from bridge.stateless.goals import State, View
from bridge.stateless.projection import is_coincidence, is_stateless, pessimistic, visible_tests
from bridge.stateless.witnesses import Point, Witnesses
from bridge.synthesis.atoms import Atom, awkwardness, mine
from bridge.synthesis.formulas import ALWAYS, Formula, arranged
from bridge.synthesis.learning import Learner
from bridge.synthesis.samples import Samples

_MOST_ROUNDS = 14
_MOST_WITNESSES = 12
_MOST_FAILED_SEARCHES = 4  # In one round.
_PROBES = 3  # Points that seem safe, and are searched all the same.
_COMPARED = _COPIED = 12
_NEIGHBOURS = 48
_LEARNING_WORK = 100_000
_WORK_OF_A_LOOP = 80
_MOST_WORK = 800  # Distinct terms in the goals of all rounds. Large goals get few rounds.
_MOST_WIDENINGS = 4
_LARGE_GOAL, _SMALL_CAPACITY = 90, 3


@dataclass(frozen=True, slots=True)
class Found:
    """The evidence is for the view's `safety_goal` and `conflict_goal`."""

    term: Term
    safety: Evidence
    witnesses: tuple[State, ...] = ()
    conflicts: Evidence | None = None  # None if it is not shown to be the weakest.


def never(view: View) -> Found:
    """The condition that is safe for every pair."""
    return Found(FALSE, _contradiction(view))


def _contradiction(view: View) -> Evidence:
    """For a goal whose last hypothesis is plainly false."""
    return Evidence((len(view.pair.hypotheses),), ())


def weakest(view: View, exact: Term, seconds: float) -> Found:
    """`exact` is the pair's condition as Coq has it. `seconds` is only a backstop."""
    best, deadline = never(view), monotonic() + seconds
    with suppress(RecursionError):  # A formula that deep has no short form to find.
        for found in _improving(view, exact):
            best = found or best
            if best.conflicts or monotonic() > deadline:
                break
    return best


def _improving(view: View, exact: Term) -> Iterator[Found | None]:
    """Safe conditions. None only gives the caller a chance to stop."""
    lowered = lower_given(simplify(exact), knowing(view.pair.hypotheses))
    runs = lower_given(simplify(conjunction(view.own_run[0])), knowing(view.pair.hypotheses))
    if runs is FALSE or is_stateless(view, lowered):
        written = TRUE if runs is FALSE else exact if is_stateless(view, exact) else lowered
        yield _proved(view, exact, written, (view.pair.state,))[0]
        return
    labels, tried, work = _Labels(view, lowered, runs), set[object](), 0
    safe: Term = pessimistic(view, lowered)
    while len(tried) < _MOST_ROUNDS and (guess := labels.guess()) and guess not in tried:
        tried.add(guess)
        term, witnesses = guess
        work += _work([view.conflict_goal(term, exact, witnesses).conclusion, lowered])
        if work > 2 * _MOST_WORK:
            break
        found, counterexample = _proved(view, exact, term, witnesses if work < _MOST_WORK else ())
        safe = term if found else safe
        yield found
        if counterexample is None or work >= _MOST_WORK:
            break
        labels.add(counterexample, was_safe=found is not None)
    yield _widened(view, exact, safe, labels)


def _work(formulas: list[Term]) -> int:
    return sum(_WORK_OF_A_LOOP if term.op and term.op.binds else 1 for term in subterms(formulas))


def _widened(view: View, exact: Term, safe: Term, labels: "_Labels") -> Found | None:
    """A safe condition that is not the weakest, with each single test that is safe beside it."""
    best = _proved(view, exact, safe, ())[0] or never(view)
    # The tests are drawn lazily, so each is chosen against the condition as widened so far.
    tests = labels.safe_tests(lambda: best.term)
    for test in islice(tests, _MOST_WIDENINGS):
        wider = any_of([best.term, test])
        if evidence := solver.prove(view.safety_goal(wider, exact), solver.Effort.WIDE):
            best = Found(wider, evidence)
    return best


def _proved(
    view: View, exact: Term, term: Term, witnesses: tuple[State, ...]
) -> tuple[Found | None, Point | None]:
    """As much as can be proved of a guess, and a counterexample to the rest."""
    goal = view.safety_goal(term, exact)
    safety = _contradiction(view) if term is FALSE else _decided(view, goal)
    if not isinstance(safety, Evidence):
        return None, safety
    if not witnesses:
        return Found(term, safety), None
    goal = view.conflict_goal(term, exact, witnesses)
    conflicts = _contradiction(view) if term is TRUE else _decided(view, goal)
    if isinstance(conflicts, Evidence):
        return Found(term, safety, witnesses, conflicts), None
    return Found(term, safety), conflicts


def _decided(view: View, goal: Sequent) -> Evidence | Point | None:
    """A search for a proof is slow to fail, so for a large goal values are sought first."""
    broken = [*goal.hypotheses, Op.NOT(goal.conclusion)]
    if _work(broken) > _LARGE_GOAL:
        found = solver.find_values(broken, view.pair.variables, largest=_SMALL_CAPACITY)
        return found or solver.prove(goal, solver.Effort.BASIC)
    if evidence := solver.prove(goal, solver.Effort.BASIC):
        return evidence
    return solver.find_values(broken, view.pair.variables) or solver.prove(goal, solver.Effort.WIDE)


class _Labels:
    """Sample points, of which those with a witness are unsafe. Sets of points are bit masks."""

    def __init__(self, view: View, exact: Term, runs: Term) -> None:
        pair = view.pair
        self._view, self._exact, self._runs = view, exact, runs
        bindings = pair.model.fields + pair.first.parameters + pair.second.parameters
        types = {v: binding.type for v, binding in zip(pair.variables, bindings, strict=True)}
        invariant = lower(simplify(instantiation(pair.state)(pair.model.invariant)))
        every_variable = [Op.EQ(variable, variable) for variable in pair.variables]
        self._samples = Samples(types, invariant, conjunction([exact, self._runs, *every_variable]))
        self._search = Witnesses(view, exact, runs, invariant)
        # Each witness, with the test that it shows a conflict.
        self._witnesses: dict[State, Term] = {pair.state: Op.NOT(exact)}
        self._hopeless = 0  # The cells in which a deep search found no witness.
        self._probes, self._probes_deeply = _PROBES, False
        self._atoms = self._mined([])

    def add(self, counterexample: Point, was_safe: bool) -> None:
        """What the last guess allowed needs no more probes if it was safe, and else deep ones."""
        self._samples.add_around([counterexample], _NEIGHBOURS)
        self._probes, self._probes_deeply = (0 if was_safe else _PROBES), True

    def guess(self) -> tuple[Term, tuple[State, ...]] | None:
        """A condition, and its witnesses unless some point outside it has none."""
        self._cover()
        if self._mixed_cells():  # Where a witness applies may need tests that the pair has not.
            plainest = self._view.conflict_at(self._search.plainest, self._exact)
            conflicts = [plainest, *self._witnesses.values()]
            atoms = self._mined([lower(simplify(one)) for one in conflicts])
            if atoms != self._atoms:
                self._atoms, self._hopeless = atoms, 0
                self._cover()
        doubtful = sum(self._mixed_cells())
        unsafe = self._unsafe() | doubtful
        safe = self._reached() & ~unsafe
        learner = Learner(list(self._literals()), _LEARNING_WORK)
        short = learner.short(safe, unsafe) if unsafe else ALWAYS
        drafts = [short] if short else learner.drafts(safe, unsafe)
        if (formula := learner.best(drafts, safe, unsafe)) is None:
            return None
        return arranged(formula, safe | unsafe).term(), () if doubtful else self._needed()

    def safe_tests(self, allowed: Callable[[], Term]) -> Iterator[Term]:
        """The tests that hold at no conflict, and somewhere that is not allowed yet."""
        reached, unsafe = self._reached(), self._unsafe()
        for literal in sorted(
            self._literals(), key=lambda one: -(one.points & reached).bit_count()
        ):
            if not literal.points & unsafe and literal.points & reached & ~self._where(allowed()):
                yield literal.literal

    def _mined(self, formulas: list[Term]) -> list[Atom]:
        view = self._view
        tests = visible_tests(view, [self._exact, self._runs, *formulas])
        atoms = mine(conjunction(tests), [], knowing(view.typing), frozenset([0]))
        related = mine(self._exact, [], knowing(view.pair.hypotheses), frozenset([0]))
        atoms += [atom for atom in related if is_stateless(view, atom.term) and atom not in atoms]
        own = set(subterms([self._exact, self._runs]))
        return [atom for atom in atoms if atom.term in own or not is_coincidence(view, atom.term)]

    def _where(self, term: Term) -> int:
        return self._samples.where(self._view.without_results(term))

    def _reached(self) -> int:
        return self._samples.valid & self._samples.where(self._runs)

    def _unsafe(self) -> int:
        points = 0
        for conflict in self._witnesses.values():
            points |= self._samples.where(conflict)
        return points & self._reached()

    def _cells(self) -> list[int]:
        """The sets of points that no atom tells apart, the largest first."""
        cells = [self._reached()]
        for points in dict.fromkeys(self._where(atom.term) for atom in self._atoms):
            cells = [part for cell in cells for part in (cell & points, cell & ~points) if part]
        return sorted(cells, key=int.bit_count, reverse=True)

    def _mixed_cells(self) -> list[int]:
        unsafe = self._unsafe()
        return [cell for cell in self._cells() if 0 != cell & unsafe != cell]

    def _cover(self) -> None:
        """Add witnesses, above all for the points that look like unsafe ones."""
        cells, passed = self._cells(), 0
        failures, probes = _MOST_FAILED_SEARCHES, self._probes
        while len(self._witnesses) < _MOST_WITNESSES:
            unsafe = self._unsafe()
            left = [cell for cell in cells if cell & ~unsafe and not cell & passed]
            mixed = [cell for cell in left if cell & unsafe and not cell & self._hopeless]
            clean = [cell for cell in left if not cell & unsafe]
            if mixed and failures:
                if not self._add_witness(mixed[0] & ~unsafe, mixed[0]):
                    self._hopeless |= mixed[0] & ~unsafe
                    failures -= 1
            elif clean and probes:  # A small cell is the likeliest to lack a conflict by chance.
                if not self._add_witness(clean[-1], self._reached() * self._probes_deeply):
                    passed |= clean[-1]
                    probes -= 1
            else:
                return

    def _add_witness(self, points: int, cell: int) -> bool:
        """For one of the points, and if possible for the other points that have none."""
        samples, uncovered = self._samples, self._reached() & ~self._unsafe()
        wanted = [*members(points)[::-1][:_COMPARED], *members(uncovered & ~points)[:_COMPARED]]
        conflicting = members(cell & ~samples.where(self._exact))[:_COPIED]
        state = self._search.at(list(map(self._point, wanted)), map(self._point, conflicting))
        if state is None:
            return False
        conflict = self._view.conflict_at(state, self._exact)
        if is_useful := bool(samples.where(conflict) & points):
            self._witnesses[state] = conflict
        return is_useful

    def _point(self, index: int) -> Point:
        return self._samples.representatives(1 << index, (), 1)[0]

    def _needed(self) -> tuple[State, ...]:
        """The witnesses, without those whose points the others cover."""
        reached = self._reached()
        kept = {
            w: self._samples.where(conflict) & reached for w, conflict in self._witnesses.items()
        }
        for state in list(kept):
            others = 0
            for other, points in kept.items():
                others |= 0 if other is state else points
            if len(kept) > 1 and not kept[state] & ~others:
                del kept[state]
        return tuple(kept)

    def _literals(self) -> Iterator[Formula]:
        reached = self._reached()
        for atom in self._atoms:
            if 0 != (points := self._where(atom.term)) & reached != reached:
                defined = -1 if atom.guard is TRUE else self._where(atom.guard)
                for literal, holding in (atom.term, points), (negation(atom.term), ~points):
                    cost = atom.cost + awkwardness(literal)
                    yield Formula(holding, cost, None, (), literal, defined, cost)
