"""Runs two calls in either order: in CPython for a model, and in the interpreter for a heap."""

from collections.abc import Callable, Sequence

from bridge.algebra.samples import Pick
from bridge.crosscheck import cpython, formatting
from bridge.crosscheck.conflation import conflates
from bridge.crosscheck.heaps import FramedHeap, HeapSampler
from bridge.crosscheck.runner import Mismatch
from bridge.frontend import Loaded
from bridge.interpreter import Ending, Run, show, step
from bridge.interpreter.formatting import show_state
from bridge.interpreter.models import ORDERS, Case, Observation
from bridge.ir.structures import Method, Model


class Inconclusive(Exception):
    """A budget ran out, so the case shows nothing either way."""


def described(model: Model, seen: Observation | None) -> str:
    if seen is None:
        return "fails"
    a, b = map(show, seen.results)
    return f"a returns {a}, b returns {b}, and they leave {show_state(model.fields, seen.state)}"


class InCPython:
    def __init__(self, loaded: Loaded, methods: Sequence[Method], case: Case) -> None:
        self._loaded = loaded
        self._methods = methods
        self._case = case

    def observed(self, order: Sequence[int]) -> Observation | None:
        ran = cpython.attempt(self._action(order))
        if not ran.has_ended:
            raise Inconclusive
        seen: Observation | None = ran.value
        return seen

    def conflates(self) -> bool:
        return any(conflates(self._action(order)) for order in ORDERS)

    def _action(self, order: Sequence[int]) -> Callable[[], Observation]:
        def action() -> Observation:
            session = cpython.Session.at(self._loaded, self._case[0])
            results = {i: session.call(self._methods[i], self._case[1 + i]) for i in order}
            return Observation(session.state, (results[0], results[1]))

        return action


class OnHeap:
    """For methods that are proved sound, so each call is also held to what its model does."""

    def __init__(
        self,
        heaps: HeapSampler,
        sample: FramedHeap,
        pick: Pick,
        methods: Sequence[Method],
        case: Case,
    ) -> None:
        self._heaps = heaps
        self._sample = sample
        self._pick = pick
        self._methods = methods
        self._case = case

    def observed(self, order: Sequence[int]) -> Observation | None:
        cells, state, results = self._sample.cells, self._case[0], {}
        for i in order:
            method, args = self._methods[i], self._case[1 + i]
            ran, modelled = (
                self._heaps.run(self._pick, method, args, cells),
                step(method, state, args),
            )
            if ran.ending is Ending.OUT_OF_FUEL:
                raise Inconclusive
            around = self._sample.unrelated
            if not all(at in ran.cells and ran.cells[at] == value for at, value in around.items()):
                raise self._mismatch(f"{method.name} changes an unrelated cell", order, ran)
            if ran.failed and modelled is None:
                return None
            if not (ran.ending is Ending.RETURNED and modelled and modelled.result == ran.result):
                raise self._mismatch(f"{method.name} does not do what its model does", order, ran)
            cells, state, results[i] = ran.cells, modelled.state, ran.result
        # The layout is proved unambiguous, so a state that fits is the projection.
        layout = self._heaps.layout
        if layout.footprint(cells, state) is not None:
            return Observation(list(state), (results[0], results[1]))
        if (other := next(iter(layout.project(cells)), None)) and list(other.state) != list(state):
            shown = show_state(self._heaps.structure.model.fields, other.state)
            raise self._mismatch(f"the heap ends as {shown}, unlike the model", order, ran)
        raise Inconclusive

    def _mismatch(self, summary: str, order: Sequence[int], ran: Run) -> Mismatch:
        details = [
            *formatting.pair_case(self._heaps.structure.model, self._methods, self._case),
            ("heap", formatting.heap(self._sample.cells)),
            ("unrelated", formatting.heap(self._sample.unrelated)),
            ("order", " then ".join("ab"[i] for i in order)),
            ("last call", formatting.run(ran)),
        ]
        return Mismatch(summary, ran.span, details)
