"""How an error reaches the user."""

import click

from bridge.errors import BridgeError, ToolError


def report_error(error: Exception) -> int:
    """Print the error without a traceback, and return the exit status that goes with it."""
    if isinstance(error, OSError):
        place = f"{error.filename}: " if error.filename else ""
        error = ToolError(f"{place}{error.strerror or error}")
    elif not isinstance(error, BridgeError):
        error = ToolError.internal(error)
    click.echo(str(error) if error.span else f"heapbridge: {error}", err=True)
    return error.exit_code
