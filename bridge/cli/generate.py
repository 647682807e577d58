"""`heapbridge generate`."""

import shlex
from pathlib import Path
from typing import Any

import click

from bridge import api
from bridge.cli import options
from bridge.cli.progress import progress_display
from bridge.driver.toolchain import makefile_command
from bridge.report.as_text import explanation
from bridge.results import Status


@click.command("generate")
@options.specs
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    metavar="DIR",
    required=True,
    help="The folder for the project.",
)
@options.settings
@click.pass_context
def command(ctx: click.Context, /, specs: tuple[Path, ...], **settings: Any) -> None:
    """Write a Coq project that builds without Python.

    Coq is not run: building the project is what checks it. The exit status is 1 if something is
    left out because no proof was found.
    """
    with progress_display() as progress:
        project = api.generate(specs, progress=progress, **settings)
    for result in project.omitted:
        if result.status is not Status.BLOCKED:
            click.echo(f"{explanation(result)}\n")
    if project.omitted:
        click.echo("Left out, for want of a proof:")
        click.echo("\n".join(f"  {result.label} ({result.status})" for result in project.omitted))
    click.echo(f"Wrote {len(project.files)} files. To check them:")
    folder = shlex.quote(str(project.out))
    click.echo(f"  cd {folder} && {makefile_command()} -f _CoqProject -o Makefile && make")
    ctx.exit(0 if project.ok else 1)
