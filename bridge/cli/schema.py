"""`heapbridge schema`."""

import click

from bridge.report.as_json import SCHEMA_FILE


@click.command("schema")
def command() -> None:
    """Print the JSON Schema of `verify --format json`."""
    click.echo(SCHEMA_FILE.read_bytes(), nl=False)
