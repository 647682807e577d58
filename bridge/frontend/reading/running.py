"""Runs a user's own code in CPython, within a budget of lines."""

import linecache
import os
import sys
from collections.abc import Callable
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
    sys.settrace(on_call)
    try:
        made.value = action()
    except (_OutOfLines, RecursionError):
        made.has_ended = False
    except (Unrepresentable, KeyboardInterrupt):
        raise
    except BaseException as error:  # Also a spec's SystemExit.
        made.error = error
    finally:
        sys.settrace(outer)
    return made
