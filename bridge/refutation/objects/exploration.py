"""Looks for calls that lead from the constructor to a fault: short ones in order, then long."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice

from bridge.algebra.samples import one_of, seeded
from bridge.interpreter import step
from bridge.interpreter.enumeration import diagonal, small_values
from bridge.interpreter.inputs import Inputs, Values
from bridge.interpreter.values import addresses, leaves
from bridge.ir.structures import Binding, Method
from bridge.ir.types import Kind, Type
from bridge.ir.values import Data, Truth, has_type
from bridge.live import Call, History, LiveClass
from bridge.refutation.objects.faults import Fault, Walk, replayed, start

_STARTS = 5
_ARGUMENT_LISTS = 4  # For each parameter of a method.
_SHORT_CALLS = 1_200
_LONG_WALKS = 60
_WALK_LENGTH = 40
_MOST_SHRINKS = 300
_MOST_TRIED = 200  # Lists of arguments, for the constructor.


class Explorer:
    """Budgets are in calls, so the answer is the same on every run."""

    def __init__(self, cls: LiveClass, inputs: Inputs) -> None:
        self._cls = cls
        self._inputs = inputs

    def constructions(self, favoured: Sequence[Data] = ()) -> Iterator[History]:
        rows = islice(_rows(self._cls.constructor.parameters, favoured), _MOST_TRIED)
        return (History(args) for args in rows if self._cls.is_meant(args))

    def short(self, favoured: Sequence[Data] = ()) -> Iterator[Fault]:
        return (one for one in self.visited(favoured) if isinstance(one, Fault))

    def visited(self, favoured: Sequence[Data] = ()) -> Iterator[Walk | Fault]:
        """Breadth first, visiting each shape of object once. `favoured` values go first."""
        calls = [
            Call(method, args)
            for method in self._cls.model.methods
            for args in islice(
                _rows(method.parameters, favoured), _ARGUMENT_LISTS * len(method.parameters) or 1
            )
        ]
        waiting, seen, budget = deque[Walk](), set[str](), _SHORT_CALLS
        starts = filter(None, (start(self._cls, one) for one in self.constructions(favoured)))
        found: Iterable[Walk | Fault | None] = islice(starts, _STARTS)
        while True:
            for one in found:
                if isinstance(one, Fault):
                    yield one
                elif one and (shape := repr(one.instance.cells())) not in seen:
                    seen.add(shape)
                    waiting.append(one)
                    yield one
            if not waiting or (budget := budget - len(calls)) < 0:
                return
            walk = waiting.popleft()
            found = [walk.again().then(call) for call in calls]

    def long(self) -> Iterator[Fault]:
        pick, methods = seeded("histories"), self._cls.model.methods
        usual = list(islice(self.constructions(), 2 * _STARTS))
        for _ in range(_LONG_WALKS if usual else 0):
            values = self._inputs.values(pick)
            args = _drawn(values, self._cls.constructor.parameters)
            is_usable = pick(2) and self._cls.is_meant(args)
            walk = start(self._cls, History(args) if is_usable else one_of(pick, usual))
            # A walk leans to one method at a time, so that objects both grow and run empty.
            favourite = one_of(pick, methods)
            for _ in range(_WALK_LENGTH):
                if not isinstance(walk, Walk):
                    break
                favourite = favourite if pick(8) else one_of(pick, methods)
                method = favourite if pick(2) else one_of(pick, methods)
                call = Call(method, _drawn(values, method.parameters))
                if step(method, walk.state, call.args):
                    walk = walk.then(call)
                elif isinstance(aside := walk.again().then(call), Fault):
                    walk = aside
            if isinstance(walk, Fault):
                yield walk

    def shrunk(self, fault: Fault, is_wanted: Callable[[Fault], bool]) -> Fault:
        candidates = _simpler(fault.history)
        for _ in range(_MOST_SHRINKS):
            if (simpler := next(candidates, None)) is None:
                break
            if isinstance(found := replayed(self._cls, simpler), Fault) and is_wanted(found):
                fault, candidates = found, _simpler(found.history)
        return fault


def _rows(bindings: Sequence[Binding], favoured: Sequence[Data]) -> Iterator[list[Data]]:
    return diagonal([_options(binding.type, favoured) for binding in bindings])


def _options(kind_of: Type, favoured: Sequence[Data]) -> list[Data]:
    fitting = [value for value in favoured if has_type(kind_of, value)]
    options: list[Data] = []
    for value in [*fitting, *small_values(kind_of)]:
        if value not in options and _can_be_written(kind_of, value):
            options.append(value)
    return options


def _can_be_written(kind_of: Type, value: Data) -> bool:
    """An address has no spelling, and among opaque values CPython would take True for 1."""
    is_opaque = kind_of.kind is not Kind.BOOL and has_type(kind_of, 1)
    return not any(addresses([value])) and not (is_opaque and isinstance(value, Truth))


def _drawn(values: Values, bindings: Sequence[Binding]) -> list[Data]:
    drawn = zip(bindings, values.of_each(bindings), strict=True)
    return [v if _can_be_written(b.type, v) else _options(b.type, ())[0] for b, v in drawn]


def _simpler(history: History) -> Iterator[History]:
    calls = history.calls
    for length in (8, 4, 2, 1):
        for i in range(0, len(calls) - length, max(1, length // 2)):
            yield history._replace(calls=calls[:i] + calls[i + length :])
    for i in range(len(calls) - 1):  # As a push with its pop.
        for j in range(i + 2, min(i + 6, len(calls) - 1)):
            yield history._replace(calls=calls[:i] + calls[i + 1 : j] + calls[j + 1 :])
    # A value is changed wherever it occurs, since what it equals is often the point.
    for old in dict.fromkeys(x for call in calls for arg in call.args for x in leaves(arg)):
        for new in range(1, min(abs(old), 7) if isinstance(old, int) else 7):
            changed = tuple(_with(method, args, old, new) for method, args in calls)
            if changed != calls:
                yield history._replace(calls=changed)


def _with(method: Method, args: Sequence[Data], old: Data, new: int) -> Call:
    typed = zip(method.parameters, args, strict=True)
    return Call(method, [new if arg == old and has_type(p.type, new) else arg for p, arg in typed])
