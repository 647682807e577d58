"""`heapbridge crosscheck`."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from bridge import api
from bridge.cli import options
from bridge.cli.progress import progress_display
from bridge.errors import ToolError
from bridge.pipeline.options import DEFAULT_EXAMPLES, DEFAULT_OUT
from bridge.report.as_json import SCHEMA_VERSION
from bridge.results import Report, Status


@click.command("crosscheck")
@options.specs
@click.option(
    "--examples",
    type=int,
    metavar="N",
    default=DEFAULT_EXAMPLES,
    show_default=True,
    help="Cases for each method, layout, claim and pair, in each check.",
)
@click.option(
    "--seed", type=int, metavar="S", default=0, show_default=True, help="Picks the cases."
)
@click.option("--format", type=click.Choice(["text", "json"]), default="text", show_default=True)
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    metavar="DIR",
    default=DEFAULT_OUT,
    show_default=True,
    help="As for verify, whose stored proofs are reused.",
)
@options.settings
@click.pass_context
def command(ctx: click.Context, /, specs: tuple[Path, ...], format: str, **settings: Any) -> None:
    """Test what the proofs take on trust, on many cases from Hypothesis.

    It compares the interpreter with Coq's semantics, the spec's own code in CPython with its
    translation, and each printed condition with both orders of its calls.

    \b
    Exit status: 0  everything is proved, and every case agrees
                 1  something is not proved, or could not be compared
                 2  bad spec or usage
                 3  a disagreement concerns a proved result, or Coq is unusable
    """
    with progress_display() as progress:
        report = api.crosscheck(specs, progress=progress, **settings)
    write = _as_json if format == "json" else _as_text
    click.echo(write(report, settings["examples"], settings["seed"]))
    ctx.exit(ToolError.exit_code if report.cross_validation.fault else 0 if _is_ok(report) else 1)


def _is_ok(report: Report) -> bool:
    validated = report.cross_validation
    return report.ok and not validated.disagreements and not validated.gaps


def _unproved(report: Report) -> list[str]:
    results = [result for structure in report.structures for result in structure.results]
    return [result.label for result in results if result.status is not Status.PROVED]


def _as_text(report: Report, examples: int, seed: int) -> str:
    validated = report.cross_validation
    lines = [f"{ToolError(one.message, one.span)}\n" for one in validated.disagreements]
    lines += [f"Incomplete: {gap}" for gap in validated.gaps]
    lines.append(validated.summary)
    lines.append(
        f"Disagreements: {len(validated.disagreements)}. Cases with nothing to compare:"
        f" {validated.counts['skipped']}. To repeat: --examples {examples} --seed {seed}"
    )
    if validated.disagreements:
        lines.append("A disagreement is a fault in heapbridge, not in the spec.")
    if unproved := _unproved(report):
        lines.append(f"Results that are not proved: {len(unproved)}; `heapbridge verify` says why.")
    return "\n".join(lines)


def _as_json(report: Report, examples: int, seed: int) -> str:
    validated = report.cross_validation
    document = {
        "schema": SCHEMA_VERSION,
        "ok": _is_ok(report),
        "relation": report.relation.value,
        "examples": examples,
        "seed": seed,
        "counts": validated.counts,
        "disagreements": [
            asdict(one) | {"details": dict(one.details)} for one in validated.disagreements
        ],
        "incomplete": validated.gaps,
        "unproved": _unproved(report),
    }
    return json.dumps(document, indent=2)
