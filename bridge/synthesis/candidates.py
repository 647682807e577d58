"""Guessing a short condition from sample points, and a better one after each counterexample."""

from functools import cache

from bridge.algebra.folding import integer, operands
from bridge.algebra.knowledge import knowing
from bridge.algebra.lowering import lower
from bridge.algebra.simplify import all_of, simplify
from bridge.ir.goals import Pair
from bridge.ir.structures import Model
from bridge.ir.terms import (
    FALSE,
    TRUE,
    App,
    Op,
    Term,
    Var,
    free_variables,
    independent_groups,
    instantiation,
    subterms,
)
from bridge.synthesis.atoms import Atom, arithmetic_tests, awkwardness, mine, tests_in
from bridge.synthesis.formulas import ALWAYS, NEVER, UNIT, Formula, arranged, joined
from bridge.synthesis.learning import Learner
from bridge.synthesis.phrases import opposite, phrases
from bridge.synthesis.samples import Point, Samples
from bridge.synthesis.templates import small_box

_TRUSTED_COST = 3 * UNIT  # A longer guess is tested on fresh points before it is proposed.
_FEW_TESTS = 16  # A formula with more has rare cases, which are looked for before learning.
_MOST_ROUNDS = 8
_LARGEST_GUARD = 16
_CENTRES, _FRESH_POINTS, _KEPT_POINTS = 96, 512, 32
# The learner does about a million units of work in a second.
_WORK_AT_ONCE, _WORK_TO_FIND, _WORK_TO_SHORTEN = 200_000, 3_000_000, 1_000_000
_SHORT_ENOUGH = 5 * UNIT
_LONGEST_GREEDY = 14 * UNIT  # A longer draft has mostly learned the samples by heart.


class Guesser:
    def __init__(self, pair: Pair, written: Term, formula: Term) -> None:
        """`written` is the pair's simplified condition, and `formula` is that lowered."""
        bindings = pair.model.fields + pair.first.parameters + pair.second.parameters
        types = {v: binding.type for v, binding in zip(pair.variables, bindings, strict=True)}
        invariant = lower(simplify(instantiation(pair.state)(pair.model.invariant)))
        self._pair, self._written, self._formula = pair, written, formula
        self._samples = Samples(types, invariant, formula)
        sampled = set(free_variables([formula, invariant]))
        whole = [t for t in arithmetic_tests(written) if sampled.issuperset(free_variables([t]))]
        self._whole, self._other_tests = whole, tests_in(invariant) + whole
        groups = independent_groups(operands(Op.AND, formula), operands(Op.AND, invariant))
        self._targets = [all_of(group) for group in groups]
        self._atoms: dict[Term, list[Atom]] = {}
        self._guards: dict[Term, Term] = {}
        self._learned: dict[Term, Formula] = {}
        self._exact: dict[Term, Formula] = {}
        self._distrusted: set[Term] = set()
        self._work_left = _WORK_TO_FIND
        if (box := small_box(formula, knowing(pair.hypotheses))) and self._samples.valid:
            self._samples.add_all(
                {t: d.values() for t, d in box.dimensions.items() if isinstance(t, Var)}
            )
        for _ in range(min(len(tests_in(formula)) // _FEW_TESTS, 3) if self._samples.valid else 0):
            self._samples.add_around(self._centres(TRUE), _FRESH_POINTS)

    def refute(self, counterexample: Point) -> None:
        self._samples.add_around([counterexample], 2 * _KEPT_POINTS)

    def distrust(self) -> bool:
        """The last guess has neither proof nor counterexample. Later ones do without its surmises.

        False if it had none, or if there is no use in trying again.
        """
        used = {f.literal for formula in self._learned.values() for f in formula.literals()}
        atoms = [atom for mined in self._atoms.values() for atom in mined if not atom.is_own]
        surmised = {atom.term for atom in atoms if used & {atom.term, opposite(atom.term)}}
        if self._exact or self._distrusted or not surmised:
            return False
        self._distrusted, self._learned = surmised, {}
        return True

    def accept(self) -> bool:
        """The last guess was proved. If it is long, later guesses try to shorten it."""
        is_first = not self._exact
        self._exact = {target: f for target, f in self._learned.items() if f.cost > _SHORT_ENOUGH}
        for target in self._exact:
            del self._learned[target]
        self._work_left = _WORK_TO_SHORTEN
        return is_first and bool(self._exact)

    def guess(self) -> Term | None:
        """A condition that is right at nearly every point so far, unless the work has run out."""
        samples = self._samples
        for _ in range(_MOST_ROUNDS):
            parts = [part for target in self._targets if (part := self._learn(target))]
            if len(parts) < len(self._targets):
                return None
            condition = arranged(joined(Op.AND, parts), samples.valid).term()
            if condition is FALSE or all(part.cost < _TRUSTED_COST for part in parts):
                break
            agreement, centres = Op.EQ(condition, self._formula), self._centres(condition)
            if not samples.add_failures(agreement, centres, 2 * _FRESH_POINTS, _KEPT_POINTS):
                break
        return condition

    def _centres(self, condition: Term) -> list[Point]:
        """Varied points at which each conjunct is the first to fail, and at which none does."""
        samples, regions, holding = self._samples, [], self._samples.valid
        for conjunct in _conjuncts(self._formula):
            regions.append(holding & ~samples.where(conjunct))
            holding &= samples.where(conjunct)
        regions = [region for region in [*regions, holding] if region]
        tests = tests_in(condition) + tests_in(self._formula)
        share = _CENTRES // len(regions) + 1
        found = [samples.representatives(region, tests, share) for region in regions]
        return [points[number % len(points)] for points in found for number in range(share)]

    def _learn(self, target: Term) -> Formula | None:
        samples = self._samples
        wanted = samples.where(target) & samples.valid
        unwanted = samples.valid & ~wanted
        if not wanted or not unwanted:
            return NEVER if unwanted else ALWAYS
        earlier = self._learned.get(target)
        earlier = earlier and self._refreshed(earlier)
        if earlier and earlier.points & samples.valid == wanted:
            return earlier
        if self._work_left < 0:
            return None
        # A greedy search would take one huge atom for the whole answer.
        atoms = [atom for atom in self._mined(target) if atom.cost < _SHORT_ENOUGH + UNIT]
        learner = Learner(self._literals(atoms), _WORK_AT_ONCE)
        if target in self._exact:
            drafts = [self._refreshed(self._exact[target]), *learner.drafts(wanted, unwanted)]
        else:
            is_hard = earlier is not None and earlier.cost > 8 * UNIT
            short = None if is_hard else learner.short(wanted, unwanted)
            short = short or (None if is_hard else self._after_guards(target, learner))
            drafts = [short] if short else []
        formula = learner.best(drafts, wanted, unwanted) or self._by_conjuncts(target)
        if formula is None:
            drafts = [d for d in learner.drafts(wanted, unwanted) if d.cost < _LONGEST_GREEDY]
            formula = learner.best(drafts, wanted, unwanted)
        self._work_left -= learner.work
        if formula is not None:
            self._learned[target] = formula
        return formula

    def _after_guards(self, target: Term, learner: Learner) -> Formula | None:
        """The conjuncts that are plain tests, and a short formula for where they all hold."""
        samples, guards, holding = self._samples, [], self._samples.valid
        for conjunct in _conjuncts(target):
            wanted = holding & samples.where(conjunct)
            is_plain = len(tests_in(conjunct)) == 1 and conjunct.size < _LARGEST_GUARD
            if (
                is_plain
                and wanted != holding
                and (guard := learner.short(wanted, holding & ~wanted))
            ):
                guards.append(guard)
                holding = wanted
        wanted = holding & samples.where(target)
        rest = learner.short(wanted, holding & ~wanted) if guards else None
        return joined(Op.AND, [*guards, rest]) if rest else None

    def _by_conjuncts(self, target: Term) -> Formula | None:
        """Each conjunct learned from its own tests, where those before it hold.

        The result is longer, but with so few atoms it is rarely wrong at unseen points.
        """
        parts, holding = [], self._samples.valid
        for conjunct in _conjuncts(target):
            wanted = holding & self._samples.where(conjunct)
            if unwanted := holding & ~wanted:
                atoms = [atom for atom in self._mined(conjunct) if atom.is_own]
                learner = Learner(self._literals(atoms), _WORK_AT_ONCE // 4)
                part = learner.best(learner.drafts(wanted, unwanted), wanted, unwanted)
                self._work_left -= learner.work
                if part is None:
                    return None
                parts.append(part)
            holding = wanted
        whole = joined(Op.AND, parts)
        used = {t: None for f in whole.literals() for t in (f.literal, opposite(f.literal))}
        atoms = [
            atom for part in _conjuncts(target) for atom in self._mined(part) if atom.term in used
        ]
        learner = Learner(self._literals(list(dict.fromkeys(atoms))), _WORK_AT_ONCE // 4)
        return learner.best([whole], holding, self._samples.valid & ~holding)

    def _mined(self, formula: Term) -> list[Atom]:
        if formula not in self._atoms:
            known, familiar = knowing(self._pair.hypotheses), _constants(self._pair.model)
            atoms = mine(formula, self._other_tests, known, familiar)
            said = phrases(self._pair, self._written, atoms, familiar)
            self._atoms[formula] = atoms + [one for one in said if not self._spells_out(one.term)]
        return [atom for atom in self._atoms[formula] if atom.term not in self._distrusted]

    def _spells_out(self, phrase: Term) -> bool:
        """Whether it only repeats a test that the code makes with `abs`, `min` or `max`."""
        valid, where = self._samples.valid, self._samples.where
        return any((where(phrase) ^ where(test)) & valid in (0, valid) for test in self._whole)

    def _literals(self, atoms: list[Atom]) -> list[Formula]:
        literals, valid = [], self._samples.valid
        for term, cost, guard, _ in atoms:
            points = self._samples.where(term)
            if 0 != points & valid != valid:
                defined = -1 if guard is TRUE else self._samples.where(guard)
                for literal, holds in (term, points), (opposite(term), ~points):
                    price = cost + awkwardness(literal)
                    literals.append(Formula(holds, price, None, (), literal, defined, price))
                    self._guards[literal] = guard
        return literals

    def _refreshed(self, formula: Formula) -> Formula:
        """The formula with its truth at the points added since it was learned."""
        points = self._samples.where(formula.term())
        defined = self._samples.where(self._guards[formula.literal]) if formula.op is None else -1
        parts = tuple(map(self._refreshed, formula.parts))
        return formula._replace(points=points, defined=defined, parts=parts)


def _conjuncts(formula: Term) -> list[Term]:
    return sorted(operands(Op.AND, formula), key=lambda conjunct: conjunct.size)


@cache
def _constants(model: Model) -> frozenset[int]:
    terms = [t for m in model.methods for t in (m.succeeds, m.result, *m.updates)]
    parts = list(subterms([model.invariant, *terms]))
    bodies = [p.parameter for p in parts if isinstance(p, App) and isinstance(p.parameter, Term)]
    found = map(integer, [*parts, *subterms(bodies)])
    return frozenset({0} | {abs(number) for number in found if number is not None})
