"""Searches for proofs about heap code and layouts, which `coq/Checker/` then checks."""

from bridge.heapproof.obligations import prove_method, prove_unambiguous
from bridge.heapproof.outcomes import Stuck
from bridge.heapproof.scripts import Proof, Witness
from bridge.heapproof.witnesses import find_witness

__all__ = ["Proof", "Stuck", "Witness", "find_witness", "prove_method", "prove_unambiguous"]
