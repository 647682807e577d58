"""The report for programs. Within one schema number, members are only ever added."""

import json
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path

from bridge.ir.spans import Span
from bridge.ir.structures import Binding, Relation
from bridge.ir.types import describe_type
from bridge.report.pair_orders import Claimed, ordered_pairs
from bridge.results import (
    ClaimResult,
    Comparison,
    Counterexample,
    PairResult,
    Remark,
    Report,
    Result,
    StatelessResult,
    StructureResult,
)
from bridge.results.verdicts import STATELESS_MEMBERS

SCHEMA_VERSION = 1
SCHEMA_FILE = Path(__file__).with_name("report.schema.json")

Json = dict[str, object]


def render(report: Report) -> str:
    document = {
        "schema": SCHEMA_VERSION,
        "ok": report.ok,
        "coq": report.coq,
        "relation": report.relation.value,
        "rechecked": report.rechecked,
        "cross_validation": dict(report.cross_validation.counts),
        "structures": [_structure(structure, report.relation) for structure in report.structures],
        "baseline": report.baseline and _comparison(report.baseline),
    }
    return json.dumps(document, indent=2) + "\n"


def _structure(result: StructureResult, relation: Relation) -> Json:
    ordered = ordered_pairs(result, relation)
    return {
        "name": result.name,
        "level": result.level,
        "model": result.structure.model.name,
        "source": result.structure.span.file,
        "fields": _bindings(result.structure.model.fields),
        "methods": [
            {"name": method.name, "parameters": _bindings(method.parameters)}
            for method in result.structure.model.methods
        ],
        "not_covered": list(result.structure.heap.not_covered if result.structure.heap else ()),
        "obligations": [
            {"kind": obligation.kind, "subject": obligation.subject} | _common(obligation)
            for obligation in result.obligations
        ],
        "pairs": [_pair(pair, ordered[pair.first, pair.second].claim) for pair in result.pairs],
        "claims": [_claim(claim) for claim in result.claims],
        "warnings": [_remark(warning) for warning in result.warnings],
    }


def _bindings(bindings: Iterable[Binding]) -> list[Json]:
    return [{"name": binding.name, "type": describe_type(binding.type)} for binding in bindings]


def _comparison(comparison: Comparison) -> Json:
    differences = [
        {
            "change": one.change,
            "fails": one.change.fails,
            "subject": one.label,
            "reason": one.reason,
            "location": one.span and _location(one.span),
            "before": one.before,
            "after": one.after,
            "counterexample": _example(one.example),
        }
        for one in comparison.differences
    ]
    head: Json = {"path": comparison.path, "ok": comparison.ok, "same": comparison.same}
    return head | {"differences": differences}


def _pair(pair: PairResult, claim: Claimed | None) -> Json:
    condition = pair.condition and {
        "python": pair.condition.python,
        "coq": pair.condition.coq,
        "heap": pair.condition.heap,
        "raw": pair.condition.is_raw,
        "long": pair.condition.is_long,
    }
    head: Json = {"first": pair.first, "second": pair.second, "status": pair.status}
    head |= {"exact": pair.exact, "condition": condition}
    head |= {"shorter_claim": claim and claim._asdict()}
    stateless = zip(STATELESS_MEMBERS, pair.stateless, strict=False)
    return head | _common(pair) | {member: _stateless(one) for member, one in stateless}


def _stateless(result: StatelessResult) -> Json:
    head: Json = {"python": result.python, "status": result.status, "weakest": result.weakest}
    return head | {"coq": result.condition and result.condition.coq} | _common(result)


def _claim(claim: ClaimResult) -> Json:
    head: Json = {"name": claim.name, "first": claim.first, "second": claim.second}
    head |= {"status": claim.status, "exact": claim.exact}
    return head | _common(claim) | {"missed_case": _example(claim.missed_case)}


def _common(result: Result) -> Json:
    return {
        "status": result.status,
        "theorem": result.theorem,
        "statement": result.statement,
        "file": result.file,
        "rule": result.rule,
        "hand_written": result.hand_written,
        "location": _location(result.span),
        "reason": result.reason,
        "goal": result.goal,
        "blocked_by": list(result.blocked_by),
        "counterexample": _example(result.counterexample),
        "stuck": result.stuck and _remark(result.stuck),
        "guide": result.guide and asdict(result.guide),
    }


def _remark(remark: Remark) -> Json:
    return {"kind": remark.kind, "message": remark.message, "location": _location(remark.span)}


def _example(example: Counterexample | None) -> object:
    return example and example.as_json()


def _location(span: Span) -> Json:
    return {"file": span.file, "line": span.line, "column": span.column}
