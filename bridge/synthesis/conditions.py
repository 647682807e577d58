"""Exact conditions and verdicts on claims. Samples suggest; the solver decides."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf
from time import monotonic

from bridge import solver
from bridge.algebra.knowledge import knowing
from bridge.algebra.simplify import simplify
from bridge.ir.goals import Evidence, Pair, Sequent
from bridge.ir.terms import FALSE, TRUE, Const, Op, Term
from bridge.synthesis.candidates import Guesser
from bridge.synthesis.lowering import lower

_MOST_GUESSES = 16
_LARGEST_REWRITE = 200


@dataclass(frozen=True, slots=True)
class Condition:
    """The evidence is for the pair's `sufficiency_goal(term)` and `necessity_goal(term)`."""

    term: Term
    sufficiency: Evidence | None
    necessity: Evidence | None

    @property
    def is_raw(self) -> bool:
        """The term is the pair's `raw_condition`, which is exact with no evidence."""
        return self.sufficiency is None


@dataclass(frozen=True, slots=True)
class Judgement:
    """Evidence for each direction of a claim that could be proved."""

    sufficiency: Evidence | None
    necessity: Evidence | None


def judge_claim(pair: Pair, claim: Term) -> Judgement:
    sufficiency = _prove(pair.sufficiency_goal(claim))
    return Judgement(sufficiency, sufficiency and _prove(pair.necessity_goal(claim)))


def synthesize(pair: Pair, seconds: float | None = None) -> Condition:
    """The search counts steps, so its result is reproducible unless `seconds` cuts it short."""
    deadline = inf if seconds is None else monotonic() + seconds
    attempts = _attempts(pair)
    try:
        while monotonic() < deadline:
            if (condition := next(attempts)) is not None:
                return condition
    except (StopIteration, RecursionError):
        pass
    return Condition(pair.raw_condition, None, None)


def _attempts(pair: Pair) -> Iterator[Condition | None]:
    """One item for each step of the search: a proved condition, or None."""
    formula = lower(simplify(pair.raw_condition))
    if isinstance(formula, Const):
        yield _proved(pair, formula)
        return
    guesser = Guesser(pair, formula)
    tried: set[Term] = set()
    while len(tried) < _MOST_GUESSES and (guess := guesser.guess()) and guess not in tried:
        tried.add(guess)
        outcome = _checked(pair, guess)
        yield outcome if isinstance(outcome, Condition) else None
        assert isinstance(outcome, Sequent)
        broken = [*outcome.hypotheses, Op.NOT(outcome.conclusion)]
        counterexample = solver.find_values(broken, pair.variables)
        if counterexample is None:
            break
        guesser.refute(counterexample)
    if formula.size <= min(_LARGEST_REWRITE, simplify(pair.raw_condition).size):
        yield _proved(pair, knowing(pair.hypotheses).prune(formula))


def _proved(pair: Pair, term: Term) -> Condition | None:
    outcome = _checked(pair, term)
    return outcome if isinstance(outcome, Condition) else None


def _checked(pair: Pair, term: Term) -> Condition | Sequent:
    """The term as an exact condition, or the goal that could not be proved."""
    evidence = []
    for goal in pair.sufficiency_goal(term), pair.necessity_goal(term):
        if (found := _prove(goal)) is None:
            return goal
        evidence.append(found)
    return Condition(term, *evidence)


def _prove(goal: Sequent) -> Evidence | None:
    if goal.conclusion is TRUE:
        return Evidence((), ())
    if goal.hypotheses[-1] is FALSE:
        return Evidence((len(goal.hypotheses) - 1,), ())
    return solver.prove(goal)
