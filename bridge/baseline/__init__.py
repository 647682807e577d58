"""Compares a run's conditions, by meaning, with those of an earlier JSON report."""

from bridge.baseline.comparing import compare
from bridge.baseline.reading import Baseline, read

__all__ = ["Baseline", "compare", "read"]
