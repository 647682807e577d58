"""`heapbridge explain`."""

from pathlib import Path
from typing import Any

import click

from bridge import api
from bridge.cli import options
from bridge.cli.output import print_blocks
from bridge.cli.progress import progress_display
from bridge.report import explanations
from bridge.results import Status


@click.command("explain")
@click.argument("spec", type=click.Path(path_type=Path))
@click.argument("first", metavar="Struct.f")
@click.argument("second", metavar="Struct.g")
@options.out
@options.conditions
@options.settings_for_one_pair
@click.pass_context
def command(ctx: click.Context, /, spec: Path, first: str, second: str, **settings: Any) -> None:
    """Show one pair's condition, its theorem, and a case on each side.

    The methods may come in either order, and Struct may be a model's name or left out. The exit
    status is 1 if the pair is not proved.
    """
    with progress_display() as progress:
        found = api.explain(spec, first, second, progress=progress, **settings)
    print_blocks(block for one in found for block in explanations.blocks(one))
    pairs = [one.structure.pair(one.first, one.second) for one in found]
    ctx.exit(0 if all(pair.status is Status.PROVED for pair in pairs) else 1)
