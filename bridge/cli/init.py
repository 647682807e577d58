"""`heapbridge init`."""

import shlex
from pathlib import Path

import click

from bridge.errors import SpecError
from bridge.resources import TEMPLATES

_DEFAULT_NAME = "spec.py"


@click.command("init")
@click.argument("path", type=click.Path(path_type=Path), default=_DEFAULT_NAME)
def command(path: Path) -> None:
    """Write a starter spec that verifies.

    PATH is a .py file, or a folder to hold spec.py. No file is ever overwritten.
    """
    file = path if path.suffix == ".py" and not path.is_dir() else path / _DEFAULT_NAME
    _create(file, (TEMPLATES / "starter.py").read_bytes())
    argument = f"./{file}" if str(file).startswith("-") else str(file)
    click.echo(f"Wrote {file}. To prove it:\n  heapbridge verify {shlex.quote(argument)}")


def _create(file: Path, content: bytes) -> None:
    hint = "name another file, as in `heapbridge init stock.py`"
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
    except (FileExistsError, NotADirectoryError):
        raise SpecError(f"{file.parent} is not a folder", hint=hint) from None
    try:
        stream = file.open("xb")
    except FileExistsError:
        raise SpecError(f"{file} already exists, and was left as it is", hint=hint) from None
    try:
        with stream:
            stream.write(content)
    except BaseException:
        file.unlink()
        raise
