"""Cells that a method leaves allocated, though the layout no longer has them."""

from itertools import chain, islice

from bridge.interpreter import Ending, show
from bridge.interpreter.diagrams import reachable
from bridge.interpreter.enumeration import long_cases, small_cases
from bridge.interpreter.values import addresses
from bridge.ir.structures import Method, Structure
from bridge.ir.values import Address
from bridge.refutation.differential import DifferentialTest, Trial
from bridge.results import Counterexample, Finding

_SMALL = 24
_LONG = 9
_SHAPES = 2
_STEPS = 1_500  # This runs for every proved method.
_MOST_FOOTPRINTS = 8


def find_leak(structure: Structure, method: Method) -> Counterexample | None:
    if structure.heap and structure.heap.classes:
        return None  # CPython collects what a plain class lets go of.
    test, model = DifferentialTest(structure, method), structure.model
    cases = chain(small_cases(model, [method], _SMALL), islice(long_cases(model, [method]), _LONG))
    for case in cases:
        for trial in test.of(case, _SHAPES, solve=False):
            if leaked := _leaked(test, trial):
                return _explained(test, trial, leaked)
        if test.layout.meter.spent > _STEPS:
            break
    return None


def _leaked(test: DifferentialTest, trial: Trial) -> list[Address]:
    ran = trial.ran
    if not (trial.expected and ran.ending is Ending.RETURNED and ran.changes):
        return []
    # What the caller is handed is the caller's to free.
    kept = set(ran.cells).difference(reachable(ran.cells, [ran.result]))
    footprints = test.layout.footprints(ran.cells, trial.expected.state)
    fewest: list[Address] = []
    for footprint in islice(footprints, _MOST_FOOTPRINTS):
        if not (lost := sorted(kept - footprint)):
            return []
        fewest = min(fewest or lost, lost, key=len)
    return fewest


def _explained(test: DifferentialTest, trial: Trial, leaked: list[Address]) -> Counterexample:
    changes = trial.ran.changes
    made = [span for at, span in changes if at in leaked and at in trial.ran.allocated]
    cut = [span for at, span in changes if set(leaked) & set(_pointers(trial, at))]
    span = [*made, *cut, changes[-1][1]][0]
    cells = "a cell" if len(leaked) == 1 else f"{len(leaked)} cells"
    held = ", ".join(show(trial.ran.cells[at]) for at in leaked)
    summary = f"{test.method.name} leaks {cells}, holding {held}"
    return test.counterexample(trial, Finding.LEAK, summary, span, leaked=leaked)


def _pointers(trial: Trial, at: Address) -> list[Address]:
    """Where the cell pointed before the call."""
    return list(addresses([trial.before.get(at)]))
