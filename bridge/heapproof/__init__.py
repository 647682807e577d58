"""Searches for proofs about heap code and layouts, which `coq/Checker/` then checks."""

from bridge.heapproof.constructors import prove_constructor
from bridge.heapproof.obligations import prove_method, prove_unambiguous
from bridge.heapproof.open_goals import Stuck
from bridge.heapproof.satisfiability import find_witness, why_unsatisfiable
from bridge.heapproof.scripts import Proof, Witness

__all__ = [
    "Proof",
    "Stuck",
    "Witness",
    "find_witness",
    "prove_constructor",
    "prove_method",
    "prove_unambiguous",
    "why_unsatisfiable",
]
