"""The `heapbridge` command. Each subcommand is a module here with a click `command`."""

import atexit
import contextlib
import gc
import os
import signal
import sys
import threading
from importlib import import_module
from types import FrameType
from typing import Any, NoReturn

import click

from bridge.cli.errors import report_error

COMMANDS = (
    "init",
    "verify",
    "explain",
    "run",
    "crosscheck",
    "generate",
    "notebook",
    "schema",
    "doctor",
)


class _Commands(click.Group):
    """Imports a subcommand only when it is used, to keep start-up short."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"{__name__}.{cmd_name}").command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit, click.Abort):
            raise
        except KeyboardInterrupt:
            click.echo("\nheapbridge: interrupted", err=True)
            ctx.exit(128 + signal.SIGINT)
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(128 + signal.SIGPIPE)
        except Exception as error:
            ctx.exit(report_error(error))


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="heapbridge", prog_name="heapbridge")
def heapbridge() -> None:
    """Exact commutativity conditions for heap programs, written in Python and proved in Coq."""


class _Interrupt(KeyboardInterrupt):
    """If the base class leaves an `exec`, Python ends by the signal even though it is caught."""


def _interrupt(number: int, frame: FrameType | None) -> NoReturn:
    raise _Interrupt


def _leave(number: int, frame: FrameType | None) -> NoReturn:
    """Unwind, so that child processes are stopped and temporary files removed."""
    raise SystemExit(128 + number)


def _resend_lost_signal(lost: "sys.UnraisableHookArgs") -> None:
    """Python drops what a signal raises inside a finalizer or a fork, so it is sent once more."""
    match lost.exc_value:
        case KeyboardInterrupt():
            number = int(signal.SIGINT)
        case SystemExit(code=int(code)) if code - 128 in (signal.SIGTERM, signal.SIGHUP):
            number = code - 128
        case _:
            sys.__unraisablehook__(lost)
            return
    threading.Timer(0.05, os.kill, (os.getpid(), number)).start()


def main() -> None:
    sys.unraisablehook = _resend_lost_signal
    gc.set_threshold(250_000, 5, 10)  # Terms are many and live long, so most sweeps find nothing.
    atexit.register(gc.freeze)  # Nor is the last sweep of any use.
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) is not signal.SIG_IGN:
            signal.signal(number, _interrupt if number == signal.SIGINT else _leave)
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(AttributeError):  # A terminal may not have every character.
            stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    heapbridge(prog_name="heapbridge")
