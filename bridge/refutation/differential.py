"""A heap method and its model, run side by side."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from bridge.algebra.samples import seeded
from bridge.interpreter import Cells, Layout, Run, Step, runs, show, step
from bridge.interpreter.diagrams import draw_heap
from bridge.interpreter.models import Case, is_valid
from bridge.ir.spans import Span
from bridge.ir.structures import Method, Structure
from bridge.ir.values import Address, Data
from bridge.refutation import counterexamples
from bridge.results.counterexamples import Counterexample, Finding, Trace, Values

_MOST_RUNS = 8  # On one heap, with different allocations.
_STATEMENTS_PER_STEP = 8  # They take about as long as a step of the layout's search.


@dataclass(frozen=True, slots=True)
class Trial:
    case: Case
    before: Cells
    expected: Step | None
    ran: Run


class DifferentialTest:
    """`layout.meter` counts all the work done here."""

    def __init__(self, structure: Structure, method: Method) -> None:
        assert structure.heap is not None
        self.structure = structure
        self.model = structure.model
        self.method = method
        self.code = structure.heap
        self.procedure = self.code.procedures[self.code.methods[method.name]]
        self.layout = Layout(structure)
        self._heaps: dict[tuple[str, int], list[Cells]] = {}

    def of(self, case: Case, shapes: int, solve: bool = True) -> Iterator[Trial]:
        """On up to `shapes` heaps for the case's state."""
        for cells in self._some_heaps(case[0], shapes, solve):
            yield from self.on(case, cells)

    def on(self, case: Case, cells: Cells) -> Iterator[Trial]:
        expected = step(self.method, *case)
        if expected and not is_valid(self.model, expected.state):
            return  # The model is at fault, and is told so elsewhere.
        every = runs(self.code, self.procedure.name, [*self.layout.roots, *case[1]], cells)
        for ran in islice(every, _MOST_RUNS):
            self.layout.meter.spent += 1 + ran.steps // _STATEMENTS_PER_STEP
            yield Trial(case, cells, expected, ran)

    def can_show(self, trial: Trial) -> bool:
        """Whether a wrong trial would do as a counterexample."""
        return True

    def _some_heaps(self, state: Sequence[Data], count: int, solve: bool) -> list[Cells]:
        if (key := (" ".join(map(show, state)), count)) not in self._heaps:
            found = list(islice(self.layout.heaps(state, solve=solve), count + 1))
            if len(found) > count:
                # The first few differ only at the far end, so half give way to random ones.
                pick, kept = seeded(key), found[: (count + 1) // 2]
                drawn = (self.layout.heaps(state, pick, solve=False) for _ in range(count // 2))
                found = kept + [cells for heaps in drawn for cells in islice(heaps, 1)]
            self._heaps[key] = found
        return self._heaps[key]

    def counterexample(
        self,
        trial: Trial,
        kind: Finding,
        summary: str,
        span: Span,
        state: Values | None = None,
        leaked: Collection[Address] = (),
    ) -> Counterexample:
        """`state` is what the heap stands for afterwards."""
        ran = trial.ran
        events = [
            f"alloc returns {show(at)}, an address that was in use before" for at in ran.reused
        ]
        after = draw_heap(self.code, ran.cells, trial.before, leaked)
        own = Trace("the heap code", (*events, counterexamples.outcome(ran)), state, after)
        traces = counterexamples.model_trace(self.model, trial.expected), own
        heap = draw_heap(self.code, trial.before)
        return counterexamples.for_case(
            kind, summary, span, self.model, [self.method], trial.case, heap, traces
        )
