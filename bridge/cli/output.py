"""Writes to standard output: in colour on a terminal, and plainly elsewhere."""

import contextlib
import os
import sys
from collections.abc import Iterable, Iterator
from typing import TextIO

import click

from bridge.errors import BridgeError
from bridge.report import as_github, as_text, render
from bridge.report.text_blocks import Block, plain
from bridge.results import Report


def is_fancy(stream: TextIO) -> bool:
    return stream.isatty() and not (os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb")


def print_blocks(blocks: Iterable[Block]) -> None:
    if is_fancy(sys.stdout):
        from bridge.report import terminal

        terminal.show(blocks)
    else:
        click.echo(plain(blocks), nl=False)


def print_report(report: Report, format: str) -> None:
    """Files are UTF-8, whatever the locale."""
    if format == "text":
        print_blocks(as_text.blocks(report))
    else:
        click.echo(render(report, format).encode(), nl=False)


@contextlib.contextmanager
def annotating_errors(format: str) -> Iterator[None]:
    """A spec that does not load has no report, but still has a line to annotate."""
    try:
        yield
    except BridgeError as error:
        if format == "github":
            click.echo(as_github.render_error(error).encode(), nl=False)
        raise
