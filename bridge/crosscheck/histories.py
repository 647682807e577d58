"""Real objects of a plain class to try things on: reached by calls, generated, or damaged."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from bridge.algebra.samples import Pick, one_of, seeded
from bridge.crosscheck.heaps import NoHeap
from bridge.frontend.conversion import is_data
from bridge.interpreter import Cells, Layout, step
from bridge.interpreter.inputs import Inputs, Values, solved
from bridge.interpreter.values import leaves
from bridge.ir.goals import typing, variables
from bridge.ir.structures import Method
from bridge.ir.values import Boxed, Data, Truth, Value, truth
from bridge.live import Call, History, LiveClass
from bridge.live.classes import briefly
from bridge.live.objects import are_objects, foreign

_LENGTHS = (0, 1, 2, 3, 3, 4, 5, 6, 8)
_TRIES = 12
_STEPS_A_SAMPLE = 600  # Of the layout's searches, on average.


class Sample(NamedTuple):
    history: History
    cells: Cells
    values: Values  # Further arguments come from here, so that they meet what the object holds.

    def call(self, method: Method) -> Call:
        return Call(method, foreign(self.values.of_each(method.parameters)))


class ObjectSampler:
    def __init__(self, cls: LiveClass, inputs: Inputs) -> None:
        self.cls = cls
        self.inputs = inputs
        self._allowance = 0

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.cls.structure)

    @property
    def can_search(self) -> bool:
        """A search that fails is slow on some layouts, so searches get a share of the work."""
        return self.layout.meter.spent <= self._allowance

    def any(self, pick: Pick) -> Sample:
        """Half are reached by calls. The others are generated from the layout, or damaged."""
        kind = pick(4)
        self._allowance += _STEPS_A_SAMPLE
        is_generated = kind == 2 and self._can_generate
        sample = (self._generated(pick) if is_generated else None) or self.reached(pick)
        return self.damaged(pick, sample) if kind == 3 else sample

    def constructor_arguments(self, values: Values) -> Sequence[Data]:
        for _ in range(_TRIES):
            args: list[Data] = foreign(values.of_each(self.cls.constructor.parameters))
            if self.cls.is_meant(args):
                return args
        if self._solved_arguments is None:
            raise NoHeap
        return self._solved_arguments

    def reached(self, pick: Pick) -> Sample:
        values = self.inputs.values(pick)
        history, state = self._constructed(values)
        for _ in range(one_of(pick, _LENGTHS) if self.cls.model.methods else 0):
            if grown := self._next_call(pick, values, state):
                history, state = history.then(grown[0]), grown[1]
        while (cells := self.cls.cells_after(history)) is None:  # Some call is wrong.
            if not history.calls:
                raise NoHeap
            history = history._replace(calls=history.calls[:-1])
        return Sample(history, cells, values)

    def damaged(self, pick: Pick, sample: Sample) -> Sample:
        """One field gets another value of its kind, which may break what the abstraction asks."""
        cells = sample.cells
        for _ in range(_TRIES):
            at = one_of(pick, sorted(cells))
            if isinstance(cell := cells[at], tuple) and len(cell) > 1:
                i = 1 + pick(len(cell) - 1)
                spoilt = {**cells, at: (*cell[:i], _other(pick, cell[i], cells), *cell[i + 1 :])}
                if spoilt != cells and are_objects(self.cls.loaded, spoilt):
                    return Sample(History(cells=spoilt), spoilt, sample.values)
        return sample

    def _generated(self, pick: Pick) -> Sample | None:
        if (drawn := self.inputs.call(pick)) is None:
            return None
        state, values = foreign(drawn[0]), self.inputs.values(pick)
        cells = next(self.layout.heaps(state, pick, solve=False), None)
        if cells is None or not are_objects(self.cls.loaded, cells):
            return None
        for field in state:
            values.note(field)
        return Sample(History(cells=cells), cells, values)

    @cached_property
    def _can_generate(self) -> bool:
        """False where the search for a heap is slow, and finds none."""
        layout, pick = Layout(self.cls.structure), seeded("objects")
        for case in filter(None, (self.inputs.call(pick) for _ in range(_TRIES))):
            if next(layout.heaps(case[0], pick, solve=False), None) is not None:
                break
            if layout.meter.spent > _STEPS_A_SAMPLE:
                return False
        return True

    def _constructed(self, values: Values) -> tuple[History, list[Data]]:
        for _ in range(_TRIES):
            history = History(self.constructor_arguments(values))
            state = briefly(lambda: self.cls.built(history).state()).value  # noqa: B023
            if state is not None and is_data(state) and self.inputs.is_valid(state):
                return history, state
        raise NoHeap

    def _next_call(
        self, pick: Pick, values: Values, state: list[Data]
    ) -> tuple[Call, list[Data]] | None:
        """One that the model allows, and mostly one that changes its state."""
        found = None
        for _ in range(3):
            method = one_of(pick, self.cls.model.methods)
            call = Call(method, foreign(values.of_each(method.parameters)))
            if (after := step(method, state, call.args)) and self.inputs.is_valid(after.state):
                found = call, after.state
                if _size(after.state) >= _size(state) and after.state != state:
                    break
        return found

    @cached_property
    def _solved_arguments(self) -> list[Data] | None:
        new = self.cls.constructor
        unknowns = variables(0, new.parameters)
        return solved([*typing(new.parameters, unknowns), new.given], unknowns)


def _size(state: Sequence[Data]) -> int:
    return sum(len(leaves(field)) for field in state)


def _other(pick: Pick, held: Value, cells: Cells) -> Value:
    match held:
        case Truth():
            return truth(not held)
        case int():
            return held + one_of(pick, (1, -1, 2, -3))
        case Boxed(list(items)) if items:
            i = pick(len(items))
            changed = [*items[:i], _other(pick, items[i], cells), *items[i + 1 :]]
            return Boxed(one_of(pick, (items[1:], items[::-1], [*items, items[i]], changed)))
        case Boxed(dict(entries)) if entries:
            key = one_of(pick, leaves(frozenset(entries)))
            rest = {k: v for k, v in entries.items() if k != key}
            return Boxed(one_of(pick, (rest, rest | {key: _other(pick, entries[key], cells)})))
        case Boxed(frozenset(members)) if members:
            return Boxed(members - {one_of(pick, leaves(members))})
        case str():
            return held + "a"
    pointers: list[Value] = [None, *sorted(cells)]
    return one_of(pick, pointers)
