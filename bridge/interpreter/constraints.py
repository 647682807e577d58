"""Facts about unknowns, and the values that they force."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from enum import Enum
from functools import cache
from itertools import compress
from typing import Any, NamedTuple, TypeAlias

from bridge.interpreter.values import literal
from bridge.ir.evaluate import evaluate
from bridge.ir.terms import App, Const, Op, Term, Var, free_variables, substitution
from bridge.ir.types import Sort
from bridge.ir.values import TRUE, Data, Truth
from bridge.theories import lists, sets
from bridge.theories.equations import inverse


class Unknown:
    """A value yet to be found. Later unknowns have larger numbers."""

    __slots__ = ("number", "sort")

    def __init__(self, sort: Sort, number: int) -> None:
        self.sort = sort
        self.number = number

    @property
    def variable(self) -> Var:
        return Var(self.sort, self.number, "_")


class Open(Enum):
    OPEN = "the value of a term that depends on an unknown"


OPEN = Open.OPEN
Scope: TypeAlias = "Mapping[int, Data | Unknown]"  # By the variables' indices.
_OTHER_SIDE = -1  # The index under which `equation` keeps what a term equals.


class Fact(NamedTuple):
    term: Term
    scope: Scope


def _other_side(term: Term) -> Var:
    return Var(term.sort if term.sort.is_collection else Sort.VAL, _OTHER_SIDE, "_")


def equation(term: Term, scope: Scope, other: Data | Unknown) -> Fact:
    return Fact(Op.EQ(term, _other_side(term)), {**scope, _OTHER_SIDE: other})


@cache
def indices(term: Term) -> tuple[int, ...]:
    return tuple({variable.index: None for variable in free_variables([term])})


class Constraints:
    """`facts` are those that are not yet known to hold."""

    __slots__ = ("_is_stale", "facts", "values")

    def __init__(self, values: Mapping[Unknown, Data], facts: Iterable[Fact]) -> None:
        self.values = dict(values)
        self.facts = list(facts)
        self._is_stale = False

    def copy(self) -> Constraints:
        return Constraints(self.values, self.facts)

    def value(self, term: Term, scope: Scope) -> Any:
        """Data, or OPEN."""
        environment: dict[int, Any] = {}
        for index in indices(term):
            held: Any = scope[index]
            if type(held) is Unknown and (held := self.values.get(held, OPEN)) is OPEN:
                return OPEN
            environment[index] = held
        return evaluate(term, environment)

    def unknowns(self, term: Term, scope: Scope) -> list[Unknown]:
        held = [scope[index] for index in indices(term)]
        return [one for one in held if isinstance(one, Unknown) and one not in self.values]

    def formula(self, term: Term, scope: Scope) -> Term:
        """For the solver: known values are written out, and each unknown is its `variable`."""

        def spelt(held: Data | Unknown) -> Term:
            if not isinstance(held, Unknown):
                return literal(held)
            return literal(self.values[held]) if held in self.values else held.variable

        return substitution({index: spelt(scope[index]) for index in indices(term)})(term)

    # The methods below return False when they meet a contradiction.

    def bind(self, unknown: Unknown, value: Data) -> bool:
        self.values[unknown] = value
        self._is_stale = True
        if unknown.sort is Sort.INT:
            return isinstance(value, int)
        return unknown.sort is not Sort.BOOL or isinstance(value, Truth)

    def settle(self) -> bool:
        """Pass new values on to the facts that were waiting for them."""
        while self._is_stale:
            self._is_stale = False
            waiting, self.facts = self.facts, []
            if not all(self.assume(*fact) for fact in waiting):
                return False
        return True

    def assume(self, term: Term, scope: Scope) -> bool:
        if (verdict := self.value(term, scope)) is not OPEN:
            return verdict is TRUE
        op, args = term.op, term.args
        if op is Op.AND:
            return self.assume(args[0], scope) and self.assume(args[1], scope)
        if (same := _rephrased(term)) is not None:
            return self.assume(same, scope)
        if op is Op.EQ or op is Op.OR:
            for one, other in args, args[::-1]:
                if (known := self.value(one, scope)) is OPEN:
                    continue
                if op is Op.OR:
                    return known is TRUE or self.assume(other, scope)
                if (verdict := self._inverted(other, scope, known)) is not None:
                    return verdict
        elif (verdict := self._inverted(term, scope, TRUE)) is not None:
            return verdict
        self.facts.append(Fact(term, scope))
        return True

    def equate(self, term: Term, scope: Scope, value: Data) -> bool:
        if (known := self.value(term, scope)) is not OPEN:
            return bool(known == value)
        if (verdict := self._inverted(term, scope, value)) is not None:
            return verdict
        self.facts.append(equation(term, scope, value))
        return True

    def _inverted(self, term: Term, scope: Scope, value: Any) -> bool | None:
        """Work back from an open term's value to its operands. None if they are not forced."""
        if isinstance(term, Var):
            unknown = scope[term.index]
            assert isinstance(unknown, Unknown)
            return self.bind(unknown, value)
        if term.op is Op.ITE and (test := self.value(term.args[0], scope)) is not OPEN:
            return self.equate(term.args[1 if test is TRUE else 2], scope, value)
        undone = _undone(term, tuple([bool(self.unknowns(arg, scope)) for arg in term.args]))
        given = {**scope, _OTHER_SIDE: value}
        if undone is None or self.value(undone.is_forced, given) is not TRUE:
            return None
        return self.value(undone.is_possible, given) is TRUE and all(
            self.equate(arg, scope, self.value(forced, given)) for arg, forced in undone.values
        )


class _Undone(NamedTuple):
    is_forced: Term
    is_possible: Term
    values: list[tuple[Term, Term]]  # Each operand, with what it must be.


@cache
def _undone(term: App, are_open: tuple[bool, ...]) -> _Undone | None:
    open_, value = list(compress(term.args, are_open)), _other_side(term)
    if (found := inverse(term, value, lambda arg: arg not in open_)) is None:
        return None
    values = [(arg, new) for arg, new in zip(term.args, found.args, strict=True) if arg is not new]
    return _Undone(found.is_forced, Op.EQ(App(term.op, found.args, term.parameter), value), values)


@cache
def _rephrased(fact: Term) -> Term | None:
    """The same fact without a negation in front, where that may expose an equation."""
    match fact:
        case App(Op.NOT, (App(Op.NOT, (inner,)),)):
            return inner
        case App(Op.NOT, (App(Op.AND | Op.OR as op, (one, other)),)):
            return (Op.OR if op is Op.AND else Op.AND)(Op.NOT(one), Op.NOT(other))
        case App(Op.NOT, (App(Op.LT, (Const(0), App(lists.LENGTH | sets.SIZE) as size)),)):
            return Op.EQ(size, Const(0))
    return None
