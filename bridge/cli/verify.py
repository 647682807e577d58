"""`heapbridge verify`."""

from pathlib import Path
from typing import Any

import click

from bridge import api
from bridge.cli import options
from bridge.cli.output import annotating_errors, print_report
from bridge.cli.progress import progress_display
from bridge.driver.standby import Standby
from bridge.pipeline.options import OnRead
from bridge.report import FORMATS


@click.command("verify")
@options.specs
@click.option("--format", type=click.Choice(FORMATS), default="text", show_default=True)
@options.out
@options.settings
@click.option(
    "--baseline",
    type=click.Path(path_type=Path),
    metavar="REPORT.json",
    help="Fail if a condition no longer means what it did in this JSON report.",
)
@click.option("--recheck", is_flag=True, help="Check everything anew, and then with coqchk too.")
@click.option("--watch", is_flag=True, help="Verify again whenever a spec or a proof changes.")
@click.pass_context
def command(
    ctx: click.Context, /, specs: tuple[Path, ...], format: str, watch: bool, **settings: Any
) -> None:
    """Find each pair's exact condition and prove it in Coq.

    \b
    Exit status: 0  everything is proved
                 1  something is refuted, unknown or blocked, or differs from the baseline
                 2  bad spec or usage
                 3  Coq is missing or unusable, or heapbridge is at fault
    """

    def verify_once(
        on_read: OnRead = lambda path, content: None, standby: Standby | None = None
    ) -> bool:
        with annotating_errors(format), progress_display() as progress:
            report = api.verify(
                specs, progress=progress, on_read=on_read, standby=standby, **settings
            )
        print_report(report, format)
        return report.ok

    if watch:
        from bridge.cli.watch import watch_specs

        watch_specs(specs, verify_once)
    ctx.exit(0 if verify_once() else 1)
