"""What a run found, as frozen data. Every report format is written from this alone."""

from bridge.results.baselines import Change, Comparison, Difference
from bridge.results.counterexamples import Counterexample, Finding
from bridge.results.explanations import Explanation
from bridge.results.reports import Notebook, Project, Report, StructureResult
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
    StatelessResult,
    Status,
)

__all__ = [
    "Change",
    "ClaimResult",
    "Comparison",
    "Condition",
    "Count",
    "Counterexample",
    "CrossValidation",
    "Difference",
    "Disagreement",
    "Explanation",
    "Finding",
    "HandProofGuide",
    "Kind",
    "Notebook",
    "ObligationResult",
    "PairResult",
    "Project",
    "Remark",
    "Report",
    "Result",
    "StatelessResult",
    "Status",
    "StructureResult",
]
