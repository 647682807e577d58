"""The search for a small state and arguments with some property."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

from bridge.algebra.samples import seeded
from bridge.interpreter.enumeration import long_cases, small_cases
from bridge.interpreter.inputs import Inputs, solved
from bridge.interpreter.models import Case, is_typed, is_valid
from bridge.interpreter.values import leaves
from bridge.ir.goals import variables
from bridge.ir.structures import Method, Model
from bridge.ir.terms import Term, Var
from bridge.ir.values import Data

_SMALL = 1_500
_SAMPLED = 500
_MOST_SHRINKS = 400


class Cases:
    """Cases for some calls on one model. The constants in `terms` are worth trying."""

    def __init__(self, model: Model, methods: Sequence[Method], terms: Iterable[Term] = ()) -> None:
        self._model = model
        self._methods = methods
        self._inputs = Inputs(model, terms)
        self._bindings = [model.fields, *(method.parameters for method in methods)]

    def small(self, most: int) -> Iterator[Case]:
        return small_cases(self._model, self._methods, most)

    def larger(self, samples: int) -> Iterator[Case]:
        pick = seeded("refutation")
        drawn = (self._inputs.call(pick, *self._methods) for _ in range(samples))
        return chain(long_cases(self._model, self._methods), filter(None, drawn))

    def is_allowed(self, case: Case) -> bool:
        return is_valid(self._model, case[0]) and all(map(is_typed, self._bindings, case))

    @property
    def variables(self) -> tuple[Var, ...]:
        return variables(0, [binding for group in self._bindings for binding in group])

    def grouped(self, values: Iterable[Data]) -> Case:
        """From the values of `variables`."""
        remaining = iter(values)
        return [list(islice(remaining, len(group))) for group in self._bindings]

    def find(self, test: Callable[[Case], bool], formulas: Sequence[Term] = ()) -> Case | None:
        """`formulas` tell the solver what `test` looks for, but the test has the last word."""
        if found := next(filter(test, self.small(_SMALL)), None):
            return found
        found = next(filter(test, self.larger(_SAMPLED)), None)
        if not found and formulas and (values := solved(formulas, self.variables)) is not None:
            found = self.grouped(values)
        return (
            self.shrunk(found, test) if found and self.is_allowed(found) and test(found) else None
        )

    def shrunk(self, case: Case, test: Callable[[Case], bool]) -> Case:
        candidates = _simpler_cases(case)
        for _ in range(_MOST_SHRINKS):
            if (simpler := next(candidates, None)) is None:
                break
            if self.is_allowed(simpler) and test(simpler):
                case, candidates = simpler, _simpler_cases(simpler)
        return case


def _simpler_cases(case: Case) -> Iterator[Case]:
    for i, group in enumerate(case):
        for j, data in enumerate(group):
            for part in _parts(data):
                yield [*case[:i], [*group[:j], part, *group[j + 1 :]], *case[i + 1 :]]
    # A value is changed wherever it occurs, since what it equals is often the point.
    for old in dict.fromkeys(x for group in case for data in group for x in leaves(data)):
        for new in _simpler_values(old):
            yield [[_renamed(data, old, new) for data in group] for group in case]


def _parts(data: Data) -> Iterator[Data]:
    if isinstance(data, list):
        yield from (data[:i] + data[i + 1 :] for i in range(len(data)))
    elif isinstance(data, frozenset):
        yield from (data - {member} for member in leaves(data))
    elif isinstance(data, dict):
        yield from ({k: v for k, v in data.items() if k != key} for key in data)


def _simpler_values(value: Any) -> Iterable[int]:
    if not isinstance(value, int):
        return () if value is None else range(1, 7)
    nearer = [*range(1, 7), -1, value // 2, value - 1 if value > 0 else value + 1]
    return [n for n in dict.fromkeys(nearer) if 0 < abs(n) < abs(value)]


def _renamed(data: Any, old: Any, new: Any) -> Any:
    if isinstance(data, dict):
        return {_renamed(k, old, new): _renamed(v, old, new) for k, v in data.items()}
    if isinstance(data, list | frozenset):
        return type(data)(_renamed(item, old, new) for item in data)
    return new if data == old else data
