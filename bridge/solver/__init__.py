"""Decides sequents with Z3, which knows the operators only through the laws in `coq/Facts/`."""

from bridge.algebra.hooks import Effort
from bridge.solver.entailment import entails, forget
from bridge.solver.proving import by_lemmas, prove
from bridge.solver.witnesses import find_values

__all__ = ["Effort", "by_lemmas", "entails", "find_values", "forget", "prove"]
