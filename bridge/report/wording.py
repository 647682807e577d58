"""The words and tables that the formats share."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from bridge.ir.structures import Relation, Structure
from bridge.report.pair_orders import Ordered, ordered_pairs
from bridge.results import (
    Change,
    ClaimResult,
    Comparison,
    Kind,
    PairResult,
    Report,
    Result,
    StatelessResult,
    Status,
    StructureResult,
    rules,
)
from bridge.results.verdicts import LONG

HEADINGS = {
    Relation.COMMUTE: "commute exactly when",
    Relation.AGREE: "agree exactly when",
    Relation.LEFT_MOVER: "the first moves left of the second exactly when",
    Relation.RIGHT_MOVER: "the first moves right of the second exactly when",
}
STATELESS_TITLES = {Kind.BY_ARGUMENTS: "By arguments", Kind.BY_RESULTS: "By results"}
# Control characters, and what UTF-8 or XML cannot hold.
_UNPRINTABLE = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


class Row(NamedTuple):
    names: tuple[str, ...]
    status: Status
    verdict: str  # The status, with how strong the result is.
    condition: str | None = None
    note: str | None = None
    claim: str | None = None  # Its name, if the condition is a claim's.

    @property
    def is_long(self) -> bool:
        return is_long(self.condition)


class Table(NamedTuple):
    heading: tuple[str, ...]
    rows: list[Row]


def printable(text: str) -> str:
    """A spec's line or name may hold anything, such as a terminal's escape codes."""
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def is_long(condition: str | None) -> bool:
    return len(condition or "") > LONG


def stateless_heading(kind: Kind, relation: Relation) -> str:
    related = HEADINGS[relation].removesuffix(" exactly when")
    if kind is Kind.BY_ARGUMENTS:
        return f"by arguments: {related} in every state when"
    return f"by results of a then b: {related} when"


def nature(structure: Structure) -> str:
    if structure.heap and structure.heap.parts:
        return " * ".join(part.structure.name for part in structure.heap.parts)
    return f"heap for {structure.model.name}" if structure.heap else "model"


def verdict(result: Result) -> str:
    if result.status is not Status.PROVED:
        return result.status
    text = "proved with a hand-written proof" if result.hand_written else "proved"
    if result.rule in rules.FROM_PARTS.values():
        text += " from the parts' theorems"
    if isinstance(result, ClaimResult):
        text += ", exact" if result.exact else ", sufficient"
    if isinstance(result, StatelessResult):
        text += ", weakest" if result.weakest else ", sufficient"
    return text


def not_covered(structure: Structure) -> str:
    names = structure.heap.not_covered if structure.heap else ()
    return f"Not covered, as the model lacks them: {', '.join(names)}." if names else ""


def obligations(result: StructureResult) -> dict[str, dict[str, list[str]]]:
    """Names by verdict, for the layout and for each kind of obligation about methods."""
    groups: dict[str, dict[str, list[str]]] = {}
    for one in result.obligations:
        is_layout = one.kind not in (Kind.INVARIANT, Kind.SOUNDNESS, Kind.CAPTURE)
        title, name = ("layout", one.kind) if is_layout else (one.kind, one.subject)
        groups.setdefault(title, {}).setdefault(verdict(one), []).append(name)
    return groups


def tables(result: StructureResult, relation: Relation) -> list[Table]:
    ordered = ordered_pairs(result, relation)
    rows = [_pair_row(ordered[pair.first, pair.second]) for pair in result.pairs]
    pairs = Table(("a", "b", "status", HEADINGS[relation]), rows)
    stateless = [
        Table(
            ("a", "b", "status", stateless_heading(kind, relation)),
            [_row(one, one.python) for one in result.stateless if one.kind is kind],
        )
        for kind in STATELESS_TITLES
    ]
    claims = Table(("claim", "a", "b", "status"), list(map(_claim_row, result.claims)))
    return [table for table in (pairs, *stateless, claims) if table.rows]


def _note(result: Result) -> str | None:
    if result.blocked_by:
        return result.reason
    return f"by {result.rule}" if result.rule == rules.NONINTERFERENCE else None


def _pair_row(pair: Ordered) -> Row:
    return _row(pair.result, pair.shortest, pair.claim and pair.claim.name)


def _row(result: PairResult | StatelessResult, python: str | None, claim: str | None = None) -> Row:
    notes = ["a long condition" * is_long(python), claim and f"the claim {claim}", _note(result)]
    names = result.first, result.second
    return Row(
        names,
        result.status,
        verdict(result),
        python or "?",
        "; ".join(filter(None, notes)) or None,
        claim,
    )


def _claim_row(claim: ClaimResult) -> Row:
    names = claim.name, claim.first, claim.second
    return Row(names, claim.status, verdict(claim), note=_note(claim))


def summary(report: Report) -> list[str]:
    """Sentences, of which the first is the outcome."""
    structures = report.structures
    counts = [
        _count("obligation", (one for s in structures for one in s.obligations)),
        _count("pair", (one for s in structures for one in s.pairs)),
        _count("stateless condition", (one for s in structures for one in s.stateless)),
        _count("claim", (one for s in structures for one in s.claims)),
    ]
    lines = ["Nothing was selected, so nothing was checked."]
    if any(counts):
        outcome = "Proved" if report.is_proved else "Failed. Proved only"
        checkers = f"Coq {report.coq}{' and coqchk' if report.rechecked else ''}"
        earlier = f", {report.reused} of them in an earlier run" if report.reused else ""
        accepted = counted(report.checked + report.reused, "theorem")
        lines = [
            f"{outcome}: {'; '.join(filter(None, counts))}.",
            f"{checkers} accepted {accepted} with no axioms{earlier}.",
            report.cross_validation.summary,
        ]
    if report.baseline:
        lines.insert(1 if report.baseline.ok else 0, baseline_summary(report.baseline))
    return lines


def baseline_summary(comparison: Comparison) -> str:
    changes = Counter(difference.change for difference in comparison.differences)
    counts = [f"{counted(comparison.same, 'condition')} with the same meaning"]
    counts += [f"{changes[change]} {change}" for change in Change if changes[change]]
    outcome = "Matches" if comparison.ok else "Failed. Differs from"
    return f"{outcome} the baseline {comparison.path}: {', '.join(counts)}."


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def _count(noun: str, results: Iterable[Result]) -> str:
    statuses = Counter(result.status for result in results)
    total, proved = statuses.total(), statuses.pop(Status.PROVED, 0)
    if not statuses:
        return counted(total, noun) if total else ""
    others = ", ".join(f"{statuses[status]} {status}" for status in Status if statuses[status])
    return f"{proved} of {total} {noun}s ({others})"
