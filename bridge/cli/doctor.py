"""`heapbridge doctor`."""

import click

from bridge.cli.progress import progress_display
from bridge.diagnosis import Check, diagnose, trial_proof
from bridge.errors import ToolError


@click.command("doctor")
@click.pass_context
def command(ctx: click.Context) -> None:
    """Check the installation, and say how to mend it.

    It ends by proving a small spec, for which it compiles the Coq library the first time.
    The exit status is 3 if something that `verify` needs is missing.
    """
    checks = diagnose()
    for check in checks:
        click.echo(_lines(check))
    if not any(check.state == "missing" for check in checks):
        with progress_display() as progress:
            checks.append(trial_proof(progress))
        click.echo(_lines(checks[-1]))
    missing = [check.name for check in checks if check.state == "missing"]
    click.echo(f"\nNot ready to verify: {', '.join(missing)}." if missing else "\nReady to verify.")
    ctx.exit(ToolError.exit_code if missing else 0)


def _lines(check: Check) -> str:
    start = f"{check.state:<9}{check.name:<11}"
    details = [*check.found.splitlines(), *([f"fix: {check.remedy}"] if check.remedy else [])]
    return start + f"\n{' ' * len(start)}".join(details)
