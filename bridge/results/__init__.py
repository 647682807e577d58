"""What a run found, as frozen data. Every report format is written from this alone."""

from bridge.results.reports import CrossValidation, Project, Report, StructureResult
from bridge.results.verdicts import (
    ClaimResult,
    Condition,
    Counterexample,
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
    "Counterexample",
    "CrossValidation",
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
