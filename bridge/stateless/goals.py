"""The sequents for a condition that needs no state, as in `coq/Bridge/StatelessModels.v`."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from bridge.ir.goals import Pair, Sequent, typing, validity, variables
from bridge.ir.structures import Binding
from bridge.ir.terms import Op, Term, Var, conjunction, disjunction, instantiation

State: TypeAlias = tuple[Term, ...]  # A term for each field, over the pair's variables.


@dataclass(frozen=True)
class View:
    """What a condition is told of a pair: the arguments, and perhaps the results of `a` then `b`.

    Here a condition numbers the results after the pair's variables. `closed` gives Coq's form.
    """

    pair: Pair
    has_results: bool

    @cached_property
    def _results(self) -> tuple[Binding, ...]:
        returns = {"result_a": self.pair.first.returns, "result_b": self.pair.second.returns}
        return tuple(Binding(*result) for result in returns.items() if self.has_results)

    @cached_property
    def results(self) -> tuple[Var, ...]:
        return variables(len(self.pair.variables), self._results)

    @property
    def visible(self) -> tuple[Var, ...]:
        return *self.pair.a, *self.pair.b, *self.results

    @property
    def bindings(self) -> tuple[Binding, ...]:
        """Of the visible variables."""
        return *self.pair.first.parameters, *self.pair.second.parameters, *self._results

    @property
    def typing(self) -> tuple[Term, ...]:
        return typing(self.bindings, self.visible)

    def closed(self, condition: Term) -> Term:
        """The condition with the visible variables numbered from 0."""
        renumbered = [Var(v.sort, index, v.name) for index, v in enumerate(self.visible)]
        return instantiation([*self.pair.state, *renumbered])(condition)

    def run(self, state: Sequence[Term]) -> tuple[list[Term], list[Term]]:
        """That each call succeeds from this state, and their results. Both may be empty."""
        if not self.has_results:
            return [], []
        m, n = self.pair.first, self.pair.second
        first = instantiation([*state, *self.pair.a])
        second = instantiation([*map(first, m.updates), *self.pair.b])
        return [first(m.succeeds), second(n.succeeds)], [first(m.result), second(n.result)]

    @cached_property
    def own_run(self) -> tuple[list[Term], list[Term]]:
        return self.run(self.pair.state)

    def without_results(self, term: Term) -> Term:
        """The term over the pair's variables alone, with each result computed from the state."""
        return instantiation([*self.pair.variables, *self.own_run[1]])(term)

    def holds(self, condition: Term) -> Term:
        """That the calls run, if the condition is told their results, and that it holds."""
        return conjunction([*self.own_run[0], self.without_results(condition)])

    def conflict_at(self, state: State, exact: Term) -> Term:
        """That this state is valid, gives the same results, and is outside the exact condition."""
        succeed, results = self.run(state)
        same = conjunction(map(Op.EQ, results, self.own_run[1]))
        outside = Op.NOT(instantiation([*state, *self.pair.a, *self.pair.b])(exact))
        return conjunction([*validity(self.pair.model, state), *succeed, same, outside])

    def safety_goal(self, condition: Term, exact: Term) -> Sequent:
        return Sequent((*self.pair.hypotheses, self.holds(condition)), exact)

    def conflict_goal(self, condition: Term, exact: Term, witnesses: Sequence[State]) -> Sequent:
        conflicts = disjunction(self.conflict_at(state, exact) for state in witnesses)
        return Sequent((*self.pair.hypotheses, self.holds(Op.NOT(condition))), conflicts)


def turned(condition: Term, reverse: Pair) -> Term:
    """A pair's condition, for `reverse`, which has the same two methods the other way round."""
    return instantiation([*reverse.state, *reverse.b, *reverse.a])(condition)
