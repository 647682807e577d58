"""Compares a run's conditions, by meaning, with those of an earlier JSON report."""

from bridge.baseline.comparison import compare
from bridge.baseline.stored_reports import Baseline, read

__all__ = ["Baseline", "compare", "read"]
