"""Finds a fault for which one operation, the constructor or a claim is to blame."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice

from bridge.frontend import Loaded
from bridge.interpreter import Cells, Layout
from bridge.interpreter.diagrams import reachable
from bridge.interpreter.inputs import Inputs
from bridge.interpreter.models import Case
from bridge.interpreter.values import addresses, constants, leaves
from bridge.ir.goals import Pair
from bridge.ir.structures import Claim, Method
from bridge.ir.values import Address, Data
from bridge.live import Call, History, LiveClass
from bridge.live.classes import briefly
from bridge.live.objects import ROOT, can_be_built
from bridge.refutation import methods, pairs
from bridge.refutation.differential import DifferentialTest, Trial
from bridge.refutation.objects import explanations
from bridge.refutation.objects.exploration import Explorer
from bridge.refutation.objects.faults import Fault, Walk, prefixes, replayed, start
from bridge.refutation.objects.scripts import script_of_orders
from bridge.results import Counterexample, Finding

_CONSTRUCTOR = "__init__"
_MOST_LAYOUT_TESTS = 150
_CONSTRUCTIONS = 60


def refute_operation(loaded: Loaded, method: Method) -> Counterexample | None:
    search = _Search(loaded, method.name)
    if found := search.first(search.explorer.short()) or search.first(search.explorer.long()):
        return found
    # The fault may need rare values, which the solver finds, or an object that no calls build.
    test = _TestInCPython(search.cls, method)
    if not ((trial := methods.wrong_trial(test)) and (fault := test.fault(trial))):
        return None
    values = _values_in(trial.case)
    return search.first(search.explorer.short(values)) or explanations.of_unreached(
        search.cls, fault, list(search.others)
    )


def refute_constructor(loaded: Loaded) -> Counterexample | None:
    search = _Search(loaded, _CONSTRUCTOR)
    cls, explorer = search.cls, search.explorer
    calls = list(islice(explorer.constructions(), _CONSTRUCTIONS))
    calls += islice(explorer.constructions(search.numbers), _CONSTRUCTIONS)
    starts = [start(cls, history) for history in calls]
    if found := search.first(one for one in starts if isinstance(one, Fault)):
        return found
    if calls and not any(starts) and not cls.constructor.parameters:
        called = briefly(lambda: cls.built(calls[0]))
        fault = Fault(Finding.UNEXPECTED_FAILURE, calls[0], None, None, called)
        return explanations.of_reached(cls, fault) if called.error else None
    if any(map(search.shared_after, calls[:_CONSTRUCTIONS:4])):
        return search.first(explorer.short()) or search.first(explorer.long())
    return None


def refute_claim(loaded: Loaded, pair: Pair, claim: Claim) -> Counterexample | None:
    """The claim is about the model. It has a script if calls are found that reach the state."""
    if (case := pairs.false_case(pair, claim)) is None:
        return None
    found, cls = pairs.of_false_case(loaded.structure, pair, claim, case), LiveClass(loaded)
    visited = Explorer(cls, Inputs(cls.model)).visited(_values_in(case))
    walks = (one for one in visited if isinstance(one, Walk) and one.state == list(case[0]))
    if (walk := next(walks, None)) is None or any(addresses([*case[1], *case[2]])):
        return found
    calls = Call(pair.first, case[1]), Call(pair.second, case[2])
    script = script_of_orders(cls, walk.history, calls, pair.relation)
    return replace(found, script=script, is_reachable=True)


def _values_in(case: Case) -> list[Data]:
    return [leaf for group in case[::-1] for data in group for leaf in leaves(data)]


class _Search:
    def __init__(self, loaded: Loaded, culprit: str) -> None:
        self.cls = LiveClass(loaded)
        terms = [*methods.terms_of(self.cls.code), self.cls.constructor.given]
        self.explorer = Explorer(self.cls, Inputs(self.cls.model, terms))
        written = sorted({n for n in constants(terms) if isinstance(n, int)}, key=abs, reverse=True)
        self.numbers: Sequence[Data] = [n + d for n in written for d in (0, 1, -1)]
        self.others: dict[str, None] = {}  # Those that were seen to go wrong too.
        self._culprit = culprit
        self._layout = Layout(loaded.structure)
        self._shared: dict[str, Address | None] = {}

    def first(self, faults: Iterable[Fault]) -> Counterexample | None:
        if (fault := next(filter(self._is_wanted, faults), None)) is None:
            return None
        fault = self.explorer.shrunk(fault, self._is_wanted)
        origin = self._origin(fault.history)
        return explanations.of_reached(self.cls, fault, origin, self.shared_after(origin))

    def shared_after(self, history: History) -> Address | None:
        """An object that two fields hold, where the layout gives each an object of its own.

        The abstraction function cannot see that, so the fault shows only after further calls.
        """
        cells = self.cls.cells_after(history)
        if not cells or not (shared := _held_twice(cells)):
            return None
        if (key := repr(cells)) not in self._shared and len(self._shared) < _MOST_LAYOUT_TESTS:
            state = briefly(lambda: self.cls.built(history).state()).value
            is_excluded = state is not None and self._layout.excludes(cells, state)
            self._shared[key] = shared[0] if is_excluded else None
        return self._shared.get(key)

    def _is_wanted(self, fault: Fault) -> bool:
        is_suspect = self._culprit in map(_last_step, prefixes(fault.history))
        blamed = _last_step(self._origin(fault.history) if is_suspect else fault.history)
        if blamed != self._culprit:
            self.others[blamed] = None
        return blamed == self._culprit

    def _origin(self, history: History) -> History:
        """The part of a faulty history that ends with the step to blame."""
        return next(filter(self.shared_after, list(prefixes(history))[:-1]), history)


def _last_step(history: History) -> str:
    return history.calls[-1].method.name if history.calls else _CONSTRUCTOR


def _held_twice(cells: Cells) -> list[Address]:
    live = reachable(cells, [ROOT])
    held = Counter([ROOT, *addresses(cells[at] for at in live)])
    return [at for at in live if held[at] > 1]


class _TestInCPython(DifferentialTest):
    """A fault on a generated heap counts only if real objects show it too."""

    def __init__(self, cls: LiveClass, method: Method) -> None:
        super().__init__(cls.structure, method)
        self._cls = cls

    def fault(self, trial: Trial) -> Fault | None:
        if not can_be_built(self._cls.loaded, trial.before) or any(addresses(trial.case[1])):
            return None
        history = History(calls=(Call(self.method, trial.case[1]),), cells=trial.before)
        found = replayed(self._cls, history)
        return found if isinstance(found, Fault) and found.history.calls else None

    def can_show(self, trial: Trial) -> bool:
        return self.fault(trial) is not None
