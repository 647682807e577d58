"""Solver-free reasoning about terms: normal forms, simplification and what hypotheses imply."""
