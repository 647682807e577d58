"""Valid states and arguments, drawn at random."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from bridge.algebra.samples import Palette, Pick, Sampler, one_of, seeded, texts_in
from bridge.interpreter.models import is_valid, step
from bridge.interpreter.values import constants, leaves
from bridge.ir.evaluate import holds
from bridge.ir.goals import validity, variables
from bridge.ir.structures import Binding, Method, Model
from bridge.ir.terms import Const, Term, Var, subterms
from bridge.ir.types import Kind, Type, parts_of
from bridge.ir.values import FALSE, TRUE, Address, Boxed, Data, Tagged, Value, as_int, has_type
from bridge.theories import bits, records

_PALETTE = Palette(
    numbers=(0, 1, 2, 3, -1, 4, -2, 5, -7, 12),
    elements=(2, 3, 4, 0, TRUE, (), (2, None), Address(1), Address(9), -1),
    texts=("a", "b", "", "ab", "ba", "a", "b", "aba", "B", "é"),
    sizes=(0, 1, 1, 2, 2, 3, 3, 4, 6),
    inner_sizes=(0, 1, 1, 2, 3),
)
_LARGEST_SHIFT = 128
_REPAIRS = 8
_TRIES_FOR_ANCHOR = 40
_LONGEST_WALK = 6


def solved(formulas: Sequence[Term], unknowns: Sequence[Var]) -> list[Data] | None:
    """For what chance does not find."""
    from bridge import solver

    found = solver.find_values(formulas, unknowns)
    return None if found is None else [found[unknown] for unknown in unknowns]


class Values(Sampler):
    """The values of one case. They often repeat earlier ones, since code branches on that."""

    def __init__(self, pick: Pick, palette: Palette = _PALETTE) -> None:
        super().__init__(pick, palette)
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
            return self.item(kind_of, 0)
        self.note(data := self.data(kind_of))
        return data

    def item(self, kind_of: Type, position: int) -> Value:
        value = self._old_or_fresh(kind_of)
        if kind_of.kind is Kind.ELEM and value in (0, 1, FALSE, TRUE):
            # Elems meet one another, and Python would take True for 1.
            return self._bits.setdefault(as_int(value), value)
        return value

    def _old_or_fresh(self, kind_of: Type) -> Value:
        if self._seen and self.pick(2):
            value = one_of(self.pick, self._seen)
            if has_type(kind_of, value) and not (_is_opaque(kind_of) and _has_a_class(value)):
                return value
        self._seen.append(self.value(kind_of))
        return self._seen[-1]


def _is_opaque(kind_of: Type) -> bool:
    return any(part.kind in (Kind.ANY, Kind.ELEM) for part in parts_of(kind_of))


def _has_a_class(value: Value) -> bool:
    """Such a value becomes a Python object only by way of its own type."""
    return (
        any(map(_has_a_class, value))
        if isinstance(value, tuple)
        else isinstance(value, Boxed | Tagged)
    )


class Inputs:
    """Draws for one model. `terms` are further ones whose constants are worth trying."""

    def __init__(self, model: Model, terms: Iterable[Term] = ()) -> None:
        self._model = model
        own = [t for m in model.methods for t in (m.succeeds, m.result, *m.updates)]
        written = [model.invariant, *own, *terms]
        shifts = any(term.op is bits.POWER for term in subterms(written))
        numbers = {n for n in constants(written) if isinstance(n, int)}
        numbers -= {
            t.args[0].value
            for t in subterms(written)
            if t.op is records.WRAP and isinstance(t.args[0], Const)
        }
        landmarks = sorted(
            (n for n in numbers if not shifts or n < _LARGEST_SHIFT), key=lambda n: (abs(n), n)
        )
        texts = sorted(texts_in(written))
        self._palette = _PALETTE._replace(
            elements=(*_PALETTE.elements, *landmarks[:6]),
            texts=(*_PALETTE.texts, *texts, *[text + "a" for text in texts]),
            landmarks=tuple(landmarks),
        )

    def values(self, pick: Pick) -> Values:
        return Values(pick, self._palette)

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
