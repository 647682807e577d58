"""Small cases that show what is wrong with a spec, each replayed by the interpreter.

Each search tries small cases in order, then samples, then the solver. Its budget is in steps, so
its answer is the same on every run. None means that nothing was found, and no more.
"""

from bridge.refutation.invariants import find_valid_state, has_no_valid_state, refute_invariant
from bridge.refutation.layouts import refute_satisfiable, refute_unambiguous
from bridge.refutation.leaks import find_leak
from bridge.refutation.methods import refute_method
from bridge.refutation.pairs import example, missed_case, refute_claim

__all__ = [
    "example",
    "find_leak",
    "find_valid_state",
    "has_no_valid_state",
    "missed_case",
    "refute_claim",
    "refute_invariant",
    "refute_method",
    "refute_satisfiable",
    "refute_unambiguous",
]
