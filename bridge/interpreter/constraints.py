"""Facts about unknowns, and the values that they force."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from enum import Enum
from functools import cache
from typing import Any, NamedTuple, TypeAlias

from bridge.interpreter.values import literal
from bridge.ir import terms
from bridge.ir.evaluate import evaluate
from bridge.ir.terms import App, Const, Op, Term, Var, free_variables, substitution
from bridge.ir.types import Sort
from bridge.ir.values import FALSE, TRUE, Data, Truth
from bridge.theories import dicts, lists, sets, tuples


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
_EMPTIES: dict[Sort, Data] = {Sort.LIST: [], Sort.SET: frozenset(), Sort.MAP: {}}


class Fact(NamedTuple):
    term: Term
    scope: Scope


def equation(term: Term, scope: Scope, other: Data | Unknown) -> Fact:
    sort = term.sort if term.sort.is_collection else Sort.VAL
    return Fact(Op.EQ(term, Var(sort, _OTHER_SIDE, "_")), {**scope, _OTHER_SIDE: other})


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
        op, args = term.op, term.args
        if term.sort is Sort.INT and not isinstance(value, int):
            return False
        if op is tuples.CONS or op is tuples.TO_TUPLE:
            if not isinstance(value, tuple) or (op is tuples.CONS and not value):
                return False
            if op is tuples.TO_TUPLE:
                return self.equate(args[0], scope, list(value))
            if args[1].op in (tuples.CONS, tuples.TO_TUPLE) or args[1] is terms.NIL:
                head, tail = args
                return self.equate(head, scope, value[0]) and self.equate(tail, scope, value[1:])
        elif op is Op.ITE and (test := self.value(args[0], scope)) is not OPEN:
            return self.equate(args[1 if test is TRUE else 2], scope, value)
        elif op is Op.NOT and isinstance(value, Truth):
            return self._inverted(args[0], scope, FALSE if value is TRUE else TRUE)
        elif op in (lists.LENGTH, sets.SIZE) and value == 0:
            whole = args[0].args[0] if args[0].op in (dicts.KEYS, lists.ELEMENTS) else args[0]
            return self.equate(whole, scope, _EMPTIES[whole.sort])
        elif op is lists.REVERSE:
            return self.equate(args[0], scope, value[::-1])
        elif op in (lists.SINGLE, sets.SINGLETON):
            return len(value) == 1 and self.equate(args[0], scope, *value)
        elif op in (Op.ADD, Op.SUB, Op.MUL, lists.APPEND):
            return self._cancelled(term, scope, value)
        return None

    def _cancelled(self, term: Term, scope: Scope, value: Any) -> bool | None:
        is_left = (known := self.value(term.args[0], scope)) is not OPEN
        if not is_left and (known := self.value(term.args[1], scope)) is OPEN:
            return None
        other = term.args[1 if is_left else 0]
        if term.op is Op.MUL:
            if known == 0:
                return bool(value == 0)
            return value % known == 0 and self.equate(other, scope, value // known)
        if term.op is lists.APPEND:
            cut = len(known) if is_left else len(value) - len(known)
            front, back = value[:cut], value[cut:]
            own, rest = (front, back) if is_left else (back, front)
            return own == known and self.equate(other, scope, rest)
        if term.op is Op.ADD:
            return self.equate(other, scope, value - known)
        return self.equate(other, scope, known - value if is_left else value + known)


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
