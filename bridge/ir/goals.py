"""The sequents to which a model's obligations reduce, node for node as in `coq/Spec/Goals.v`."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from bridge.ir.structures import Binding, Method, Model, Relation
from bridge.ir.terms import Op, Term, Var, conjunction, implication, instantiation, is_a, ite
from bridge.ir.types import Type


@dataclass(frozen=True, slots=True)
class Sequent:
    hypotheses: tuple[Term, ...]
    conclusion: Term


@dataclass(frozen=True, slots=True)
class Fact:
    """An instance of a lemma in `coq/Facts/`: its Coq name and its arguments."""

    name: str
    args: tuple[Term | Type, ...]


@dataclass(frozen=True, slots=True)
class Evidence:
    """The hypotheses that matter, by position, and facts that let ground reasoning finish."""

    used: tuple[int, ...]
    facts: tuple[Fact, ...]
    lemmas: tuple[tuple[Sequent, "Evidence"], ...] = ()  # Facts with checks of their own.


def variables(first: int, bindings: Sequence[Binding], prefix: str = "") -> tuple[Var, ...]:
    return tuple(Var(b.type.sort, first + i, prefix + b.name) for i, b in enumerate(bindings))


def typing(bindings: Sequence[Binding], terms: Sequence[Term]) -> tuple[Term, ...]:
    return tuple(is_a(binding.type, term) for binding, term in zip(bindings, terms, strict=True))


def validity(model: Model, state: Sequence[Term]) -> tuple[Term, ...]:
    return *typing(model.fields, state), instantiation(state)(model.invariant)


def invariant_goal(model: Model, method: Method) -> Sequent:
    state = variables(0, model.fields, "s.")
    args = variables(len(state), method.parameters)
    at_call = instantiation(state + args)
    after = validity(model, [at_call(update) for update in method.updates])
    return Sequent(
        (*validity(model, state), *typing(method.parameters, args), at_call(method.succeeds)),
        conjunction([*after, is_a(method.returns, at_call(method.result))]),
    )


@dataclass(frozen=True)
class Pair:
    """Two calls on one state: `a` of the first method and `b` of the second."""

    relation: Relation
    model: Model
    first: Method
    second: Method

    @cached_property
    def state(self) -> tuple[Var, ...]:
        return variables(0, self.model.fields, "s.")

    @cached_property
    def a(self) -> tuple[Var, ...]:
        return variables(len(self.state), self.first.parameters, "a.")

    @cached_property
    def b(self) -> tuple[Var, ...]:
        return variables(len(self.state) + len(self.a), self.second.parameters, "b.")

    @property
    def variables(self) -> tuple[Var, ...]:
        return self.state + self.a + self.b

    @cached_property
    def hypotheses(self) -> tuple[Term, ...]:
        return (
            *validity(self.model, self.state),
            *typing(self.first.parameters, self.a),
            *typing(self.second.parameters, self.b),
        )

    @cached_property
    def raw_condition(self) -> Term:
        """Both orders run symbolically: exact by construction, but long."""
        m, n = self.first, self.second
        m_first, n_first = instantiation(self.state + self.a), instantiation(self.state + self.b)
        n_second = instantiation([*map(m_first, m.updates), *self.b])
        m_second = instantiation([*map(n_first, n.updates), *self.a])
        forward = Op.AND(m_first(m.succeeds), n_second(n.succeeds))
        backward = Op.AND(n_first(n.succeeds), m_second(m.succeeds))
        in_order = [m_first(m.result), n_second(n.result), *map(n_second, n.updates)]
        swapped = [m_second(m.result), n_first(n.result), *map(m_second, m.updates)]
        same = conjunction(map(Op.EQ, in_order, swapped))
        match self.relation:
            case Relation.COMMUTE:
                return conjunction([forward, backward, same])
            case Relation.AGREE:
                return ite(forward, Op.AND(backward, same), Op.NOT(backward))
            case Relation.LEFT_MOVER:
                return implication(backward, Op.AND(forward, same))
            case Relation.RIGHT_MOVER:
                return implication(forward, Op.AND(backward, same))

    def sufficiency_goal(self, condition: Term) -> Sequent:
        return Sequent((*self.hypotheses, condition), self.raw_condition)

    def necessity_goal(self, condition: Term) -> Sequent:
        return Sequent((*self.hypotheses, self.raw_condition), condition)
