"""Searches for proofs about heap code and layouts, which `coq/Checker/` then checks."""
