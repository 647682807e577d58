"""The arguments and options that several commands share."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import click

from bridge.ir.structures import Relation
from bridge.pipeline.options import CONDITIONS, DEFAULT_OUT, DEFAULT_TIMEOUT

Command = TypeVar("Command", bound=Callable[..., object])


def _shard(ctx: click.Context, param: click.Parameter, text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    if found := re.fullmatch(r"(\d{1,9})/(\d{1,9})", text):
        return int(found[1]), int(found[2])
    raise click.BadParameter(f"{text!r} is not of the form I/N, as in 1/4")


specs = click.argument(
    "specs", nargs=-1, required=True, metavar="SPEC_OR_DIR...", type=click.Path(path_type=Path)
)

out = click.option(
    "--out",
    type=click.Path(path_type=Path),
    metavar="DIR",
    default=DEFAULT_OUT,
    show_default=True,
    help="The folder for the generated project, its results and its cache.",
)

conditions = click.option(
    "--conditions",
    type=click.Choice(CONDITIONS),
    default=CONDITIONS[0],
    show_default=True,
    help="With all, each pair also gets conditions by its arguments and by its results.",
)

_SELECTION = (
    conditions,
    click.option(
        "--only",
        multiple=True,
        metavar="NAME",
        help="Keep to a structure, or to Struct.method, Struct.f.g or Struct.claim. Repeatable.",
    ),
    click.option(
        "--shard", metavar="I/N", callback=_shard, help="Do the I-th of N shares of the work."
    ),
)
_SETTINGS = (
    click.option(
        "--relation",
        type=click.Choice([relation.value for relation in Relation]),
        default=Relation.COMMUTE.value,
        show_default=True,
        help="What is asked of the two orders of a pair.",
    ),
    click.option(
        "--jobs",
        "-j",
        type=int,
        metavar="N",
        help="Searches, and Coq processes, at once.  [default: one for each core]",
    ),
    click.option(
        "--timeout",
        type=float,
        metavar="SECONDS",
        default=DEFAULT_TIMEOUT,
        show_default=True,
        help="The limit for each search, and for Coq on each obligation.",
    ),
    click.option(
        "--cache/--no-cache",
        default=True,
        help="Whether to use stored results. The compiled Coq library is reused either way.",
    ),
)


def settings(command: Command) -> Command:
    """Adds the options that are passed on as `bridge.api.Settings`."""
    for option in reversed(_SELECTION):
        command = option(command)
    return settings_for_one_pair(command)


def settings_for_one_pair(command: Command) -> Command:
    for option in reversed(_SETTINGS):
        command = option(command)
    return command
