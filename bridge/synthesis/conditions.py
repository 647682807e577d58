"""Exact conditions and verdicts on claims. Samples suggest; the solver decides."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from math import inf
from time import monotonic

from bridge import solver
from bridge.algebra.folding import operands
from bridge.algebra.hooks import reduction
from bridge.algebra.knowledge import knowing
from bridge.algebra.lowering import lower_given
from bridge.algebra.simplify import simplify
from bridge.ir.goals import Evidence, Pair, Sequent
from bridge.ir.terms import FALSE, TRUE, Const, Op, Term, conjunction, replace
from bridge.printing import python_guard
from bridge.synthesis import indices
from bridge.synthesis.candidates import Guesser
from bridge.synthesis.templates import tables_of_cases

_MOST_GUESSES = 16
_LARGE_EQUATION = 100  # Nodes.
_SHORT_ENOUGH, _SURELY_SHORT = 100, 16  # In characters, and in nodes.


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
    if lifted := _by_unsigned_indices(pair, seconds):
        return lifted
    best = Condition(pair.raw_condition, None, None)
    with suppress(RecursionError):  # A formula that deep has no short form to find.
        for condition in _conditions(pair, deadline):
            if best.is_raw or _length(pair, condition.term) <= _length(pair, best.term):
                best = condition
        if (length := _length(pair, best.term)) > _SHORT_ENOUGH and monotonic() < deadline:
            tables = tables_of_cases(simplify(pair.raw_condition), knowing(pair.hypotheses))
            for table in sorted(tables, key=partial(_length, pair)):
                if _length(pair, table) < length and isinstance(
                    new := _checked(pair, table), Condition
                ):
                    return new
    return best


def _by_unsigned_indices(pair: Pair, seconds: float | None) -> Condition | None:
    """It is wrong where a call changes a length, as an index from the end then moves."""
    signed = indices.signed_indices(pair)
    if not signed or (narrow := indices.counting_from_the_front(pair, signed)) == pair:
        return None
    if (plain := synthesize(narrow, seconds and seconds / 2)).is_raw:
        return None
    guess = indices.counting_from_either_end(plain.term, signed)
    differs = [*pair.hypotheses, Op.NOT(Op.EQ(guess, pair.raw_condition))]
    if solver.find_values(differs, pair.variables, largest=2) is not None:
        return None
    goal, same = pair.sufficiency_goal(guess), indices.as_at_the_start(pair, guess)
    sufficiency = _prove_by_rewriting(goal, same)
    necessity = sufficiency and _prove(pair.necessity_goal(guess))
    return Condition(guess, sufficiency, necessity) if necessity else None


def _length(pair: Pair, condition: Term) -> int:
    return len(python_guard(condition, pair.hypotheses)) if condition.size > _SURELY_SHORT else 0


def _conditions(pair: Pair, deadline: float) -> Iterator[Condition]:
    """Proved conditions, each better than the last."""
    if monotonic() >= deadline:
        return
    written = simplify(pair.raw_condition)
    formula = lower_given(written, knowing(pair.hypotheses))
    if isinstance(formula, Const):
        if isinstance(outcome := _checked(pair, formula), Condition):
            yield outcome
        return
    guesser = Guesser(pair, written, formula)
    tried: set[Term] = set()
    while len(tried) < _MOST_GUESSES and monotonic() < deadline:
        if (guess := guesser.guess()) is None or guess in tried:
            return
        tried.add(guess)
        if isinstance(outcome := _checked(pair, guess), Condition):
            yield outcome
            if not guesser.accept():
                return
            continue
        broken = [*outcome.hypotheses, Op.NOT(outcome.conclusion)]
        if (counterexample := solver.find_values(broken, pair.variables)) is not None:
            guesser.refute(counterexample)
        elif not guesser.distrust():
            return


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
    parts = operands(Op.AND, goal.conclusion)
    reducible = [part for part in parts if reduction(goal.hypotheses, part)]
    large = [part for part in parts if _equates_large_collections(part) or part in reducible]
    if len(large) < 2 and not reducible:
        return solver.prove(goal)
    # Together, the cases of these equations would multiply.
    rest = conjunction(part for part in parts if part not in large)
    return solver.by_lemmas(goal.hypotheses, [rest, *large])


def _prove_by_rewriting(goal: Sequent, equal: dict[Term, Term]) -> Evidence | None:
    """Each equation is a lemma, and so is the goal with their right sides for their left ones."""
    lemmas, done = [], dict[Term, Term]()
    for old, new in equal.items():
        lemmas.append(Op.EQ(replace(old, done), new))
        done[old] = new
    lemmas.append(replace(goal.conclusion, equal))
    return solver.by_lemmas(goal.hypotheses, lemmas, prover=_prove)


def _equates_large_collections(test: Term) -> bool:
    return test.op is Op.EQ and test.args[0].sort.is_collection and test.size > _LARGE_EQUATION
