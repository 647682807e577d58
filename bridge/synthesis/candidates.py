"""Guessing a short condition from sample points, and a better one after each counterexample."""

from functools import cache

from bridge.algebra.knowledge import knowing
from bridge.algebra.linear import integer
from bridge.algebra.simplify import all_of, negation, operands, simplify
from bridge.ir.goals import Pair
from bridge.ir.structures import Model
from bridge.ir.terms import FALSE, TRUE, Op, Term, instantiation, subterms
from bridge.synthesis.atoms import Atom, awkwardness, mine, tests_in
from bridge.synthesis.formulas import UNIT, Formula, arranged, joined
from bridge.synthesis.learning import learn
from bridge.synthesis.lowering import lower
from bridge.synthesis.samples import Point, Samples, independent_groups

_TRUSTED_COST = 3 * UNIT  # A longer guess is tested on fresh points before it is proposed.
_MOST_TESTS = 6
_FRESH_POINTS, _CENTRES, _NEIGHBOURS = 384, 128, 96


class Guesser:
    def __init__(self, pair: Pair, formula: Term) -> None:
        """`formula` is the pair's lowered condition."""
        bindings = pair.model.fields + pair.first.parameters + pair.second.parameters
        types = {v: binding.type for v, binding in zip(pair.variables, bindings, strict=True)}
        self._pair, self._formula = pair, formula
        self._invariant = lower(simplify(instantiation(pair.state)(pair.model.invariant)))
        self._samples = Samples(types, self._invariant, formula)
        conjuncts = operands(Op.AND, formula)
        groups = independent_groups(conjuncts, operands(Op.AND, self._invariant))
        self._targets = [all_of(group) for group in groups]
        self._atoms: dict[Term, list[Atom]] = {}
        self._guards: dict[Term, Term] = {}
        self._learned: dict[Term, Formula] = {}

    def refute(self, counterexample: Point) -> None:
        self._samples.add_around([counterexample], _NEIGHBOURS)

    def guess(self) -> Term | None:
        """A condition that is right at every point so far, if a short one can be found."""
        samples = self._samples
        truth = samples.where(self._formula) & samples.valid
        if truth == samples.valid:
            return TRUE
        for _ in range(_MOST_TESTS):
            parts = [part for target in self._targets if (part := self._learn(target))]
            if len(parts) < len(self._targets):
                return None
            condition = arranged(joined(Op.AND, parts), samples.valid).term()
            if condition is FALSE or all(part.cost < _TRUSTED_COST for part in parts):
                break
            tests = [self._formula, *tests_in(condition), *tests_in(self._formula)]
            samples.add_around(samples.representatives(tests, _CENTRES), _FRESH_POINTS)
            if not (samples.where(condition) ^ samples.where(self._formula)) & samples.valid:
                break
        return condition

    def _learn(self, target: Term) -> Formula | None:
        samples = self._samples
        wanted = samples.where(target) & samples.valid
        unwanted = samples.valid & ~wanted
        literals = self._literals(target) if wanted and unwanted else []
        earlier = self._learned.get(target)
        if earlier is not None:
            earlier = self._refreshed(earlier)
            if earlier.points & samples.valid == wanted:
                return earlier
        formula = learn(literals, wanted, unwanted, earlier)
        if formula is not None and formula.cost:
            self._learned[target] = formula
        return formula

    def _literals(self, target: Term) -> list[Formula]:
        if target not in self._atoms:
            known, familiar = knowing(self._pair.hypotheses), _constants(self._pair.model)
            self._atoms[target] = mine(target, self._invariant, known, familiar)
        literals, valid = [], self._samples.valid
        for term, cost, guard in self._atoms[target]:
            points = self._samples.where(term)
            if 0 != points & valid != valid:
                defined = -1 if guard is TRUE else self._samples.where(guard)
                for literal, holds in (term, points), (negation(term), ~points):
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


@cache
def _constants(model: Model) -> frozenset[int]:
    terms = [t for m in model.methods for t in (m.succeeds, m.result, *m.updates)]
    found = map(integer, subterms([model.invariant, *terms]))
    return frozenset({0} | {abs(number) for number in found if number is not None})
