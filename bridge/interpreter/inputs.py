"""Small states and arguments, made from a stream of choices.

The choices come from a seeded generator, or in deep cross-validation from Hypothesis.
Choice 0 is always the simplest, which is what lets Hypothesis shrink a case.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from random import Random
from typing import TypeAlias, TypeVar

from bridge.interpreter.models import is_valid, step
from bridge.interpreter.values import constants, leaves
from bridge.ir.evaluate import holds
from bridge.ir.goals import validity, variables
from bridge.ir.structures import Binding, Method, Model
from bridge.ir.terms import Term, Var
from bridge.ir.types import Kind, Type
from bridge.ir.values import FALSE, TRUE, Address, Data, Value, as_int, has_type

Pick: TypeAlias = Callable[[int], int]  # A number from 0 up to, and not including, the given one.
Item = TypeVar("Item")

_NUMBERS = (0, 1, 2, 3, -1, 4, -2, 5, -7, 12)
_ELEMS: tuple[Value, ...] = (2, 3, 4, 0, TRUE, (), (2, None), Address(1), Address(9), -1)
_SIZES = (0, 1, 1, 2, 2, 3, 3, 4, 6)
_REPAIRS = 8
_TRIES_FOR_ANCHOR = 40
_LONGEST_WALK = 6


def seeded(seed: object) -> Pick:
    uniform = Random(str(seed)).random
    return lambda count: int(uniform() * count)


def one_of(pick: Pick, options: Sequence[Item]) -> Item:
    return options[pick(len(options))]


def solved(formulas: Sequence[Term], unknowns: Sequence[Var]) -> list[Data] | None:
    """For what chance does not find."""
    from bridge import solver

    found = solver.find_values(formulas, unknowns)
    return None if found is None else [found[unknown] for unknown in unknowns]


class Values:
    """The values of one case. They often repeat earlier ones, since code branches on that."""

    def __init__(self, pick: Pick, landmarks: Sequence[int]) -> None:
        self._pick = pick
        self._landmarks = landmarks
        self._seen: list[Value] = []
        self._bits: dict[int, Value] = {}

    def note(self, data: Data) -> None:
        self._seen += leaves(data)
        if isinstance(data, list | frozenset | dict):
            amounts = data.values() if isinstance(data, dict) else data
            self._seen += [len(data), sum(map(as_int, amounts))]

    def of_each(self, bindings: Iterable[Binding]) -> list[Data]:
        return [self.of(binding.type) for binding in bindings]

    def of(self, kind_of: Type) -> Data:
        if not kind_of.sort.is_collection:
            return self._value(kind_of)
        items = [self._value(kind_of.args[0]) for _ in range(one_of(self._pick, _SIZES))]
        data: Data = items
        if kind_of.kind is Kind.SET:
            data = frozenset(items)
        elif kind_of.kind is Kind.DICT:
            data = {key: self._value(kind_of.args[1]) for key in items}
        self.note(data)
        return data

    def _value(self, kind_of: Type) -> Value:
        value = self._old_or_fresh(kind_of)
        if kind_of.kind is Kind.ELEM and value in (0, 1, FALSE, TRUE):
            # Elems meet one another, and Python would take True for 1.
            return self._bits.setdefault(as_int(value), value)
        return value

    def _old_or_fresh(self, kind_of: Type) -> Value:
        if self._seen and self._pick(2):
            value = one_of(self._pick, self._seen)
            if has_type(kind_of, value):
                return value
        self._seen.append(self._fresh(kind_of))
        return self._seen[-1]

    def _fresh(self, kind_of: Type) -> Value:
        pick = self._pick
        match kind_of.kind:
            case Kind.INT | Kind.NAT:
                is_landmark = self._landmarks and pick(3) == 2
                number = one_of(pick, self._landmarks if is_landmark else _NUMBERS)
                return abs(number) if kind_of.kind is Kind.NAT else number
            case Kind.BOOL:
                return one_of(pick, (FALSE, TRUE))
            case Kind.ELEM:
                return one_of(pick, (*_ELEMS, *self._landmarks[:6]))
            case Kind.ANY:
                return one_of(pick, (None, *_ELEMS))
            case Kind.CELL:
                return Address(1 + pick(9))
            case Kind.NIL:
                return ()
            case Kind.CONS:
                head, tail = self._value(kind_of.args[0]), self._fresh(kind_of.args[1])
                return (head, *tail) if isinstance(tail, tuple) else (head,)
            case Kind.UNION:
                return self._fresh(one_of(pick, kind_of.args))
        return None


class Inputs:
    """Draws for one model. `terms` are further ones whose constants are worth trying."""

    def __init__(self, model: Model, terms: Iterable[Term] = ()) -> None:
        self._model = model
        own = [t for m in model.methods for t in (m.succeeds, m.result, *m.updates)]
        written = constants([model.invariant, *own, *terms])
        near = {n + d for n in written if isinstance(n, int) for d in (-1, 0, 1)}
        self._landmarks = sorted(near, key=lambda n: (abs(n), n))

    def values(self, pick: Pick) -> Values:
        return Values(pick, self._landmarks)

    def call(self, pick: Pick, *methods: Method) -> list[list[Data]] | None:
        """A valid state and then arguments for each method. None if no valid state is known."""
        values = self.values(pick)
        state = self._repaired(pick, values)
        if state is None:
            if self._anchor is None:
                return None
            state, values = self._walked(pick, self._anchor), self.values(pick)
            for field in state:
                values.note(field)
        return [state, *(values.of_each(method.parameters) for method in methods)]

    def is_valid(self, state: Sequence[Data]) -> bool:
        return is_valid(self._model, state)

    def _repaired(self, pick: Pick, values: Values) -> list[Data] | None:
        fields = self._model.fields
        state = values.of_each(fields)
        for _ in range(_REPAIRS):
            if holds(self._model.invariant, state):
                return state
            if fields:
                index = pick(len(fields))
                state[index] = values.of(fields[index].type)
        return None

    @cached_property
    def _anchor(self) -> list[Data] | None:
        """One valid state, from which the methods lead to others."""
        pick = seeded("anchor")
        for _ in range(_TRIES_FOR_ANCHOR):
            if (state := self._repaired(pick, self.values(pick))) is not None:
                return state
        fields = variables(0, self._model.fields, "s.")
        return solved(validity(self._model, fields), fields)

    def _walked(self, pick: Pick, state: list[Data]) -> list[Data]:
        values = self.values(pick)
        for _ in range(pick(_LONGEST_WALK + 1)):
            method = one_of(pick, self._model.methods)
            after = step(method, state, values.of_each(method.parameters))
            if after is not None and self.is_valid(after.state):
                state = after.state
        return state
