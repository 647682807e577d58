"""`heapbridge notebook`."""

from pathlib import Path
from typing import Any

import click

from bridge import api
from bridge.cli import options
from bridge.cli.progress import progress_display
from bridge.diagnosis import notebook_kernel
from bridge.driver.toolchain import find_toolchain


@click.command("notebook")
@click.argument("spec", type=click.Path(path_type=Path))
@click.argument("name", required=False)
@click.option(
    "--to",
    type=click.Path(path_type=Path),
    metavar="DIR",
    default=".",
    show_default=True,
    help="The folder for the notebooks.",
)
@click.option("--by-hand", is_flag=True, help="Start a proof by hand even if the search finds one.")
@options.out
@options.settings_for_one_pair
def command(spec: Path, name: str | None, **settings: Any) -> None:
    """Write proofs as notebooks for the coq-jupyter kernel.

    NAME is Struct, Struct.method, Struct.layout, Struct.f.g, Struct.claim or a theorem's name;
    without it, every structure is meant. Each open obligation gets a notebook of its own, which
    starts its proof by hand. A notebook that you have edited is never overwritten.
    """
    with progress_display() as progress:
        notebooks = api.notebook(spec, name, progress=progress, **settings)
    for notebook in notebooks:
        if notebook.is_edited:
            click.echo(f"Kept {notebook.path}, which you have edited, and updated what it loads.")
        else:
            click.echo(f"Wrote {notebook.path} ({notebook.about}).")
    kernel = notebook_kernel(find_toolchain())
    if kernel.state == "ok":
        click.echo(f"Open in Jupyter, which runs them with {kernel.found}.")
    else:
        click.echo(f"Jupyter cannot run them yet: {kernel.found}.\nfix: {kernel.remedy}")
