"""A layout that gives one heap two meanings, or that describes no heap."""

from collections.abc import Iterator, Sequence
from itertools import islice

from bridge.interpreter import Cells, Layout
from bridge.interpreter.diagrams import draw_heap
from bridge.interpreter.enumeration import small_states
from bridge.interpreter.models import is_valid
from bridge.ir.spans import Span
from bridge.ir.structures import Structure
from bridge.ir.values import Data
from bridge.refutation import counterexamples
from bridge.results.counterexamples import Counterexample, Finding, Trace

_STATES = 60
_SHAPES = 6
_STEPS = 30_000


def refute_unambiguous(structure: Structure) -> Counterexample | None:
    assert structure.heap is not None
    layout, model = Layout(structure), structure.model
    for cells, *states in _doubtful_heaps(structure, layout):
        footprints = [layout.footprint(cells, state) for state in states if is_valid(model, state)]
        if len(footprints) < 2 or None in footprints or states[0] == states[1]:
            continue
        one, other = (counterexamples.state_text(model, state) for state in states)
        summary = f"the layout is ambiguous: one heap stands both for {one} and for {other}"
        traces = tuple(
            Trace(title, (f"uses {', '.join(map(repr, sorted(used or ()))) or 'no cells'}",), shown)
            for title, used, shown in zip(
                ("one reading", "another reading"),
                footprints,
                (counterexamples.state_of(model, state) for state in states),
                strict=True,
            )
        )
        heap = draw_heap(structure.heap, cells)
        kind = Finding.AMBIGUOUS_LAYOUT
        return Counterexample(kind, summary, _span(structure), heap=heap, traces=traces)
    return None


def _doubtful_heaps(
    structure: Structure, layout: Layout
) -> Iterator[tuple[Cells, Sequence[Data], Sequence[Data]]]:
    for state in islice(small_states(structure.model), _STATES):
        for cells in islice(layout.heaps(state, solve=False), _SHAPES):
            for other, _ in islice(layout.project(cells, solve=False), 2):
                yield cells, state, other
        if layout.meter.spent > _STEPS:
            break
    from bridge.refutation.bounded.queries import double_meanings

    yield from double_meanings(structure)


def refute_satisfiable(structure: Structure) -> Counterexample | None:
    """Only where it is shown that no unfolding, of any depth, describes a heap."""
    from bridge.heapproof import why_unsatisfiable

    layout = Layout(structure)
    for state in islice(small_states(structure.model), _SHAPES):
        if next(layout.heaps(state, solve=False), None) is not None:
            return None
    if (reason := why_unsatisfiable(structure)) is None:
        return None
    summary = "the layout is unsatisfiable: no heap stands for any valid state"
    traces = (Trace("the reason", (reason,)),)
    return Counterexample(Finding.UNSATISFIABLE_LAYOUT, summary, _span(structure), traces=traces)


def _span(structure: Structure) -> Span:
    assert structure.heap is not None
    return structure.heap.predicates[structure.heap.layout].span
