"""What a run found, as frozen data. Every report format is written from this alone."""

from bridge.results.counterexamples import Counterexample, Finding
from bridge.results.reports import Project, Report, StructureResult
from bridge.results.validation import Count, CrossValidation, Disagreement
from bridge.results.verdicts import (
    ClaimResult,
    Condition,
    HandProofGuide,
    Kind,
    ObligationResult,
    PairResult,
    Remark,
    Result,
    Status,
)

__all__ = [
    "ClaimResult",
    "Condition",
    "Count",
    "Counterexample",
    "CrossValidation",
    "Disagreement",
    "Finding",
    "HandProofGuide",
    "Kind",
    "ObligationResult",
    "PairResult",
    "Project",
    "Remark",
    "Report",
    "Result",
    "Status",
    "StructureResult",
]
