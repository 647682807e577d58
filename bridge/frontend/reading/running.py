"""Runs a user's own code in CPython, within a budget of lines."""

import io
import linecache
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from types import CodeType, FrameType
from typing import Any

from bridge.frontend.conversion import Unrepresentable
from bridge.frontend.reading.sources import shown_path
from bridge.ir.spans import Span

LINES = 100_000
_OWN_FILES = f"{Path(__file__).parents[2]}{os.sep}"
_NOT_THE_USERS = ("<frozen", "<string>", f"{Path(linecache.__file__).parent}{os.sep}")


class _OutOfLines(BaseException):
    pass


@dataclass(slots=True)
class Attempt:
    """How a piece of the user's code ran."""

    codes: dict[CodeType, None]  # All that it entered.
    value: Any = None
    error: BaseException | None = None
    has_ended: bool = True
    last: tuple[str, int] | None = None

    @property
    def span(self) -> Span | None:
        """The last line that ran."""
        if self.last is None:
            return None
        file, line = self.last
        linecache.checkcache(file)
        text = linecache.getline(file, line).rstrip("\n")
        return Span(shown_path(file), line, len(text) - len(text.lstrip()) + 1, text)

    @property
    def raised(self) -> str:
        return f"raises {type(self.error).__name__}{f': {self.error}' if str(self.error) else ''}"


@contextmanager
def silenced() -> Iterator[None]:
    """Made-up calls must leave nothing on the user's terminal, or in the user's logs."""
    streams, logging = (sys.stdout, sys.stderr), sys.modules.get("logging")
    level = logging.root.manager.disable if logging else 0
    sys.stdout = sys.stderr = io.StringIO()
    if logging:
        logging.disable()
    try:
        yield
    finally:
        sys.stdout, sys.stderr = streams
        if logging:
            logging.disable(level)


def attempt(action: Callable[[], Any], lines: int = LINES) -> Attempt:
    """Lines are counted, and not seconds, so that the answer is the same on every run."""
    made = Attempt({})

    def on_call(frame: FrameType, event: str, arg: object) -> Any:
        if frame.f_code.co_filename.startswith(_OWN_FILES):
            return None
        made.codes[frame.f_code] = None
        return on_line

    def on_line(frame: FrameType, event: str, arg: object) -> Any:
        nonlocal lines
        if event == "line":
            if not frame.f_code.co_filename.startswith(_NOT_THE_USERS):
                made.last = frame.f_code.co_filename, frame.f_lineno
            if (lines := lines - 1) < 0:
                raise _OutOfLines
        return on_line

    outer = sys.gettrace()
    try:
        with silenced():
            sys.settrace(on_call)
            try:
                made.value = action()
            finally:
                sys.settrace(outer)
    except (_OutOfLines, RecursionError):
        made.has_ended = False
    except (Unrepresentable, KeyboardInterrupt):
        raise
    except BaseException as error:  # Also a spec's SystemExit.
        made.error = error
    return made
