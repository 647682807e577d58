"""The search for ways in which a predicate holds, given some of its arguments and perhaps a heap.

It unfolds the definition, takes cells from the heap or makes new ones, and passes known values on.
What that leaves open is guessed. Only when the guesses run out does the solver take over from the
places where they began, so a caller that wants one answer seldom loads it.

It shares no unfolding with `bridge/heapproof/`, on purpose: cross-validation runs proved methods on
the heaps that it builds, and so tests the proofs against a second reading of the layout.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, NamedTuple

from bridge.algebra.samples import Pick
from bridge.interpreter import candidates
from bridge.interpreter.constraints import OPEN, Constraints, Fact, Scope, Unknown, equation
from bridge.interpreter.execution import Cells
from bridge.interpreter.values import addresses, leaves, literal
from bridge.ir.assertions import Apply, Assertion, Branch, Exists, PointsTo, Predicate, Pure, Star
from bridge.ir.evaluate import evaluate
from bridge.ir.terms import FALSE, Op, Term, Var, coerce, disjunction
from bridge.ir.types import Sort
from bridge.ir.values import TRUE, Address, Data
from bridge.theories.equations import SolvedForm

_STEPS = 3_000  # Between one answer and the next, before allowing for the size of the question.
_STEPS_PER_QUERY = 1_000
_SPARE_UNFOLDINGS = 40
_LARGEST_COUNT = 200  # An integer up to this may be a number of cells.
_MOST_QUERIES = 12  # That the solver may fail to answer.


class Solution(NamedTuple):
    args: list[Data]
    cells: Cells


@dataclass(slots=True)
class Meter:
    """The work that searches have done, in steps. It is the same on every run."""

    spent: int = 0


class _Goal(NamedTuple):
    assertion: Assertion
    scope: Scope


@dataclass(slots=True)
class _Attempt:
    constraints: Constraints
    goals: list[_Goal]
    owned: dict[Address, Fact]  # Each cell so far, with the term for its value.
    unfoldings: int = 0
    guessed_early: bool = False
    guessed_late: bool = False

    @property
    def calls(self) -> int:
        return sum(isinstance(goal.assertion, Apply) for goal in self.goals)

    def fork(self, without: _Goal | None = None) -> _Attempt:
        goals = [goal for goal in self.goals if goal is not without]
        return replace(self, constraints=self.constraints.copy(), goals=goals, owned={**self.owned})


class Search:
    """With `cells`, a solution is a part of them. Without, it is a new heap.

    An argument given as a sort is to be found, and `facts` over the arguments narrow it.
    """

    def __init__(
        self,
        predicates: Mapping[str, Predicate],
        name: str,
        args: Sequence[Data | Sort],
        cells: Cells | None,
        meter: Meter,
        facts: Iterable[Term] = (),
        pick: Pick | None = None,
    ) -> None:
        self._predicates = predicates
        self._cells = cells
        self._meter = meter
        self._pick = pick
        self._numbers = count()
        self._args = [self._unknown(arg) if isinstance(arg, Sort) else arg for arg in args]
        self._wanted = [arg for arg in self._args if isinstance(arg, Unknown)]
        self._given = [arg for arg in args if not isinstance(arg, Sort)]
        contents = [value for arg in self._given for value in leaves(arg)]
        size = len(cells or ()) + len(contents)
        counts = [abs(n) for n in contents if isinstance(n, int) and abs(n) <= _LARGEST_COUNT]
        self._most_unfoldings = _SPARE_UNFOLDINGS + 4 * size + sum(counts)
        self._steps = self._most_steps = _STEPS + 100 * size
        self._guesses_left = self._most_steps
        scope = dict(enumerate(self._args))
        goals = [_Goal(one, scope) for one in (predicates[name].body, *map(Pure, facts))]
        self._start = _Attempt(Constraints({}, ()), goals, {})
        self._before_early_guess: list[_Attempt] = []
        self._before_late_guess: list[_Attempt] = []
        self._answers: list[list[Data]] = []
        self._unanswered: list[list[Term]] = []
        self._was_cut_short = False

    def guessed(self) -> Iterator[Solution]:
        """The solutions that need no solver."""
        return map(self._solution, self._finished([self._start], may_guess=True))

    def solved(self) -> Iterator[Solution]:
        """After `guessed`, what it may have missed. Arguments already found are not repeated."""
        starts = self._before_late_guess + ([] if self._was_cut_short else self._before_early_guess)
        for attempt in self._finished(starts, may_guess=False):
            while (complete := self._ask_solver(attempt)) is not None:
                yield self._solution(complete)
                if not self._wanted:
                    break
            if len(self._unanswered) > _MOST_QUERIES:
                self._was_cut_short = True
                return

    def was_exhaustive(self) -> bool:
        """After `solved`, whether it is certain that no other arguments or cells will do."""
        if self._was_cut_short or not self._unanswered:
            return not self._was_cut_short
        from bridge import solver

        return all(solver.entails(facts, FALSE, solver.Effort.DEEP) for facts in self._unanswered)

    def _unknown(self, sort: Sort) -> Unknown:
        return Unknown(sort, next(self._numbers))

    def _finished(self, starts: Iterable[_Attempt], may_guess: bool) -> Iterator[_Attempt]:
        """Depth first, but an open test's recursive side waits, so small solutions come first."""
        queue = deque(starts)
        self._steps = self._most_steps
        while queue:
            stack: list[Iterator[_Attempt]] = [iter([queue.popleft()])]
            while stack:
                if self._steps < 0:
                    self._was_cut_short = True
                    return
                if (attempt := next(stack[-1], None)) is None:
                    stack.pop()
                elif not self._advance(attempt):
                    continue
                elif attempt.goals:
                    stack.append(self._choices(attempt, queue, may_guess))
                elif may_guess and (guess := self._last_guess(attempt)):
                    stack.append(self._trying(attempt, guess))
                else:
                    yield attempt
                    if may_guess:
                        self._steps = self._guesses_left = self._most_steps

    def _advance(self, attempt: _Attempt) -> bool:
        """Do all that needs no choice, short of unfolding. False on a contradiction."""
        self._steps -= not attempt.guessed_late
        known = attempt.constraints
        self._meter.spent += 1 + len(known.facts) // 10
        settled = -1
        while settled < (settled := len(known.values)):
            pending, attempt.goals = attempt.goals[::-1], []
            while pending:
                assertion, scope = goal = pending.pop()
                match assertion:
                    case Pure(fact):
                        if not known.assume(fact, scope):
                            return False
                    case Star(one, other):
                        pending += _Goal(other, scope), _Goal(one, scope)
                    case Exists(variable, body):
                        inner = {**scope, variable.index: self._unknown(variable.sort)}
                        pending.append(_Goal(body, inner))
                    case Branch(test, yes, no) if (taken := known.value(test, scope)) is not OPEN:
                        pending.append(_Goal(yes if taken is TRUE else no, scope))
                    case PointsTo(at, value) if (address := known.value(at, scope)) is not OPEN:
                        if not self._claim(attempt, address, Fact(value, scope)):
                            return False
                    case Branch() | PointsTo() | Apply():
                        attempt.goals.append(goal)
            if not known.settle():
                return False
        return True

    def _claim(self, attempt: _Attempt, address: Data, value: Fact) -> bool:
        if not isinstance(address, Address) or address in attempt.owned:
            return False
        attempt.owned[address] = value
        if self._cells is None:
            return True
        return address in self._cells and attempt.constraints.equate(*value, self._cells[address])

    def _choices(
        self, attempt: _Attempt, queue: deque[_Attempt], may_guess: bool
    ) -> Iterator[_Attempt]:
        cell, test, call = (
            next((goal for goal in attempt.goals if isinstance(goal.assertion, kind)), None)
            for kind in (PointsTo, Branch, Apply)
        )
        if cell and self._cells is not None:
            free = [at for at in self._cells if at not in attempt.owned]
            yield from (one for at in free if (one := self._placed(attempt.fork(), cell, at)))
        elif not test and not call:
            yield from self._with_new_addresses(attempt)
        elif may_guess and self._cells is None and (guess := self._early_guess(attempt)):
            yield from self._trying(attempt, guess)
        elif test:
            sides = [side for side in self._sides(attempt, test) if self._advance(side)]
            calls = attempt.calls if len(sides) > 1 else math.inf
            queue += [side for side in sides if side.calls > calls]
            yield from self._shuffled([side for side in sides if side.calls <= calls])
        elif call and attempt.unfoldings < self._most_unfoldings:
            yield from self._unfolded(attempt, call)
        else:
            self._was_cut_short = True
            self._steps -= self._most_steps // 2

    def _placed(self, attempt: _Attempt, cell: _Goal, at: Address) -> _Attempt | None:
        assert isinstance(cell.assertion, PointsTo)
        attempt.goals = [goal for goal in attempt.goals if goal is not cell]
        fits = attempt.constraints.equate(cell.assertion.address, cell.scope, at)
        value = Fact(cell.assertion.value, cell.scope)
        return attempt if fits and self._claim(attempt, at, value) else None

    def _with_new_addresses(self, attempt: _Attempt) -> Iterator[_Attempt]:
        """This comes last, when any fact that would make a cell one of the roots has done so."""
        taken = {*attempt.owned, *addresses(self._given)}
        unused = (at for at in map(Address, count(1)) if at not in taken)
        if all(self._placed(attempt, cell, next(unused)) for cell in attempt.goals):
            yield attempt

    def _sides(self, attempt: _Attempt, goal: _Goal) -> Iterator[_Attempt]:
        branch, scope = goal
        assert isinstance(branch, Branch)
        for fact, body in (branch.test, branch.yes), (Op.NOT(branch.test), branch.no):
            side = attempt.fork(without=goal)
            side.goals[:0] = _Goal(Pure(fact), scope), _Goal(body, scope)
            yield side

    def _unfolded(self, attempt: _Attempt, goal: _Goal) -> Iterator[_Attempt]:
        call, outer = goal
        assert isinstance(call, Apply)
        predicate, known = self._predicates[call.predicate], attempt.constraints
        scope: dict[int, Data | Unknown] = {}
        for parameter, given in zip(predicate.parameters, call.args, strict=True):
            arg = coerce(parameter.sort, given)
            held = outer[arg.index] if isinstance(arg, Var) else known.value(arg, outer)
            if held is OPEN:
                known.facts.append(equation(arg, outer, held := self._unknown(arg.sort)))
            scope[parameter.index] = held
        attempt.goals = [_Goal(predicate.body, scope), *(g for g in attempt.goals if g is not goal)]
        attempt.unfoldings += 1
        yield attempt

    def _early_guess(self, attempt: _Attempt) -> candidates.Candidates | None:
        """Without a heap to follow, only a choice of contents bounds the unfolding."""
        known = attempt.constraints
        guess = candidates.part_of_known(known) or candidates.item_of_argument(known)
        if guess and not attempt.guessed_early:
            self._before_early_guess.append(attempt.fork())
            attempt.guessed_early = True
        return guess

    def _last_guess(self, attempt: _Attempt) -> candidates.Candidates | None:
        known = attempt.constraints
        stored = [one for value in attempt.owned.values() for one in known.unknowns(*value)]
        guess = candidates.part_of_known(known)
        guess = guess or candidates.from_surroundings(known, [*self._wanted, *stored])
        if guess and not attempt.guessed_late:
            self._before_late_guess.append(attempt.fork())
            attempt.guessed_late = True
        return guess

    def _trying(self, attempt: _Attempt, guess: candidates.Candidates) -> Iterator[_Attempt]:
        unknown, options = guess
        # Of the many parts of a set or a dict few will do, and those are listed first.
        for option in options if unknown.sort in (Sort.SET, Sort.MAP) else self._shuffled(options):
            self._guesses_left -= attempt.guessed_late
            if self._guesses_left < 0 and attempt.guessed_late:
                return  # Nothing is lost, as the solver has all that these guesses were for.
            trial = attempt.fork()
            if trial.constraints.bind(unknown, option):
                yield trial

    def _shuffled(self, options: list[Any]) -> Iterator[Any]:
        while options:
            yield options.pop(self._pick(len(options)) if self._pick and len(options) > 1 else 0)

    def _ask_solver(self, attempt: _Attempt) -> _Attempt | None:
        from bridge import solver

        known = attempt.constraints
        sources = [*known.facts, *attempt.owned.values()]
        mentioned = [*self._wanted, *(one for source in sources for one in known.unknowns(*source))]
        unknowns = [one for one in dict.fromkeys(mentioned) if one not in known.values]
        facts = [known.formula(*fact) for fact in known.facts]
        if self._wanted:
            now = [known.formula(one.variable, {one.number: one}) for one in self._wanted]
            for answer in self._answers:
                facts.append(disjunction(map(Op.NOT, map(Op.EQ, now, map(literal, answer)))))
        self._meter.spent += _STEPS_PER_QUERY
        # Unknown collections are what the solver finds costly.
        solved = SolvedForm(lambda variable: variable.sort.is_collection).assuming(*facts)
        facts, defined = list(solved.facts), solved.definitions
        asked = [one.variable for one in unknowns if one.variable not in defined]
        if (found := solver.find_values(facts, asked)) is None:
            self._unanswered.append(facts)
            return None
        values = {variable.index: value for variable, value in found.items()}
        complete = attempt.fork()
        for one in unknowns:
            meaning = defined.get(one.variable, one.variable)
            complete.constraints.values[one] = evaluate(meaning, values)
        return complete

    def _solution(self, attempt: _Attempt) -> Solution:
        known = attempt.constraints
        if (answer := [known.values[one] for one in self._wanted]) not in self._answers:
            self._answers.append(answer)
        args = [known.values[arg] if isinstance(arg, Unknown) else arg for arg in self._args]
        return Solution(args, {at: known.value(*attempt.owned[at]) for at in sorted(attempt.owned)})
